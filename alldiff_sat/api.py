"""`solve` and `solutions`."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from alldiff_sat.backends.registry import check_solver
from alldiff_sat.errors import InputError, SolverError, TimeLimitError
from alldiff_sat.model.builder import Model
from alldiff_sat.model.constraints.base import Constraint
from alldiff_sat.model.solution import Solution
from alldiff_sat.options.choices import Options
from alldiff_sat.requests import in_user_units, prepare
from alldiff_sat.runtime.files import FilePath
from alldiff_sat.runtime.stopping import Patience, Stop, Watch, deadline_after
from alldiff_sat.search.events import Event, Finished, Found, Improved, Outcome, Status
from alldiff_sat.search.progress import log, log_event
from alldiff_sat.search.query import Query, query_of


@dataclass(frozen=True)
class Result:
    """What `solve` found. It is true if it holds a solution."""

    status: Status
    solution: Solution | None
    objective: float | None
    """An integer, unless the model has decimal costs. With priorities, that of the highest."""
    stats: dict[str, Any]
    bound: float | None = None
    """No solution has a better objective. At OPTIMUM it equals `objective`."""
    core: list[Any] | None = None
    """At UNSAT, assumptions that cannot all hold; empty if the model itself has no solution."""
    objectives: list[float | None] = field(default_factory=list, repr=False)
    """One for each level, highest first: for each priority, and each term of a `lex` objective."""
    bounds: list[float | None] = field(default_factory=list, repr=False)
    """Likewise. Each holds while the higher levels are no worse than in `objectives`."""

    @property
    def violations(self) -> dict[Constraint, float]:
        """Each soft constraint that `solution` gives up, with what that costs."""
        return {} if self.solution is None else self.solution.violations

    def __bool__(self) -> bool:
        return self.solution is not None

    def _repr_html_(self) -> str:
        from alldiff_sat.explanation.infix import spelled
        from alldiff_sat.explanation.wording import described
        from alldiff_sat.model.html_tables import html_table

        facts: dict[str, Any] = {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
        }
        if len(self.objectives) > 1:
            facts = {"status": self.status, "objectives": self.objectives, "bounds": self.bounds}
        rows = [(name, fact) for name, fact in facts.items() if fact is not None]
        tables = [html_table((), rows, len(rows))]
        if self.core:
            clashing = ([spelled(condition)] for condition in self.core)
            tables.append(html_table(["assumptions that clash"], clashing, len(self.core)))
        if violations := self.violations:
            costs = ([x.label, described(x), cost] for x, cost in violations.items())
            tables.append(html_table(["given up", "says", "cost"], costs, len(violations)))
        return "".join(tables) + ("" if self.solution is None else self.solution._repr_html_())


def solve(
    model: Model,
    encoding: str = "auto",
    *,
    solver: str | None = None,
    timeout: float | None = None,
    stop: Stop | None = None,
    presolve: bool = True,
    domain_encoding: str | None = None,
    break_symmetry: bool | None = None,
    strategy: str = "auto",
    jobs: int = 1,
    options: Mapping[str, bool | str] | None = None,
    cnf: FilePath | None = None,
    proof: FilePath | None = None,
    gap: float = 0,
    bound: float | None = None,
    target: float | None = None,
    patience: float | None = None,
    on_solution: Callable[[Result], object] | None = None,
    assumptions: Iterable[Any] = (),
    hint: Mapping[Any, Any] | None = None,
    seed: int | None = None,
) -> Result:
    """Find a solution, the best one if the model has an objective.

    On Ctrl-C, the KeyboardInterrupt has the best result so far as its attribute `result`.

    Args:
        model: the model, which is not changed.
        encoding: the encoder of allDifferent, as for `encode`.
        solver: one of PySAT's by name, or "cmd:COMMAND" for an external one.
        timeout: seconds after which the result is the best so far, or has the status UNKNOWN.
        stop: an event, such as `threading.Event()`. Once it is set, the call ends as at `timeout`.
        presolve: whether to narrow the domains first.
        domain_encoding: the at-most-one for each variable's own values.
        break_symmetry: whether to order what is interchangeable; the switch "symmetry".
        strategy: how to optimise: "linear", "core", "both" or "auto".
        jobs: how many configurations to run at once.
        options: switches by name, as `alldiff-sat options` lists them.
        cnf: a file to write the formula to, as `encode` does. With `proof`, the one it refutes.
        proof: a file for a proof that there is no solution, or no better one. It is DRAT, or a
            certificate if `cnf` ends in .opb. `stats["proved"]` says what it proves.
        gap: stop once |objective − bound| ≤ gap × |objective|, at each level.
        bound: only solutions with this objective or a better one count. If none has, it is UNSAT.
        target: stop at a solution with this objective or a better one.
        patience: stop once so many seconds have brought no better solution than the last.
        on_solution: called with a `Result` for each better solution, as it is found.
        assumptions: conditions that hold for this call alone.
        hint: a `Solution`, or values as `check` takes them. The first solution is close to it.
        seed: the same one gives the same run, and others give other solutions.

    >>> model = ads.Model()
    >>> x = model.array("x", 3, range(3))
    >>> _ = model.all_different(x), model.maximize(x, coefficients=[1, 5, 2])
    >>> result = ads.solve(model)
    >>> str(result.status), result.objective, result.solution[x]
    ('OPTIMUM', 12, [0, 2, 1])
    """
    waiting = None if patience is None else Patience(patience)
    watch = Watch(timeout, stop, waiting)
    query = query_of(model, assumptions, hint, seed)
    chosen = Options(
        goal="formula" if cnf or proof else "chosen" if query.chooses else "one",
        encoding=encoding,
        presolve=presolve,
        domain_encoding=domain_encoding,
        break_symmetry=break_symmetry,
        solver=solver,
        strategy=strategy,
        jobs=jobs,
        gap=gap,
        bound=bound,
        target=target,
        overrides=options,
    )
    events = watch.over(events_of(model, query, chosen, cnf, proof, timeout))
    return result_of(model, query, events, on_solution, waiting)


def result_of(
    model: Model,
    query: Query,
    events: Generator[Event, None, None],
    on_solution: Callable[[Result], object] | None,
    patience: Patience | None = None,
) -> Result:
    if not (on_solution is None or callable(on_solution)):
        raise InputError(f"`on_solution` is a function that takes a result, not {on_solution!r}")
    outcome = Outcome()
    best: Improved | Found | None = None
    count = len(model._ranking().levels())

    def result() -> Result:
        if best is not None:
            outcome.update(best)  # Ctrl-C may have come before that
        solution = None if best is None else Solution(model, best.values)
        is_refuted = outcome.status == Status.UNSAT
        core = [query.assumptions[at] for at in outcome.core] if is_refuted else None
        objective, bound = outcome.objective, outcome.bound
        levels: Any = [objective] * count, [bound] * count
        if count > 1:
            objectives = [None] * count if solution is None else solution.objectives
            told = outcome.levels  # which comes before its solution
            is_current = told and told.objectives == objectives and not is_refuted
            levels = [*objectives], told.bounds if told and is_current else [None] * count
        return Result(outcome.status, solution, objective, outcome.stats, bound, core, *levels)

    try:
        with closing(events):
            for event in in_user_units(_until_stopped(events), model):
                is_new = isinstance(event, Improved) or (isinstance(event, Found) and best is None)
                best = event if isinstance(event, Improved | Found) else best
                outcome.update(event)
                log_event(event)
                if is_new and patience is not None:
                    patience.renew()
                if is_new and on_solution is not None:
                    on_solution(result())
                if isinstance(event, Finished):
                    break
        return result()
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = result()
        raise


def _until_stopped(events: Iterator[Event]) -> Iterator[Event]:
    try:
        yield from events
    except TimeLimitError as error:
        log("%s", error)


def solutions(
    model: Model,
    encoding: str = "auto",
    *,
    limit: int | None = None,
    gap: float = 0,
    distance: int = 1,
    solver: str | None = None,
    timeout: float | None = None,
    stop: Stop | None = None,
    presolve: bool = True,
    domain_encoding: str | None = None,
    strategy: str = "auto",
    options: Mapping[str, bool | str] | None = None,
    assumptions: Iterable[Any] = (),
    seed: int | None = None,
    over: Any = None,
    cnf: FilePath | None = None,
    proof: FilePath | None = None,
) -> Iterator[Solution]:
    """Yield each solution once, as it is found; with an objective, each optimal one.

    Args:
        model: the model, which is not changed.
        encoding: the encoder of allDifferent, as for `encode`.
        limit: the most solutions to yield.
        gap: after the best, also those within this share of it at each level, such as 0.05.
        distance: each differs from all before it in at least so many variables, of `over` if given.
        solver: one of PySAT's by name, or "cmd:COMMAND" for an external one.
        timeout: seconds until it raises TimeLimitError, so that a part is not taken for the whole.
        stop: an event, such as `threading.Event()`. Once it is set, the call ends as at `timeout`.
        presolve: whether to narrow the domains first.
        domain_encoding: the at-most-one for each variable's own values.
        strategy: how to optimise: "linear", "core", "both" or "auto".
        options: switches by name, as `alldiff-sat options` lists them.
        assumptions: conditions that the solutions must also meet.
        seed: the same one gives the same order, and others give other orders.
        over: variables, arrays or names. It yields one solution for each choice of their values.
        cnf, proof: as for `solve`. Once the list is complete, the proof shows that it is.

    >>> model = ads.Model()
    >>> x = model.array("x", 2, range(2))
    >>> _ = model.all_different(x)
    >>> sorted(solution[x] for solution in ads.solutions(model))
    [[0, 1], [1, 0]]
    """
    chosen = Options(
        goal="all",
        encoding=encoding,
        presolve=presolve,
        domain_encoding=domain_encoding,
        solver=solver,
        strategy=strategy,
        limit=limit,
        gap=gap,
        distance=distance,
        overrides=options,
    )
    query = query_of(model, assumptions, None, seed, over)
    events = Watch(timeout, stop).over(events_of(model, query, chosen, cnf, proof))
    return solutions_of(model, events, limit)


def solutions_of(
    model: Model, events: Generator[Event, None, None], limit: int | None
) -> Iterator[Solution]:
    listed = 0
    with closing(events):
        for event in events:
            log_event(event)
            if isinstance(event, Found):
                yield Solution(model, event.values)
                listed += 1
                if listed == limit:
                    return
            elif isinstance(event, Finished) and not event.complete:
                raise SolverError("the solver gave up before it had found all solutions")


def events_of(
    model: Model,
    query: Query,
    options: Options,
    cnf: FilePath | None = None,
    proof: FilePath | None = None,
    timeout: float | None = None,
) -> Generator[Event, None, None]:
    """The search runs in this process, unless its solver can only be stopped by killing it."""
    work = partial(prepare(options, model.path, cnf, proof, deadline_after(timeout)), model, query)
    if check_solver(options.solver).stoppable:
        return _lazily(work)
    from alldiff_sat.runtime.process import stream

    return stream(work)


def _lazily(work: Callable[[], Iterator[Event]]) -> Generator[Event, None, None]:
    yield from work()
