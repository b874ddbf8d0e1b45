"""The resources that tasks share, be they stated as constraints or found as cliques."""

from collections.abc import Iterator, Sequence
from math import prod
from operator import contains
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alldiff_sat.ir.constraints import BooleanConstraint, LinearConstraint
from alldiff_sat.ir.node import IN, OR, Node, open_terms, unnegated
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import CumulativeConstraint, NoOverlapConstraint, Task
from alldiff_sat.ir.tabulation import Numbers
from alldiff_sat.options import thresholds
from alldiff_sat.presolve.precedences import LATEST, is_short, is_time, within


class Usage(NamedTuple):
    """A task takes at least `height` for at least `length`, from `time` + `offset` on."""

    time: Node
    offset: int
    length: int
    height: int = 1


class Resource(NamedTuple):
    uses: list[Usage]
    limit: Node
    extra: int = 0
    """The load is at most the limit plus this."""

    @property
    def capacity(self) -> int:
        return self.limit.domain.high + self.extra


def stated_resources(problem: Problem) -> Iterator[Resource]:
    """Cumulatives, the axes of noOverlaps, and disjunctions of two precedences."""
    graph = problem.graph
    for own in problem.constraints:
        if isinstance(own, BooleanConstraint):
            if uses := _either_first(own.terms[0]):
                yield Resource(uses, graph.true)
        elif isinstance(own, CumulativeConstraint):
            if own.guard is None and not own.is_negated and own.is_capacity():
                uses = _uses([(task, height.domain.low) for task, height in own.loads()])
                yield Resource(uses, own.limit, own.allowed.high)
        elif isinstance(own, NoOverlapConstraint) and own.guard is None and not own.is_negated:
            boxes = [x.sides for x in own.boxes() if all(y.length.domain.low > 0 for y in x.sides)]
            for axis in range(own.dimensions if boxes else 0):
                across = [[*box[:axis], *box[axis + 1 :]] for box in boxes]
                heights = [prod([x.length.domain.low for x in sides]) for sides in across]
                room = prod(map(_span, zip(*across, strict=True)))
                uses = _uses([(box[axis], x) for box, x in zip(boxes, heights, strict=True)])
                yield Resource(uses, graph.constant(room))
                for stack in _stacks([box[axis] for box in boxes], across):
                    yield Resource(_uses([(task, 1) for task in stack]), graph.true)


def _stacks(tasks: list[Task], across: list[list[Task]]) -> list[list[Task]]:
    """The longest sets of boxes that surely share a point on all other axes, and so take turns."""
    parts = [[range(x.start.domain.high, x.end.domain.low) for x in sides] for sides in across]
    placed = [(task, own) for task, own in zip(tasks, parts, strict=True) if own and all(own)]
    corners = list(dict.fromkeys([tuple([x.start for x in own]) for _, own in placed]))
    stacks = [
        [task for task, own in placed if all(map(contains, own, corner))]
        for corner in corners[: thresholds.STACKED_CELLS // (len(placed) + 1)]
    ]
    stacks.sort(key=lambda stack: -sum([x.length.domain.low for x in stack]))
    return stacks[: thresholds.TASK_CLIQUES]


def _span(tasks: Sequence[Task]) -> int:
    return max([x.end.domain.high for x in tasks]) - min([x.start.domain.low for x in tasks])


def _uses(loads: list[tuple[Task, int]]) -> list[Usage]:
    uses = []
    for (start, length, _), height in loads:
        terms, offset = open_terms(start)
        time, offset = (terms[0][1], offset) if [c for c, _ in terms] == [1] else (start, 0)
        if (
            is_time(time)
            and is_time(start)
            and 0 < length.domain.low < LATEST
            and 0 < height < LATEST
        ):
            uses.append(Usage(time, offset, length.domain.low, height))
    return uses


def _either_first(condition: Node) -> list[Usage]:
    """The two tasks, if the condition says that one of them ends before the other starts."""
    tests = [x for x in condition.args if not x.is_false] if condition.op is OR else [condition]
    if len(tests) > 2 or not all(unnegated(x).op is IN and is_short(x) for x in tests):
        return []
    sums = [LinearConstraint([test]).linear() for test in tests]
    ways = [(terms, *interval) for terms, allowed in sums for interval in allowed.intervals]
    if len(ways) == 2:
        for one, length, other in within(*ways[0]):
            for early, gap, late in within(*ways[1]):
                if early is other and late is one and length and gap:
                    return [Usage(one, 0, length), Usage(other, 0, gap)]
    return []


def cliques(resources: list[Resource], times: list[Node], chains: Numbers) -> Iterator[list[Usage]]:
    """Heavy sets of tasks of which no two overlap, whichever constraint keeps each pair apart."""
    places = {time: place for place, time in enumerate(times)}
    gaps = np.zeros_like(chains)  # by how much the column follows the row, if it comes later
    for resource in resources:
        at = [places[use.time] for use in resource.uses]
        offsets, lengths, heights = np.array([use[1:] for use in resource.uses]).T
        own = (offsets + lengths)[:, None] - offsets
        clash = (heights[:, None] + heights > resource.capacity) & (own > 0) & (own.T > 0)
        np.fill_diagonal(clash, True)
        np.maximum.at(gaps, np.ix_(at, at), own * clash)
    # A task's gaps differ by set-up times, or because it holds resources for different periods.
    shortest, longest = np.where(gaps > 0, gaps, LATEST).min(1), gaps.max(1)
    chained = np.where(chains.T > 0, 4 * LATEST, np.maximum(gaps, chains))
    for lengths, known in ((shortest, gaps), (longest, chained)):
        fits = known >= lengths[:, None]
        for clique in _heavy_cliques(fits & fits.T, lengths):
            yield [Usage(times[at], 0, int(lengths[at])) for at in clique]


def _heavy_cliques(adjacent: NDArray[np.bool_], weights: Numbers) -> list[tuple[int, ...]]:
    """One grows from each vertex, by those with the heaviest neighbourhoods or own weights."""
    np.fill_diagonal(adjacent, False)
    found: dict[tuple[int, ...], int] = {}
    for merit in (weights, weights + adjacent @ weights):
        order = np.argsort(merit, kind="stable")
        packed = np.packbits(adjacent[np.ix_(order, order)], axis=1, bitorder="little")
        neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
        for seed, candidates in enumerate(neighbours):
            members = [seed]
            while candidates:
                members.append(candidates.bit_length() - 1)
                candidates &= neighbours[members[-1]]
            clique = np.sort(order[members])
            found[tuple(clique.tolist())] = -int(weights[clique].sum())
    return sorted(found, key=found.__getitem__)[: thresholds.TASK_CLIQUES]
