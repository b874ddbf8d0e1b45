"""What every search starts from, with or without a formula."""

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from alldiff_sat.errors import InputError, InternalError
from alldiff_sat.ir.definitions import Definitions
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.problem import Problem
from alldiff_sat.lowering.sizes import size_of
from alldiff_sat.model.builder import Model
from alldiff_sat.model.solution import judge
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import is_much_narrower, restricted
from alldiff_sat.runtime.stopping import checkpoint
from alldiff_sat.search.bounds import Incumbent
from alldiff_sat.search.events import Found
from alldiff_sat.search.query import Query

if TYPE_CHECKING:
    from alldiff_sat.relaxation.bounds import Relaxation


class Setting:
    """A presolved model, one query about it, and the work that has been spent on them."""

    def __init__(
        self,
        model: Model,
        problem: Problem,
        options: Options,
        query: Query,
        conditions: Sequence[Node] = (),
    ) -> None:
        """`conditions` are the query's assumptions, as nodes of `problem`."""
        self.model = model
        self.options = options
        self.query = query
        self.conditions = conditions
        self.random = Random(0 if query.seed is None else str(query.seed))
        self._unconditional = problem
        self._narrowest: tuple[int, Problem] | None = None
        self._work = 0

    @cached_property
    def presolved(self) -> Problem:
        """With whole constraints, among them the assumptions."""
        return self._unconditional.assuming(self.conditions)

    @cached_property
    def problem(self) -> Problem:
        """As the LP and local search read it."""
        return self.presolved

    @cached_property
    def size(self) -> int:
        """Of `presolved`. The work of a pass over it is in proportion."""
        return size_of(self.presolved)

    @cached_property
    def definitions(self) -> Definitions:
        self.spend(2 * self.size)
        return Definitions(self.presolved)

    @cached_property
    def relaxation(self) -> "Relaxation | None":
        from alldiff_sat.relaxation.bounds import relaxation_of  # a puzzle never loads it

        self.spend(thresholds.RELAXING_WORK * size_of(self.problem))
        return relaxation_of(self.problem, self.problem.cost)

    @property
    def begun_relaxation(self) -> "Relaxation | None":
        """The relaxation, if it has been built."""
        return vars(self).get("relaxation")

    def inherit(self, earlier: "Setting") -> None:
        """Keep the relaxation of the same problem, with all that it has solved."""
        if earlier._unconditional is self._unconditional and "relaxation" in vars(earlier):
            self.relaxation = earlier.relaxation

    def narrowed(self, most: int) -> Problem:
        """For the solutions of at most that cost: a narrower problem, if it is worth a change."""
        if not self.options.on("recompilation"):
            return self._unconditional
        if self._narrowest is None or self._narrowest[0] != most:
            self._narrowest = most, self._narrowed(most)
        return self._narrowest[1]

    def _narrowed(self, most: int) -> Problem:
        problem, relaxation, domains = self._unconditional, self.begun_relaxation, {}
        if relaxation is not None and self.options.on("reduced_costs"):
            indexes = {node: index for index, node in enumerate(problem.variables)}
            domains = {indexes[x]: y for x, y in relaxation.domains_within(most) if x in indexes}
        narrower = restricted(problem, self.options, at_most=most, domains=domains)
        return narrower if relaxation is None or is_much_narrower(narrower, problem) else problem

    def statistics(self) -> dict[str, int]:
        """What its solvers have counted."""
        return {}

    def spend(self, work: int) -> None:
        """Count work that no solver counts."""
        checkpoint(resumable=True)
        self._work += work

    def work(self) -> int:
        return self._work

    def incumbent_of(self, values: list[int]) -> Incumbent | None:
        """A solution from any source, if it is one."""
        verdict = judge(self.model, values)
        is_solution = verdict and self.query.admits(values)
        return self._priced(Found(values, verdict.objective)) if is_solution else None

    def hinted_solution(self) -> Incumbent | None:
        """The query's hint, if it is a whole solution."""
        hint = self.query.hint
        is_whole = len(hint) == len(self.model.variables)
        return self.incumbent_of([hint[index] for index in sorted(hint)]) if is_whole else None

    def _priced(self, found: Found, at_most: int | None = None) -> Incumbent:
        self._work += len(found.values) + 3 * len(self.model.constraints) + self.size // 2
        if found.objective is None or self._unconditional.cost is None:
            return Incumbent(found, 0)
        cost = self.model.sign * found.objective
        if at_most is not None and cost > at_most:
            raise InternalError(
                f"a solution with the objective {found.objective} breaks a bound that was encoded; "
                "this is a bug in alldiff-sat"
            )
        return Incumbent(found, cost)


def require_unchanged(is_unchanged: bool) -> None:
    """`on_solution` may change the model, and what was found so far is about the old one."""
    if not is_unchanged:
        raise InputError("the model changed during the search; change it between calls")
