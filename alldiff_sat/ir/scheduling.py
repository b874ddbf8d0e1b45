"""The scheduling constraints, noOverlap and cumulative. They stay whole until they are lowered."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from alldiff_sat.ir.constraints import IRConstraint
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.ranges import ZERO
from alldiff_sat.model.domain import Domain


class Task(NamedTuple):
    """It runs from `start` until just before `end`, which equals start + length."""

    start: Node
    length: Node
    end: Node

    def can_precede(self, other: "Task") -> bool:
        return self.end.domain.low <= other.start.domain.high


class Box(NamedTuple):
    """A task in each dimension. Two boxes must be apart in one dimension, unless one is idle."""

    sides: list[Task]
    idle_if: list[tuple[Node, Domain]]
    """The box is idle if one of these nodes has a value in its set."""

    def ways_apart(self, other: "Box") -> list[tuple[Task, Task]]:
        """Both boxes' tasks, for each dimension in which one can precede the other."""
        pairs = zip(self.sides, other.sides, strict=True)
        return [(a, b) for a, b in pairs if a.can_precede(b) or b.can_precede(a)]

    def is_apart_from(self, other: "Box") -> bool:
        """Whether the bounds alone keep the two boxes apart."""
        pairs = zip(self.sides, other.sides, strict=True)
        return any(
            a.end.domain.high <= b.start.domain.low or b.end.domain.high <= a.start.domain.low
            for a, b in pairs
        )


class SchedulingConstraint(IRConstraint):
    """Its terms begin with the fields of its tasks."""

    __slots__ = ("count", "is_negated")

    def __init__(self, tasks: Sequence[Task], *others: Node) -> None:
        super().__init__([*chain.from_iterable(tasks), *others])
        self.count = len(tasks)
        self.is_negated = False
        """Whether it must fail, not hold."""

    @property
    def tasks(self) -> list[Task]:
        return [Task(*self.terms[at : at + 3]) for at in range(0, 3 * self.count, 3)]


class NoOverlapConstraint(SchedulingConstraint):
    __slots__ = ("dimensions", "zero_ignored")

    def __init__(self, boxes: Sequence[Sequence[Task]], zero_ignored: bool) -> None:
        super().__init__([task for box in boxes for task in box])
        self.dimensions = len(boxes[0])
        self.zero_ignored = zero_ignored

    def boxes(self) -> list[Box]:
        """The boxes that are not known to be idle."""
        tasks, width = self.tasks, self.dimensions
        rows = [tasks[at : at + width] for at in range(0, len(tasks), width)]
        return _open_boxes(
            [Box(row, [(x.length, ZERO) for x in row if self.zero_ignored]) for row in rows]
        )


class CumulativeConstraint(SchedulingConstraint):
    """At all times, the total height of the running tasks minus `limit` is in `allowed`.

    It always comes with a condition that allows a load of 0, so idle times need no check.
    """

    __slots__ = ("allowed", "moments")

    def __init__(
        self, tasks: Sequence[Task], heights: Sequence[Node], limit: Node, allowed: Domain
    ) -> None:
        super().__init__(tasks, *heights, limit)
        self.allowed = allowed
        self.moments: Sequence[Node] = ()
        """If there are any, it is a part of a cumulative, and is lowered for these alone."""

    @property
    def limit(self) -> Node:
        return self.terms[-1]

    @property
    def capacity(self) -> int:
        """An upper bound on the load."""
        return self.limit.domain.high + self.allowed.high

    def loads(self) -> list[tuple[Task, Node]]:
        """The tasks that may add to the load, each with its height."""
        pairs = zip(self.tasks, self.terms[3 * self.count : -1], strict=True)
        return [(x, h) for x, h in pairs if x.length.domain.high > 0 and h.domain != ZERO]

    def is_capacity(self) -> bool:
        """Whether it only bounds the load from above, and no task lowers the load."""
        return (
            len(self.allowed.intervals) == 1
            and self.allowed.low <= -self.limit.domain.high
            and all(height.domain.low >= 0 for _, height in self.loads())
        )

    def is_disjunctive(self) -> bool:
        """Whether it is a capacity under which no two tasks fit side by side."""
        least = sorted([(height.domain - ZERO).low for _, height in self.loads()])[:2]
        return len(least) == 2 and sum(least) > self.capacity and self.is_capacity()

    def boxes(self) -> list[Box]:
        """The noOverlap that it implies if it `is_disjunctive`."""
        return _open_boxes(
            [
                Box([x], [(x.length, Domain.between(x.length.domain.low, 0)), (height, ZERO)])
                for x, height in self.loads()
            ]
        )


def _open_boxes(boxes: list[Box]) -> list[Box]:
    """Drop idle boxes, and remove the false conditions from each `idle_if`."""
    return [
        Box(sides, [(node, values) for node, values in idle_if if node.domain & values])
        for sides, idle_if in boxes
        if all(node.domain - values for node, values in idle_if)
    ]


OnTasks = NoOverlapConstraint | CumulativeConstraint
"""Either kind of scheduling constraint."""
