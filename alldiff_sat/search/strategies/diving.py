"""Dives on the IR, which go on from the best solution. What they find is checked."""

from functools import cached_property
from typing import TYPE_CHECKING

from alldiff_sat.options import thresholds
from alldiff_sat.search.context import Context
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.protocol import Strategy, Turn

if TYPE_CHECKING:
    from alldiff_sat.local_search.diving import Diver


class Diving(Strategy[Setting]):
    name = "diving"
    outlives_formula = True
    _is_idle = False

    def is_ready(self) -> bool:
        return not self._is_idle

    def entry_work(self) -> int:
        return thresholds.WORK_WORTH_DIVING * isinstance(self._context, Context)

    @cached_property
    def _diver(self) -> "Diver":
        from alldiff_sat.local_search.diving import Diver  # easy models never load it

        context = self._context
        return Diver(context.presolved, context.random)

    def turn(self, work: int | None) -> Turn:
        diver, before = self._diver, self._diver.work
        if (best := self._bounds.best) is not None:
            diver.follow(best.found.values, best.cost)
        for values in diver.run(work or thresholds.TURN_WORK):
            if (solution := self._context.incumbent_of(values)) is not None:
                yield solution
        self._is_idle, self.is_under_way = diver.is_done, not diver.rounds
        # A dive that is still on its way has nothing to show.
        is_waiting = self._bounds.best is None and self._context.size > thresholds.LONG_DIVE
        has_cost = self._context.presolved.cost is not None  # a puzzle seldom yields to greed
        self.shares = (4.0, 0.25 if is_waiting else 0.1) if has_cost else (1.0, 0.05)
        self._context.spend(diver.work - before)
