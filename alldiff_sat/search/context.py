"""A search on a formula: its solvers, and the check of what they find."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Self

from alldiff_sat.backends.protocol import Backend, WrongAnswerError, satisfies
from alldiff_sat.backends.refining import RefiningBackend
from alldiff_sat.backends.registry import open_backend
from alldiff_sat.backends.scoped import ScopedBackend
from alldiff_sat.backends.shuffled import ShuffledBackend
from alldiff_sat.cnf.literals import Literals
from alldiff_sat.cnf.store import Snapshot
from alldiff_sat.errors import InputError, LimitError, TimeLimitError
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.formula.lazy import LazyCompilation
from alldiff_sat.ir.domains import point
from alldiff_sat.ir.problem import Problem
from alldiff_sat.limits import largest
from alldiff_sat.lowering.objective import EncodedCost
from alldiff_sat.model.solution import judge
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.options.switches import DEFAULT_SOLVER, MINISAT, QUICK_SOLVER, SOLVER_IN_TURNS
from alldiff_sat.runtime.memory import available_bytes
from alldiff_sat.search.bounds import Incumbent
from alldiff_sat.search.events import Found
from alldiff_sat.search.query import NO_QUERY, Query
from alldiff_sat.search.setting import Setting, require_unchanged

Opener = Callable[[str], Backend]
"""Makes a back end from a solver's name."""


