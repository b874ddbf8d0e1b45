"""What `auto` picks for a sum. docs/study.md has the evidence."""

from collections.abc import Sequence
from functools import cache

from alldiff_sat.encoder.linear import estimate
from alldiff_sat.encoder.spec import Configured, parse_encoder
from alldiff_sat.ir.node import ELEMENT, LOGICAL, LOOKUP, SUM
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import CumulativeConstraint
from alldiff_sat.lowering.moments import Moments
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds

EXACT_ADDER = "adder:exact"
"""For comparisons and multipliers, whose bits must propagate both ways."""


@cache
def built_in(name: str) -> Configured:
    configured = parse_encoder(name, "sums")
    assert configured is not None
    return configured


def share_of(problem: Problem) -> int:
    """The clauses that one sum or function may spend, so that all of them together stay small."""
    sharers = sum(
        len(node.args) > 2 if node.op is SUM else node.op not in (*LOGICAL, LOOKUP, ELEMENT)
        for node in problem.graph.operations
        if node.uses or node.op is SUM
    )
    capacities = [x for x in problem.constraints if isinstance(x, CumulativeConstraint)]
    sharers += sum([len(Moments(x)) for x in capacities])
    share = thresholds.SHARED_CLAUSES // max(sharers, 1)
    return min(max(share, thresholds.LEAST_SHARE), thresholds.LARGEST_SHARE)


def choose(
    domains: Sequence[Domain],
    coefficients: Sequence[int],
    bounds: Sequence[tuple[int, int]],
    share: int,
) -> Configured:
    """The strongest encoder that is small beside the smallest. Terms in bits do not come here."""

    def clauses(name: str) -> int:
        return estimate(built_in(name), domains, coefficients, bounds)

    if len(domains) == 2 or (by_order := clauses("order")) <= thresholds.SMALL_SUM:
        return built_in("order")
    fewest = clauses("modulo_totalizer")
    most = max(min(thresholds.STRENGTH_WORTH * fewest, share), fewest)
    if by_order <= most:
        return built_in("order")
    is_equation = len(bounds) == 2 and bounds[0][1] == -bounds[1][1]
    if is_equation and any(x.high - x.low > thresholds.SPARSE_VALUES * x.size for x in domains):
        return built_in("adder")  # its low bits refute what the bounds of two trees do not
    return built_in("watchdog" if clauses("watchdog") <= most else "modulo_totalizer")


def for_many_bounds(
    chosen: Configured, domains: Sequence[Domain], coefficients: Sequence[int], most: int
) -> Configured:
    """Exact digits follow from the terms by propagation. Others take a search for each bound."""
    if chosen is not built_in("modulo_totalizer"):
        return chosen
    exact = built_in("modulo_totalizer:exact")
    clauses = estimate(exact, domains, coefficients, [(1, most)])
    return exact if clauses <= thresholds.EXACT_CLAUSES else chosen
