"""What lowering a problem will cost, estimated before any clause is written."""

from alldiff_sat.ir.circuits import CircuitConstraint
from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    IRConstraint,
    TableConstraint,
)
from alldiff_sat.ir.node import ELEMENT, IF, IN, LOOKUP, MAX, MIN, NOT, OR, SUM, VARIABLE, XOR, Node
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import SchedulingConstraint
from alldiff_sat.ir.tables import possible_rows
from alldiff_sat.lowering.violations import clauses_of
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint

_CLAUSES_PER_BIT = 20


def size_of(problem: Problem) -> int:
    """Its operands and terms, to which the time of a pass in Python is in proportion."""
    operands = sum([1 + len(node.args) for node in problem.graph.operations])
    terms = sum([1 + len(x.terms) for x in problem.constraints])
    cells = sum([x.rows.size for x in problem.constraints if isinstance(x, TableConstraint)])
    return len(problem.variables) + operands + terms + cells // thresholds.CELLS_PER_TERM


def estimated_clauses(problem: Problem) -> dict[IRConstraint, int]:
    """For each constraint, within a factor of about three. A node counts for its first user."""
    seen: set[Node] = set()
    sizes = {}
    listed = {x.args[0] for x in problem.graph.operations if x.op is LOOKUP}  # however wide
    for constraint in problem.constraints:
        checkpoint(resumable=True)
        clauses, pending = _own(constraint, listed), list(constraint.terms)
        for node in pending:
            if node not in seen and node.domain.size > 1:
                seen.add(node)
                is_test = node.op is IN and node.args[0].op is SUM
                pending += node.args[0].args if is_test else node.args
                clauses += (
                    _linear(node.args[0], node.data.size == 1) if is_test else _defining(node)
                )
        sizes[constraint] = clauses
    return sizes


def _width(node: Node) -> int:
    """The clauses of one use, on a literal per value or on bits."""
    size = node.domain.size
    return size - 1 if size < 128 else min(size, _CLAUSES_PER_BIT * size.bit_length())


def _own(constraint: IRConstraint, listed: set[Node]) -> int:
    terms = constraint.terms
    if isinstance(constraint, SchedulingConstraint):
        return clauses_of(constraint, not listed.isdisjoint(terms))
    if isinstance(constraint, TableConstraint):
        if constraint.rows.size < 10 * thresholds.DIAGRAM_CELLS:
            return int(constraint.rows.size)
        rows = possible_rows(constraint.rows, [x.domain for x in terms])
        return len(rows) * sum([x.domain.size > 1 for x in terms]) // 4  # as a diagram
    if isinstance(constraint, AllDifferentConstraint):
        return 4 * sum([min(x.domain.size, len(terms) * _width(x) // 8 + 1) for x in terms])
    if isinstance(constraint, AllDifferentListsConstraint):
        return constraint.count * sum(map(_width, terms)) // 4
    if isinstance(constraint, CircuitConstraint):
        return 30 * sum([x.domain.size for x in terms])
    return 1


def _linear(total: Node, is_equation: bool) -> int:
    if any(x.domain.size > thresholds.SMALL_DOMAIN for x in total.args):  # by adders
        return _CLAUSES_PER_BIT // 2 * sum([x.domain.size.bit_length() for x in total.args])
    widths = [_width(x) for x in total.args if x.domain.size > 1]
    clauses = min(widths, default=0) if len(widths) < 3 else 6 * sum(widths)
    return clauses * (1 + is_equation)


def _defining(node: Node) -> int:
    if node.op in (IN, NOT, OR, XOR):
        return 0 if node.op is NOT else 1 + len(node.args)
    if node.op is VARIABLE:
        return 2 * _width(node) - 2
    widths = list(map(_width, node.args))
    if node.op in (MIN, MAX, IF, ELEMENT, LOOKUP) or len(widths) == 1:
        return 2 * (_width(node) + sum(widths)) + len(widths)
    if node.op is SUM:
        return 2 * _width(node) + 12 * sum(widths)
    one, other = (x.domain.size for x in node.args[:2])
    circuit = 2 * _CLAUSES_PER_BIT * one.bit_length() * other.bit_length()
    return 2 * _width(node) + (one * other if one * other <= thresholds.FUNCTION_CELLS else circuit)
