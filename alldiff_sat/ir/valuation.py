"""The exact value of any node, from the values of the variables."""

from collections.abc import Callable, Iterable
from operator import mul, xor

from alldiff_sat.ir.node import (
    ABS,
    DIV,
    ELEMENT,
    IF,
    IN,
    LOOKUP,
    MAX,
    MIN,
    MOD,
    MUL,
    NOT,
    OR,
    POW,
    SUM,
    XOR,
    Node,
    Op,
    selected,
)


class Valuation(dict[Node, int]):
    """Starts as the values of variables, and computes and keeps those of other nodes on demand.

    A variable that it was not given takes its least value. The domains of operations are ignored,
    so the variables' values need be no solution.
    """

    def __missing__(self, root: Node) -> int:
        pending = [root]
        while pending:
            node = pending.pop()
            if node in self:
                continue
            if unknown := [arg for arg in node.args if arg not in self]:
                pending += [node, *unknown]
            elif node.op is ELEMENT:
                item = selected(node, self.of(node.args[: len(node.data)]))
                self[node] = 0 if item is None else self[item]
            elif node.args:
                self[node] = _applied(node, [self[arg] for arg in node.args])
            else:
                self[node] = node.domain.low
        return self[root]

    def of(self, nodes: Iterable[Node]) -> list[int]:
        return list(map(self.__getitem__, nodes))


def _applied(node: Node, operands: list[int]) -> int:
    op, data = node.op, node.data
    if op is SUM:
        return int(sum(map(mul, data[0], operands), data[1]))
    if op is IN:
        return int(operands[0] in data)
    if op is LOOKUP:
        return int(data.at(operands[0]))
    return _FUNCTIONS[op](*operands)


def _quotient(dividend: int, divisor: int) -> int:
    quotient = abs(dividend) // abs(divisor) if divisor else 0
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def _power(base: int, exponent: int) -> int:
    return int(base ** abs(exponent)) if exponent >= 0 or abs(base) == 1 else 0


_FUNCTIONS: dict[Op, Callable[..., int]] = {
    MUL: mul,
    DIV: _quotient,
    MOD: lambda a, b: a - b * _quotient(a, b) if b else 0,
    POW: _power,
    ABS: abs,
    MIN: lambda *operands: min(operands),
    MAX: lambda *operands: max(operands),
    IF: lambda test, then, otherwise: then if test else otherwise,
    NOT: lambda a: 1 - a,
    OR: lambda *operands: max(operands),
    XOR: xor,
}
