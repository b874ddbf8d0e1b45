"""Hands each linear constraint to its encoder, in the form that encoders are promised."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from alldiff_sat.cnf.sink import Sink, labelled
from alldiff_sat.encoder import linear
from alldiff_sat.encoder.protocols import AtMostOneEncoder
from alldiff_sat.encoder.repetition import Copier
from alldiff_sat.encoder.spec import Configured, parse_encoder
from alldiff_sat.errors import InputError
from alldiff_sat.ir.domains import MACHINE, divided, point
from alldiff_sat.lowering.integers import Integer, IntegerEncoder
from alldiff_sat.lowering.linear import auto, comparisons, short
from alldiff_sat.lowering.linear.bits import (
    WeightedBits,
    made_positive,
    require_equality,
    weighted_bits,
)
from alldiff_sat.lowering.linear.short import WeightedIntegers
from alldiff_sat.lowering.membership import require_member
from alldiff_sat.model.domain import Domain
from alldiff_sat.options.choices import Options

_Inequalities = Sequence[tuple[int, int]]
"""Inequalities, each a sign for the terms and a bound."""


class SumEncoder:
    """A comparison x ≤ y + c is no sum: a name does not apply to it, and it is counted apart."""

    shares_parts = True
    """Whether what several sums have in common may become an integer of its own."""

    def __init__(self, integers: IntegerEncoder, options: Options, share: int) -> None:
        """`share` is what `auto` may spend on one sum."""
        self.share = share
        self.names_at_most_one = options.encoder("amo") is not None
        self._integers = integers
        self._options = options
        self._plans: dict[Hashable, tuple[Configured, int, Copier]] = {}

    def require(
        self, terms: WeightedIntegers, allowed: Domain, sink: Sink, own: str | None = None
    ) -> None:
        """Keep the sum inside `allowed`. `own` names an encoder for this sum alone."""
        fixed, terms = _open(terms)
        reach = Domain.between(*linear.reach(terms))
        allowed = reach & allowed.shifted(-fixed)
        if allowed.size == reach.size:
            return
        if not allowed:
            sink.add_clause(())
            return
        if len(terms) == 1:
            require_member(terms[0][1], divided(allowed, terms[0][0]), sink)
            return
        is_comparison = len(terms) == 2 and terms[0][0] == -terms[1][0]
        label = "comparisons" if is_comparison else "short sums"
        amo, named = (None, None) if is_comparison else self._named(own)
        if amo and short.try_at_most_one(terms, reach, allowed, amo, sink):
            return
        if amo and own:
            raise InputError(f"{own} encodes at-most-ones, and this sum is none; try 'order'")
        if named is None and self._try_short(terms, reach, allowed, labelled(sink, label)):
            return
        if len(allowed.intervals) == 1:
            bounds = linear.sides(terms, allowed.low, allowed.high)
            if is_comparison and allowed.size > 1:
                _compare(terms, bounds, sink)
                return
            if is_comparison and not _are_direct_or_order(terms):
                named = auto.built_in(auto.EXACT_ADDER)
            self._encode(terms, bounds, named, sink, label if is_comparison else None)
        elif len(allowed.intervals) == 2:
            is_first = sink.new_variable()
            for interval, guard in zip(allowed.intervals, (is_first, -is_first), strict=True):
                self.require(terms, Domain((interval,)), sink.guarded(guard), own)
        else:
            total = self._integers.new(reach, None if _are_direct_or_order(terms) else False)
            self.require([*terms, (-1, total)], point(0), sink.unguarded(), own)
            require_member(total, allowed, sink)

    def require_zero(self, weighted: WeightedBits, sink: Sink) -> None:
        """The bits add up to 0, by adders whatever is named. This is for multipliers."""
        constant, terms = self._as_terms(weighted)
        low, high = linear.reach(terms)
        if len(terms) < 2 or not low <= -constant <= high:
            self.require(terms, point(-constant), sink)
        else:
            bounds = linear.sides(terms, -constant, -constant)
            self._encode(terms, bounds, auto.built_in(auto.EXACT_ADDER), sink, "products")

    def incremental(
        self, terms: WeightedIntegers, most: int, sink: Sink
    ) -> Callable[[int, Sink], None]:
        """A function that adds any bound up to `most`. Until then, no value is ruled out."""
        fixed, terms = _open(terms)
        low, high = linear.reach(terms)
        top, tighten = min(most - fixed, high - 1), None
        if len(terms) > 1 and low <= top:
            named = self._options.encoder("sums")
            named, shift, parts = self._prepared(terms, named)
            coefficients, integers = zip(*parts, strict=True)
            domains, bound = tuple([x.domain for x in integers]), top - shift
            if named is None or named.encoder.reads == "order":
                # A tree must tell all totals apart, as if the sum were to bound an integer.
                totals = Domain.between(low, top + 1)
                plan = self._planned((*coefficients, -1), (*domains, totals), [(1, 0)], named, sink)
            else:
                plan = self._planned(coefficients, domains, [(1, bound)], named, sink)
            configured = plan[0]
            if self._options.encoder("sums") is None:
                configured = auto.for_many_bounds(configured, domains, coefficients, bound)
            own = labelled(sink.guarded(guard := sink.new_variable()), configured.label)
            tighten = linear.encode_incrementally(configured, coefficients, bound, integers, own)

        def add_bound(bound: int, own: Sink) -> None:
            if tighten is not None and low <= bound - fixed <= top:
                (own := labelled(own, configured.label)).add_clause([guard])
                tighten(bound - fixed - shift, own)
            else:
                self.require(terms, Domain.between(low, bound - fixed), own)

        return add_bound

    def _named(self, own: str | None) -> tuple[Configured | None, Configured | None]:
        """The encoders for an at-most-one and for any other sum. None leaves it to `auto`."""
        if own is None:
            return self._options.encoder("amo"), self._options.encoder("sums")
        named = parse_encoder(own, None)
        if named and isinstance(named.encoder, AtMostOneEncoder):
            return named, None
        return None, self._options.encoder("sums", own)

    def _try_short(
        self, terms: WeightedIntegers, reach: Domain, allowed: Domain, sink: Sink
    ) -> bool:
        if _are_direct_or_order(terms):
            return short.try_any(terms, reach, allowed, self.share, sink)
        is_equality = len(terms) == 2 and terms[0][0] == -terms[1][0]
        if is_equality := is_equality and point(0) in (allowed, reach - allowed):
            require_equality(terms[0][1], terms[1][1], 0 in allowed, sink)
        return is_equality

    def _encode(
        self,
        terms: WeightedIntegers,
        bounds: _Inequalities,
        named: Configured | None,
        sink: Sink,
        label: str | None,
    ) -> None:
        named, shift, terms = self._prepared(terms, named)
        bounds = [(sign, bound - sign * shift) for sign, bound in bounds]
        coefficients, domains = zip(*[(c, x.domain) for c, x in terms], strict=True)
        configured, _, copier = self._planned(coefficients, domains, bounds, named, sink)
        copier([integer for _, integer in terms], labelled(sink, label or configured.label))

    def _prepared(
        self, terms: WeightedIntegers, named: Configured | None
    ) -> tuple[Configured | None, int, WeightedIntegers]:
        """The same sum as a constant and terms. Wide ones become bits, if the encoder allows."""
        if named is None and not _are_direct_or_order(terms):
            named = auto.built_in("adder")
        if named is None or named.encoder.reads == "order":
            return named, 0, terms
        kept, bits = [], WeightedBits()
        for coefficient, x in terms:
            is_range = len(x.domain.intervals) == 1 and x.domain.size > 2
            if not x.is_direct_or_order or (is_range and named.encoder.reads == "bits"):
                bits += weighted_bits(x, coefficient)
            else:
                kept.append((coefficient, x))
        constant, split = self._as_terms(bits)
        # Terms that share their bits can cancel out, and an encoder is promised two.
        return (named, constant, kept + split) if len(kept + split) > 1 else (named, 0, terms)

    def _as_terms(self, weighted: WeightedBits) -> tuple[int, list[tuple[int, Integer]]]:
        constant, weighted = made_positive(weighted)
        return constant, [(weight, self._integers.boolean(bit)) for weight, bit in weighted]

    def _planned(
        self,
        coefficients: tuple[int, ...],
        domains: tuple[Domain, ...],
        bounds: _Inequalities,
        named: Configured | None,
        sink: Sink,
    ) -> tuple[Configured, int, Copier]:
        """The encoder and its clauses, which are within the limit. Alike sums share a plan."""
        key = coefficients, domains, *bounds, named
        if (plan := self._plans.get(key)) is None:
            configured = named or auto.choose(domains, coefficients, bounds, self.share)
            clauses = linear.estimate(configured, domains, coefficients, bounds)
            encode = partial(linear.encode_sides, configured, coefficients, bounds)
            plan = self._plans[key] = configured, clauses, Copier(encode, len(domains) > 2)
        if named is not None:
            sink.expect(plan[1], f"the formula with {named.label}", "try `sums='auto'`, or ")
        return plan


def _compare(terms: WeightedIntegers, bounds: _Inequalities, sink: Sink) -> None:
    (factor, x), (_, y) = terms
    compare = comparisons.on_order_literals if _are_direct_or_order(terms) else comparisons.on_bits
    for sign, bound in bounds:
        pair = (x, y) if sign * factor > 0 else (y, x)
        compare(*pair, bound // abs(factor), labelled(sink, "comparisons"))


def _open(terms: WeightedIntegers) -> tuple[int, WeightedIntegers]:
    """What the fixed terms add, and the others."""
    fixed = sum([c * x.domain.low for c, x in terms if x.domain.size == 1])
    return fixed, [term for term in terms if term[1].domain.size > 1]


def _are_direct_or_order(terms: WeightedIntegers) -> bool:
    """Whether they have a literal per value, and partial sums that cannot wrap."""
    magnitude = sum([abs(c) * max(-x.domain.low, x.domain.high) for c, x in terms])
    return magnitude < MACHINE and all(x.is_direct_or_order for _, x in terms)
