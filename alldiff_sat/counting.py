"""`count`."""

import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from decimal import Decimal
from typing import Any

from alldiff_sat.cnf.opb import is_opb_name
from alldiff_sat.errors import InputError, TimeLimitError
from alldiff_sat.model.builder import Model
from alldiff_sat.model.submodels import staged
from alldiff_sat.options.choices import Options
from alldiff_sat.requests import prepare
from alldiff_sat.runtime.files import FilePath
from alldiff_sat.runtime.stopping import Stop, Watch
from alldiff_sat.search.counting import SolutionCount, counts
from alldiff_sat.search.events import Finished, Found
from alldiff_sat.search.progress import log
from alldiff_sat.search.query import Query, query_of

_LOG_SECONDS = 1.0


class UnfinishedCountError(TimeLimitError):
    def __init__(self, lower_bound: int, cause: str) -> None:
        super().__init__(f"{cause} before the count was exact")
        self.lower_bound = lower_bound
        self._stopped_by = cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.lower_bound, self._stopped_by)


def count(
    model: Model,
    encoding: str = "auto",
    *,
    timeout: float | None = None,
    stop: Stop | None = None,
    presolve: bool = True,
    domain_encoding: str | None = None,
    options: Mapping[str, bool | str] | None = None,
    over: Any = None,
    cnf: FilePath | None = None,
    proof: FilePath | None = None,
) -> int:
    """The number of solutions, whatever their objective.

    On Ctrl-C, the KeyboardInterrupt has the count so far as its attribute `lower_bound`.

    Args:
        model: the model, which is not changed.
        encoding: the encoder of allDifferent, as for `encode`.
        timeout: seconds until it raises a TimeLimitError, whose `lower_bound` is the count so far.
        stop: an event, such as `threading.Event()`. Once it is set, the call ends as at `timeout`.
        presolve: whether to narrow the domains first.
        domain_encoding: the at-most-one for each variable's own values.
        options: switches by name, as `alldiff-sat options` lists them.
        over: variables, arrays or names. Only the distinct choices of their values are counted.
        cnf, proof: files for the formula that one more solution exists, and its DRAT refutation.

    >>> ads.count(ads.generate("queens", 6))
    4
    """
    watch = Watch(timeout, stop)
    chosen = Options(
        goal="all",
        encoding=encoding,
        presolve=presolve,
        domain_encoding=domain_encoding,
        overrides=options,
    )
    bounds = watch.over(counts_of(model, chosen, query_of(model, over=over), cnf, proof))
    solutions, logged = 0, time.monotonic()
    try:
        with closing(bounds):
            for latest in bounds:
                solutions = latest.solutions
                if latest.exact:
                    log("counted, with a chance of error of %.1g", latest.error_probability)
                    break
                if time.monotonic() > logged + _LOG_SECONDS:
                    logged = time.monotonic()
                    log("at least %s solutions", f"{Decimal(solutions):.12g}")
    except TimeLimitError as error:
        raise UnfinishedCountError(solutions, error.cause) from None
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["lower_bound"] = solutions
        raise
    return solutions


def counts_of(
    model: Model, options: Options, query: Query, cnf: FilePath | None, proof: FilePath | None
) -> Iterator[SolutionCount]:
    """Rising lower bounds, and last the exact number. A proof needs every solution listed."""
    if proof is None:
        if cnf is not None:
            raise InputError("`cnf` is the formula that `proof` refutes; give both")
        yield from counts(model, options, query)
        return
    if is_opb_name(cnf):
        raise InputError("a count is proved in DRAT; give `cnf` a name that ends in .cnf")
    listed = 0
    for event in prepare(options, model.path, cnf, proof)(staged(model, ()), query):
        listed += isinstance(event, Found)
        if isinstance(event, Found | Finished):
            yield SolutionCount(listed, isinstance(event, Finished) and event.complete)
