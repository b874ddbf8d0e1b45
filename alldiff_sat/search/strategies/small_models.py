"""Compiles and solves small models: the whole one, with narrower domains for its decisions.

Without a solution, wide domains are thinned to a grid. With one, they shrink to windows around its
values: either all of them, or a few while the other decisions are fixed. Such a guess proves
nothing when it is refuted.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import ceil

from alldiff_sat.errors import LimitError
from alldiff_sat.formula.lazy import LazyCompilation
from alldiff_sat.ir.domains import point
from alldiff_sat.ir.node import open_terms
from alldiff_sat.ir.problem import Problem
from alldiff_sat.lowering.sizes import estimated_clauses
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.options.switches import QUICK_SOLVER
from alldiff_sat.presolve.restriction import restricted
from alldiff_sat.search.bounds import Bounds, Incumbent
from alldiff_sat.search.context import Context
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.first_solution import FirstSolution
from alldiff_sat.search.strategies.linear import LinearSearch
from alldiff_sat.search.strategies.neighbourhoods import Neighbourhoods
from alldiff_sat.search.strategies.protocol import Strategy, Turn
from alldiff_sat.search.strategies.scheduler import Scheduler


class SmallModels(Strategy[Setting]):
    name = "small_models"
    shares = 4.0, 0.1
    _grids = 0
    _radius = 1 / 12
    """Of the trust region, as a part of the spread."""
    _is_exhausted = False
    """Whether the last small model was searched to its end."""

    def is_ready(self) -> bool:
        if self._bounds.best is None:
            return self._widest > 2 * self._points
        return self._widest > 2 * thresholds.WINDOW_VALUES or not isinstance(self._context, Context)

    def entry_work(self) -> int:
        """About what a first turn costs, as it cannot be cut short."""
        is_beside_a_formula = isinstance(self._context, Context)
        return 10 * self._presolving_work + thresholds.HARD_WORK * is_beside_a_formula

    def turn(self, work: int | None) -> Turn:
        context, best = self._context, self._bounds.best
        if best is None:
            yield from self._solved(context.presolved, self._grid())
            self._grids += 1
            return
        cost = context.presolved.cost
        # To lower a peak such as a makespan, a whole chain of tasks must move.
        is_peak = cost is not None and len(open_terms(cost)[0]) == 1
        if is_peak and (spread := self._spread(best)) > thresholds.TRUSTED_SPREAD:
            yield from self._all_nearby(best, spread)
        else:
            yield from self._few_anywhere(best)

    def _spread(self, best: Incumbent) -> int:
        """Of the wide decisions' values in the best solution. Their domains may be far wider."""
        values, decisions = best.found.values, self._neighbourhoods.decisions
        wide = [values[at] for x, at in decisions.items() if _is_wide(x.domain)]
        return min(max(wide, default=0) - min(wide, default=0), self._widest)

    def _all_nearby(self, best: Incumbent, spread: int) -> Turn:
        """A trust region. Only tasks that are near each other can then trade places."""
        context, values, reach = self._context, best.found.values, thresholds.WINDOW_VALUES - 1
        radius = max(self._radius * spread * context.random.uniform(0.7, 1.4), 2)
        step, decisions = ceil(radius / reach), self._neighbourhoods.decisions
        domains = {
            at: _window(x.domain, values[at], step, int(radius / step))
            for x, at in decisions.items()
        }
        yield from self._solved(context.presolved, domains)
        if self._bounds.upper == best.cost:
            self._radius = min(self._radius * 1.5, 0.5) if self._is_exhausted else self._radius / 2

    def _few_anywhere(self, best: Incumbent) -> Turn:
        context, values, reach = self._context, best.found.values, thresholds.WINDOW_VALUES // 2
        before = context.work()
        kind, free = self._neighbourhoods.draw(values)
        step = 1 + int(self._widest / thresholds.WINDOW_VALUES * context.random.random() ** 3)
        fixed, indexes = self._neighbourhoods.decisions.keys() - free, self._neighbourhoods.indexes
        for variable, definition in context.definitions.defined.items():
            if variable in indexes and fixed.issuperset(definition.inputs):
                fixed.add(variable)
        domains = {indexes[x]: point(values[indexes[x]]) for x in fixed}
        domains |= {indexes[x]: _window(x.domain, values[indexes[x]], step, reach) for x in free}
        # The best solution meets the other constraints, and copying them would take longest.
        scopes = self._neighbourhoods.scopes
        touched = [x for x, scope in scopes.items() if not fixed.issuperset(scope)]
        context.spend(len(scopes) // 2)
        yield from self._solved(context.presolved.replacing(touched), dict(sorted(domains.items())))
        self._neighbourhoods.learn(
            kind,
            is_hard=not self._is_exhausted,
            gain=(best.cost - self._bounds.upper) / (best.cost - self._bounds.lower),
            work=context.work() - before,
        )
        # Where the formula is too large to be whole, they are the best hope.
        is_needed = isinstance(context, Context) and context.compilation.deferred
        is_on_trial = is_needed and self._neighbourhoods.calls < thresholds.TRIAL_CALLS
        self.shares = (4.0, 2.0) if is_on_trial else SmallModels.shares

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._context, boldness=3)

    @cached_property
    def _widest(self) -> int:
        nodes = self._context.presolved.variables
        if not any(_is_wide(x.domain) for x in nodes):
            return 0  # which spares finding the decisions
        return max([x.domain.size for x in self._neighbourhoods.decisions], default=0)

    @property
    def _points(self) -> int:
        """Of the next grid, on the widest domain."""
        return thresholds.WINDOW_VALUES << 2 * self._grids

    @property
    def _presolving_work(self) -> int:
        return thresholds.PRESOLVE_WORK * self._context.size

    def _grid(self) -> dict[int, Domain]:
        """One step for all, so that the times of different tasks meet."""
        step, domains = self._widest // self._points, {}
        for node, at in self._neighbourhoods.decisions.items():
            low, high = node.domain.low, node.domain.high
            if node.domain.size > thresholds.WINDOW_VALUES:
                own = max(min(step, node.domain.size // 4), (high - low) // (4 * self._points))
                domains[at] = Domain.of([low, *range(low + -low % own, high, own), high])
        return domains

    def _solved(self, problem: Problem, domains: dict[int, Domain]) -> Turn:
        context, best = self._context, self._bounds.best
        share = (1 + len(problem.constraints)) / (1 + len(context.presolved.constraints))
        context.spend(presolving := int(self._presolving_work * (0.1 + share)))
        problem = restricted(
            problem, context.options, at_most=best and best.cost - 1, domains=domains
        )
        context.spend(thresholds.PROPAGATING_WORK * problem.propagated)
        self._is_exhausted = problem.is_refuted
        clauses = sum(estimated_clauses(problem).values()) if best else 0
        if not problem.is_refuted and clauses <= thresholds.SMALL_MODEL_CLAUSES:
            with suppress(LimitError):
                small = LazyCompilation(context.model, context.options, problem, has_solution=True)
                context.spend(2 * small.work + thresholds.TURN_WORK)
                yield from self._search(small, best, small.work + presolving)

    def _search(self, small: LazyCompilation, best: Incumbent | None, patience: int) -> Turn:
        outer, bounds = self._context, Bounds(self._bounds.lower)
        bounds.best, scheduler = best and best._replace(sat_model=()), Scheduler(bounds)
        patience = max(patience, thresholds.SMALL_MODEL_WORK)

        def is_exhausted() -> bool:
            """The last few units are sooner found in another neighbourhood."""
            gain = best.cost - bounds.upper if best else 0
            return bounds.is_settled or (gain > 0 and 4 * (bounds.upper - bounds.lower) < gain)

        with Context(small, options=replace(outer.options, solver=None)) as context:
            context.main_backend = context.open(QUICK_SOLVER)
            context.prefer_low_costs(context.main_backend)
            bounds.lower = max(bounds.lower, small.cost.lower_bound if small.cost else 0)
            scheduler.enter(context, [x(context, bounds) for x in (FirstSolution, LinearSearch)])
            try:
                while not is_exhausted() and scheduler.work < min(
                    scheduler.useful_work + patience, thresholds.GAINING_PARTS * patience
                ):
                    for _ in scheduler.turn():
                        if bounds.best and outer.query.admits(bounds.best.found.values):
                            yield bounds.best._replace(sat_model=())
            finally:
                outer.spend(context.work())
        self._is_exhausted = is_exhausted()


def _is_wide(domain: Domain) -> bool:
    return domain.size > 2 * thresholds.WINDOW_VALUES


def _window(domain: Domain, centre: int, step: int, steps: int) -> Domain:
    if not _is_wide(domain):
        return domain
    reach = step * steps
    values = range(centre - reach, centre + reach + 1, step)
    return Domain.of([min(max(value, domain.low), domain.high) for value in values])
