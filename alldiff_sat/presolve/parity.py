"""Gaussian elimination modulo 2, for which resolution can need exponentially many steps.

See Urquhart (JACM 1987) for that, and Soos, Nohl and Castelluccia (SAT 2009) for its use in SAT.
"""

import re
from functools import reduce

from alldiff_sat.ir.constraints import BooleanConstraint, LinearConstraint, requiring
from alldiff_sat.ir.node import IN, MOD, NOT, XOR, Node, WeightedNodes, open_terms, unnegated
from alldiff_sat.ir.problem import Contradiction, Problem
from alldiff_sat.ir.ranges import ZERO
from alldiff_sat.model.domain import BOOLEAN, Domain
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint

_EvenSum = tuple[list[Node], int]
"""0/1 terms and a constant, which add up to an even number."""
_TWO = Domain.between(2, 2)


def eliminate_parities(problem: Problem) -> bool:
    """Add the reduced equations that are short, or all if few unknowns stay free."""
    sums = [_even_sum(x) for x in problem.constraints if isinstance(x, BooleanConstraint)]
    places: dict[Node, int] = {}
    long = [x for x in filter(None, sums) if len(x[0]) > 2 or any(y.op is XOR for y in x[0])]
    defined: set[Node] = set()
    for terms, _ in long:  # grows by the definition of each shared exclusive or
        for node in [x for x in terms if x.op is XOR and x not in defined]:
            defined.add(node)
            leaves, constant = _leaves(list(node.args), 0)
            long.append(([node, *leaves], constant))
    if not 1 < len(long) <= thresholds.PARITY_ROWS:
        return False
    rows = [_row(*own, places) for own in long]
    graph, unknowns, reduced = problem.graph, list(places), _reduced(rows)
    is_determined = len(unknowns) - len(reduced) <= min(thresholds.FREE_PARITIES, len(reduced) / 4)
    before = len(problem.constraints)
    for row in reduced:
        if is_determined or (row >> 1).bit_count() < 3:
            terms = [graph.truth(unknowns[place - 1]) for place in _ones(row & ~1)]
            is_odd = reduce(graph.either, terms, graph.constant(row & 1))
            problem.constraints.append(requiring(graph.negation(is_odd)))
    return len(problem.constraints) > before


def _even_sum(constraint: BooleanConstraint) -> _EvenSum | None:
    if not isinstance(constraint, LinearConstraint):
        is_parity = unnegated(constraint.terms[0]).op is XOR
        return _leaves([constraint.terms[0]], 1) if is_parity else None
    subject = unnegated(constraint.terms[0]).args[0]
    if subject.op is MOD and subject.args[1].domain == _TWO and subject.domain == BOOLEAN:
        terms, constant = open_terms(subject.args[0])
        allowed = constraint.linear()[1]
        return _odd_terms(terms, constant + allowed.low) if allowed.size == 1 else None
    if len(subject.args) < 3:
        return None
    terms, allowed = constraint.linear()
    if allowed.size > len(allowed.intervals) or len({x % 2 for x in allowed}) != 1:
        return None
    # A plain equation says much more than its parity, so it needs a slack 2k.
    is_spaced = allowed.size > 1 or sorted([abs(c) for c, _ in terms])[-2:] == [1, 2]
    return _odd_terms(terms, allowed.low) if is_spaced else None


def _odd_terms(terms: WeightedNodes, constant: int) -> _EvenSum | None:
    odd = [x for c, x in terms if c % 2]
    return _leaves(odd, constant) if all(x.domain == BOOLEAN for x in odd) else None


def _leaves(nodes: list[Node], constant: int) -> _EvenSum:
    """The same parity, past negations, unshared exclusive ors and tests of 0/1 terms."""
    leaves = []
    for node in nodes:  # grows
        if node.domain.size == 1:
            constant += node.domain.low
        elif node.op is NOT or (node.op is XOR and node.uses < 2):
            constant += node.op is NOT
            nodes += node.args
        elif node.op is IN and node.args[0].domain == BOOLEAN:
            constant += (node.data & BOOLEAN) == ZERO
            nodes += node.args
        else:
            leaves.append(node)
    return leaves, constant


def _row(terms: list[Node], constant: int, places: dict[Node, int]) -> int:
    """Bit 0 is the constant, and each unknown has a bit above it."""
    row = constant % 2
    for term in terms:
        row ^= 1 << places.setdefault(term, len(places) + 1)
    return row


def _reduced(rows: list[int]) -> list[int]:
    """An equivalent system, in which no row has the highest unknown of another."""
    basis: dict[int, int] = {}
    for row in rows:
        checkpoint()
        while (pivot := row.bit_length() - 1) in basis:
            row ^= basis[pivot]
        if row == 1:
            raise Contradiction
        if row:
            basis[pivot] = row
    done = 0
    for pivot in sorted(basis):
        checkpoint()
        for place in _ones(basis[pivot] & done):
            basis[pivot] ^= basis[place]
        done |= 1 << pivot
    return list(basis.values())


def _ones(bits: int) -> list[int]:
    return [one.start() for one in re.finditer("1", f"{bits:b}"[::-1])]
