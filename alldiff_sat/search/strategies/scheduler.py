"""Shares the time among strategies: a part for plain search, and the rest by what each gains."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from alldiff_sat.errors import InternalError
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint
from alldiff_sat.search.bounds import Bounds, Incumbent, SharedBounds
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.accounts import Account, weight_of
from alldiff_sat.search.strategies.protocol import Exhausted, LowerBound, News, Rewritten, Strategy


class Scheduler:
    """Stride scheduling (Waldspurger and Weihl 1995) on work, not seconds, so that runs repeat."""

    def __init__(self, bounds: Bounds, shared: SharedBounds | None = None) -> None:
        self.work = 0
        self.useful_work = 0
        """The work up to the last solution that made the gap markedly smaller."""
        self._useful_cost: int | None = None
        self._bounds = bounds
        self._shared = shared
        self._accounts: defaultdict[str, Account] = defaultdict(Account)
        self._strategies: list[Strategy[Any]] = []
        self._now = 0.0

    def enter(self, setting: Setting, strategies: Iterable[Strategy[Any]]) -> None:
        """Go on with these strategies. Each keeps the account of its namesake."""
        kept = {x.name: x for x in self._strategies if x.outlives_formula}
        self._setting, self._strategies = setting, [kept.get(x.name, x) for x in strategies]

    def statistics(self) -> dict[str, dict[str, float]]:
        return {name: x.statistics() for name, x in self._accounts.items() if x.work}

    def ready(self) -> list[Strategy[Any]]:
        """Those with something to do, whose set-up the search can afford by now.

        A set-up cannot be cut short, so plain search must have had its share beforehand.
        """
        ready, credit = [x for x in self._strategies if x.is_ready()], self.work
        if plain := [self._accounts[x.name].work for x in self._strategies if x.is_plain]:
            credit = min(credit, int(sum(plain) / thresholds.PLAIN_SHARE))
        return [x for x in ready if x.entry_work() <= credit] or ready

    @property
    def is_urgent(self) -> bool:
        return any(x.is_urgent and x.is_ready() for x in self._strategies)

    def turn(self) -> Iterator[None]:
        """Run one strategy's turn. Yields whenever the bounds have moved."""
        checkpoint(resumable=True)
        yield from self._take_shared()
        bounds, setting = self._bounds, self._setting
        if bounds.is_settled:
            return
        ready = {x: self._accounts[x.name] for x in self.ready()}
        strategy = min(ready, key=lambda x: (not x.is_urgent, max(ready[x].clock, self._now)))
        account = ready[strategy]
        self._now = max(account.clock, self._now)
        budget = thresholds.TURN_WORK + account.work // thresholds.TURNS_TO_DOUBLE
        if strategy.is_plain:
            budget += min(3 * account.work // 8, thresholds.PLAIN_TURN_WORK)
        # A named solver that runs alone is being measured, and is not interrupted.
        is_alone = len(ready) == 1 and self._shared is None and setting.options.solver
        before, started = strategy.work(), time.process_time()
        lower, best = bounds.lower, bounds.best
        try:
            for news in strategy.turn(None if is_alone else budget):
                if self._record(news):
                    account.solutions += isinstance(news, Incumbent)
                    yield
                if bounds.is_settled:
                    break
        finally:
            spent = strategy.work() - before + thresholds.TURN_OVERHEAD
            self.work += spent
            account.charge(spent, time.process_time() - started, self.work, lower, best, bounds)
        if strategy.is_urgent:
            self.useful_work = self.work
        if bounds.best is not best and (
            (last := self._useful_cost) is None
            or (last - bounds.upper) * thresholds.USEFUL_PARTS >= last - bounds.lower
        ):
            self.useful_work, self._useful_cost = self.work, bounds.upper
        is_stalled = all(self.work > 2 * x.gained_at for x in self._accounts.values())
        is_stalled &= setting.presolved.cost is not None
        account.clock = self._now + spent / weight_of(strategy, ready, self.work, is_stalled)

    def _record(self, news: News) -> bool:
        """Says whether a bound on the cost has moved."""
        bounds = self._bounds
        if isinstance(news, Rewritten):
            bounds.rewritten_cost = news.cost
            return False
        if isinstance(news, Incumbent):
            if news.cost < bounds.lower:
                raise InternalError(
                    f"a solution with the objective {news.found.objective} is better than a bound "
                    "that was proved; this is a bug in alldiff-sat"
                )
            if is_better := bounds.best is None or news.cost < bounds.upper:
                bounds.best = news
            return is_better
        if isinstance(news, Exhausted) and bounds.best is None:
            bounds.is_refuted = True
            return False
        lower = bounds.upper if isinstance(news, Exhausted) else news.cost
        lower = lower if bounds.best is None else min(lower, bounds.upper)
        is_higher, bounds.lower = lower > bounds.lower, max(lower, bounds.lower)
        return is_higher

    def _take_shared(self) -> Iterator[None]:
        if self._shared is None:
            return
        values = self._shared.new_solution(
            None if self._bounds.best is None else self._bounds.upper
        )
        solution = None if values is None else self._setting.incumbent_of(values)
        if solution is not None and self._record(solution):
            yield
        if (lower := self._shared.lower()) is not None and self._record(LowerBound(lower)):
            yield
