"""`solve`. A child process does all the work, so this one can always stop it and answer."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any
from warnings import warn

import click

from alldiff_sat.cli import answers, shared
from alldiff_sat.cli.listening import Listener, Message
from alldiff_sat.errors import located
from alldiff_sat.limits import Limits
from alldiff_sat.options.switches import DEFAULT_SOLVER, STRATEGIES
from alldiff_sat.runtime.files import check_writable, shown_path
from alldiff_sat.runtime.stopping import deadline_after
from alldiff_sat.search.events import (
    Compiled,
    Compiling,
    Found,
    Improved,
    Outcome,
    Status,
)

if TYPE_CHECKING:
    from alldiff_sat.model.builder import Model
    from alldiff_sat.model.constraints.alldifferent import Measure

_Formatter = Callable[[list[int]], str]


@click.command()
@shared.model_argument
@shared.compiler_options
@click.option(
    "-s",
    "--solver",
    metavar="SOLVER",
    help=f"A PySAT solver's name, or 'cmd:PROGRAM {{cnf}}'.  [default: {DEFAULT_SOLVER}]",
)
@shared.timeout_option
@click.option("--all", "wants_all", is_flag=True, help="List every (optimal) solution.")
@click.option("-n", "limit", type=click.IntRange(min=1), metavar="N", help="List at most N.")
@shared.over_option
@click.option(
    "--hint", metavar="FILE", help="Start from this solution, or as near to it as can be."
)
@click.option("--seed", type=int, metavar="N", help="Other seeds give other solutions.")
@click.option(
    "--strategy",
    type=click.Choice(STRATEGIES),
    default="auto",
    help="Optimise by falling bounds, by unsatisfiable cores, or both in turns; auto adds "
    "heuristics.  [default: auto]",
)
@click.option(
    "--gap",
    type=float,
    default=0,
    metavar="G",
    help="Stop once the bound is within this share of the objective, such as 0.01. With --all "
    "or -n, list the solutions within it of the optimum.",
)
@click.option(
    "--distance",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Any two listed solutions differ in at least N variables.",
)
@click.option(
    "--bound", type=shared.number, metavar="K", help="Ask for an objective of K or better."
)
@click.option(
    "--target", type=shared.number, metavar="K", help="Stop at an objective of K or better."
)
@click.option(
    "--patience",
    type=float,
    metavar="SECONDS",
    help="Stop when no better solution has come for so long.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Run a portfolio of N encodings and solvers.",
)
@shared.soft_option
@shared.json_option
@click.option("--table", is_flag=True, help="Also print arrays as grids.")
@click.option(
    "--cnf", metavar="FILE", help="Also write the formula; with --proof, the one that it refutes."
)
@click.option(
    "--proof",
    metavar="FILE",
    help="Prove that there is no solution, no better one, or no other: in DRAT, or with "
    "--cnf FILE.opb by a sum of rows.",
)
@click.option("--stats", is_flag=True, help="Print sizes and times to standard error.")
@click.option(
    "--sat-exit-codes", is_flag=True, help="Exit with 10 (SAT), 20 (UNSAT), 30 (optimum)."
)
@shared.limit_option
def solve(
    *,
    timeout: float | None,
    patience: float | None,
    wants_all: bool,
    limit: int | None,
    as_json: bool,
    table: bool,
    stats: bool,
    sat_exit_codes: bool,
    **request: Any,
) -> int:
    """Find a solution of a model, the best one, or all.

    MODEL is XCSP3 or FlatZinc, compressed or not, or - for standard input.
    """
    if wants_all and limit is not None:
        raise click.UsageError("give --all or -n, not both")
    if as_json and table:
        raise click.UsageError("give --json or --table, not both")
    if as_json and "-" in (request["cnf"], request["proof"]):
        raise click.UsageError("--json needs standard output to itself; name a file instead of -")
    enumerates = wants_all or limit is not None
    if request["over"] is not None and not enumerates:
        raise click.UsageError("--over tells listed solutions apart; give --all or -n too")
    if request["distance"] > 1 and not enumerates:
        raise click.UsageError("--distance tells listed solutions apart; give --all or -n too")
    if patience is not None and enumerates:
        raise click.UsageError("--patience is for one solution; leave out --all and -n")
    if request["hint"] is not None and enumerates:
        raise click.UsageError("--hint is for one solution; leave out --all and -n")
    if request["hint"] == request["path"] == "-":
        raise click.UsageError("standard input can hold the model or the hint, not both")
    if 1 <= (gap := request["gap"]) <= 100:
        warn(f"--gap {gap:g} allows {gap:.0%}; for {gap:g}%, give {gap / 100:g}", stacklevel=1)
    goal = "one" if request["hint"] is request["seed"] is None else "chosen"
    goal = (
        "all" if enumerates else goal if request["cnf"] is request["proof"] is None else "formula"
    )
    renderer = partial(_renderer, as_json=as_json, table=table)
    deadline = deadline_after(timeout)
    work = partial(_work, renderer, goal=goal, limit=limit, deadline=deadline, **request)
    outcome = Outcome()
    try:
        listener = Listener(outcome, as_json, enumerates, is_graded=enumerates and gap > 0)
        listener.follow(work, deadline, inf if patience is None else patience)
    finally:
        proved = outcome.stats.get("proved")
        if request["proof"] is not None and not (proved and outcome.status == Status.UNSAT):
            print(shared.proof_line(proved), file=sys.stderr if as_json else sys.stdout)
    if stats:
        answers.print_stats(outcome.stats)
    return answers.SAT_EXIT_CODES.get(outcome.status, 0) if sat_exit_codes else 0


def _work(
    renderer: Callable[["Model"], _Formatter],
    *,
    path: str,
    limits: Limits,
    soft: "Measure | None",
    cnf: str | None,
    proof: str | None,
    hint: str | None,
    seed: int | None,
    over: str | None,
    deadline: float | None,
    **choices: Any,
) -> Iterator[Message]:
    from alldiff_sat.options.choices import Options
    from alldiff_sat.requests import in_user_units, prepare
    from alldiff_sat.search.query import query_of

    events_of = prepare(Options(**choices), path, cnf, proof, deadline)
    started = time.process_time()
    model = shared.load_model(path, limits, soft)
    reading = {"read_seconds": round(time.process_time() - started, 4)}
    hinted = None if hint is None else _read_hint(model, hint, cnf, proof)
    query = query_of(model, (), hinted, seed, shared.listed_variables(model, over))
    if cnf is not None and proof is None and model.is_optimization:
        shared.warn_of_wcnf(cnf)
    yield Compiling(0)
    render = renderer(model)
    for event in in_user_units(events_of(model, query), model):
        if isinstance(event, Improved | Found):
            yield event._replace(values=[]), render(event.values)
        elif isinstance(event, Compiled):
            yield Compiled(event.stats | reading)
        else:
            yield event


def _read_hint(model: "Model", path: str, *outputs: str | None) -> dict[str, Any]:
    """Of several solutions, the last is the best."""
    from alldiff_sat.formats.assignments import load_solutions
    from alldiff_sat.search.query import query_of

    for output in filter(None, outputs):
        check_writable(output, protect=[path])
    hint = load_solutions(model, path)[-1]
    with located(shown_path(path)):
        query_of(model, hint=hint)  # refuses a wrong value here, where its file is known
    return hint


def _renderer(model: "Model", *, as_json: bool, table: bool) -> _Formatter:
    from alldiff_sat.model.layout import layout_of
    from alldiff_sat.model.solution import Solution

    render = answers.renderer(layout_of(model), model.symbols.is_numbered, as_json)
    has_soft, symbols = bool(model._costs()), list(model.symbols.values())
    outputs, is_plain = model.outputs, not (model.symbols or model.auxiliaries)

    def line(codes: list[int]) -> str:
        text = render(
            codes
            if is_plain
            else [symbols[codes[v.index]] if v.symbols else codes[v.index] for v in outputs]
        )
        if not has_soft:
            return text
        return answers.with_violations(text, Solution(model, codes).violations, as_json)

    if not table:
        return line

    from alldiff_sat.pictures.grids import grid_formatter

    grids = grid_formatter(model)
    return lambda codes: "\nc ".join([line(codes), *grids(codes)])
