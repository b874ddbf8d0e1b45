"""The strategies that a search runs, in the order of their first turns."""

from collections.abc import Iterable, Iterator
from typing import Any

from alldiff_sat.ir.node import open_terms
from alldiff_sat.options import thresholds
from alldiff_sat.relaxation.bounds import is_linear
from alldiff_sat.search.context import Context
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.core_guided import CoreGuidedSearch
from alldiff_sat.search.strategies.destructive_bounds import DestructiveBounds
from alldiff_sat.search.strategies.diving import Diving
from alldiff_sat.search.strategies.first_solution import FirstSolution
from alldiff_sat.search.strategies.guessing import Guessing
from alldiff_sat.search.strategies.hint_repair import HintRepair
from alldiff_sat.search.strategies.linear import LinearSearch
from alldiff_sat.search.strategies.lns import NeighbourhoodSearch
from alldiff_sat.search.strategies.local_search import LocalSearch
from alldiff_sat.search.strategies.maxsat import ExternalMaxSat
from alldiff_sat.search.strategies.packing import PackingRefutation
from alldiff_sat.search.strategies.polishing import Polishing
from alldiff_sat.search.strategies.probing import ObjectiveProbing
from alldiff_sat.search.strategies.protocol import Strategy
from alldiff_sat.search.strategies.quick_search import QuickSearch
from alldiff_sat.search.strategies.relaxed import FirstRelaxation, RelaxedSearch, comes_first
from alldiff_sat.search.strategies.small_models import SmallModels
from alldiff_sat.search.strategies.streamlining import Streamlining

_StrategyType = type[Strategy[Any]]


def lineup_without_formula(setting: Setting, is_costly: bool) -> list[_StrategyType]:
    """Heuristics come only where the formula `is_costly`."""
    kinds: list[_StrategyType] = []
    # What a user names is to be measured, so it gets its formula.
    is_named = "destructive_bounds" in setting.options.implied
    is_large = setting.size > thresholds.FORMULA_FIRST_SIZE
    if setting.presolved.cost is not None and is_large and not is_named:
        if comes_first(setting) and is_linear(setting.presolved) and not setting.conditions:
            kinds.append(FirstRelaxation)
        kinds.append(DestructiveBounds)
    if is_costly:
        kinds += Polishing, LocalSearch, Diving, SmallModels
    return _that_are_on(setting, kinds)


def lineup(context: Context, may_presolve: bool = True) -> list[_StrategyType]:
    """Those that suit the model and the solver. A `Solver`'s problem is not presolved again."""
    kinds = _that_are_on(context, _suitable(context))
    return [x for x in kinds if may_presolve or x is not DestructiveBounds]


def _that_are_on(setting: Setting, kinds: Iterable[_StrategyType]) -> list[_StrategyType]:
    return [x for x in kinds if setting.options.switches.get(x.name, True)]


def _suitable(context: Context) -> Iterator[_StrategyType]:
    cost, capabilities = context.compilation.problem.cost, context.main_backend.capabilities
    if context.query.hint:
        yield HintRepair
    if cost is not None and capabilities.maxsat:
        yield ExternalMaxSat
        return
    name = context.options.strategy
    if not (capabilities.incremental and capabilities.budgets):
        # Solve the LP first, as this solver will not give up its turn.
        yield from (RelaxedSearch, *[Guessing] * capabilities.budgets)
        yield FirstSolution
        if cost is not None:
            yield CoreGuidedSearch if name == "core" else LinearSearch
    elif cost is None:
        yield from (Guessing, FirstSolution, RelaxedSearch, PackingRefutation, LocalSearch)
        yield from (Streamlining, Diving, SmallModels)
    else:
        yield from (Diving, RelaxedSearch, Guessing, FirstSolution)
        yield from (PackingRefutation, Polishing, SmallModels, QuickSearch, ObjectiveProbing)
        yield from (LocalSearch, DestructiveBounds)
        # Cores prove the optimum of many sums sooner, but find poorer solutions on the way.
        if name in ("core", "both") or (name == "auto" and len(open_terms(cost)[0]) > 1):
            yield CoreGuidedSearch
        if name != "core":
            yield LinearSearch
        yield NeighbourhoodSearch
