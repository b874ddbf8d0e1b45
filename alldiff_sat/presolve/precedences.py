"""The precedences x + gap ≤ y among a problem's constraints, and the longest chains of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from alldiff_sat.ir.constraints import LinearConstraint
from alldiff_sat.ir.node import MAX, Node, WeightedNodes, open_terms, unnegated
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.tabulation import Numbers
from alldiff_sat.options import thresholds

LATEST = 2**40
"""Larger times are ignored, so that no sum of them wraps."""
NO_CHAIN = -(2**61)

Lag = tuple[Node, int, Node]
Inequality = tuple[WeightedNodes, int]
"""Terms, and the most that they may add up to."""
Spans = dict[Node, dict[tuple[Node, Node], int]]
"""For a goal and two times: by how much it must exceed the first time minus the second."""


def is_time(node: Node) -> bool:
    return node.domain.low > -LATEST and node.domain.high < LATEST


def implied_by(terms: WeightedNodes, most: int) -> Iterator[Lag]:
    """By a short sum of at most `most`. A third term, such as a length, counts at its least."""
    for (a, early), (b, late) in permutations(terms if len(terms) < 4 else (), 2):
        if (a, b) == (1, -1) and is_time(early) and is_time(late):
            rest = [(c, x.domain) for c, x in terms if x is not early and x is not late]
            gap = sum([c * (x.low if c > 0 else x.high) for c, x in rest]) - most
            if 0 <= gap < LATEST:
                yield early, gap, late


def within(terms: WeightedNodes, low: int, high: int) -> list[Lag]:
    return [arc for side in _sides(terms, low, high) for arc in implied_by(*side)]


def _sides(terms: WeightedNodes, low: int, high: int) -> list[Inequality]:
    return [(terms, high), ([(-c, x) for c, x in terms], -low)]


def is_short(test: Node) -> bool:
    return 1 < len(unnegated(test).args[0].args) < 4


def short_inequalities(problem: Problem) -> list[Inequality]:
    """Both sides of each constraint on a short sum."""
    found: list[Inequality] = []
    for constraint in problem.constraints:
        if isinstance(constraint, LinearConstraint) and is_short(constraint.terms[0]):
            terms, allowed = constraint.linear()
            found += _sides(terms, allowed.low, allowed.high) if allowed else ()
    return found


def spans(inequalities: Sequence[Inequality], goals: Sequence[Node]) -> Spans:
    found: Spans = defaultdict(dict)
    for terms, most in inequalities:
        for (a, late), (b, early), (c, goal) in permutations(terms) if len(terms) == 3 else ():
            if (a, b, c) == (1, -1, -1) and goal in goals:
                gaps = found[goal]
                gaps[late, early] = max(-most, gaps.get((late, early), -most))
    return found


def longest_chains(
    problem: Problem, inequalities: Sequence[Inequality], nodes: Sequence[Node]
) -> Numbers:
    """For each two of the nodes, by how much the second must exceed the first, or `NO_CHAIN`."""
    arcs = [arc for terms, most in inequalities for arc in implied_by(terms, most)]
    for node in problem.graph.operations:
        for terms, constant in map(open_terms, node.args if node.op is MAX else ()):
            arcs += implied_by([*terms, (-1, node)], -constant)
    # The rows are made on demand. Late nodes go first, so that few sweeps reach the fixpoint.
    arcs.sort(key=lambda arc: -arc[0].domain.low)
    chains = np.where(np.eye(len(nodes), dtype=bool), 0, NO_CHAIN)
    rows = dict(zip(nodes, chains, strict=True))
    if len(arcs) * len(nodes) <= thresholds.CHAIN_CELLS and len(arcs) < 2**16:
        for early, gap, late in arcs * thresholds.CHAIN_SWEEPS:
            if late in rows:
                reached = rows[late] + gap
                np.maximum(own := rows.setdefault(early, reached), reached, out=own)
    return np.where(chains < 0, NO_CHAIN, chains)
