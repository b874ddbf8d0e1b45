"""Solves the linear relaxation, for its bound, its reduced costs and its guesses."""

from alldiff_sat.formula.dual_costs import rewritten_cost
from alldiff_sat.ir.definitions import suggested_values
from alldiff_sat.ir.domains import point
from alldiff_sat.ir.node import Node, open_terms
from alldiff_sat.options import thresholds
from alldiff_sat.relaxation.bounds import Relaxation
from alldiff_sat.relaxation.diving import dive
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.protocol import (
    Exhausted,
    FormulaStrategy,
    LowerBound,
    Rewritten,
    Strategy,
    Turn,
)


class FirstRelaxation(Strategy[Setting]):
    """Comes before the formula, which an assignment or a flow then does not need."""

    name = "relaxation"
    is_urgent = True
    _has_run = False

    def is_ready(self) -> bool:
        return not self._has_run

    def turn(self, work: int | None) -> Turn:
        context, bounds, self._has_run = self._context, self._bounds, True
        if (relaxation := context.relaxation) is None:
            return
        budget = thresholds.SIMPLEX_WORK + 30 * context.size
        if bounds.best is None:  # or a first solution would wait too long
            budget = min(budget, 3 * thresholds.SIMPLEX_WORK)
        relaxation.solve_while_it_pays(budget)
        if relaxation.refutation is not None:
            yield Exhausted()
        yield LowerBound(relaxation.certificate.lower_bound)
        # Where more is fractional, a dive is long, and the solver must repair its guess.
        is_near = relaxation.fractional_share() < thresholds.NEARLY_WHOLE
        impatient = thresholds.BRIEF_SIMPLEX_WORK + 2 * relaxation.simplex.work
        for at, noise in enumerate([None, None, context.random, context.random] * is_near):
            under = bounds.upper if bounds.best else None
            left = (budget if bounds.best else min(budget, impatient)) - relaxation.simplex.work
            guess = dive(relaxation, under, noise, left // 2, keeps=not at)
            if solution := guess and context.incumbent_of(suggested_values(context.problem, guess)):
                yield solution
        context.spend(relaxation.simplex.work)


def comes_first(context: Setting) -> bool:
    """Whether the cost is a sum, as a maximum's LP is weak, and no first solution waits long."""
    cost = context.presolved.cost
    is_sum = cost is not None and len(open_terms(cost)[0]) >= thresholds.RELAXED_TERMS
    return is_sum and (context.size < thresholds.RELAXED_SIZE or bool(context.query.hint))


class RelaxedSearch(FormulaStrategy):
    name = "relaxation"
    shares = 4.0, 0.05
    _is_idle = _has_rewritten = _has_dived = False
    _turns = _dives = 0

    def is_ready(self) -> bool:
        if self._is_idle or self._bounds.best is None or not self._turns:
            return not self._is_idle
        relaxation = self._context.relaxation
        is_open = relaxation is not None and not relaxation.is_solved
        return is_open or self._is_tight() or self._owes_a_dive()

    def entry_work(self) -> int:
        context, cost = self._context, self._context.presolved.cost
        begun, is_lost = context.begun_relaxation, self._bounds.best is None
        if is_lost and begun is not None and (self._turns or not begun.is_solved):
            return 10 * begun.simplex.work  # a bound is of little use as yet
        if begun is not None and not (begun.is_solved or self._is_tight(thresholds.GAP_PARTS)):
            # It has bounded nothing, and after a brief trial it gets a tenth of the work.
            return 10 * begun.simplex.work - 3 * thresholds.SIMPLEX_WORK
        if not context.main_backend.capabilities.incremental or cost is None:
            return 0
        building = thresholds.RELAXING_WORK * context.size
        if not comes_first(context):
            return thresholds.PATIENCE_WORK + 6 * building
        is_dear = is_lost and begun is None and building > thresholds.PATIENCE_WORK
        return 6 * building * is_dear

    def _owes_a_dive(self) -> bool:
        """A poor solution makes any LP look loose, so one that bounds at all gets a whole dive."""
        return not self._has_dived and self._is_tight(3 * thresholds.TIGHT_PARTS)

    def _is_tight(self, parts: int = thresholds.TIGHT_PARTS) -> bool:
        """Whether the LP closes much of the gap. If not, its duals and dives mislead."""
        relaxation, cost = self._context.relaxation, self._compilation.cost
        if relaxation is None or cost is None or self._bounds.best is None:
            return False
        gain = relaxation.certificate.lower_bound - cost.lower_bound
        return gain > 0 and gain * parts >= self._bounds.upper - cost.lower_bound

    def turn(self, work: int | None) -> Turn:
        relaxation, context = self._context.relaxation, self._context
        self._turns += 1
        if relaxation is None:
            self._is_idle = True
            return
        before = relaxation.simplex.work
        if not relaxation.is_solved:
            yield from self._solve(relaxation, work or thresholds.SIMPLEX_WORK)
        if relaxation.primal is not None:
            yield from self._guess(relaxation, work or thresholds.TURN_WORK)
        if relaxation.is_solved and not self._has_rewritten and self._is_tight():
            self._has_rewritten = True
            scales, assumed = thresholds.COST_SCALES, context.conditions
            if cost := rewritten_cost(self._compilation, relaxation, scales, assumed):
                yield Rewritten(cost)
        context.spend(thresholds.SIMPLEX_PRICE * (relaxation.simplex.work - before))
        self.can_prove = not relaxation.is_solved
        # The simplex method may have nothing to show until it is nearly done.
        is_early = relaxation.simplex.work < thresholds.SIMPLEX_WORK and not relaxation.is_solved
        self.shares = (4.0, 2.0) if is_early and relaxation.has_cost else RelaxedSearch.shares

    def _solve(self, relaxation: Relaxation, work: int) -> Turn:
        if relaxation.simplex.work:
            relaxation.solve(max(work, relaxation.simplex.work // 2))
        else:
            relaxation.solve_while_it_pays()
        self._context.spend(2 * len(relaxation.program.rows))
        self._is_idle = relaxation.is_solved and relaxation.primal is None
        if relaxation.refutation is not None:
            yield Exhausted()
        if relaxation.has_cost:
            yield LowerBound(relaxation.certificate.lower_bound)

    def _guess(self, relaxation: Relaxation, work: int) -> Turn:
        context, bounds = self._context, self._bounds
        below = bounds.upper if bounds.best and relaxation.has_cost else None
        noise = context.random if self._dives > 1 else None
        budget, keeps = 4 * work, self._dives % 2 == 0
        if relaxation.is_solved and self._owes_a_dive():
            whole = min(5 * relaxation.simplex.work, thresholds.SIMPLEX_WORK)
            budget, below, noise, keeps = max(budget, whole), None, None, True
            self._has_dived = True
        values = dive(relaxation, below, noise, budget, keeps)
        self._dives += 1
        if values:
            yield from self._complete(values, work)

    def _complete(self, values: dict[Node, int], work: int) -> Turn:
        """Assume the rounded decisions, and after each conflict drop the core's less sure half."""
        context, backend = self._context, self._context.main_backend
        decisions = set(context.definitions.decisions)
        guess = [
            literal
            for node, value in values.items()
            if node in decisions
            and (integer := self._compilation.encoded(node))
            and value in integer.domain
            for literal in integer.within(point(value))
        ]
        for _ in range(thresholds.DIVE_CALLS):
            context.spend(len(guess))
            answer = backend.solve(guess, backend.conflicts_for(work))
            if answer is not False:
                break
            in_core = set(backend.core())
            core = [literal for literal in guess if literal in in_core]
            if not core:
                yield Exhausted()
                return
            dropped = set(core[len(core) // 2 :])
            guess = [literal for literal in guess if literal not in dropped]
        if answer:
            yield context.incumbent(backend.model())