class Context(Setting):
    """A compilation, the solvers on its clauses, and the check of what they find."""

    main_solver = SOLVER_IN_TURNS

    def __init__(
        self,
        compilation: Compilation,
        opener: Opener = open_backend,
        query: Query = NO_QUERY,
        *,
        options: Options | None = None,
        kept: Backend | None = None,
    ) -> None:
        """`kept` serves as the main back end, and is left as good for other queries as it was."""
        self.compilation = compilation
        assumed = compilation.assumptions.of(query.assumptions)
        self.assumptions = [x.literal for x in assumed]
        options, conditions = options or compilation.options, [x.node for x in assumed]
        super().__init__(compilation.model, compilation.problem, options, query, conditions)
        self._kept = kept
        self.solver = self.options.solver or DEFAULT_SOLVER
        self._bounds: dict[tuple[EncodedCost, int], int] = {}
        self._opener = opener
        self._backends: list[Backend] = []
        self._scoped: list[ScopedBackend] = []
        self._first_cnf = compilation.cnf()
        self._counts: Counter[str] = Counter()
        if compilation.cost is not None:
            # The map is fixed now: bounds add literals to integers, and not every solver gets them.
            compilation.variable_map  # noqa: B018

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close_backends()

    def new_backend(self, solver: str | None = None) -> Backend:
        """A loaded solver: the user's if one was named, else `solver`, else the default."""
        solver, literals = solver or DEFAULT_SOLVER, self.compilation.cnf().literals
        if solver.startswith(DEFAULT_SOLVER) and literals > thresholds.ELIMINATED_LITERALS:
            delay = literals // thresholds.LITERALS_PER_CONFLICT
            # Its arena would hold every clause twice during a collection.
            solver += f"{',' if ':' in solver else ':'}elimint={delay},arena=0"
        return self.open(self.options.solver or solver)

    @cached_property
    def main_backend(self) -> Backend:
        """The solver that finds the first solution, and keeps its learnt clauses to improve it."""
        if self._kept is None:
            return self.new_backend(self.main_solver)
        activation = self.compilation.new_variable()
        self._scoped.append(backend := ScopedBackend(self._kept, self.assumptions, activation))
        return self._loaded(backend)

    @cached_property
    def core_backend(self) -> Backend:
        """For work that needs cores and budgets, whatever solver the user named."""
        return self.open(QUICK_SOLVER) if self.options.solver else self.quick_backend

    @cached_property
    def quick_backend(self) -> Backend:
        """For many short calls, on which a solver without inprocessing is quicker."""
        size = self.compilation.cnf().literals
        if size > thresholds.COPIED_LITERALS and not self.options.solver:
            return self.main_backend
        return self.new_backend(MINISAT if size > thresholds.OVERRUN_LITERALS else QUICK_SOLVER)

    @cached_property
    def problem(self) -> Problem:
        """As it is lowered, with the assumptions as constraints."""
        return self.compilation.decomposed().assuming(self.conditions)

    def core(self) -> tuple[int, ...]:
        """Once there is no solution: the places of assumptions that are enough for that."""
        if self.assumptions and self._known_clash() is None:
            with suppress(TimeLimitError):
                self.core_backend.solve((), thresholds.BRIEF_CONFLICTS)
        clash = self._known_clash()
        return places_of(self.assumptions if clash is None else clash, self.assumptions)

    def _known_clash(self) -> list[int] | None:
        clashes = [x.clash for x in self._scoped]
        return min([clash for clash in clashes if clash is not None], key=len, default=None)

    def open(self, solver: str) -> Backend:
        """Open the named solver, with the clauses loaded and the query's assumptions applied."""
        require_memory(self.compilation)
        backend = self._opener(solver)
        if self.query.seed is not None:
            variables, seed = self._first_cnf.variables, self.random.getrandbits(32)
            backend = ShuffledBackend(backend, variables, seed, flips=True)
        if not backend.capabilities.incremental:
            for literal in self.assumptions:
                backend.add_clause([literal])
        elif self.assumptions:
            self._scoped.append(backend := ScopedBackend(backend, self.assumptions))
        if self.compilation.deferred:
            backend = RefiningBackend(backend, self._refine, self.update)
        return self._loaded(backend)

    def _refine(self, backend: Backend) -> Sequence[int] | None:
        compilation = self.compilation
        assert isinstance(compilation, LazyCompilation)
        before = compilation.work
        kept = compilation.refine(backend.model())
        self.spend(compilation.work - before)
        return kept

    def _loaded(self, backend: Backend) -> Backend:
        self._backends.append(backend)
        self.update(backend)
        return backend

    def update(self, backend: Backend) -> None:
        """Give it the clauses that the compilation has gained."""
        self.spend(backend.load(self.compilation.cnf()) // thresholds.LOADED_PER_WORK)

    def at_most(self, cost: int, backend: Backend) -> int:
        """A literal that bounds the cost, with its clauses in the back end."""
        encoded = self.compilation.cost
        assert encoded is not None
        if (encoded, cost) not in self._bounds:
            before = self.compilation.cnf()
            self._bounds[encoded, cost] = encoded.at_most(cost)
            after = self.compilation.cnf()
            new = 2 * (after.variables - before.variables) + (after.literals - before.literals) // 8
            self.spend(500 + new)
        self.update(backend)
        return self._bounds[encoded, cost]

    def prefer_low_costs(self, backend: Backend) -> None:
        """Each soft literal starts at its cheap side, after Nadel's TORC (FMCAD 2019)."""
        cheap = self._cheap_phases  # its literals must exist before the solver is updated
        self.update(backend)
        backend.set_phases(cheap)
        self.spend(len(cheap) // 8)

    @cached_property
    def _cheap_phases(self) -> list[int]:
        cost = self.compilation.cost
        return [-literal for literal, _ in cost.soft()[1]] if cost else []

    def modelled(self, solution: Incumbent, backend: Backend) -> Sequence[int]:
        """Literals that describe the solution, with the auxiliaries if the solver takes it."""
        if solution.sat_model:
            return solution.sat_model[: backend.variables]
        self.update(backend)
        nodes = zip(self.compilation.problem.variables, solution.found.values, strict=True)
        pairs = [(self.compilation.encoded(node), value) for node, value in nodes]
        own = [y for x, value in pairs if x and value in x.domain for y in x.within(point(value))]
        self.spend(3 * len(pairs) + len(own))
        is_quick = backend.capabilities.incremental and backend.capabilities.budgets
        is_taken = is_quick and backend.solve(own, thresholds.EASY_CONFLICTS)
        return backend.model() if is_taken else own

    def work(self) -> int:
        return self._work + sum([backend.work() for backend in self._backends])

    def close_backends(self) -> None:
        self._scoped.clear()
        while self._backends:
            with self._backends.pop() as backend:
                self._counts.update(backend.statistics())
                self._work += backend.work()

    def checked(self, sat_model: Sequence[int] | Literals) -> Found:
        return checked_solution(
            self.compilation, self.query, sat_model, self.solver, self._first_cnf
        )

    def incumbent(self, sat_model: Sequence[int], at_most: int | None = None) -> Incumbent:
        """Check a solver's model, which the clauses say costs `at_most`."""
        self._work += len(sat_model) // 8  # not `spend`, as a stop must not lose the solution
        return self._priced(self.checked(sat_model), at_most)._replace(sat_model=sat_model)

    def statistics(self) -> dict[str, int]:
        counts = self._counts.copy()
        for backend in self._backends:
            counts.update(backend.statistics())
        return dict(counts)


def checked_solution(
    compilation: Compilation,
    query: Query,
    sat_model: Sequence[int] | Literals,
    solver: str,
    cnf: Snapshot | None = None,
) -> Found:
    """The solution in a solver's model of `cnf`, or else an error that says who is to blame."""
    try:
        values = compilation.values(sat_model)
    except InputError as error:
        fault = error.cause
    else:
        verdict = judge(compilation.model, values)
        if verdict and query.admits(values):
            return Found(values, verdict.objective)
        fault = "an assumption fails" if verdict else str(verdict)
    require_unchanged(compilation.is_current())
    if not satisfies(sat_model, (cnf or compilation.cnf()).blocks()):
        raise WrongAnswerError(f"the answer of {solver} does not satisfy the formula")
    raise WrongAnswerError(
        f"the encoding allows a non-solution: {fault}; "
        "this is a bug in alldiff-sat or in a plug-in",
        compilation.model.path,
    )


def places_of(clash: Sequence[int], assumptions: Sequence[int]) -> tuple[int, ...]:
    """Where each of the literals first stands among the assumptions, ascending."""
    places = {literal: place for place, literal in reversed(list(enumerate(assumptions)))}
    return tuple(sorted({places[literal] for literal in clash if literal in places}))


def require_memory(compilation: Compilation) -> None:
    cnf = compilation.cnf()
    if thresholds.SOLVER_BYTES * cnf.literals > available_bytes():
        raise LimitError(
            f"the formula's {cnf.clauses:,} clauses are more than a solver can hold in "
            f"{available_bytes() // 2**20:,} MB; {largest(compilation.stats['clauses_by_origin'])}"
            "write it with encode, or try a smaller `encoding`",
            compilation.model.path,
        )
