"""What a search strategy is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

from alldiff_sat.lowering.objective import EncodedCost
from alldiff_sat.options import thresholds
from alldiff_sat.search.bounds import Bounds, Incumbent
from alldiff_sat.search.context import Context
from alldiff_sat.search.setting import Setting


class LowerBound(NamedTuple):
    """No solution that is better than the best one known costs less."""

    cost: int


class Exhausted:
    """There is no solution that is better than the best one known, if any is known."""


class Rewritten(NamedTuple):
    """Another form of the cost, with a higher lower bound."""

    cost: EncodedCost


News: TypeAlias = Incumbent | LowerBound | Exhausted | Rewritten
Turn: TypeAlias = Iterator[News]
_SettingType = TypeVar("_SettingType", bound=Setting)


class Strategy(ABC, Generic[_SettingType]):
    """A search that runs in turns. It yields news, and only reads `bounds`."""

    name: ClassVar[str]
    """In the statistics. A switch of that name turns it off."""
    shares = 1.0, 1.0
    """Its weight in the schedule: just after a success, and after long without one."""
    is_plain = False
    """Whether it is the solver's own complete search, whose share is guaranteed."""
    is_urgent = False
    """Whether it goes first, and the formula waits for it."""
    is_under_way = False
    """Whether it is in the middle of its first attempt, which a very large formula waits for."""
    can_prove = True
    """Whether its bounds may go on rising, which earns it a larger share."""
    outlives_formula = False
    """Whether it goes on as it is, when the search gets its formula."""

    def __init__(self, context: _SettingType, bounds: Bounds) -> None:
        self._context = context
        self._bounds = bounds

    @abstractmethod
    def is_ready(self) -> bool:
        """Whether it has something to do, as the bounds stand."""

    def entry_work(self) -> int:
        """It waits until the search has done this much, so that easy models never pay for it."""
        return 0

    def work(self) -> int:
        """Of the setting that it charges."""
        return self._context.work()

    @abstractmethod
    def turn(self, work: int | None) -> Turn:
        """Yield the news that about this much work brings. None sets no limit."""


class FormulaStrategy(Strategy[Context]):
    def __init__(self, context: Context, bounds: Bounds) -> None:
        super().__init__(context, bounds)
        self._compilation = context.compilation

    def _loading_work(self) -> int:
        """What one more solver costs."""
        return self._compilation.cnf().literals // thresholds.LOADED_PER_WORK
