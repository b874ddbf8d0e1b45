"""The linear piece of a problem around a solution, and the best point in it.

The solution's choices stay: its narrow variables, its true disjuncts, its order of tasks. On the
wide variables that leaves a linear program, as in optimisation modulo theories (Sebastiani and
Tomasi 2015). Its optimum is only a suggestion.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    BooleanConstraint,
    IRConstraint,
    TableConstraint,
)
from alldiff_sat.ir.domains import is_small
from alldiff_sat.ir.node import (
    ABS,
    ELEMENT,
    IF,
    IN,
    LOGICAL,
    LOOKUP,
    MAX,
    MIN,
    MUL,
    OR,
    SUM,
    VARIABLE,
    Node,
    WeightedNodes,
    selected,
)
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import Box, CumulativeConstraint, NoOverlapConstraint, Task
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.relaxation.program import LARGEST, UNBOUNDED, Block, LinearProgram
from alldiff_sat.relaxation.simplex import Simplex
from alldiff_sat.runtime.stopping import checkpoint

_Segment = tuple[WeightedNodes, int]
_KeptOrder = tuple[Node, int, Node]
"""The first plus a gap is at most the second."""


def quantities_of(problem: Problem) -> set[Node]:
    """The wide variables that no table lists, and the nodes that move with them."""
    listed = {y for x in problem.constraints if isinstance(x, TableConstraint) for y in x.terms}
    wide = [x for x in problem.variables if _is_range(x.domain)]
    moving = {x for x in wide if x.op is VARIABLE and x not in listed}
    for node in problem.graph.operations if moving else ():
        if node.domain.size > 1 and not moving.isdisjoint(node.args):
            moving.add(node)
    return moving


def pairing_work(problem: Problem) -> int:
    """What a piece costs beyond a pass over the problem, for its pairs of boxes and of tasks."""
    work = 0
    for own in problem.constraints:
        if isinstance(own, CumulativeConstraint):
            work += own.count**2 // 4
        elif isinstance(own, NoOverlapConstraint) and own.dimensions > 1:
            work += 3 * own.count**2
    return work


def _is_range(domain: Domain) -> bool:
    """Whether it has many values in a row, as a quantity has and a set of labels has not."""
    return domain.size > thresholds.LABEL_VALUES * len(domain.intervals)


class LinearPiece:
    """An operation has a column for each sign, which is at least the operation times that sign."""

    def __init__(self, problem: Problem, moving: set[Node], value: Valuation) -> None:
        self.work = 0
        self._problem, self._moving, self._value = problem, moving, value
        self._columns: dict[tuple[Node, int], int] = {}
        self._undefined: deque[tuple[Node, int]] = deque()
        self._rows: list[tuple[Counter[int], int]] = []
        self._kept: set[Node] = set()

    def best(self, work: int) -> dict[Node, int]:
        """New values for the wide variables, if an LP solver finds any within the work."""
        if (program := self._program()) is None:
            return {}
        simplex, least, most = Simplex(program), program.least.copy(), program.most.copy()
        variables = {x: at for (x, _), at in self._columns.items() if x.op is VARIABLE}
        best: dict[Node, int] = {}
        while not best and (primal := simplex.solve(work - simplex.work).primal) is not None:
            values = primal.tolist()
            best = {x: round(values[at]) for x, at in variables.items()}
            for node, at in variables.items():
                if abs(values[at] - round(values[at])) > 1e-5:
                    # Rounding towards the old solution keeps that feasible.
                    if self._value[node] > values[at]:
                        least[at] = np.ceil(values[at])
                    else:
                        most[at] = np.floor(values[at])
                    simplex.bound_column(at, float(least[at]), float(most[at]))
                    best = {}
            if simplex.work >= work:
                break
        self.work += simplex.work
        return best

    def _program(self) -> LinearProgram | None:
        assert self._problem.cost is not None
        costs, _ = self._form([(1, self._problem.cost)], 0)
        for constraint in self._problem.constraints:
            self._keep_constraint(constraint)
        while self._undefined:
            node, sign = self._undefined.popleft()
            for terms, constant in self._pieces(node, sign):
                self._require(terms, constant)
                self._rows[-1][0][self._columns[node, sign]] -= sign
        entries = [(at, *x) for at, (row, _) in enumerate(self._rows) for x in row.items() if x[1]]
        nodes, highs = [node for node, _ in self._columns], [high for _, high in self._rows]
        ends = [_interval(x.domain, self._value[x]) if not x.args else _hull(x) for x in nodes]
        self.work += 4 * len(entries) + 2 * len(self._value)
        numbers = [*highs, *costs.values(), *[x[2] for x in entries], *[y for x in ends for y in x]]
        if not entries or max(map(abs, numbers)) >= LARGEST:
            return None
        (least, most), (rows, columns, coefficients) = np.array(ends).T, np.array(entries).T
        return LinearProgram(
            [Block(at, [node], None) for at, node in enumerate(nodes)],
            least,
            most,
            rows,
            columns,
            coefficients,
            np.full(len(highs), -UNBOUNDED),
            np.array(highs),
            [None] * len(highs),
            np.array([costs[at] for at in range(len(nodes))]),
            0,
        )

    def _form(self, terms: WeightedNodes, constant: int) -> tuple[Counter[int], int]:
        """Columns and a constant that add up to at least the sum."""
        form, terms = Counter[int](), list(terms)
        for factor, node in terms:  # grows
            if node not in self._moving or not factor:
                constant += factor * self._value[node]
            elif node.op is SUM:
                constant += factor * node.data[1]
                terms += [(factor * c, x) for c, x in zip(node.data[0], node.args, strict=True)]
            else:
                key = node, (1 if factor > 0 or not node.args else -1)
                if key not in self._columns:
                    self._columns[key] = len(self._columns)
                    self._undefined.extend([key] if node.args else [])
                form[self._columns[key]] += factor
        return form, constant

    def _require(self, terms: WeightedNodes, constant: int) -> None:
        """The sum is at most 0."""
        checkpoint(resumable=True)
        form, constant = self._form(terms, constant)
        self._rows.append((form, -constant))

    def _pieces(self, node: Node, sign: int) -> list[_Segment]:
        """Sums whose greatest is at least the node times the sign, and equals that for now."""
        op, args, value = node.op, node.args, self._value
        if op is MAX or op is MIN or op is ABS:
            options = [(1, args[0]), (-1, args[0])] if op is ABS else [(1, x) for x in args]
            if (sign > 0) == (op is MIN):  # it is concave, so only one operand can stand for it
                options = [next(x for x in options if x[0] * value[x[1]] == value[node])]
            return [([(sign * factor, x)], 0) for factor, x in options]
        if op is MUL:
            fixed, free = sorted(args, key=self._moving.__contains__)
            self._keep([fixed])
            return [([(sign * value[fixed], free)], 0)]
        if op is IF or op is ELEMENT:
            self._keep(indexes := args[: 1 if op is IF else len(node.data)])
            item = args[2 - value[args[0]]] if op is IF else selected(node, value.of(indexes))
            return [([(sign, item)] if item else [], 0)]
        if op is LOOKUP and is_small(args[0].domain):
            return self._segments(node, sign)
        self._keep([node] if op in LOGICAL else args)
        return [([], sign * value[node])]

    def _segments(self, node: Node, sign: int) -> list[_Segment]:
        """The subject stays where the function is convex, and so the greatest of its segments."""
        subject, now = node.args[0], self._value[node.args[0]]
        low, high = _interval(subject.domain, now)
        table = sign * node.data(np.arange(low, high + 1))
        kinks = np.flatnonzero(np.diff(table, 2))
        away = np.abs(np.arange(len(kinks)) - kinks.searchsorted(now - low))
        bends = low + 1 + kinks[(np.diff(table, 2)[kinks] < 0) | (away > thresholds.PRICE_SEGMENTS)]
        start = int(bends[bends <= now].max(initial=low))
        stop = int(bends[bends > now].min(initial=high))
        self._keep_within(subject, start, stop)
        table = table[start - low : stop - low + 1]
        slopes, firsts = np.unique(np.diff(table), return_index=True)
        return [
            ([(slope, subject)], int(table[at]) - slope * (start + at))
            for slope, at in zip(slopes.tolist(), firsts.tolist(), strict=True)
        ] or [([], sign * self._value[node])]

    def _keep(self, nodes: Sequence[Node]) -> None:
        """Each keeps its value. For a condition, that takes only the parts that decide it."""
        value, nodes = self._value, list(nodes)
        for node in nodes:  # grows
            if node in self._kept or node not in self._moving:
                continue
            self._kept.add(node)
            if node.op is IN:
                subject = node.args[0]
                reach = Domain.between(*_hull(subject))
                side = node.data if value[node] else reach - node.data
                self._keep_within(subject, *_interval(side, value[subject]))
            elif node.op is OR and value[node]:
                nodes.append(
                    min(filter(value.__getitem__, node.args), key=self._moving.__contains__)
                )
            elif node.op in LOGICAL:
                nodes += node.args
            else:
                self._keep_within(node, value[node], value[node])

    def _keep_within(self, node: Node, low: int, high: int) -> None:
        if low > node.domain.low:
            self._require([(-1, node)], low)
        if high < node.domain.high:
            self._require([(1, node)], -high)

    def _keep_constraint(self, constraint: IRConstraint) -> None:
        value, guard = self._value, constraint.guard
        if guard is not None and not value[guard]:
            self._keep([guard])
        elif isinstance(constraint, BooleanConstraint):
            self._keep(constraint.terms)
        elif not self._moving.isdisjoint(constraint.terms):
            for early, gap, late in self._precedences(constraint):
                if early.domain.high + gap > late.domain.low:
                    self._require([(1, early), (-1, late)], gap)

    def _precedences(self, constraint: IRConstraint) -> Iterator[_KeptOrder]:
        """They satisfy a global constraint, together with the values that this keeps."""
        if isinstance(constraint, AllDifferentConstraint) and not constraint.exempt:
            terms = sorted(constraint.terms, key=lambda x: (self._value[x], x.serial))
            yield from [(early, 1, late) for early, late in pairwise(terms)]
        elif isinstance(constraint, NoOverlapConstraint) and not constraint.is_negated:
            yield from self._apart(constraint.boxes())
        elif isinstance(constraint, CumulativeConstraint) and (
            constraint.is_capacity() and not constraint.is_negated
        ):
            loads = constraint.loads()
            self._keep([constraint.limit, *[height for _, height in loads]])
            yield from self._in_sequence([task for task, height in loads if self._value[height]])
        else:
            self._keep(constraint.terms)

    def _apart(self, boxes: list[Box]) -> Iterator[_KeptOrder]:
        """Tasks keep their order, and two boxes the side on which they are furthest apart."""
        value, busy = self._value, []
        for sides, idle_if in boxes:
            idle = [node for node, values in idle_if if value[node] in values]
            self._keep(idle[:1])
            busy += [] if idle else [sides]
        if all(len(sides) == 1 for sides in busy):
            tasks = [task for (task,) in busy]
            tasks.sort(key=lambda x: (value[x.start], value[x.length] > 0, x.start.serial))
            yield from [(early.end, 0, late.start) for early, late in pairwise(tasks)]
            return
        for one, other in combinations(busy, 2):
            ways = [*zip(one, other, strict=True), *zip(other, one, strict=True)]
            early, late = max(ways, key=lambda x: value[x[1].start] - value[x[0].end])
            self.work += 10
            yield early.end, 0, late.start

    def _in_sequence(self, tasks: list[Task]) -> Iterator[_KeptOrder]:
        """Tasks that are apart stay apart, so no new set of them runs at once (Helly's theorem)."""
        value = self._value
        self._keep([x.length for x in tasks if value[x.length] <= 0])
        tasks = sorted([x for x in tasks if value[x.length] > 0], key=lambda x: value[x.start])
        for early in tasks:
            checkpoint(resumable=True)
            self.work += len(tasks) // 4
            later = [x for x in tasks if value[x.start] >= value[early.end]]
            horizon = min([value[x.end] for x in later], default=0)  # the rest follow one of these
            yield from [(early.end, 0, x.start) for x in later if value[x.start] < horizon]


def _hull(node: Node) -> tuple[int, int]:
    return node.domain.low, node.domain.high


def _interval(domain: Domain, value: int) -> tuple[int, int]:
    """The one that holds the value."""
    return next(
        ((low, high) for low, high in domain.intervals if low <= value <= high), (value, value)
    )
