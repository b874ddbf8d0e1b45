"""Bisects for the highest cost that presolve refutes (Klein and Scholl 1999).

A matching may refute a bound at once where a solver never would. If the cost is the worst of many
choices, the relaxation under the bound does so for capacities too, and else suggests a solution.
"""

from alldiff_sat.ir.constraints import BooleanConstraint
from alldiff_sat.ir.definitions import suggested_values, variables_of
from alldiff_sat.ir.node import MAX, MIN, Node, open_terms
from alldiff_sat.ir.problem import Problem
from alldiff_sat.options import thresholds
from alldiff_sat.presolve.restriction import restricted
from alldiff_sat.relaxation.bounds import is_linear, relaxation_of
from alldiff_sat.relaxation.diving import dive
from alldiff_sat.search.bounds import Bounds
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.protocol import LowerBound, Strategy, Turn


class DestructiveBounds(Strategy[Setting]):
    name = "destructive_bounds"
    shares = 4.0, 0.5
    outlives_formula = True
    _unrefuted: int | None = None
    """The least cost that presolve is known to allow."""
    _refutations = 0

    def __init__(self, context: Setting, bounds: Bounds) -> None:
        super().__init__(context, bounds)
        spread = _spread(context.presolved)
        terms = [] if spread is None else [term for _, term in open_terms(spread)[0]]
        # A makespan gets its bound from the pass on energy, and bisecting adds nothing to that.
        self._can_refute = is_linear(context.presolved) and not _is_mostly_logic(context.presolved)
        # It is urgent until a relaxation has neither refuted a bound nor met it.
        self.is_urgent = (
            context.options.on("relaxation")
            and len(terms) >= thresholds.BOTTLENECK_TERMS
            and all(len(variables_of([term])) == 1 for term in terms)
            and self._cost.domain.size <= thresholds.RELAXED_VALUES
            and self._can_refute
        )

    def is_ready(self) -> bool:
        if not self._can_refute or (self._bounds.best is None and not self.is_urgent):
            return False
        return self._bounds.lower < self._ceiling() and len(open_terms(self._cost)[0]) == 1

    def entry_work(self) -> int:
        presolving = 2 * thresholds.PRESOLVE_WORK * self._context.size
        return 0 if self.is_urgent else max(thresholds.PATIENCE_WORK, presolving)

    def turn(self, work: int | None) -> Turn:
        context, lower = self._context, self._bounds.lower
        # Most models gain nothing, and a probe at the lower bound shows that.
        half = (self._ceiling() - lower) // 2
        if self.is_urgent:  # a lower bound leaves a smaller relaxation
            target = lower + min(1 << self._refutations >> 3, half)
        else:
            target = lower + half * bool(self._refutations)
        context.spend(thresholds.PRESOLVE_WORK * context.size)
        problem = restricted(context.presolved, context.options, at_most=target)
        context.spend(thresholds.PROPAGATING_WORK * problem.propagated)
        is_refuted = problem.is_refuted
        if not is_refuted and self.is_urgent:
            # Under the bound, the cost itself may be fixed.
            terms = [(1, x) for x in problem.variables if x.domain.size > 1]
            spread = _spread(problem) or problem.graph.linear(terms)
            context.spend(thresholds.RELAXING_WORK * context.size)
            self.is_urgent = False
            if relaxation := relaxation_of(problem, spread):
                relaxation.solve(budget := thresholds.BRIEF_SIMPLEX_WORK + 30 * context.size)
                self.is_urgent = is_refuted = relaxation.refutation is not None
                if guess := dive(relaxation, None, None, budget):
                    solution = context.incumbent_of(suggested_values(problem, guess))
                    self.is_urgent = solution is not None
                    yield from filter(None, [solution])
                context.spend(relaxation.simplex.work)
        if is_refuted:
            self._refutations += 1
            yield LowerBound(target + 1)
        else:
            self._unrefuted = target

    @property
    def _cost(self) -> Node:
        assert self._context.presolved.cost is not None
        return self._context.presolved.cost

    def _ceiling(self) -> int:
        upper = self._cost.domain.high + 1 if self._bounds.best is None else self._bounds.upper
        return upper if self._unrefuted is None else min(upper, self._unrefuted)


def _is_mostly_logic(problem: Problem) -> bool:
    """Halves satisfy any disjunction, so neither an LP nor a matching has much to refute."""
    logic = [x for x in problem.constraints if type(x) is BooleanConstraint]
    return 2 * len(logic) > len(problem.constraints) and not problem.plain_all_differents()


def _spread(problem: Problem) -> Node | None:
    """If the cost is the worst of some terms, their sum, which gives the simplex a direction."""
    terms = open_terms(problem.cost)[0] if problem.cost else []
    if len(terms) == 1 and terms[0][1].op is (MAX if terms[0][0] > 0 else MIN):
        return problem.graph.linear([(terms[0][0], x) for x in terms[0][1].args])
    return None
