"""States a condition on the item at an index case by case, past the helper variables.

`x = k → T[k] ≤ y`, with y = a[x], becomes `x = k → T[k] ≤ a[k]`. If each term of a permutation
gives the same conclusion for k, it holds outright, since one of them is k.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache

from alldiff_sat.ir.constraints import BooleanConstraint, IRConstraint, TableConstraint, requiring
from alldiff_sat.ir.definitions import Definitions
from alldiff_sat.ir.node import (
    ELEMENT,
    IN,
    NOT,
    OR,
    VARIABLE,
    Node,
    WeightedNodes,
    open_terms,
    selected,
    unnegated,
)
from alldiff_sat.ir.problem import Problem
from alldiff_sat.model.constraints.relations import STAR
from alldiff_sat.options import thresholds

_IndexValues = dict[Node, int]
"""The values of one or two indexes."""


class _OpenIndex(Exception):
    """The case does not fix this index."""

    def __init__(self, index: Node) -> None:
        self.index = index


class _NoRow(Exception):
    """A table rules the case out."""


def split_indexed_cases(problem: Problem) -> bool:
    """Says whether it changed anything. The defining constraints all stay."""
    graph = problem.graph
    if not any(node.op is ELEMENT for node in graph.operations):
        return False
    implications = {x: found for x in problem.constraints if (found := _implication(x))}
    if not implications:
        return False
    splitter = _CaseSplitter(problem)
    premises: defaultdict[int, defaultdict[Node, set[Node]]] = defaultdict(lambda: defaultdict(set))
    differs = cache(lambda index, value: graph.negation(graph.is_value(index, value)))
    kept: list[IRConstraint] = []
    for constraint in problem.constraints:
        cases = splitter.cases(*implications[constraint]) if constraint in implications else []
        kept += [] if cases else [constraint]
        for case, conclusion in cases:
            if conclusion.is_true:
                continue
            if len(case) == 1:
                ((index, value),) = case.items()
                premises[value][conclusion].add(index)
            elsewhere = [differs(*pair) for pair in case.items()]
            kept.append(requiring(graph.any_of([*elsewhere, conclusion])))
            kept[-1].source = constraint.source
    for group in problem.plain_all_differents():
        for value in group.values() if group.is_permutation() else ():
            takers = {x for x in group.terms if value in x.domain}
            kept += [requiring(x) for x, own in premises[value].items() if takers <= own]
    is_changed, problem.constraints = kept != problem.constraints, kept
    return is_changed


def _implication(constraint: IRConstraint) -> tuple[Node, int, Node] | None:
    """(x, k, test), if it says that x = k implies a comparison."""
    if isinstance(constraint, BooleanConstraint):
        clause = constraint.terms[0]
        if clause.op is OR and len(clause.args) == 2 and clause.args[0].op is NOT:
            premise, test = clause.args[0].args[0], clause.args[1]
            if (
                premise.op is unnegated(test).op is IN
                and premise.args[0].op is VARIABLE
                and premise.data.size == 1
            ):
                return premise.args[0], premise.data.low, test
    return None


class _CaseSplitter:
    def __init__(self, problem: Problem) -> None:
        self._graph = problem.graph
        self._defined = Definitions(problem).defined
        self._functions: dict[tuple[int, int], dict[tuple[int, ...], int]] = {}
        self._tests: dict[Hashable, Node] = {}
        self._room = thresholds.INDEXED_CASES
        self._has_selected = False

    def cases(self, index: Node, value: int, test: Node) -> list[tuple[_IndexValues, Node]]:
        """The test with the index fixed to that value. Empty unless that selects some item."""
        if value not in index.domain or self._room <= 0:
            return []
        self._has_selected = False
        try:
            try:
                found = [self._conclusion(test, {index: value})]
            except _OpenIndex as error:
                if error.index.domain.size > self._room:
                    return []
                cases = [{index: value, error.index: other} for other in error.index.domain]
                found = [self._conclusion(test, case) for case in cases]
        except _OpenIndex:
            return []
        return found if self._has_selected else []

    def _conclusion(self, test: Node, case: _IndexValues) -> tuple[_IndexValues, Node]:
        self._room -= 1
        inner = unnegated(test)
        try:
            terms, constant = self._expanded(*open_terms(inner.args[0]), case, 0)
        except _NoRow:
            return case, self._graph.false
        key = (*terms, constant, inner.data)  # other positions come to the same test
        if key not in self._tests:
            self._tests[key] = self._graph.within(self._graph.linear(terms, constant), inner.data)
        return case, self._tests[key] if test is inner else self._graph.negation(self._tests[key])

    def _expanded(
        self, terms: WeightedNodes, constant: int, case: _IndexValues, depth: int
    ) -> tuple[WeightedNodes, int]:
        flat = []
        for factor, node in terms:
            own = self._defined.get(node) if depth < thresholds.NONLINEAR_DEPTH else None
            if own and isinstance(own.constraint, TableConstraint):
                flat.append((factor, self._looked_up(node, own.constraint, case)))
            elif own and len(own.terms) <= 2:
                parts, offset = self._expanded(own.terms, own.constant, case, depth + 1)
                flat += [(factor * coefficient, x) for coefficient, x in parts]
                constant += factor * offset
            else:
                flat.append((factor, self._selected(node, case) if node.op is ELEMENT else node))
        return flat, constant

    def _selected(self, node: Node, case: _IndexValues) -> Node:
        item = selected(node, [_value(x, case) for x in node.args[: len(node.data)]])
        self._has_selected |= item is not None
        return item or self._graph.constant(0)

    def _looked_up(self, node: Node, table: TableConstraint, case: _IndexValues) -> Node:
        column = list(table.terms).index(node)
        key = id(table.rows), column
        if key not in self._functions:
            rows = [] if (table.rows == STAR).any() else table.rows.tolist()
            self._functions[key] = {(*x[:column], *x[column + 1 :]): x[column] for x in rows}
        if not self._functions[key]:
            return node
        others = tuple([_value(x, case) for at, x in enumerate(table.terms) if at != column])
        if others not in self._functions[key]:
            raise _NoRow
        self._has_selected = True
        return self._graph.constant(self._functions[key][others])


def _value(index: Node, case: _IndexValues) -> int:
    if index.domain.size > 1 and index not in case:
        raise _OpenIndex(index)
    return case.get(index, index.domain.low)
