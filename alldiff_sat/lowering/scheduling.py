"""Expands scheduling constraints into conditions, on the domains that presolve has left."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from alldiff_sat.ir.constraints import IRConstraint, requiring
from alldiff_sat.ir.graph import Graph
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import Box, CumulativeConstraint, NoOverlapConstraint, OnTasks, Task
from alldiff_sat.lowering.moments import Moments
from alldiff_sat.runtime.stopping import checkpoint
from alldiff_sat.translate.own_encoders import name_sums


class _Plan(NamedTuple):
    size: int
    """An upper bound on the number of conditions on single tasks."""
    conditions: Iterator[Node] | None
    """Built lazily, so that the size limit is checked first. A capacity stays whole."""


class Decompositions:
    """Expands each scheduling constraint of a problem once, and remembers its conditions."""

    def __init__(self, problem: Problem) -> None:
        self._graph = problem.graph
        self._problem = problem
        self._expansion = problem.expansion.copy()
        self._parts: dict[IRConstraint, list[IRConstraint]] = {}
        self.terms = 0
        """About how many the conditions and the capacities so far have."""

    def of(self, constraints: Iterable[IRConstraint]) -> list[IRConstraint]:
        """The constraints, each scheduling one but a capacity replaced by its conditions.

        The limit on size is enforced for all of them before the first is expanded.
        """
        listed, parts = list(constraints), self._parts
        new = [x for x in listed if isinstance(x, OnTasks) and x not in parts]
        plans = [_plan(self._graph, constraint) for constraint in new]
        for constraint, plan in zip(new, plans, strict=True):
            self._expansion.add(constraint.source, plan.size)
        self._expansion.enforce()
        for constraint, plan in zip(new, plans, strict=True):
            parts[constraint] = (
                list(self._required(constraint, plan.conditions))
                if plan.conditions
                else [constraint]
            )
            self.terms += 4 * len(parts[constraint]) if plan.conditions else plan.size
        return [part for x in listed for part in parts.get(x, (x,))] if parts else listed

    def _required(self, whole: OnTasks, conditions: Iterable[Node]) -> Iterator[IRConstraint]:
        for part in required(self._graph, whole, conditions):
            if whole.encoder is not None:
                name_sums(part.terms, whole.encoder, self._problem)
            yield part


def required(
    graph: Graph, whole: IRConstraint, conditions: Iterable[Node]
) -> Iterator[IRConstraint]:
    """The conditions as constraints, under the guard and the negation of the whole."""
    is_negated = isinstance(whole, OnTasks) and whole.is_negated
    for condition in [graph.negation(graph.all_of(conditions))] if is_negated else conditions:
        checkpoint()
        node = condition if whole.guard is None else graph.implication(whole.guard, condition)
        if not node.is_true:
            part = requiring(node)
            part.source = whole.source
            yield part


def _plan(graph: Graph, constraint: OnTasks) -> _Plan:
    if isinstance(constraint, NoOverlapConstraint):
        boxes = constraint.boxes()
        return _Plan(len(boxes) ** 2 * constraint.dimensions, apart(graph, boxes))
    moments = Moments(constraint)
    if moments.prefer_pairs():
        return _Plan(len(moments.loads) ** 2, _one_at_a_time(graph, constraint))
    if constraint.is_capacity() and not constraint.is_negated:
        return _Plan(moments.terms(), None)
    return _Plan(moments.terms(), _sums(graph, constraint, moments))


def apart(graph: Graph, boxes: list[Box]) -> Iterator[Node]:
    """A disjunction for each pair of boxes that may overlap."""
    idle = [[graph.within(*way) for way in box.idle_if] for box in boxes]
    for (one, is_idle), (other, other_is_idle) in combinations(zip(boxes, idle, strict=True), 2):
        if not one.is_apart_from(other):
            pairs = list(zip(one.sides, other.sides, strict=True))
            orders = [(a, b) for a, b in [*pairs, *[x[::-1] for x in pairs]] if a.can_precede(b)]
            before = [graph.at_most(a.end, b.start) for a, b in orders]
            yield graph.any_of([*is_idle, *other_is_idle, *before])


def _one_at_a_time(graph: Graph, constraint: CumulativeConstraint) -> Iterator[Node]:
    for task, height in constraint.loads():
        is_idle = graph.at_most(task.length, graph.false)
        yield graph.any_of([is_idle, _allows(graph, constraint, [(1, height)])])
    yield from apart(graph, constraint.boxes())


def _sums(graph: Graph, constraint: CumulativeConstraint, moments: Moments) -> Iterator[Node]:
    for moment, loads in moments.critical(graph):
        yield _allows(graph, constraint, [_term(graph, moment, *load) for load in loads])


def _term(graph: Graph, time: Node, task: Task, height: Node) -> tuple[int, Node]:
    has_started, has_ended = graph.at_most(task.start, time), graph.at_most(task.end, time)
    runs = graph.all_of([has_started, graph.negation(has_ended)])
    is_fixed = height.domain.size == 1
    return (height.domain.low, runs) if is_fixed else (1, graph.product(height, runs))


def _allows(graph: Graph, constraint: CumulativeConstraint, load: list[tuple[int, Node]]) -> Node:
    limit, allowed = constraint.limit, constraint.allowed
    if limit.domain.size == 1:  # a constant inside the sum would take a second node
        return graph.within(graph.linear(load), allowed.shifted(limit.domain.low))
    return graph.within(graph.linear([*load, (-1, limit)]), allowed)
