"""Neighbourhoods of a solution: which decisions to free, drawn from the model's structure."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

import numpy as np

from alldiff_sat.ir.constraints import IRConstraint
from alldiff_sat.ir.definitions import variables_of
from alldiff_sat.ir.node import LOOKUP, Node, open_terms
from alldiff_sat.model.array import Array
from alldiff_sat.options import thresholds
from alldiff_sat.search.setting import Setting

_Drawing = Callable[[Sequence[int], int], Iterable[Node]]
"""From a solution's values and a size, to variables in the order in which they are freed."""


class NeighbourhoodKind:
    """One way to draw neighbourhoods, with its current size and its recent work and gain."""

    def __init__(
        self, selection: _Drawing, size: float, always: set[Node], core_rounds: int
    ) -> None:
        self.selection = selection
        self.size = size
        self.always = always
        """What it frees beside those that it draws."""
        self.core_rounds = core_rounds
        """How often as many again are freed, from those that a refutation blames."""
        self.work = self.gain = 0.0
        self.calls = 0


class Neighbourhoods:
    def __init__(self, context: Setting, boldness: int = 1) -> None:
        """`boldness` scales the first sizes, for those who can afford few calls."""
        self.calls = 0
        self._context = context
        self._random = context.random
        self._problem = problem = context.presolved
        self.indexes = {node: index for index, node in enumerate(problem.variables)}
        self.decisions = {
            x: self.indexes[x] for x in context.definitions.decisions if x in self.indexes
        }
        """The model's variables that no constraint defines from others, each with its index."""
        self._listed = list(self.decisions)
        selections: list[_Drawing] = [
            self._by_costs,
            self._at_random,
            self._in_a_run,
            self._by_constraints,
            self._by_values,
        ]
        if self._axes:
            selections.append(self._by_slices)
        size = min(max(len(self._listed) / 8, 2), 16 * boldness)
        # A makespan or a penalty is only bounded by the true decisions, and must follow them.
        priced = self.decisions.keys() & variables_of([problem.cost] if problem.cost else [])
        are_few = 0 < 3 * len(priced) < 2 * len(self._listed)
        ways = [set[Node]()] * (len(priced) != 1) + [priced] * are_few
        self._kinds = [
            NeighbourhoodKind(selection, max(size / (1 + rounds), 1), always, rounds)
            for always in ways or [set()]
            for selection, rounds in [*[(x, 0) for x in selections], (self._by_costs, 3)]
        ]
        self._next: NeighbourhoodKind | None = self._kinds[0]
        """A kind that has just gained goes again, as dear calls leave no time to try them all."""

    def draw(self, values: Sequence[int]) -> tuple[NeighbourhoodKind, set[Node]]:
        """A kind and the decisions to free. Kinds share the work, and those that gain get more."""
        if not self._listed:  # only the translation's helper variables are open
            return self._kinds[0], set()
        rates = [kind.gain / (kind.work + 1) for kind in self._kinds]
        weights = [
            (0.2 + rate / (max(rates) or 1)) / (kind.work + 1)
            for rate, kind in zip(rates, self._kinds, strict=True)
        ]
        kind = self._next or self._random.choices(self._kinds, weights)[0]
        self._context.spend(len(self._listed) // 2)
        kind.size = min(kind.size, len(self._listed))
        size = int(kind.size + self._random.random())
        ranked = chain(kind.selection(values, size), self._at_random(values, size))
        drawn = _each_once(x for x in ranked if x in self.decisions and x not in kind.always)
        return kind, {*islice(drawn, size), *kind.always}

    def learn(
        self, kind: NeighbourhoodKind, *, is_hard: bool | None, gain: float, work: int
    ) -> None:
        """`is_hard` is None where the call gained. The first few calls size all kinds."""
        self._next = kind if gain else None
        self.calls += 1
        kind.calls += 1
        is_early = self.calls <= thresholds.SHARED_CALLS
        factor = 1 + max(0.1, 0.7 / (self.calls if is_early else 2 + kind.calls) ** 0.5)
        for own in () if is_hard is None else self._kinds if is_early else [kind]:
            own.size = max(own.size / factor if is_hard else own.size * factor, 1.0)
        kind.work = 0.97 * kind.work + work
        kind.gain = 0.97 * kind.gain + gain

    def _shuffled(self, items: Iterable[Node]) -> list[Node]:
        listed = list(items)
        self._random.shuffle(listed)
        return listed

    def _at_random(self, values: Sequence[int], size: int) -> Iterator[Node]:
        yield from self._random.sample(self._listed, min(2 * size, len(self._listed)))

    def _in_a_run(self, values: Sequence[int], size: int) -> Iterator[Node]:
        """One or two runs of neighbours in the order of declaration."""
        return self._runs(self._listed, size)

    def _by_values(self, values: Sequence[int], size: int) -> Iterator[Node]:
        """Those with equal or near values: the items of a few bins, the tasks of a period."""
        ordered = sorted(self._shuffled(self._listed), key=lambda x: values[self.decisions[x]])
        return self._runs(ordered, size)

    def _runs(self, ordered: list[Node], size: int) -> Iterator[Node]:
        length = -(-size // self._random.choice((1, 2)))
        for _ in range(2):
            start = self._random.randint(-length // 2, len(ordered) - (length + 1) // 2)
            start = min(max(start, 0), max(len(ordered) - length, 0))
            yield from ordered[start : start + length]

    def _by_slices(self, values: Sequence[int], size: int) -> Iterator[Node]:
        """Rows or columns, side by side or not, and the same ones in all arrays of that length."""
        slices = self._random.choice(self._axes)
        start = self._random.randrange(len(slices))
        order = sorted(range(len(slices)), key=lambda at: abs(at - start))
        if self._random.random() < 0.6:
            self._random.shuffle(order)
        return chain.from_iterable(slices[at] for at in order)

    def _by_constraints(self, values: Sequence[int], size: int) -> Iterator[Node]:
        return self._spread([self._random.choice(self._listed)], size)

    def _by_costs(self, values: Sequence[int], size: int) -> Iterator[Node]:
        """Around terms of the objective, each drawn by how far it is above its least."""
        variables, excesses = [], []
        for factor, term in open_terms(self._problem.cost)[0] if self._problem.cost else ():
            variable = term.args[0] if term.op is LOOKUP else term
            if variable in self.indexes:
                value = values[self.indexes[variable]]
                value = int(term.data(np.array(value))) if term.op is LOOKUP else value
                variables.append(variable)
                excesses.append(
                    max(factor * (value - term.domain.low), factor * (value - term.domain.high), 0)
                )
        if not (most := max(excesses, default=0)):
            return self._by_constraints(values, size)
        weights = [excess / most for excess in excesses]
        count = round((1 + size // 4) ** self._random.random())  # few terms leave a deeper walk
        return self._spread(self._random.choices(variables, weights, k=count), size)

    def _spread(self, seeds: list[Node], size: int) -> Iterator[Node]:
        """A random walk over the constraints, which prefers short ones."""
        reached = list(seeds)
        yield from seeds
        for _ in range(4 * size):
            scopes = self._scopes_of[self._random.choice(reached)]
            if scopes:
                scope = self._random.choices(scopes, [1 / len(scope) for scope in scopes])[0]
                drawn = self._random.sample(scope, min(len(scope), 1 + size // 2))
                reached += drawn
                yield from drawn

    @cached_property
    def scopes(self) -> dict[IRConstraint, list[Node]]:
        self._context.spend(self._context.size)
        constraints = self._problem.constraints
        return {x: variables_of([*x.terms, *filter(None, [x.guard])]) for x in constraints}

    @cached_property
    def _scopes_of(self) -> defaultdict[Node, list[list[Node]]]:
        scopes = defaultdict(list)
        for scope in self.scopes.values():
            for variable in scope if len(scope) > 1 else ():
                scopes[variable].append(scope)
        return scopes

    @cached_property
    def _axes(self) -> list[list[list[Node]]]:
        """For each axis, the decisions at each of its indexes."""
        slices: defaultdict[tuple[int, int], defaultdict[int, list[Node]]] = defaultdict(
            lambda: defaultdict(list)
        )
        declared = self._context.model.declared.values()
        for array in [item for item in declared if isinstance(item, Array)]:
            for place, cell in np.ndenumerate(array.cells):
                if (
                    cell is not None
                    and (node := self._problem.variables[cell.index]) in self.decisions
                ):
                    for axis, at in enumerate(place):
                        slices[axis, array.shape[axis]][at].append(node)
        axes = [[by_index[at] for at in sorted(by_index)] for by_index in slices.values()]
        return [axis for axis in axes if len(axis) > 1 and max(map(len, axis)) > 1]


def _each_once(nodes: Iterable[Node]) -> Iterator[Node]:
    seen = set()
    for node in nodes:
        if node not in seen:
            seen.add(node)
            yield node
