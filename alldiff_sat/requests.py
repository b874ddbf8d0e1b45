"""From what a user asks for to a search, and from its costs back to the user's units."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from alldiff_sat.backends.registry import check_solver
from alldiff_sat.errors import InputError
from alldiff_sat.model.builder import Model
from alldiff_sat.model.decimals import exact
from alldiff_sat.model.submodels import bounded
from alldiff_sat.options.choices import Options
from alldiff_sat.runtime.files import FilePath, check_writable
from alldiff_sat.search.events import Bounded, Event, Finished, Found, Improved, Status
from alldiff_sat.search.query import Query
from alldiff_sat.search.running import run


def prepare(
    options: Options,
    source: str | None,
    cnf: FilePath | None,
    proof: FilePath | None,
    deadline: float | None = None,
) -> Callable[[Model, Query], Iterator[Event]]:
    """The search that is asked for. A request that must fail is refused before any work."""
    check_solver(options.solver)
    if cnf is not None:
        check_writable(cnf, protect=[source])
    search: Callable[[Model, Query], Iterator[Event]] = partial(run, options=options, cnf=cnf)
    if proof is not None:
        from alldiff_sat.proofs.prover import Prover  # a plain solve need not load it

        search = Prover(options, source=source, cnf=cnf, proof=proof, deadline=deadline).run
    is_plain = options.bound is options.target is None
    return search if is_plain else partial(_aiming, search, options)


def _aiming(
    search: Callable[[Model, Query], Iterator[Event]], options: Options, model: Model, query: Query
) -> Iterator[Event]:
    """The search within the options' `bound`, and up to their `target`."""
    if not model.is_optimization:
        what = "target" if options.bound is None else "bound"
        raise InputError(f"a {what} needs an objective, and the model has none", model.path)
    most = None if options.target is None else model._ranking().most_cost(exact(options.target))
    model = model if options.bound is None else bounded(model, exact(options.bound))
    for event in search(model, query):
        yield event
        if (
            most is not None
            and isinstance(event, Improved)
            and model.sign * event.objective <= most
        ):
            yield Finished(Status.SAT, False, {})
            return


def in_user_units(events: Iterable[Event], model: Model) -> Iterator[Event]:
    """The search counts in one integer, in which decimals are scaled and priorities packed."""
    shown = model._ranking().shown
    for event in events:
        if isinstance(event, Improved | Found) and event.objective is not None:
            event = event._replace(objective=shown(event.objective))
        elif isinstance(event, Bounded):
            event = Bounded(shown(event.bound))
        yield event
