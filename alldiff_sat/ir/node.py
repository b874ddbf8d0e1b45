"""A vertex of the expression graph."""

from collections.abc import Container, Iterable, Iterator, Sequence
from enum import IntEnum, auto
from itertools import product
from operator import attrgetter
from typing import Any

from alldiff_sat.model.domain import Domain


class Op(IntEnum):
    """Every operator is total: where XCSP3 would divide by zero, the result is 0."""

    VARIABLE = auto()
    CONSTANT = auto()
    SUM = auto()  # data: (coefficients, constant)
    MUL = auto()
    DIV = auto()
    MOD = auto()
    POW = auto()
    ABS = auto()
    MIN = auto()
    MAX = auto()
    IF = auto()
    LOOKUP = auto()  # data: a Lookup
    ELEMENT = auto()  # the indexes, then the items. data: a range for each index. Outside it: 0.
    IN = auto()  # data: a Domain. Every comparison is a sum IN a set.
    NOT = auto()
    OR = auto()
    XOR = auto()


# Looking a member up on its enum is slow, and these stand in the innermost loops.
(
    VARIABLE,
    CONSTANT,
    SUM,
    MUL,
    DIV,
    MOD,
    POW,
    ABS,
    MIN,
    MAX,
    IF,
    LOOKUP,
    ELEMENT,
    IN,
    NOT,
    OR,
    XOR,
) = Op
LOGICAL = frozenset({IN, NOT, OR, XOR})


class Node:
    """`op`, `args` and `data` never change. `domain` holds every value that the node can take."""

    __slots__ = ("args", "data", "domain", "op", "serial", "uses")

    def __init__(
        self, op: Op, args: tuple["Node", ...], data: Any, domain: Domain, serial: int
    ) -> None:
        self.op = op
        self.args = args
        self.data = data
        self.domain = domain
        self.serial = serial
        self.uses = 0
        """How many operations have it, or its negation, as an operand."""

    @property
    def is_true(self) -> bool:
        return self.domain.low == 1

    @property
    def is_false(self) -> bool:
        return self.domain.high == 0

    def __repr__(self) -> str:
        if not self.args:
            return f"v{self.serial}" if self.op is VARIABLE else str(self.domain)
        data = "" if self.data is None else f"[{self.data}]"
        return f"{self.op.name}{data}{self.args}"


WeightedNodes = list[tuple[int, Node]]
"""Coefficients with their terms."""


def open_terms(node: Node) -> tuple[WeightedNodes, int]:
    """A node as a sum: the terms that are not fixed, and a constant."""
    if node.domain.size == 1:
        return [], node.domain.low
    if node.op is not SUM:
        return [(1, node)], 0
    coefficients, constant = node.data
    terms, at = [], 0
    for term in node.args:  # `zip` takes longer than this whole loop on a short sum
        if term.domain.size == 1:
            constant += coefficients[at] * term.domain.low
        else:
            terms.append((coefficients[at], term))
        at += 1  # noqa: SIM113
    return terms, constant


def reach(terms: WeightedNodes) -> Domain:
    """From the least to the greatest value of the sum."""
    ends = [(c * x.domain.low, c * x.domain.high) for c, x in terms]
    return Domain.between(sum(map(min, ends)), sum(map(max, ends)))


def below(roots: Iterable[Node], known: Container[Node] = ()) -> list[Node]:
    """The roots and all nodes under them, operands first. The walk stops before `known` nodes."""
    nodes = [node for node in dict.fromkeys(roots) if node not in known]
    seen = set(nodes)
    for node in nodes:  # grows
        for arg in node.args:
            if arg not in seen and arg not in known:
                seen.add(arg)
                nodes.append(arg)
    return sorted(nodes, key=attrgetter("serial"))


def selectable(node: Node) -> Iterator[tuple[tuple[int, ...], Node]]:
    """The items of an ELEMENT that its indexes can still select, each with its place."""
    indexes, items = node.args[: len(node.data)], node.args[len(node.data) :]
    domains = [index.domain for index in indexes]
    for place, item in zip(product(*node.data), items, strict=True):
        if all(map(Domain.__contains__, domains, place)):
            yield place, item


def selected(node: Node, indexes: Sequence[int]) -> Node | None:
    """The item of an ELEMENT at these values of its indexes, unless one is out of range."""
    place = 0
    for index, span in zip(indexes, node.data, strict=False):
        if index not in span:
            return None
        place = place * len(span) + index - span.start
    return node.args[len(node.data) + place]


def unnegated(node: Node) -> Node:
    """The condition under a negation, or else the node itself."""
    return node.args[0] if node.op is NOT else node


def is_difference(node: Node) -> bool:
    """Whether it is x − y for two variables."""
    return (
        node.op is SUM
        and node.data == ((1, -1), 0)
        and node.args[0].op is node.args[1].op is VARIABLE
    )
