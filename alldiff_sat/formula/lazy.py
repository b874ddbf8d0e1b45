"""A compilation for the search, which pays for some clauses only when they are needed."""

from collections.abc import Callable, Sequence

from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.formula.deferral import cost_definitions, too_large
from alldiff_sat.formula.variable_map import VariableMap, runs_of
from alldiff_sat.ir.circuits import CircuitConstraint
from alldiff_sat.ir.constraints import IRConstraint
from alldiff_sat.ir.definitions import variables_of
from alldiff_sat.ir.domains import point
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.lowering.sizes import estimated_clauses, size_of
from alldiff_sat.lowering.unmet import unmet_parts
from alldiff_sat.model.builder import Model
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.runtime.stopping import checkpoint


class LazyCompilation(Compilation):
    """Its formula is a relaxation, until `refine` has lowered all that is `deferred`."""

    deferred: dict[IRConstraint, None]

    def __init__(
        self,
        model: Model,
        options: Options,
        problem: Problem,
        progress: Callable[[int], object] | None = None,
        *,
        has_solution: bool,
    ) -> None:
        """Without a solution, the constraints that only define the cost wait for one."""
        is_on = options.on("lazy") and options.goal != "all"
        sizes = estimated_clauses(problem) if is_on else {}
        for constraint in list(sizes):  # parts of it would not be the encoding that was named
            is_circuit = isinstance(constraint, CircuitConstraint)
            if constraint.encoder or (is_circuit and options.encoder("circuits")):
                del sizes[constraint]
        self._sizes, self._rent = dict(sizes), 0
        waiting = [] if has_solution else cost_definitions(problem, sizes)
        self._waiting = set(waiting)
        for constraint in waiting:
            del sizes[constraint]
        room = min(thresholds.EAGER_CLAUSES, int(model.limits.clauses) // 3)
        self.deferred = dict.fromkeys([*waiting, *too_large(sizes, room)])
        super().__init__(model, options, progress, problem)
        self.work = thresholds.LOWERING_WORK * size_of(problem) + self._writing_work()
        """What compiling and refining have cost."""
        roots = [x for c in self.deferred for x in (*c.terms, c.guard) if x is not None]
        self._watched = variables_of(roots)
        others = [c for c in problem.constraints if c not in self._waiting] if waiting else []
        self._used = set(variables_of([x for c in others for x in c.terms]))
        self._complete(integers := self._compiler.integers(self._watched))
        self._watched_map = VariableMap(runs_of(integers))

    def refine(self, sat_model: Sequence[int]) -> list[int] | None:
        """Lower what the model violates, and return literals of it that are likely to stay.

        None if it violates nothing.
        """
        if not self.deferred:
            return None
        values = self._watched_map.decode(sat_model)
        valuation = Valuation(zip(self._watched, values, strict=True))
        graph, before, unmet = self.problem.graph, self._writing_work(), list[IRConstraint]()
        for constraint in self.deferred:
            checkpoint(resumable=True)
            unmet += unmet_parts(graph, constraint, valuation)
        checking = len(sat_model) // 8 + 2 * len(valuation) + 3 * len(self.deferred)
        self.work += checking
        if not unmet:
            return None
        kept, self._rent = [], self._rent + checking + len(sat_model) // 2
        if self._waiting.issuperset(unmet):  # only its cost is missing
            kept = self._choices(sat_model)
        if self._is_cheaper_whole():
            unmet = list(self.deferred)
        for constraint in unmet:
            self.deferred.pop(constraint, None)
        self.add(unmet)
        terms = sum([len(x.terms) + 5 for x in unmet])
        self.work += thresholds.LOWERING_WORK * terms + self._writing_work() - before
        return kept

    def _is_cheaper_whole(self) -> bool:
        """Whether the rounds have cost as much as the rest would, as in the ski rental problem."""
        rest = sum([self._sizes[x] for x in self.deferred])
        most = min(thresholds.AFFORDABLE_CLAUSES, self.model.limits.clauses // 3)
        return rest < 2 * self._rent and self.clauses + rest < most

    def _writing_work(self) -> int:
        expanding = thresholds.EXPANDING_WORK * self._decompositions.terms
        return expanding + self.cnf().literals // thresholds.WRITTEN_PER_WORK

    def _choices(self, sat_model: Sequence[int]) -> list[int]:
        """Literals for the values of the variables that the formula constrains so far."""
        used, pairs = self._used, zip(self.problem.variables, self.values(sat_model), strict=True)
        chosen = [(self.encoded(node), value) for node, value in pairs if node in used]
        return [y for x, value in chosen if x is not None for y in x.within(point(value))]
