"""A tree of partial sums, each written in digits. Its size is linear in the number of terms."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import zip_longest

from alldiff_encodings.linear._digits import (
    Digits,
    Scale,
    Tighten,
    add_digits,
    limiter,
    places_of,
    require_equal,
    scale_of,
    split,
    split_size,
)
from alldiff_encodings.linear._unary import ZERO, add
from alldiff_sat.plugin import LinearEncoder, Option, Sink, Size, Term, Values

BASE = 3
"""Larger digits propagate more, at about 2 × base² clauses for each."""


def encode(
    terms: Sequence[Term],
    coefficients: Sequence[int],
    bound: int,
    sink: Sink,
    base: int = BASE,
    exact: bool = False,
) -> None:
    incremental(terms, coefficients, bound, sink, base, exact)(bound, sink)


def equation(
    terms: Sequence[Term],
    coefficients: Sequence[int],
    total: int,
    sink: Sink,
    base: int = BASE,
    exact: bool = False,
) -> None:
    digits, scale = _add_up(terms, coefficients, total, sink, base, True)
    require_equal(digits, base, scale, total, sink)


def incremental(
    terms: Sequence[Term],
    coefficients: Sequence[int],
    most: int,
    sink: Sink,
    base: int = BASE,
    exact: bool = False,
) -> Tighten:
    digits, scale = _add_up(terms, coefficients, most, sink, base, exact)
    return limiter(digits, base, scale)


def size(
    domains: Sequence[Values],
    coefficients: Sequence[int],
    bound: int,
    base: int = BASE,
    exact: bool = False,
) -> Size:
    scale = scale_of(domains, coefficients)
    places, widths = places_of(scale.of(bound), base), sorted(scale.widths)
    clauses, variables = split_size(domains, widths, base, places)
    while len(widths) > 1:
        heappush(widths, width := heappop(widths) + heappop(widths))
        values, digits = min(width + 1, base), min(places_of(width, base), places)
        clauses += digits * (2 * values**2 + values)
        variables += digits * values
    return (1 + exact) * clauses + places * base, variables


def _add_up(
    terms: Sequence[Term],
    coefficients: Sequence[int],
    most: int,
    sink: Sink,
    base: int,
    exact: bool,
) -> tuple[Digits, Scale]:
    """The smallest partial sums meet first, as they have the fewest digits."""
    scale, free = scale_of([term.domain for term in terms], coefficients), sink.unguarded()
    places = places_of(scale.of(most), base)
    top = scale.of(most) // base ** (places - 1)
    nodes = split(terms, coefficients, scale.unit, base, places, sink, exact)
    heap = [(width, at) for at, width in enumerate(scale.widths)]
    heapify(heap)
    while len(heap) > 1:
        (width, one), (other_width, other) = heappop(heap), heappop(heap)
        digits, carry = Digits(), ZERO
        for pair in zip_longest(nodes[one], nodes[other], fillvalue=ZERO):
            operands, carry = [x for x in (*pair, carry) if x.at_most], ZERO
            if len(operands) < 2:
                digit = operands[0] if operands else ZERO
            elif len(digits) == places - 1:
                digit = add([(1, x) for x in operands], 0, top, sink, exact=exact)
            else:
                carry, digit = add_digits(operands, base, free, exact)
            digits.append(digit)
        heappush(heap, (width + other_width, len(nodes)))
        nodes.append([*digits, carry] if carry.at_most else digits)
    return nodes[-1] + [ZERO] * (places - len(nodes[-1])), scale


ENCODER = LinearEncoder(
    name="modulo_totalizer",
    summary="a tree of partial sums, each as digits on order literals",
    encode=encode,
    equation=equation,
    incremental=incremental,
    size=size,
    clauses="about 2n × base² for each digit of w",
    variables="about n × base for each digit of w",
    any_size=True,
    reference="Ogawa and others, ICTAI 2013; Bofill and others, AIJ 2022",
    use="long sums, and sums of prices",
    options={
        "base": Option(BASE, "the number of values of a digit", 2),
        "exact": Option(False, "define each digit in both directions, as equations always do"),
    },
)
