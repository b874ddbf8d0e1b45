"""What each strategy has cost and gained, and the weight in the schedule that this earns it."""

from collections.abc import Mapping
from typing import Any

from alldiff_sat.options import thresholds
from alldiff_sat.search.bounds import Bounds, Incumbent
from alldiff_sat.search.strategies.protocol import Strategy


class Account:
    def __init__(self) -> None:
        self.work = self.solutions = self.gained_at = 0
        self.clock = 0.0
        """Its work, each part divided by its weight at the time."""
        self._seconds = 0.0
        self._fall = self._rise = 0
        self._useful_work = self._charged_at = 0
        self._recent_work = self._recent_fall = self._recent_rise = 0.0

    def statistics(self) -> dict[str, float]:
        return {
            "seconds": round(self._seconds, 3),
            "work": self.work,
            "solutions": self.solutions,
            "objective_gain": self._fall,
            "bound_gain": self._rise,
        }

    def charge(
        self, work: int, seconds: float, now: int, lower: int, best: Incumbent | None, to: Bounds
    ) -> None:
        """A turn has moved the bounds from `lower` and `best`. `now` is the work of all so far."""
        rise, fall = to.lower - lower, 0 if best is None else best.cost - to.upper
        gap = max(best.cost - lower, 1) if best else None
        memory = (thresholds.PATIENCE_WORK + now) / 4
        kept = memory / (memory + now - self._charged_at)
        self._recent_work = kept * self._recent_work + work
        self._recent_fall = kept * self._recent_fall + (fall / gap if gap else 0)
        self._recent_rise = kept * self._recent_rise + (rise / gap if gap else 0)
        self.work, self._charged_at = self.work + work, now
        self._seconds += seconds
        self._fall, self._rise = self._fall + fall, self._rise + rise
        if to.best is not best or rise * thresholds.GAP_PARTS > (gap or 0):
            self._useful_work = self.work
        if to.best is not best or (gap and rise * thresholds.USEFUL_PARTS > gap):
            self.gained_at = now

    @property
    def rate(self) -> float:
        """The part of the gap that its solutions have closed lately, for each unit of work."""
        return self._recent_fall / (self._recent_work + thresholds.TURN_WORK)

    def earned(self, strategy: Strategy[Any], best_rate: float, now: int) -> float:
        """High while it gains the most, and highest if its bounds are on course for the proof."""
        most, least = strategy.shares
        idle = (self.work - self._useful_work) / (thresholds.TRIAL_WORK + self._useful_work)
        merit = (1 + 3 * self.rate / best_rate) / 4 if best_rate else 1
        horizon = 2 * (now + thresholds.HARD_WORK)
        closed = min(self._recent_rise * horizon / (self._recent_work + 1), strategy.can_prove)
        least /= max(now / thresholds.LONG_RUN_WORK, 1) ** 0.5
        return float(
            max(most * merit / (1 + idle) ** 2, least, thresholds.PROVING_SHARE * closed**2)
        )


def weight_of(
    strategy: Strategy[Any], ready: Mapping[Strategy[Any], Account], now: int, is_stalled: bool
) -> float:
    """Plain search has a sure share, and a larger one in a stalled run without a likely proof."""
    best_rate = max([account.rate for account in ready.values()])
    earned = {x: account.earned(x, best_rate, now) for x, account in ready.items()}
    own = earned.pop(strategy)
    is_stalled &= 3 * max(earned.values(), default=0) <= 2 * thresholds.PROVING_SHARE
    share = thresholds.STALLED_SHARE if is_stalled else thresholds.PLAIN_SHARE
    return max(own, 1, sum(earned.values()) * share / (1 - share)) if strategy.is_plain else own
