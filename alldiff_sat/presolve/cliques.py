"""Turns binary ≠ constraints into allDifferents, by covering their graph with cliques."""

from collections.abc import Sequence
from itertools import combinations, takewhile

from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    BooleanConstraint,
    IRConstraint,
    LinearConstraint,
    TableConstraint,
)
from alldiff_sat.ir.domains import domain_of
from alldiff_sat.ir.node import IN, NOT, OR, VARIABLE, Node, is_difference
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.ranges import ZERO
from alldiff_sat.matching.cliques import clique_cover
from alldiff_sat.model.constraints.relations import STAR
from alldiff_sat.model.domain import EMPTY, Domain
from alldiff_sat.options import thresholds


def gather_cliques(problem: Problem, keep_tables: bool = False) -> None:
    others, variables = [], {}
    sources: dict[tuple[int, int], IRConstraint] = {}
    diagonals: dict[int, Domain] = {}
    for constraint in problem.constraints:
        is_kept = keep_tables and isinstance(constraint, TableConstraint)
        if not is_kept and (pair := _differing_pair(constraint, diagonals)):
            variables.update({node.serial: node for node in pair})
            sources[pair[0].serial, pair[1].serial] = sources[pair[1].serial, pair[0].serial] = (
                constraint
            )
        else:
            others.append(constraint)
    for clique in clique_cover(list(sources)):
        others.append(AllDifferentConstraint([variables[serial] for serial in clique], EMPTY))
        others[-1].source = sources[clique[0], clique[1]].source
    problem.constraints = others


def gather_lists(problem: Problem) -> None:
    """x ≠ y or a ≠ b says that the lists (x, a) and (y, b) differ."""
    vertices: dict[tuple[Node, ...], int] = {}
    edges: dict[IRConstraint, tuple[int, int]] = {}
    for constraint in problem.constraints:
        if type(constraint) is BooleanConstraint and constraint.terms[0].op is OR:
            pairs = list(takewhile(bool, map(_differing_variables, constraint.terms[0].args)))
            if len({x for pair in pairs for x in pair}) == 2 * len(constraint.terms[0].args):
                lists = zip(*sorted(pairs, key=lambda pair: pair[0].serial), strict=True)
                one, other = sorted([vertices.setdefault(x, len(vertices)) for x in lists])
                edges[constraint] = one, other
    sources = {edge: constraint.source for constraint, edge in edges.items()}
    listed, covered = list(vertices), set[tuple[int, int]]()
    for clique in clique_cover([*sources, *[(other, one) for one, other in sources]]):
        own = set(combinations(clique, 2))
        if len(clique) >= thresholds.LIST_CLIQUE and own.isdisjoint(covered):
            covered |= own
            problem.constraints.append(AllDifferentListsConstraint([listed[x] for x in clique], []))
            problem.constraints[-1].source = sources[clique[0], clique[1]]
    if covered:
        problem.constraints = [x for x in problem.constraints if edges.get(x) not in covered]
        problem.prune()


def _differing_variables(condition: Node) -> Sequence[Node]:
    """x and y, if the condition is x ≠ y."""
    test = condition.args[0] if condition.op is NOT else None
    is_unequal = test and test.op is IN and test.data == ZERO and is_difference(test.args[0])
    return test.args[0].args if test and is_unequal else ()


def _differing_pair(
    constraint: IRConstraint, diagonals: dict[int, Domain]
) -> Sequence[Node] | None:
    """x and y, if the constraint is equivalent to x ≠ y."""
    if isinstance(constraint, LinearConstraint):
        return _differing_variables(constraint.terms[0])
    if len(constraint.terms) != 2 or constraint.guard is not None or constraint.encoder:
        return None
    one, other = constraint.terms
    if one is other or not one.op is other.op is VARIABLE:
        return None
    if isinstance(constraint, TableConstraint) and not constraint.supports:
        if id(constraint.rows) not in diagonals:
            left, right = constraint.rows.T
            is_diagonal = (left == right).all() and STAR not in left
            diagonals[id(constraint.rows)] = domain_of(left) if is_diagonal else EMPTY
        listed = diagonals[id(constraint.rows)]
        return constraint.terms if listed and not (one.domain & other.domain) - listed else None
    return (
        constraint.terms
        if isinstance(constraint, AllDifferentConstraint) and not constraint.exempt
        else None
    )
