"""Narrows the variables under an expression to the values that can give it a wanted result."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from heapq import heappop, heappush

from alldiff_sat.intervals import operand_hulls
from alldiff_sat.ir.domains import added, contains, divided, domain_of, point, values_of
from alldiff_sat.ir.graph import Graph
from alldiff_sat.ir.node import (
    ABS,
    ELEMENT,
    IF,
    IN,
    LOOKUP,
    MAX,
    MIN,
    MUL,
    NOT,
    OR,
    SUM,
    VARIABLE,
    XOR,
    Node,
    open_terms,
    selectable,
    unnegated,
)
from alldiff_sat.ir.problem import Contradiction
from alldiff_sat.ir.ranges import ONE, ZERO, image, sum_image
from alldiff_sat.ir.tabulation import few_variables, tabulate
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint

_Demands = Iterator[tuple[Node, Domain]]
"""Operands, each with the values that it must be among."""


class Narrower:
    """Only variables are narrowed. `settle` then brings the domains of operations up to date."""

    def __init__(self, graph: Graph, on_change: Callable[[Node], None]) -> None:
        self.work = 0
        """How many operands have been looked at."""
        self._graph = graph
        self._on_change = on_change
        self._stale: list[tuple[int, Node]] = []
        self._queued: set[Node] = set()

    def enforce(self, node: Node, allowed: Domain) -> None:
        """Narrow the node to `allowed`. This is exact if it has one small variable."""
        if allowed is ONE and node.op is OR and _has_two_open_variables(node):
            self.work += len(node.args)
            return
        self.narrow(node, allowed)
        if not node.args or node.domain.size == 1 or _is_plain_test(node):
            return
        if variables := few_variables(node, 1):
            self.settle()
            if (node.domain & allowed).size < node.domain.size and few_variables(node, 1):
                keep = contains(allowed, tabulate(node, variables))
                self.narrow(variables[0], domain_of(values_of(variables[0].domain)[keep]))

    def narrow(self, node: Node, allowed: Domain) -> None:
        pending: list[_Demands] = [iter([(node, allowed)])]
        while pending:  # depth first, without recursion
            for node, allowed in pending[-1]:
                wanted = node.domain & allowed
                if wanted.size == node.domain.size:
                    continue
                self.work += len(node.args)
                if node.op is VARIABLE or not wanted.size:
                    self.assign(node, wanted)
                elif backward := _BACKWARD.get(node.op):
                    # A sum's own holes follow from its terms', and would only slow it.
                    wanted = allowed & _hull(wanted) if node.op is SUM else wanted
                    pending.append(backward(node, wanted))
                    break
            else:
                pending.pop()

    def assign(self, node: Node, domain: Domain) -> None:
        """Give any node a smaller domain. The constraints that remain must imply it."""
        if not domain.size:
            raise Contradiction
        node.domain = domain
        self._touch(node)

    @cached_property
    def _parents(self) -> dict[Node, list[Node]]:
        parents = defaultdict(list)
        for parent in self._graph.operations:
            for arg in parent.args:
                parents[arg].append(parent)
        return parents

    def _touch(self, node: Node) -> None:
        self._on_change(node)
        for parent in self._parents.get(node, ()):
            if parent.domain.size > 1 and parent not in self._queued:
                self._queued.add(parent)
                heappush(self._stale, (parent.serial, parent))

    def settle(self) -> None:
        """Recompute the operations above what has changed, each once, operands first."""
        while self._stale:
            checkpoint()
            _, node = heappop(self._stale)
            self._queued.remove(node)
            self.work += len(node.args)
            operands = [arg.domain for arg in node.args]
            if len(node.domain.intervals) > thresholds.UPDATED_HOLES and node.op in (SUM, ABS):
                operands = list(map(_hull, operands))
            domain = node.domain & image(node.op, node.data, operands)
            if domain.size < node.domain.size:
                self.assign(node, domain)
            else:
                self._touch(node)  # its constraints may now narrow its operands further


def _hull(domain: Domain) -> Domain:
    return Domain.between(domain.low, domain.high)


def _has_two_open_variables(clause: Node) -> bool:
    """A quick look at the commonest case in which a clause narrows nothing."""
    first = None
    for node in clause.args:
        if node.domain.size > 1:
            for _ in range(3):  # a negation, a test and a sum
                if node.args and node.domain.size > 1:
                    node = node.args[0]
            if node.op is VARIABLE and node.domain.size > 1:
                if first is not None and node is not first:
                    return True
                first = node
    return False


def _is_plain_test(node: Node) -> bool:
    test = unnegated(node)
    return test.op is IN and test.args[0].op is VARIABLE


def _not(node: Node, wanted: Domain) -> _Demands:
    yield node.args[0], point(1 - wanted.low)


def _in(node: Node, wanted: Domain) -> _Demands:
    subject = node.args[0]
    yield subject, node.data if wanted.low else _hull(subject.domain) - node.data


def _or(node: Node, wanted: Domain) -> _Demands:
    possible = [arg for arg in node.args if arg.domain.high]
    if len(possible) == 1 or not wanted.low:
        for arg in possible:
            yield arg, wanted


def _xor(node: Node, wanted: Domain) -> _Demands:
    for known, other in (node.args, node.args[::-1]):
        if known.domain.size == 1:
            yield other, point(known.domain.low ^ wanted.low)


def _if(node: Node, wanted: Domain) -> _Demands:
    test, then, otherwise = node.args
    if test.is_true or not otherwise.domain & wanted:
        yield test, ONE
        yield then, wanted
    elif test.is_false or not then.domain & wanted:
        yield test, ZERO
        yield otherwise, wanted


def _lookup(node: Node, wanted: Domain) -> _Demands:
    subject, is_wanted = node.args[0], contains(wanted, node.data.results)
    if 0 in wanted:
        yield subject, subject.domain - domain_of(node.data.keys[~is_wanted])
    else:
        yield subject, domain_of(node.data.keys[is_wanted])


def _element(node: Node, wanted: Domain) -> _Demands:
    indexes = node.args[: len(node.data)]
    spans = list(map(Domain.of, node.data))
    if 0 in wanted and any(x.domain - span for x, span in zip(indexes, spans, strict=True)):
        return
    fitting = [(place, item) for place, item in selectable(node) if item.domain & wanted]
    for axis, index in enumerate(indexes):
        yield index, Domain.of([place[axis] for place, _ in fitting])
    if len(fitting) == 1:
        yield fitting[0][1], wanted


def _abs(node: Node, wanted: Domain) -> _Demands:
    yield node.args[0], wanted | wanted.negated()


def _by_intervals(node: Node, wanted: Domain) -> _Demands:
    hulls = [(arg.domain.low, arg.domain.high) for arg in node.args]
    bounds = operand_hulls(node.op.name.lower(), hulls, wanted.low, wanted.high)
    for arg, (low, high), (least, most) in zip(node.args, hulls, bounds, strict=True):
        if least > low or most < high:
            yield arg, Domain.between(max(low, least), min(high, most))


def _extremum(node: Node, wanted: Domain) -> _Demands:
    yield from _by_intervals(node, wanted)
    candidates = [arg for arg in node.args if arg.domain & wanted]
    if len(candidates) == 1:
        yield candidates[0], wanted


def _sum(node: Node, wanted: Domain) -> _Demands:
    terms, constant = open_terms(node)
    coefficients = tuple([coefficient for coefficient, _ in terms])
    domains = tuple([term.domain for _, term in terms])
    if len(terms) <= thresholds.TERMS_WITH_HOLES:
        for at, domain in _short_sum(coefficients, domains, constant, wanted):
            yield terms[at][1], domain
        return
    reach = sum_image(coefficients, domains, constant)
    room_above, room_below = wanted.high - reach.low, reach.high - wanted.low
    for (coefficient, term), domain in zip(terms, domains, strict=True):
        up, down = (room_above, room_below) if coefficient > 0 else (room_below, room_above)
        low, high = domain.high - down // abs(coefficient), domain.low + up // abs(coefficient)
        if low > domain.low or high < domain.high:
            yield term, Domain.between(low, high)


@lru_cache(1 << 14)
def _short_sum(
    coefficients: tuple[int, ...], domains: tuple[Domain, ...], constant: int, wanted: Domain
) -> list[tuple[int, Domain]]:
    """The places of the terms that lose values, and what is left to them."""
    narrower = []
    for at, domain in enumerate(domains):
        others = coefficients[:at] + coefficients[at + 1 :], domains[:at] + domains[at + 1 :]
        rest = sum_image(*others, constant)
        left = domain & divided(added(wanted, rest.negated()), coefficients[at])
        if left.size < domain.size:
            narrower.append((at, left))
    return narrower


_BACKWARD = {
    NOT: _not,
    IN: _in,
    OR: _or,
    XOR: _xor,
    IF: _if,
    LOOKUP: _lookup,
    ELEMENT: _element,
    ABS: _abs,
    MIN: _extremum,
    MAX: _extremum,
    MUL: _by_intervals,
    SUM: _sum,
}
