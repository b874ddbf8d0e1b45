"""Lowering for pseudo-Boolean solvers: sums and allDifferents become rows, the rest clauses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from alldiff_sat.cnf.literals import TRUE, Literals
from alldiff_sat.cnf.opb import OpbRow, on_variables
from alldiff_sat.cnf.sink import Sink, negated_guards
from alldiff_sat.encoder import linear
from alldiff_sat.ir.constraints import AllDifferentConstraint, IRConstraint
from alldiff_sat.ir.node import Node, open_terms
from alldiff_sat.ir.problem import Problem
from alldiff_sat.lowering.compiler import Compiler
from alldiff_sat.lowering.integers import Integer, IntegerEncoder
from alldiff_sat.lowering.linear.bits import WeightedBits, weighted_bits
from alldiff_sat.lowering.linear.short import WeightedIntegers
from alldiff_sat.lowering.linear.sums import SumEncoder
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.runtime.stopping import checkpoint

_Ends = tuple[int, int]


class WholeSums(SumEncoder):
    """Keeps a sum as one or two rows, unless its totals have gaps or its encoder is named."""

    shares_parts = False

    def __init__(self, integers: IntegerEncoder, options: Options, share: int) -> None:
        super().__init__(integers, options, share)
        self.rows: list[OpbRow] = []
        self.states_domains = not (options.domain_encoder or options.spec.scalar)
        self._stated: set[tuple[tuple[int, int], ...]] = set()
        self._entries = 0

    def require(
        self, terms: WeightedIntegers, allowed: Domain, sink: Sink, own: str | None = None
    ) -> None:
        reach = linear.reach(terms)
        inside = allowed & Domain.between(*reach)
        is_sum = sum([x.domain.size > 1 for _, x in terms]) > 1
        if is_sum and len(inside.intervals) == 1 and not any(self._named(own)):
            self.add(self.weighted_literals(terms), (inside.low, inside.high), sink, reach)
        else:
            super().require(terms, allowed, sink, own)

    def require_zero(self, weighted: WeightedBits, sink: Sink) -> None:
        self.add(weighted, (0, 0), sink)

    def add(
        self, weighted: WeightedBits, ends: _Ends, sink: Sink, reach: _Ends | None = None
    ) -> None:
        """Keep the sum between the ends. `reach` bounds it where the sink's guards are false."""
        terms, constant = on_variables(weighted)
        falls = sum([c for c in terms.values() if c < 0])
        least, most = reach or (constant + falls, constant + sum(terms.values()) - falls)
        (low, high), guards = ends, negated_guards(sink)
        if low == high and not guards:
            self._append(OpbRow(terms, low - constant, True))
            return
        for sign, bound, worst in ((1, low, least), (-1, -high, -most)):
            if bound > worst:
                relief = [(bound - worst, literal) for literal in guards]
                own, shift = on_variables([(sign * c, x) for x, c in terms.items()] + relief)
                self._append(OpbRow(own, bound - sign * constant - shift))

    def weighted_literals(self, terms: WeightedIntegers) -> WeightedBits:
        return [(c * weight, literal) for c, x in terms for weight, literal in self._as_sum(x)]

    def exactly_one(self, literals: Sequence[int]) -> None:
        self._state([(1, literal) for literal in sorted(literals)], (1, 1))

    def _as_sum(self, x: Integer) -> WeightedBits:
        domain = x.domain
        is_range = len(domain.intervals) == 1 and domain.size > thresholds.ALWAYS_DIRECT
        if is_range and x.base is x and not (x.has_values or x.has_order):
            x.binary()
        kind, literals = x.representation()
        if kind == "bits":
            self._state(bits := weighted_bits(x), (domain.low, domain.high))
            return bits
        if kind == "order":
            steps = [lower - higher for lower, higher in pairwise(domain)]
            return [(domain.high, TRUE), *zip(steps, literals, strict=True)]
        if len(literals) > 2:
            self.exactly_one(literals)
        above = [value - domain.low for value in domain]
        return [(domain.low, TRUE), *zip(above, literals, strict=False)]

    def _state(self, weighted: WeightedBits, ends: _Ends) -> None:
        """An integer's domain, once. Clauses may imply it too, but not in the relaxation."""
        if self.states_domains and (key := tuple(weighted)) not in self._stated:
            self._stated.add(key)
            self.add(weighted, ends, self._integers.sink)

    def _append(self, row: OpbRow) -> None:
        checkpoint()
        if row.terms:
            self._entries += len(row.terms)
            self._integers.sink.expect(self._entries, "the formula, with a term as a clause")
            self.rows.append(row)
        elif not row.holds(()):
            self._integers.sink.add_clause(())


class RowCompiler(Compiler):
    """Its formula is the sink's clauses together with `rows`."""

    _sums: WholeSums
    _sum_encoder = WholeSums

    def __init__(self, problem: Problem, options: Options, sink: Sink) -> None:
        # Merging terms only pays where a sum becomes clauses.
        overrides = {"exclusive_terms": False, **options.explicit}
        super().__init__(problem, replace(options, overrides=overrides), sink)
        self.rows = self._sums.rows
        if self._sums.states_domains:
            self._integers.exactly_one = self._exactly_one

    def objective(self, cost: Node) -> tuple[dict[int, int], int]:
        """The cost as terms and a constant."""
        with self._for_the_objective():
            terms, constant = open_terms(cost)
            weighted = self._sums.weighted_literals(self._terms.weighted(terms))
        return on_variables([(constant, TRUE), *weighted])

    def _exactly_one(self, groups: Literals, sink: Sink) -> None:
        for literals in groups.tolist():
            self._sums.exactly_one(literals)

    def _lower(self, constraints: Sequence[IRConstraint]) -> None:
        super()._lower([x for x in constraints if not self._try_rows(x)])

    def _try_rows(self, constraint: IRConstraint) -> bool:
        """An allDifferent as a row for each value."""
        is_named = constraint.encoder or self._options.spec.scalar
        if is_named or not isinstance(constraint, AllDifferentConstraint):
            return False
        integers = self._terms.integers(constraint.terms)
        if not all(x.is_direct_or_order for x in integers):
            return False
        users: defaultdict[int, WeightedBits] = defaultdict(list)
        for x in integers:
            self._sums.exactly_one(literals := x.value_literals())
            for value, literal in zip(x.domain, literals, strict=True):
                users[value].append((1, literal))
        counted = sorted([value for value in users if value not in constraint.exempt])
        is_onto = len(counted) == len(users) == len(integers) and self._options.on("dual")
        sink, guard = self._sink, constraint.guard
        sink = sink if guard is None else sink.guarded(-self._booleans.literal(guard, False))
        for value in counted:
            self._sums.add(users[value], (int(is_onto), 1), sink)
        return True
