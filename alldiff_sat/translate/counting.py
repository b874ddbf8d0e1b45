"""Sums and counts, as linear expressions over conditions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import comb

from alldiff_sat.ir.domains import fits_machine, united
from alldiff_sat.ir.graph import Graph
from alldiff_sat.ir.node import Node
from alldiff_sat.model.constraints.counting import Cardinality, Count, Knapsack, NValues, Sum
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.translate.translator import Conjunct, Translator


def weighted_sum(graph: Graph, terms: Iterable[Node], weights: Iterable[Node]) -> Node:
    return graph.linear(
        (weight.domain.low, term) if weight.domain.size == 1 else (1, graph.product(weight, term))
        for term, weight in zip(terms, weights, strict=True)
    )


def among(t: Translator, terms: Sequence[Node], values: Sequence[Node]) -> list[Node]:
    """For each term, whether it equals one of the values."""
    constants = Domain.of([value.domain.low for value in values if value.domain.size == 1])
    variables = [value for value in values if value.domain.size > 1]
    t.charge(len(terms) * max(len(variables), 1))
    graph = t.graph
    return [
        graph.any_of([graph.within(term, constants), *[graph.equal(term, v) for v in variables]])
        for term in terms
    ]


def takers_by_value(t: Translator, terms: Sequence[Node], exempt: Domain) -> list[list[Node]]:
    """For each value that is not exempt, the conditions "this term takes it"."""
    t.charge(sum([term.domain.size for term in terms]))
    takers = defaultdict(list)
    for term in terms:
        for value in term.domain - exempt:
            takers[value].append(t.graph.is_value(term, value))
    return list(takers.values())


def equalities(
    t: Translator, terms: Sequence[Node], values: Sequence[Node]
) -> Iterator[dict[int, Node]]:
    """For each value, "this term equals it" by the term's position, for the terms that may."""
    wanted = Domain.of([value.domain.low for value in values if value.domain.size == 1])
    able: dict[int, list[int]] | None = None
    if wanted.size < len(values):  # some are variables, or are listed twice
        t.charge(len(terms) * len(values))
    else:
        common = [term.domain & wanted for term in terms]
        t.charge(sum([domain.size for domain in common]))
        able = defaultdict(list)
        for position, domain in enumerate(common):
            for constant in domain:
                able[constant].append(position)
    return (
        {
            position: t.graph.equal(terms[position], value)
            for position in (range(len(terms)) if able is None else able[value.domain.low])
        }
        for value in values
    )


def goes_by_value(domains: Sequence[Domain]) -> bool:
    """Whether a condition for each term and value is cheaper than one for each pair of terms."""
    values = sum([domain.size for domain in domains])
    return values <= thresholds.VALUES_PER_PAIR * len(domains) ** 2 and fits_machine(
        united(set(domains))
    )


def value_count(t: Translator, terms: Sequence[Node], exempt: Domain) -> Node:
    """How many different values the terms take, exempt ones aside."""
    graph = t.graph
    if goes_by_value([term.domain for term in terms]):
        return graph.total(map(graph.any_of, takers_by_value(t, terms, exempt)))
    t.charge(comb(len(terms), 2))
    is_old = [
        graph.any_of(
            [graph.within(term, exempt), *[graph.equal(term, x) for x in terms[:position]]]
        )
        for position, term in enumerate(terms)
    ]
    return graph.total(map(graph.negation, is_old))


def linear_sum(constraint: Sum, t: Translator) -> list[Conjunct]:
    total = weighted_sum(t.graph, t.terms(constraint.terms), t.terms(constraint.coefficients))
    return [t.condition(constraint.condition)(total)]


def knapsack(constraint: Knapsack, t: Translator) -> list[Conjunct]:
    return [part for total in constraint.sums() for part in linear_sum(total, t)]


def count(constraint: Count, t: Translator) -> list[Conjunct]:
    hits = among(t, t.terms(constraint.terms), t.terms(constraint.values))
    return [t.condition(constraint.condition)(t.graph.total(hits))]


def n_values(constraint: NValues, t: Translator) -> list[Conjunct]:
    graph, terms, holds = t.graph, t.terms(constraint.terms), t.condition(constraint.condition)
    if _is_not_all_equal(constraint) and len(terms) > 1:
        t.charge(len(terms))
        return [graph.any_of([graph.negation(graph.equal(*pair)) for pair in pairwise(terms)])]
    return [holds(value_count(t, terms, constraint.exempt))]


def _is_not_all_equal(constraint: NValues) -> bool:
    """XCSP3 states that as "more than one value", which takes no count."""
    operator, operand = constraint.condition
    is_plain = type(operand) is int and not (constraint.exempt or constraint.encoder)
    return is_plain and (operator, operand) in (("gt", 1), ("ge", 2), ("ne", 1))


def cardinality(constraint: Cardinality, t: Translator) -> Iterator[Conjunct]:
    graph, terms, values = t.graph, t.terms(constraint.terms), t.terms(constraint.values)
    tests = equalities(t, terms, values)
    if constraint.closed:
        yield from among(t, terms, values)
    for occurs in constraint.occurs:
        yield t.condition(occurs)(graph.total(next(tests).values()))
