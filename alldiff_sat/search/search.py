"""Searching a model in this process: for one solution, for the best, or for all."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from alldiff_sat.backends.protocol import GaveUp
from alldiff_sat.backends.registry import open_backend
from alldiff_sat.errors import InternalError, TimeLimitError
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.ir.problem import Problem
from alldiff_sat.lowering.sizes import estimated_clauses
from alldiff_sat.model.builder import Model
from alldiff_sat.model.declarations import ModelSnapshot
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.options.switches import DEFAULT_SOLVER, QUICK_SOLVER, SOLVER_IN_ORDER
from alldiff_sat.search.bounds import Bounds, Incumbent, SharedBounds
from alldiff_sat.search.context import Context, Opener
from alldiff_sat.search.enumeration import enumerate_solutions
from alldiff_sat.search.events import (
    Bounded,
    Counted,
    Event,
    Finished,
    Found,
    Improved,
    Status,
    Worked,
)
from alldiff_sat.search.query import NO_QUERY, Query
from alldiff_sat.search.setting import Setting, require_unchanged
from alldiff_sat.search.strategies.first_solution import FirstSolution
from alldiff_sat.search.strategies.scheduler import Scheduler

_COUNT_SECONDS = 0.1


def search(
    compilation: Compilation,
    opener: Opener = open_backend,
    shared: SharedBounds | None = None,
    query: Query = NO_QUERY,
    **scope: Any,
) -> Generator[Event, None, None]:
    """Yield any `Improved`, `Bounded` and `Counted`, then any `Found`, then `Finished`.

    `scope` holds the other keywords of `Context`.
    """
    options = scope.get("options") or compilation.options
    run = Search(compilation.model, compilation.problem, options, query, shared)
    return run.on(compilation, opener, **scope)


class Search:
    """One search. It may begin without a formula."""

    def __init__(
        self,
        model: Model,
        problem: Problem,
        options: Options,
        query: Query,
        shared: SharedBounds | None,
    ) -> None:
        costs = [x.domain.low for x in (problem.cost, problem.total) if x is not None]
        self.bounds = Bounds(max(costs, default=0))
        if query.least_cost is not None:
            self.bounds.lower = max(self.bounds.lower, query.least_cost)
        self._scheduler = Scheduler(self.bounds, shared)
        self._stated = ModelSnapshot(model)
        self._sign = model.sign if costs else 0
        self._options, self._query, self._gap = options, query, options.exact_gap
        self._status, self._complete = Status.UNKNOWN, False
        self._seconds = self._counted_at = 0.0
        self._setting: Setting | None = None
        self._reported: tuple[Incumbent | None, int | None] = None, None

    def without_formula(self, setting: Setting) -> Iterator[Event]:
        """Seek solutions while that pays beside the work of a formula, which they may narrow."""
        scheduler, most = self._scheduler, thresholds.EAGER_CLAUSES
        clauses = min(sum(estimated_clauses(setting.presolved).values()), most)
        work = thresholds.LOWERING_WORK * setting.size + clauses  # to lower it and load a solver

        @cache
        def stays_large(cost: int) -> bool:
            return sum(estimated_clauses(setting.narrowed(cost)).values()) >= most

        def is_over() -> bool:
            idle, ready = scheduler.work - scheduler.useful_work, scheduler.ready()
            if scheduler.is_urgent or (ready and idle < work // 3):
                return False
            if idle >= work or clauses < most or not ready:
                return True
            # A solver does little on a very large formula, which a first solution may shrink.
            if self.bounds.best is None:
                return not any(x.is_under_way for x in ready)
            return not stays_large(self.bounds.upper)

        # Without a cost, nothing that fails to solve the model makes its formula smaller.
        is_costly = work > thresholds.BRIEF_COMPILING_WORK * (1 if self._sign else 6)
        if not (is_costly or self._sign):
            return
        from alldiff_sat.search.strategies.lineup import lineup_without_formula

        kinds = lineup_without_formula(setting, is_costly)
        if not (kinds or self.bounds.best):
            return
        work *= is_costly
        scheduler.enter(setting, [kind(setting, self.bounds) for kind in kinds])
        yield from self._timed(setting, self._turns(is_over))
        yield Counted(self._stats())

    def concluded(self) -> Iterator[Event]:
        """The last events, if it `is_decided` without a formula."""
        if self.bounds.best is not None and self.bounds.is_settled:
            self._status = Status.OPTIMUM if self._sign else Status.SAT
            yield self.bounds.best.found
        is_refuted = self.bounds.is_refuted
        yield Finished(Status.UNSAT if is_refuted else self._status, is_refuted, self._stats())

    def on(
        self, compilation: Compilation, opener: Opener = open_backend, **scope: Any
    ) -> Generator[Event, None, None]:
        """The rest of the search, with the events that `search` names."""
        if compilation.cnf().is_refuted:
            if self.bounds.best is not None:
                raise InternalError(
                    "a model that has a solution was refuted; this is a bug in alldiff-sat"
                )
            yield Finished(Status.UNSAT, True, {"solver": None, "solve_seconds": 0.0})
            return
        with Context(compilation, opener, self._query, **scope) as context:
            if self._setting is not None:
                context.inherit(self._setting)
            yield from self._timed(context, self._answer(context, may_presolve=not scope))
            core = context.core() if self._status == Status.UNSAT else ()
            # Deleting a large solver takes a while, and a child process is spared that.
            yield Finished(self._status, self._complete, self._stats(), core)

    def _timed(self, setting: Setting, events: Iterator[Event]) -> Iterator[Event]:
        self._setting, self._started = setting, time.process_time() - self._seconds
        try:
            with suppress(GaveUp):
                yield from events
        except TimeLimitError:
            yield Counted(self._stats())
            raise

    def _stats(self) -> dict[str, Any]:
        self._seconds = time.process_time() - self._started
        counts = self._setting.statistics() if self._setting else {}
        solver = self._options.solver or DEFAULT_SOLVER
        own = {"solver": solver, "solve_seconds": round(self._seconds, 4), **counts}
        strategies = self._scheduler.statistics()
        return own | ({"strategies": strategies} if strategies else {})

    def _answer(self, context: Context, may_presolve: bool) -> Iterator[Event]:
        bounds, cost = self.bounds, context.compilation.cost
        lists = context.options.goal == "all"
        if cost is None and lists:
            yield from self._listed(context, [], [])
            return
        if cost is not None:
            bounds.lower = max(bounds.lower, cost.lower_bound)
        is_small = context.compilation.clauses < thresholds.PUZZLE_CLAUSES
        if cost is not None and bounds.best is None and not is_small:
            context.main_solver = SOLVER_IN_ORDER
        if cost is None and is_small and not (context.query.hint or context.options.solver):
            # Most puzzles end in this turn, sooner than the other strategies would load.
            self._scheduler.enter(context, [FirstSolution(context, bounds)])
            before = self._scheduler.work
            yield from self._turns(lambda: self._scheduler.work > before)
        kinds = []
        if not self.is_decided():
            from alldiff_sat.search.strategies.lineup import lineup

            kinds = lineup(context, may_presolve)
        self._scheduler.enter(context, [kind(context, bounds) for kind in kinds])
        yield from self._turns()
        if bounds.best is None:
            self._status, self._complete = Status.UNSAT, True
        elif bounds.is_settled:
            self._status = Status.SAT if cost is None else Status.OPTIMUM
            if cost is not None and lists:
                yield from self._listed(context, [bounds.best.found], [cost.at_most(bounds.upper)])
            else:
                yield self._drawn(context, bounds.best).found

    def _drawn(self, context: Context, best: Incumbent) -> Incumbent:
        """A relaxation finds the same optimum whatever the seed, so a shuffled solver picks one."""
        if context.query.seed is None or context.query.hint:
            return best
        if (cost := self.bounds.rewritten_cost or context.compilation.cost) is not None:
            bound = cost.at_most(best.cost)
            backend = context.open(QUICK_SOLVER)
            with suppress(TimeLimitError):
                if backend.solve([bound], thresholds.BRIEF_CONFLICTS):
                    return context.incumbent(backend.model(), best.cost)
        return best

    def _turns(self, is_over: Callable[[], bool] | None = None) -> Iterator[Event]:
        yield from self._news()
        while not (self.is_decided() or (is_over and is_over())):
            if time.process_time() > self._counted_at + _COUNT_SECONDS:
                self._counted_at = time.process_time()
                yield Counted(self._stats())
            before = self._scheduler.work
            for _ in self._scheduler.turn():
                yield from self._news()
            if self._query.reports_work and not (self.is_decided() or self._scheduler.is_urgent):
                paused = time.process_time()
                yield Worked(self._scheduler.work - before)
                self._started += time.process_time() - paused

    def is_decided(self) -> bool:
        bounds, gap = self.bounds, self._gap
        return bounds.is_settled or (
            bounds.best is not None and bounds.upper - bounds.lower <= gap * abs(bounds.upper)
        )

    def _news(self) -> Iterator[Event]:
        """The bounds on the cost as events about the objective, each once."""
        bounds, (best, lower) = self.bounds, self._reported
        self._reported = bounds.best, bounds.lower
        self._status = Status.UNKNOWN if bounds.best is None else Status.SAT
        if self._sign and bounds.best and not (best and best.found is bounds.best.found):
            yield Improved(bounds.best.found.values, self._sign * bounds.upper)
            require_unchanged(bounds.is_settled or self._stated.is_current())
        if self._sign and bounds.lower != lower:
            yield Bounded(self._sign * bounds.lower)

    def _listed(self, context: Context, known: list[Found], units: list[int]) -> Iterator[Found]:
        """Up to the limit. Only a search for one more can tell whether those are all."""
        yield from known
        listed, over = len(known), context.query.over

        def shown(found: Found) -> list[int]:
            return found.values if over is None else [found.values[index] for index in over]

        def has_enough() -> bool:
            return listed == context.options.limit

        for found in enumerate_solutions(context, units, has_enough):
            if not known or shown(found) != shown(known[0]):
                if has_enough():
                    return
                self._status = Status.SAT if self._status == Status.UNKNOWN else self._status
                yield found
                listed += 1
        self._status, self._complete = self._status if listed else Status.UNSAT, True
