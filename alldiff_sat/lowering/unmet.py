"""What must be lowered of a constraint, to rule out an assignment that violates it."""

from collections.abc import Iterator

import numpy as np

from alldiff_sat.ir.circuits import CircuitConstraint
from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    IRConstraint,
    TableConstraint,
)
from alldiff_sat.ir.graph import Graph
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.scheduling import SchedulingConstraint
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.lowering.scheduling import required
from alldiff_sat.lowering.violations import violated_parts
from alldiff_sat.model.constraints.relations import STAR
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds


def unmet_parts(graph: Graph, constraint: IRConstraint, value: Valuation) -> list[IRConstraint]:
    """The constraint itself or some that it implies; none if the assignment satisfies it."""
    if constraint.guard is not None and not value[constraint.guard]:
        return []
    if isinstance(constraint, SchedulingConstraint):
        return violated_parts(graph, constraint, value.__getitem__)
    values = value.of(constraint.terms)
    if isinstance(constraint, CircuitConstraint):
        return _parts(graph, constraint, list(_subtour_cuts(graph, constraint, values)))
    if isinstance(constraint, AllDifferentConstraint):
        parts = _parts(graph, constraint, list(_clashes(graph, constraint, values)))
        cells = len(values) * constraint.values().size
        # Where values are scarce, nearly every pair clashes in the end.
        is_crowded = cells < min(8 * len(values) ** 2, thresholds.PAIRED_CELLS)
        return [constraint] if parts and is_crowded else parts
    if isinstance(constraint, TableConstraint):
        rows = constraint.rows
        holds = ((rows == np.array(values)) | (rows == STAR)).all(1).any() == constraint.supports
    elif isinstance(constraint, AllDifferentListsConstraint):
        lists = [tuple(value.of(terms)) for terms in constraint.lists]
        lists = [x for x in lists if x not in constraint.exempt]
        holds = len(set(lists)) == len(lists)
    else:
        holds = values[0]
    return [] if holds else [constraint]


def _parts(graph: Graph, whole: IRConstraint, violated: list[Node]) -> list[IRConstraint]:
    """Presolve may have made one true on the strength of the whole, which is then due."""
    parts = list(required(graph, whole, violated))
    return parts if len(parts) == len(violated) else [whole]


def _clashes(graph: Graph, whole: AllDifferentConstraint, values: list[int]) -> Iterator[Node]:
    """A disequality for each term and the last one before it that has its value."""
    holders: dict[int, Node] = {}
    for term, value in zip(whole.terms, values, strict=True):
        if value in holders and value not in whole.exempt:
            differ = graph.negation(graph.equal(holders[value], term))
            yield graph.any_of([graph.within(term, whole.exempt), differ])
        holders[value] = term


def _subtour_cuts(graph: Graph, circuit: CircuitConstraint, values: list[int]) -> Iterator[Node]:
    """Some arc leaves each subtour, if a node inside it and one outside it both move."""
    terms = dict(enumerate(circuit.terms, circuit.first))
    arcs = {node: to for node, to in enumerate(values, circuit.first) if node != to}
    moving = list(arcs)
    for start in moving:
        cycle, node = set(), start
        while node in arcs:
            cycle.add(node)
            node = arcs.pop(node)
        if node == start and 0 < len(cycle) < len(moving):
            other, inside = next(x for x in moving if x not in cycle), Domain.of(cycle)
            leaves = [graph.negation(graph.within(terms[x], inside)) for x in sorted(cycle)]
            yield graph.any_of([*leaves, *[graph.is_value(terms[x], x) for x in (start, other)]])
