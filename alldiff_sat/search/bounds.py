"""What is known of the least cost, and how the jobs of a portfolio share it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from alldiff_sat.lowering.objective import EncodedCost
from alldiff_sat.search.events import Found


class Incumbent(NamedTuple):
    """A checked solution. Without an objective, each costs 0."""

    found: Found
    cost: int
    sat_model: Sequence[int] = ()
    """A model of the compilation's clauses for it, if a solver found it there."""


class SharedBounds:
    """A job's view of the portfolio's best `lower` bound and `solution`, which `news` holds."""

    def __init__(self, news: Mapping[str, Any]) -> None:
        self._news = news
        self._seen: tuple[int, list[int]] | None = None

    def lower(self) -> int | None:
        return self._news.get("lower")

    def new_solution(self, below: int | None) -> list[int] | None:
        """The values of one that has come since the last call, and costs less."""
        solution: tuple[int, list[int]] | None = self._news.get("solution")
        if solution is None or solution is self._seen:
            return None
        cost, values = self._seen = solution
        return values if below is None or cost < below else None


class Bounds:
    """No solution costs less than `lower`, and `best` is the cheapest so far."""

    def __init__(self, lower: int) -> None:
        self.lower = lower
        self.best: Incumbent | None = None
        self.is_refuted = False
        self.rewritten_cost: EncodedCost | None = None
        """The cost in terms of the relaxation's duals, once those are known."""

    @property
    def upper(self) -> int:
        assert self.best is not None
        return self.best.cost

    @property
    def is_settled(self) -> bool:
        return self.is_refuted or (self.best is not None and self.upper <= self.lower)
