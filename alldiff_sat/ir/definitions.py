"""Which variables are functions of others, and so which are left as the decisions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    BooleanConstraint,
    IRConstraint,
    LinearConstraint,
    TableConstraint,
)
from alldiff_sat.ir.domains import united
from alldiff_sat.ir.node import IN, NOT, VARIABLE, XOR, Node, WeightedNodes, below, unnegated
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.tables import functional_columns
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.model.constraints.relations import STAR
from alldiff_sat.model.domain import BOOLEAN
from alldiff_sat.runtime.stopping import checkpoint


class Defined(NamedTuple):
    """A variable whose value follows from its inputs' by one constraint."""

    variable: Node
    constraint: IRConstraint
    inputs: list[Node]
    terms: WeightedNodes
    constant: int
    """The variable is this plus the terms, unless the constraint is a table."""

    def value(self, known: Mapping[Node, int]) -> int:
        """Given the values of other nodes. It is the least one if no row of a table fits."""
        table = self.constraint
        if not isinstance(table, TableConstraint):
            return self.constant + sum([factor * known[x] for factor, x in self.terms])
        rows, column = table.rows, list(table.terms).index(self.variable)
        for at, term in enumerate(table.terms):
            if at != column:
                rows = rows[(rows[:, at] == known[term]) | (rows[:, at] == STAR)]
        return int(rows[0, column]) if len(rows) else self.variable.domain.low


def variables_of(nodes: Iterable[Node]) -> list[Node]:
    """The open variables under the nodes, each once."""
    seen = dict.fromkeys(node for node in nodes if node.domain.size > 1)
    pending = list(seen)
    for node in pending:
        for arg in node.args:
            if arg not in seen and arg.domain.size > 1:
                seen[arg] = None
                pending.append(arg)
    return [node for node in pending if node.op is VARIABLE]


class Definitions:
    """Definitions without a cycle. Of two variables that define each other, the first decides."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.defined: dict[Node, Defined] = {}
        """The definitions, in topological order."""
        self._functional: dict[int, list[int]] = {}
        candidates = [x for c in problem.constraints if c.guard is None for x in self._offered(c)]
        self._waiting: defaultdict[Node, list[int]] = defaultdict(list)
        for number, candidate in enumerate(candidates):
            for variable in candidate.inputs:
                self._waiting[variable].append(number)
        self._candidates = candidates
        self._missing = [len(candidate.inputs) for candidate in candidates]
        self._known: set[Node] = set()
        definable = {candidate.variable for candidate in candidates}
        used = sorted({*definable, *self._waiting}, key=lambda variable: variable.serial)
        permutations = _permutations(problem) if used else {}
        self._decide([variable for variable in used if variable not in definable])
        for variable in used:
            if variable not in self._known:
                self._decide(permutations.get(variable, [variable]))

    @cached_property
    def decisions(self) -> list[Node]:
        used = [x for x in variables_of(self._problem.roots()) if x not in self.defined]
        return sorted(used, key=lambda variable: variable.serial)

    def _decide(self, variables: Iterable[Node]) -> None:
        fresh = [variable for variable in variables if variable not in self._known]
        self._known.update(fresh)
        for variable in fresh:  # grows by what follows
            for number in self._waiting.get(variable, ()):
                self._missing[number] -= 1
                candidate = self._candidates[number]
                if not self._missing[number] and candidate.variable not in self._known:
                    self._known.add(candidate.variable)
                    self.defined[candidate.variable] = candidate
                    fresh.append(candidate.variable)

    def _offered(self, constraint: IRConstraint) -> Iterator[Defined]:
        checkpoint(resumable=True)
        if isinstance(constraint, TableConstraint) and constraint.supports:
            if id(constraint.rows) not in self._functional:
                self._functional[id(constraint.rows)] = functional_columns(constraint.rows)
            for column in self._functional[id(constraint.rows)]:
                others = [x for at, x in enumerate(constraint.terms) if at != column]
                yield from _definition(constraint.terms[column], constraint, others, [], 0)
        elif isinstance(constraint, LinearConstraint):
            terms, total = constraint.equation()
            for sign, variable in _solvable(terms):
                rest = [(-sign * factor, x) for factor, x in terms if x is not variable]
                yield from _definition(
                    variable, constraint, [x for _, x in rest], rest, sign * total
                )
        elif isinstance(constraint, BooleanConstraint):
            yield from _flags(constraint)


def completed(
    problem: Problem,
    known: Mapping[Node, int],
    definitions: Callable[[], Definitions] | None = None,
) -> Valuation:
    """The variables that are not known get their values by definitions, and else their least."""
    leaves = [x for x in below([*problem.variables, *problem.roots()]) if x.op is VARIABLE]
    values = {x: known.get(x, x.domain.low) for x in leaves}
    if any(x not in known and x.domain.size > 1 for x in leaves):
        defined = (definitions() if definitions else Definitions(problem)).defined
        for variable, definition in defined.items():
            inputs = Valuation([(x, values[x]) for x in definition.inputs])
            values[variable] = definition.value(inputs)
    return Valuation(values.items())


def suggested_values(problem: Problem, guess: Mapping[Node, int]) -> list[int]:
    """For the model's variables."""
    return completed(problem, guess).of(problem.variables)


def _solvable(terms: WeightedNodes) -> WeightedNodes:
    """The variables that an equation can define: past three terms, only the widest."""
    unit = [(factor, x) for factor, x in terms if abs(factor) == 1 and x.op is VARIABLE]
    if len(terms) <= 3:
        return unit
    widest = sorted(unit, key=lambda term: term[1].domain.size)[-2:]
    is_total = len(widest) == 1 or (widest and widest[0][1].domain.size < widest[1][1].domain.size)
    return widest[-1:] if is_total else []


def _flags(constraint: BooleanConstraint) -> Iterator[Defined]:
    """A 0/1 variable that says whether a condition holds."""
    differ = constraint.terms[0].op is not NOT
    parity = unnegated(constraint.terms[0])
    for side, other in (parity.args, parity.args[::-1]) if parity.op is XOR else ():
        test = unnegated(side)
        if test.op is IN and test.args[0].domain == BOOLEAN and test.domain.size > 1:
            is_opposite = differ ^ (side.op is NOT) ^ (0 in test.data)
            terms = [(-1 if is_opposite else 1, other)]
            yield from _definition(test.args[0], constraint, [other], terms, int(is_opposite))


def _definition(
    variable: Node,
    constraint: IRConstraint,
    others: list[Node],
    terms: WeightedNodes,
    constant: int,
) -> Iterator[Defined]:
    if variable.op is VARIABLE and variable.domain.size > 1:
        inputs = variables_of(others)
        if inputs and variable not in inputs:
            yield Defined(variable, constraint, inputs, terms, constant)


def _permutations(problem: Problem) -> dict[Node, list[Node]]:
    """A permutation's variables are decided together, as its moves are swaps."""
    members: dict[Node, list[Node]] = {}
    for constraint in problem.constraints:
        if isinstance(constraint, AllDifferentConstraint) and constraint.guard is None:
            variables = [x for x in dict.fromkeys(constraint.terms) if x.op is VARIABLE]
            if united({x.domain for x in variables}).size == len(variables):
                variables = [x for x in variables if x.domain.size > 1]
                members |= dict.fromkeys(variables, variables)
    return members
