"""Greedy dives with propagation, which build a solution and then rebuild it to cost less.

On a project a dive is serial schedule generation (Kolisch 1996), on a tour it takes near
neighbours, and on bins it is first fit.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from math import inf
from random import Random
from typing import NamedTuple, TypeAlias

from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.local_search.dive import Dive, Order, ValueRule
from alldiff_sat.local_search.network import ConstraintNetwork
from alldiff_sat.local_search.preferences import Preferences
from alldiff_sat.local_search.propagators.store import Bound, Cell, DomainStore, WipeOut
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint


class _Dived(NamedTuple):
    values: dict[Cell, int]
    cost: int


_Dives: TypeAlias = Generator[list[int] | None, None, _Dived | None]
"""Yields each best solution so far, and None wherever it can pause."""


class Diver:
    """Finds ever better solutions. It proves nothing, and may find none."""

    def __init__(self, problem: Problem, random: Random) -> None:
        self.is_done = False
        """Whether it has nothing more to try."""
        self.rounds = 0
        """How many have ended."""
        self._problem, self._random = problem, random
        self._store = DomainStore()
        self._steps = self._search()
        self._best: float = inf
        self._followed: Sequence[int] | None = None
        self._starts = 0
        self._hopes: defaultdict[Cell, float] = defaultdict(lambda: 0.25)
        """For each level, the part of its excess by which it may well fall."""

    @property
    def work(self) -> int:
        return int(self._store.work)

    def run(self, work: int) -> Iterator[list[int]]:
        """Go on for about this much work. Yields values for the problem's variables."""
        limit = self._store.work + work
        while self._store.work < limit and not self.is_done:
            checkpoint(resumable=True)
            if (values := next(self._steps, None)) is not None:
                yield values

    def follow(self, values: Sequence[int], cost: int) -> None:
        """Go on from this solution, if it is the best so far."""
        if cost < self._best:
            self._followed, self._best = values, cost

    def _search(self) -> Iterator[list[int] | None]:
        store, problem = self._store, self._problem
        network = ConstraintNetwork(problem, store)
        try:
            yield from network.build()
            self._known = Preferences(problem, network, store)
            self._dive = Dive(store, self._known)
            self._cost = network.cost
            store.work *= 1.25  # for the preferences
            self._unit = 300 + store.work / 20  # of a dive's patience, which grows with the model
            store.patience += 3 * store.work
            yield None
            if store.attempt(()):
                yield from self._rounds()
        except WipeOut:
            return
        finally:
            self.is_done = True

    def _rounds(self) -> Iterator[list[int] | None]:
        """Each kind of round gets work in proportion to how often it has gained lately."""
        store, known, least = self._store, self._known, self._cost.low
        self._times = [x for x in known.ranks if x in known.quantities and x not in known.results]
        self._labels = [x for x in known.ranks if not (x in known.quantities or x in known.results)]
        self._quiet = set(self._times) if len(self._times) > thresholds.EAGER_TIMES else set()
        kinds: list[Callable[[_Dived], _Dives]] = [self._construct, self._rebuild]
        kinds += [self._justify, self._reorder] * (len(self._times) > 1)
        clocks, rates = [0.0] * len(kinds), [1.0] * len(kinds)
        current = None
        while self._best > least:
            if self._followed is not None:
                current = (yield from self._adopt(self._followed)) or current
            at = clocks.index(min(clocks)) if current else 0
            work, best = store.work, self._best
            found = yield from kinds[at](current) if current else self._construct()
            self.rounds += 1
            if found and (not current or found.cost <= current.cost):
                current = found
            if best < inf:
                rates[at] = 0.8 * rates[at] + (self._best < best)
                clocks[at] += (store.work - work) / (rates[at] + (0.1 if at else 0.02))
            yield None

    def _solve(
        self,
        bounds: Sequence[Bound],
        key: Order,
        choose: ValueRule,
        patience: int = 1,
        sign: int = 1,
    ) -> _Dives:
        """Dive within these bounds, and leave the store as it was."""
        store, found = self._store, None
        mark = store.mark()
        is_alive = store.attempt(bounds)
        store.quiet = self._quiet
        is_alive = is_alive and (yield from self._dive(key, choose, patience * self._unit, sign))
        store.quiet = ()
        if is_alive:
            found = _Dived({x: x.low for x in self._known.ranks}, self._cost.low)
            if found.cost < self._best:
                self._best, self._followed = found.cost, None
                store.work += 2 * len(self._problem.variables)
                values = Valuation({node: x.low for node, x in self._known.variables.items()})
                yield values.of(self._problem.variables)
        store.undo(mark)
        return found

    def _adopt(self, values: Sequence[int]) -> _Dives:
        """Complete another's solution, which lacks the variables that translation has added."""
        self._followed, cells = None, self._known.variables
        pairs = zip(self._problem.variables, values, strict=True)
        bounds = [(cells[x], value, value) for x, value in pairs if x in cells]
        return self._solve(bounds, Cell.size, self._known.cheapest)

    def _choice(self, noise: float) -> ValueRule:
        """The cheapest value, or with this chance a random one if the values are labels."""

        def choose(x: Cell) -> int:
            if x in known.quantities or x in known.results or random.random() >= noise:
                return known.cheapest(x)
            value = random.randint(x.low, x.high)
            while not x.has(value):
                value += 1
            return value

        known, random = self._known, self._random
        return choose

    def _construct(self, _: _Dived | None = None) -> _Dives:
        """Start from nothing, by the next pair of rules."""
        known, failures = self._known, self._dive.failures
        quantities, results = known.quantities, known.results
        # The earliest time, the most urgent, times before labels, first fail, the steepest cost.
        orders: list[Order] = [
            lambda x: (x in results, (x.low, x.high) if x in quantities else ()),
            lambda x: (x in results, x in quantities, x.high if x in quantities else x.size()),
            lambda x: (x in results, x not in quantities, x in quantities and (x.low, x.high)),
            lambda x: x.size() / (1 + failures[x]),
            lambda x: (x in results, -abs(known.slopes[x])),
        ]
        choices: list[ValueRule] = [
            self._choice(0),
            self._choice(1),
            lambda x: known.cheapest(x) if x in quantities or x in results else x.high,
        ]
        at, self._starts = self._starts, self._starts + 1
        return self._solve((), orders[at % 5], choices[at % 3], 5 + at)

    def _shuffled(self, old: _Dived, bounds: list[Bound]) -> _Dives:
        """Decide the quantities in nearly their old order, after nearly the old labels."""
        random, known, times, values = self._random, self._known, self._times, old.values
        order = {x: float(rank) for rank, x in enumerate(sorted(times, key=values.__getitem__))}
        labels = self._labels
        changed = random.sample(labels, min(len(labels), random.randrange(3)))
        reach = len(times) * random.uniform(0.05, 0.5) + 1
        for x in random.sample(times, int(len(times) ** (random.random() ** (1 + len(changed))))):
            order[x] += random.uniform(-reach, reach)
        order |= dict.fromkeys(changed, -inf)
        anyhow, kept = self._choice(1), {x: values[x] for x in labels if x not in changed}
        self._store.work += len(values)
        return self._solve(
            bounds,
            lambda x: (x in known.results, order.get(x, -len(times))),
            lambda x: kept[x] if x in kept and x.has(kept[x]) else anyhow(x),
        )

    def _reorder(self, old: _Dived) -> _Dives:
        """Under the old cost. If that is a sum of levels, such as capacities, one must fall."""
        known, bounds = self._known, [(self._cost, self._cost.low, old.cost)]
        levels = [x for x in known.levels if known.slopes[x] > 0]
        if not levels:
            return (yield from self._shuffled(old, bounds))
        random, hopes = self._random, self._hopes
        weights = [(old.values[x] - x.low + 0.1) * hopes[x] for x in levels]
        lowered, share = random.choices(levels, weights)[0], random.random() ** 3 / 2
        if len(levels) > 1:
            share, least = max(share, hopes[lowered]), 1.0
        else:
            least = random.random()
        fall = int((old.values[lowered] - lowered.low) * share + least)
        bounds += [(x, x.low, old.values[x] - fall * (x is lowered)) for x in levels]
        found = yield from self._shuffled(old, bounds)
        hopes[lowered] = min(2 * hopes[lowered], 0.25) if found else max(hopes[lowered] / 2, 0.01)
        return found

    def _justify(self, old: _Dived) -> _Dives:
        """Push all tasks to the end, and then back (Valls, Ballestín and Quintanilla 2005)."""
        found = yield from self._shuffled(old, [])
        late = found and (yield from self._pushed(found, -1))
        return (late and (yield from self._pushed(late, 1))) or found

    def _pushed(self, old: _Dived, sign: int) -> _Dives:
        """Keep the labels and the order, and take the least times, or the greatest for −1."""
        known, values = self._known, old.values
        keys = {x: sign * values[x] - (sign < 0) * known.lengths.get(x, 0) for x in self._times}
        bounds = [(x, values[x], values[x]) for x in self._labels]
        bounds += [(x, x.low, values[x]) for x in known.levels if known.slopes[x] > 0]
        return self._solve(
            [*bounds, (self._cost, self._cost.low, old.cost)],
            lambda x: keys.get(x, inf),
            lambda x: x.high if sign < 0 and x in keys else known.cheapest(x),
            sign=sign,
        )

    def _rebuild(self, old: _Dived) -> _Dives:
        """Keep most values. Those freed are close in declared order or in value, or at random."""
        random, store, results = self._random, self._store, self._known.results
        pool = [x for x in old.values if x not in results] or list(old.values)
        if way := random.randrange(3):
            pool.sort(key=old.values.__getitem__ if way == 1 else lambda _: random.random())
        first, count = random.randrange(len(pool)), int(3 * 10 ** random.random())
        pool = pool[first:] + pool[:first]
        mark, work, best = store.mark(), store.work, None
        store.work += len(pool)
        if store.attempt([(x, old.values[x], old.values[x]) for x in pool[count:]]):
            limit = 2 * store.work - work  # as much again as it took to get here
            for slack in range(8):
                order = dict.fromkeys(old.values, 1.0) | {x: random.random() for x in pool[:count]}
                bounds = [(self._cost, self._cost.low, (best or old).cost - (slack > 0))]
                choose = self._choice(random.choice([0, 0.3]))
                found = yield from self._solve(bounds, order.__getitem__, choose, 2)
                best = found or best
                if store.work > limit:
                    break
        store.undo(mark)
        return best
