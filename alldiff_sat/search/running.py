"""From a model to events: presolve it, then search alone or in a portfolio."""

import time
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial

from alldiff_sat.backends.registry import reads_opb
from alldiff_sat.errors import InputError
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.formula.lazy import LazyCompilation
from alldiff_sat.ir.problem import Problem
from alldiff_sat.model.builder import Model
from alldiff_sat.model.open_domains import open_domains
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved
from alldiff_sat.runtime.files import FilePath
from alldiff_sat.runtime.worker import notify
from alldiff_sat.search.bounds import SharedBounds
from alldiff_sat.search.events import Compiled, Compiling, Event
from alldiff_sat.search.portfolio import configurations, run_portfolio
from alldiff_sat.search.query import NO_QUERY, Query, query_of
from alldiff_sat.search.search import Search, search
from alldiff_sat.search.setting import Setting
from alldiff_sat.translate.problem import translator_of


def compile_reporting(model: Model, options: Options) -> Compilation:
    return Compilation(model, options, _report)


def _report(clauses: int) -> None:
    notify(Compiling(clauses))


def run(
    model: Model, query: Query = NO_QUERY, *, options: Options, cnf: FilePath | None = None
) -> Generator[Event, None, None]:
    """If `cnf` names a file, the formula is written there first."""
    if query.assumptions and options.on("symmetry"):
        raise InputError("`break_symmetry` may drop the solutions that meet the assumptions")
    if model._warm_start and options.on("warm_start") and not query.hint:
        query = query._replace(hint=query_of(model, hint=model._warm_start).hint)
        options = replace(options, goal="chosen") if options.goal == "one" else options
    written = None
    if cnf is not None:
        from alldiff_sat.formula.formula import Formula  # a plain solve writes no DIMACS

        written = compile_reporting(model, options)
        Formula(written).write(cnf)
    if takes_several_searches(model, options):
        yield from _several(model, query, options)
    elif open_domains(model.variables):
        from alldiff_sat.search.growing_box import in_growing_boxes

        yield from in_growing_boxes(run, model, query, options)
    elif options.jobs > 1:
        jobs = configurations(options, optimizes=model.is_optimization)
        yield from run_portfolio(partial(_job, model, query), jobs, model.sign)
    else:
        yield from _job(model, query, options) if written is None else _on_the_file(written, query)


def takes_several_searches(model: Model, options: Options) -> bool:
    levels = len(model._ranking().levels())
    lists_others = options.goal == "all" and (options.distance > 1 or (options.gap and levels))
    return levels > 1 or bool(lists_others)


def _several(model: Model, query: Query, options: Options) -> Iterator[Event]:
    if options.goal == "all":
        from alldiff_sat.search.alternatives import Alternatives

        return Alternatives(run, model, query, options).events()
    from alldiff_sat.search.levels import LevelSearch

    # Each level starts from the last one's solution, which broken symmetry could rule out.
    overrides = {**(options.overrides or {}), "symmetry": False}
    options = replace(options, goal="chosen", break_symmetry=None, overrides=overrides)
    return LevelSearch(partial(run, options=options), model, query).events()


def _on_the_file(written: Compilation, query: Query) -> Iterator[Event]:
    yield Compiled(written.stats)
    yield from search(written, query=query)


def _job(
    model: Model, query: Query, options: Options, shared: SharedBounds | None = None
) -> Iterator[Event]:
    if options.is_reseeded:
        query = query._replace(seed=(query.seed or 0) + 1)
    started = time.process_time()
    problem = presolved(model, options, query.prefix)
    presolving = time.process_time() - started
    # A later level's hint is only the last solution, which the search keeps anyway.
    chooses = query._replace(hint={}).chooses if query.reports_work else query.chooses
    if reads_opb(options.solver) and not (chooses or shared or options.goal == "all"):
        from alldiff_sat.formula.pseudo_boolean import RowCompilation
        from alldiff_sat.search.pseudo_boolean import search_rows

        yield from search_rows(RowCompilation(model, options, _report, problem))
        return
    run = Search(model, problem, options, query, shared)
    setting = None
    if not (problem.is_refuted or options.goal == "all"):
        setting = _setting(model, problem, options, query)
        if model.is_optimization:
            run.bounds.best = setting.hinted_solution()
        if run.bounds.best is not None or not query.hint:  # else a formula repairs the hint
            yield from run.without_formula(setting)
    started, best, is_decided = time.process_time(), run.bounds.best, run.is_decided()
    if is_decided:
        problem = Problem()
    elif best is not None and setting is not None:
        problem = setting.narrowed(best.cost)
    compilation = LazyCompilation(model, options, problem, _report, has_solution=best is not None)
    lowering = time.process_time() - started
    seconds = {"encode": presolving + lowering, "presolve": presolving, "lowering": lowering}
    yield Compiled(compilation.stats | {f"{x}_seconds": round(y, 4) for x, y in seconds.items()})
    yield from run.concluded() if is_decided else run.on(compilation)


def _setting(model: Model, problem: Problem, options: Options, query: Query) -> Setting:
    if not query.assumptions:
        return Setting(model, problem, options, query)
    translator = translator_of(model, problem := problem.copy())
    return Setting(model, problem, options, query, list(map(translator.truth, query.assumptions)))
