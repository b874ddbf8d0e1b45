"""Solves FlatZinc, and answers as the MiniZinc Handbook asks of a solver.

A child process does the work, so that this one can answer at a time limit or a signal.
"""

import json
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from alldiff_sat.errors import TimeLimitError
from alldiff_sat.limits import DEFAULT_LIMITS, Limits
from alldiff_sat.runtime.process import Child
from alldiff_sat.runtime.signals import blocked
from alldiff_sat.runtime.stopping import deadline_after
from alldiff_sat.search.events import Event, Finished, Found, Improved, Outcome, Status

_STATISTICS = {
    "variables": "boolVariables",
    "clauses": "clauses",
    "encoding": "encoding",
    "solver": "satSolver",
    "conflicts": "failures",
    "decisions": "nodes",
    "propagations": "propagations",
    "restarts": "restarts",
    "encode_seconds": "initTime",
}


class _Printable(NamedTuple):
    """An event that holds a solution, with its text in place of its values."""

    event: Improved | Found
    text: str


@dataclass(frozen=True, kw_only=True)
class FlatZincRun:
    path: str
    wants_all: bool = False
    """Every solution, or with an objective every better one."""
    most: int | None = None
    """How many solutions to list, if there is no objective. 0 stands for all."""
    intermediate: bool = False
    jobs: int = 1
    seed: int | None = None
    statistics: bool = False
    seconds: float | None = None
    limits: Limits = DEFAULT_LIMITS
    choices: dict[str, Any] = field(default_factory=dict)
    """Keywords of `Options`."""

    def answer(self) -> None:
        """Print the solutions and the status. Ctrl-C ends the search as the time limit does."""
        transcript = _Transcript(self)
        with Child(self._messages) as child, suppress(TimeLimitError):
            try:
                transcript.follow(child.events(deadline_after(self.seconds)))
            except KeyboardInterrupt:
                transcript.follow(child.last_events())
            except Exception:
                transcript.print_withheld()
                raise
        transcript.finish()

    def _messages(self) -> Iterator[Event | _Printable]:
        from alldiff_sat.formats.flatzinc.reader import read_flatzinc
        from alldiff_sat.formats.flatzinc.solutions import solution_formatter
        from alldiff_sat.integrations.minizinc.shapes import restore_rows
        from alldiff_sat.options.choices import Options
        from alldiff_sat.requests import in_user_units, prepare
        from alldiff_sat.runtime.files import shown_path
        from alldiff_sat.runtime.text import read_text
        from alldiff_sat.search.query import query_of

        text = read_text(self.path, self.limits)
        model = read_flatzinc(text, shown_path(self.path), self.limits)
        restore_rows(model)
        shown = [output.variables for output in model.printed.values()]
        wants_several = self.wants_all if self.most is None else self.most != 1
        if wants_several and not model.is_optimization:
            query = query_of(model, seed=self.seed, over=shown)
            options = Options(goal="all", limit=self.most or None, **self.choices)
        else:
            query = query_of(model, hint=model._warm_start, seed=self.seed)
            goal: Any = "chosen" if query.chooses else "one"
            options = Options(goal=goal, jobs=self.jobs, **self.choices)
        formatted = solution_formatter(model)
        events = prepare(options, model.path, None, None)(model, query)
        for event in in_user_units(events, model):
            if isinstance(event, Improved | Found):
                yield _Printable(event._replace(values=[]), formatted(event.values))
            else:
                yield event


class _Transcript:
    def __init__(self, run: FlatZincRun) -> None:
        self._run = run
        self._outcome = Outcome()
        self._started = time.monotonic()
        self._solutions = 0
        self._withheld: str | None = None
        """The best solution so far, where only the last is wanted."""

    def follow(self, messages: Iterator[Event | _Printable]) -> None:
        for message in messages:
            # Whole or not at all, or a signal could leave a solution half printed or uncounted.
            with blocked(signal.SIGINT, signal.SIGTERM):
                self._hear(message)
            if isinstance(message, Finished):
                break

    def _hear(self, message: Event | _Printable) -> None:
        if not isinstance(message, _Printable):
            self._outcome.update(message)
            return
        (event, text), best = message, self._outcome.objective
        self._outcome.update(event)
        if best is None or best != event.objective:
            self._solutions += 1
            self._withheld = text
            if event.objective is None or self._run.wants_all or self._run.intermediate:
                self.print_withheld()

    def print_withheld(self) -> None:
        if self._withheld is not None:
            _write(f"{self._withheld}----------\n")
            self._withheld = None

    def finish(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        self.print_withheld()
        outcome = self._outcome
        if outcome.status == Status.UNSAT:
            _write("=====UNSATISFIABLE=====\n")
        elif not self._solutions:
            _write("=====UNKNOWN=====\n")
        elif outcome.complete or outcome.status == Status.OPTIMUM:
            _write("==========\n")
        if self._run.statistics:
            _write("".join(self._statistics()))

    def _statistics(self) -> Iterator[str]:
        outcome = self._outcome
        figures = {name: outcome.stats.get(own) for own, name in _STATISTICS.items()}
        seconds = max(time.monotonic() - self._started - (figures["initTime"] or 0), 0)
        figures |= {"solveTime": round(seconds, 4), "nSolutions": self._solutions}
        figures |= {"objective": outcome.objective, "objectiveBound": outcome.bound}
        for name, value in figures.items():
            if value is not None:
                yield f"%%%mzn-stat: {name}={json.dumps(value)}\n"
        yield "%%%mzn-stat-end\n"


def _write(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()
