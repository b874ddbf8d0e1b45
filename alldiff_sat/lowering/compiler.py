"""The incremental compiler: it takes variables and constraints of the IR, and emits clauses."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from alldiff_sat.cnf.literals import TRUE
from alldiff_sat.cnf.sink import Sink, labelled
from alldiff_sat.encoder import driver
from alldiff_sat.encoder.spec import configure
from alldiff_sat.ir.circuits import CircuitConstraint
from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    BooleanConstraint,
    IRConstraint,
    LinearConstraint,
    TableConstraint,
)
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import CumulativeConstraint
from alldiff_sat.lowering.alldifferent import auto
from alldiff_sat.lowering.alldifferent.batches import AllDifferentEncoder
from alldiff_sat.lowering.booleans import BooleanEncoder, Guards
from alldiff_sat.lowering.capacities import Capacities
from alldiff_sat.lowering.circuits import require_circuit
from alldiff_sat.lowering.exclusions import Exclusions
from alldiff_sat.lowering.integers import Integer, IntegerEncoder
from alldiff_sat.lowering.linear.auto import share_of
from alldiff_sat.lowering.linear.bounds import LiteralCounter as LiteralCounter
from alldiff_sat.lowering.linear.common import CommonSums, common_sums
from alldiff_sat.lowering.linear.sums import SumEncoder
from alldiff_sat.lowering.objective import EncodedCost
from alldiff_sat.lowering.representation import choose_representations
from alldiff_sat.lowering.tables import TableLowering
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.runtime.stopping import checkpoint


class Compiler:
    """Lowers the IR. Call its methods in any order, and `flush` to complete the formula.

    `problem` gives the graph, and the sizes by which the budgets of the encodings are set.
    """

    _sum_encoder = SumEncoder

    def __init__(self, problem: Problem, options: Options, sink: Sink) -> None:
        widths = thresholds.PAIRWISE_WIDTHS
        pairwise = auto.pairwise_width(problem) if options.on("wide_pairwise") else widths[-1]
        named = options.domain_encoder or options.spec.scalar
        exactly_one = partial(driver.exactly_one, named or configure("amo", pairwise=pairwise))
        self._sink = sink
        self._integers = IntegerEncoder(labelled(sink, "integers"), exactly_one)
        self._integers.first = str(options.switches["integers"])
        self._integers.verbatim = bool(named) and not options.presolve
        self._sums = self._sum_encoder(self._integers, options, share_of(problem))
        shares = options.on("common_sums") and self._sums.shares_parts
        common = common_sums(problem) if shares else CommonSums()
        by_value = choose_representations(problem, common) if options.on("representation") else {}
        exclusions = Exclusions(problem, options.on("exclusive_terms"))
        self._booleans = BooleanEncoder(
            problem, self._integers, sink, self._sums, exclusions, common, by_value
        )
        self._terms = self._booleans.terms
        self._capacities = Capacities(problem.graph, self._booleans, self._integers, self._sums)
        self._tables = TableLowering(problem, options)
        self._options = options
        self._own_encoders = problem.encoders
        self._all_different = AllDifferentEncoder(self._terms, options, pairwise)

    @property
    def encoders(self) -> dict[str, int]:
        """How many allDifferents each encoder was given."""
        return dict(self._all_different.used)

    @property
    def is_verbatim(self) -> bool:
        """Whether the clauses are a named encoder's published ones, and no others."""
        return self._integers.verbatim

    def share_literals(self, constraints: Iterable[IRConstraint]) -> list[IRConstraint]:
        """Enforce each equation y = ±x + c by giving y the literals of x. Returns the rest."""
        rest = []
        for constraint in constraints:
            self._sink.tally.origin = _origin(constraint)
            pairs = constraint.equivalences() if isinstance(constraint, LinearConstraint) else ()
            is_named = pairs and constraint.terms[0] in self._own_encoders
            if is_named or not any(self._terms.identify(*pair) for pair in pairs):
                rest.append(constraint)
        return rest

    def integers(self, nodes: Iterable[Node]) -> list[Integer]:
        """Each node's integer, created if need be. Its literals are made on demand."""
        return self._terms.integers(nodes)

    def adopt(self, variable: Node, value_literals: Sequence[int]) -> None:
        """Give a variable the caller's literals, of which the caller makes exactly one true."""
        if variable.domain.size > 1:
            self._terms.encoded[variable] = self._integers.adopt(variable.domain, value_literals)

    def encoded(self, node: Node) -> Integer | None:
        """The node's integer, if it has one already."""
        return self._terms.encoded.get(node)

    def add(self, constraints: Iterable[IRConstraint]) -> None:
        """Lower constraints. Boolean ones go last, so that they can reuse value literals."""
        stages: defaultdict[tuple[bool, str], list[IRConstraint]] = defaultdict(list)
        for constraint in constraints:
            stages[isinstance(constraint, BooleanConstraint), _origin(constraint)].append(
                constraint
            )
        stages.setdefault((True, "intension"), [])  # shared literals may have left definitions
        for (_, origin), alike in sorted(stages.items(), key=lambda stage: stage[0][0]):
            with self._stage(origin):
                self._lower(alike)

    def literal(self, condition: Node) -> int:
        """An assumption literal for the condition. It is never the constant TRUE or FALSE."""
        with self._stage("assumptions"):
            literal = self._booleans.literal(condition)
            if abs(literal) == TRUE:
                self._sink.add_clause((name := self._sink.new_variable(),))
                literal = name if literal == TRUE else -name
        return literal

    def cost(self, node: Node, total: Node | None = None, scale: int = 1) -> EncodedCost:
        """The node as something to minimise. It takes no clauses until it is used."""
        return EncodedCost(
            node, total, scale, self._terms, self._sums, self._sink, self._for_the_objective
        )

    def counter(
        self, literals: Sequence[int], add: Callable[[Sequence[int]], object]
    ) -> LiteralCounter:
        """Bounds on how many of the literals are true. Their clauses go to `add` alone."""
        return LiteralCounter(literals, add, self._sums, self._sink)

    def flush(self) -> None:
        """Emit all that is queued, and the clauses that define the literals handed out so far."""
        self._booleans.finish()
        self._sink.attribute_to("domains")
        self._integers.flush()

    @contextmanager
    def _stage(self, origin: str) -> Iterator[None]:
        """Complete the work that is started inside, and count its clauses under `origin`."""
        self._sink.attribute_to(origin)
        yield
        self._booleans.finish()

    @contextmanager
    def _for_the_objective(self) -> Iterator[None]:
        with self._stage("objective"):
            yield
        self.flush()

    def _lower(self, constraints: Sequence[IRConstraint]) -> None:
        groups: defaultdict[Guards, list[AllDifferentConstraint]] = defaultdict(list)
        lists: defaultdict[Guards, list[AllDifferentListsConstraint]] = defaultdict(list)
        for constraint in constraints:
            checkpoint()
            guard = constraint.guard
            guards: Guards = () if guard is None else (-self._booleans.literal(guard, False),)
            if isinstance(constraint, AllDifferentConstraint):
                groups[guards].append(constraint)
            elif isinstance(constraint, AllDifferentListsConstraint):
                lists[guards].append(constraint)
            elif isinstance(constraint, TableConstraint):
                integers = self._terms.integers(constraint.terms)
                self._tables.require(constraint, integers, self._sink.guarded(*guards))
            elif isinstance(constraint, CircuitConstraint):
                named = self._options.encoder("circuits", constraint.encoder)
                integers = self._terms.integers(constraint.terms)
                require_circuit(named, integers, constraint.first, self._sink.guarded(*guards))
            elif isinstance(constraint, CumulativeConstraint):
                self._capacities.require(constraint, self._sink.guarded(*guards))
            else:
                self._booleans.require(constraint.terms[0], guards)
        for guards, of_terms in groups.items():
            self._all_different.add_groups(of_terms, self._sink.guarded(*guards))
        for guards, of_lists in lists.items():
            self._all_different.add_lists(of_lists, self._sink.guarded(*guards))


def _origin(constraint: IRConstraint) -> str:
    return "implied" if constraint.source is None else constraint.source.kind
