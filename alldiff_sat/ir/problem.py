"""A whole model in the IR."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    BooleanConstraint,
    IRConstraint,
    requiring,
)
from alldiff_sat.ir.expansion import Expansion
from alldiff_sat.ir.graph import Definition, Graph
from alldiff_sat.ir.node import Node, unnegated
from alldiff_sat.limits import DEFAULT_LIMITS, Limits
from alldiff_sat.model.domain import Domain


class Problem:
    def __init__(self, limits: Limits = DEFAULT_LIMITS) -> None:
        self.graph = Graph()
        self.expansion = Expansion(limits)
        self.variables: list[Node] = []
        """A node for each of the model's variables."""
        self.constraints: list[IRConstraint] = []
        self.cost: Node | None = None
        """What to minimise."""
        self.total: Node | None = None
        """One term that equals the cost, if the model has it. Bounding it takes no new sum."""
        self.penalties: list[Node] = []
        """What soft constraints add to the objective."""
        self.is_refuted = False
        self.propagated = 0
        """How many terms propagation has looked at."""
        self.encoders: dict[Node, str] = {}
        """The tests of sums for which the user named an encoder of their own."""
        self.has_partial_objective = False
        """Whether constraints were added to keep the objective defined, as under a division."""

    @staticmethod
    def refuted(domains: Sequence[Domain]) -> "Problem":
        """An unsatisfiable problem on variables with these domains."""
        problem = Problem()
        problem.refute(domains)
        return problem

    def refute(self, domains: Sequence[Domain]) -> None:
        """Add the empty clause, and a constant for each of the variables that has no node yet."""
        self.variables += [self.graph.constant(x.low) for x in domains[len(self.variables) :]]
        self.constraints.append(requiring(self.graph.false))
        self.is_refuted = True

    def replacing(self, constraints: list[IRConstraint]) -> "Problem":
        """A view of it, on the same nodes, with these constraints in place of its own."""
        view = copy(self)
        view.constraints = constraints
        return view

    def assuming(self, conditions: Iterable[Node]) -> "Problem":
        """A view of it, with these as constraints too."""
        return self.replacing([*self.constraints, *map(requiring, conditions)])

    def roots(self) -> list[Node]:
        """The nodes that the constraints and the objective read, once for each reading."""
        roots = [node for x in self.constraints for node in (*x.terms, x.guard)]
        return list(filter(None, [*roots, self.cost, self.total]))

    def prune(self) -> None:
        """Drop the operations that nothing reads any more."""
        self.graph.prune([*self.variables, *self.penalties, *self.roots()])

    def copy(self, domains: Mapping[Node, Domain] | None = None) -> "Problem":
        """An independent copy, to narrow and lower, in which variables have these `domains`."""
        other = self.replacing(self.constraints)
        roots = [*self.variables, *self.penalties, *self.roots()]
        other.graph, new = self.graph.copy(roots, domains or {})
        other.expansion, other.propagated = self.expansion.copy(), 0
        other.rename(new)
        if domains:
            other.prune()
        return other

    def plain_all_differents(self) -> list[AllDifferentConstraint]:
        """The allDifferents with no guard and no exempt values."""
        return [
            x
            for x in self.constraints
            if isinstance(x, AllDifferentConstraint) and x.guard is None and not x.exempt
        ]

    def substitute(self, definitions: Mapping[Node, Definition]) -> None:
        """Replace each of these nodes, wherever it is used, by a new one of equal value."""
        self.rename(self.graph.substitute(definitions))

    def rename(self, new: Mapping[Node, Node]) -> None:
        """Put in the new nodes, and drop the conditions that turn true."""

        def renamed(nodes: Sequence[Node]) -> list[Node]:
            return list(map(new.get, nodes, nodes))

        constraints, self.constraints = self.constraints, []
        for old in constraints:
            terms, constraint = renamed(old.terms), old
            if not isinstance(old, BooleanConstraint):
                constraint = copy(old)
                constraint.terms = terms
                constraint.guard = old.guard and new.get(old.guard, old.guard)
            elif terms[0].is_true:
                continue
            elif terms[0] is not old.terms[0]:
                constraint = requiring(terms[0])
                constraint.source, constraint.encoder = old.source, old.encoder
            self.constraints.append(constraint)
        self.variables, self.penalties = renamed(self.variables), renamed(self.penalties)
        self.encoders = {unnegated(new.get(x, x)): name for x, name in self.encoders.items()}
        self.cost, self.total = (x and new.get(x, x) for x in (self.cost, self.total))


class Contradiction(Exception):
    """The problem has no solution."""
