"""Finds the parts that sums have in common, so that each is added up once, as an integer.

That saves clauses, and what a solver learns about the part holds in every sum. The method is X-CSE
(Nightingale, Akgün, Gent, Jefferson and Miguel, CP 2014), with coefficients.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import gcd

from alldiff_sat.ir.constraints import LinearConstraint
from alldiff_sat.ir.domains import divided
from alldiff_sat.ir.node import IN, SUM, VARIABLE, Node, WeightedNodes, open_terms, reach, unnegated
from alldiff_sat.ir.problem import Problem
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.runtime.stopping import checkpoint

_Coefficients = dict[Node, int]
"""Coefficients by their terms."""


class CommonSums(dict[Node, tuple[WeightedNodes, int]]):
    """For a sum, fewer terms and a constant that equal it in every solution."""

    def __missing__(self, node: Node) -> tuple[WeightedNodes, int]:
        return open_terms(node)


def common_sums(problem: Problem) -> CommonSums:
    if problem.encoders:  # such a name belongs to a sum as it was stated
        return CommonSums()
    if not any(x.op is SUM and len(x.args) > 2 for x in problem.graph.operations):
        return CommonSums()
    return _Extraction(problem).run()


class _Row:
    """A sum that is being rewritten."""

    def __init__(self, node: Node, terms: _Coefficients, constant: int) -> None:
        self.node, self.terms, self.constant = node, terms, constant
        self.bounds = 0
        """How many inequalities would be encoded for it. An integer takes two."""
        self.is_integer = self.is_changed = False
        self.allowed = node.domain
        self.total: int | None = None
        """What a constraint says that it equals."""

    def equal_to(self, part: _Coefficients, factor: int) -> tuple[int, Node, int] | None:
        """The part as ±node + constant, if this sum defines a node that way."""
        rest = self._without(part) if abs(factor) == 1 else None
        if rest == [] and self.is_integer:
            return factor, self.node, -factor * self.constant
        if rest and len(rest) == 1 and self.total is not None:
            ((sign, node),) = rest
            if node.op is VARIABLE and abs(sign) == 1:
                return -factor * sign, node, factor * (self.total - self.constant)
        return None

    def values_of(self, part: _Coefficients, factor: int) -> Domain:
        """What the sum's own values leave to the part."""
        own, rest = self.allowed.shifted(-self.constant), reach(self._without(part))
        return divided(Domain.between(own.low - rest.high, own.high - rest.low), factor)

    def _without(self, part: _Coefficients) -> WeightedNodes:
        return [(c, x) for x, c in self.terms.items() if x not in part]


class _Extraction:
    def __init__(self, problem: Problem) -> None:
        self._graph = problem.graph
        self._rows: dict[Node, _Row] = {}
        self._rows_with: defaultdict[Node, dict[_Row, None]] = defaultdict(dict)
        self._work = 0
        linear = [x for x in problem.constraints if isinstance(x, LinearConstraint)]
        self._aliases = {
            node: (sign, variable, offset)
            for x in linear
            for node, sign, variable, offset in x.equivalences()
            if node.args and variable.op is VARIABLE
        }
        for node, tested in _uses_of_sums(problem):
            self._note(node, tested)
        if (cost := problem.total or problem.cost) is not None and cost.op is SUM:
            self._row(cost).bounds += 1
        for constraint in linear:
            test = unnegated(constraint.terms[0])
            if row := self._rows.get(test.args[0]):
                holds, own = test is constraint.terms[0], row.allowed
                row.allowed = (own & test.data if holds else own - test.data) or own
                # Only a stated equation may rewrite others. Bounds could rest on those others.
                row.total = test.data.low if holds and test.data.size == 1 else row.total

    def run(self) -> CommonSums:
        rows_with = self._rows_with
        most = thresholds.COMMON_SUM_WORK + 2 * sum(map(len, rows_with.values()))
        pending = sorted(rows_with, key=lambda x: len(rows_with[x]))
        while pending and self._work < most:
            checkpoint()
            if rows := self._sharing(term := pending[-1]):
                pending.append(self._extract(term, rows))
            else:
                pending.pop()
        return CommonSums(
            (x.node, ([(c, y) for y, c in x.terms.items()], x.constant))
            for x in self._rows.values()
            if x.is_changed
        )

    def _note(self, node: Node, test: Domain | None) -> None:
        if test is None:
            self._row(node).is_integer = True
        elif len(node.args) > 2 and (bounds := _bounds(node, test)):
            self._row(node).bounds += bounds

    def _row(self, node: Node) -> _Row:
        if node not in self._rows:
            terms, constant = open_terms(node)
            row = self._rows[node] = _Row(node, {}, constant)
            for factor, term in terms:
                sign, term, offset = self._aliases.get(term, (1, term, 0))
                self._add(row, factor * sign, term)
                row.constant += factor * offset
        return self._rows[node]

    def _add(self, row: _Row, coefficient: int, term: Node) -> None:
        row.terms[term] = row.terms.get(term, 0) + coefficient
        self._rows_with[term][row] = None
        if not row.terms[term]:
            del row.terms[term], self._rows_with[term][row]

    def _sharing(self, term: Node) -> list[_Row]:
        """The sums in which the term has its commonest partner, if sharing the two pays."""
        rows = [x for x in self._rows_with[term] if len(x.terms) > 2 or x.is_integer]
        if len(rows) < 2:
            return []
        alike: defaultdict[tuple[Node, int, int], list[_Row]] = defaultdict(list)
        for row in rows:
            self._work += len(row.terms)
            own = row.terms[term]
            for other, coefficient in row.terms.items():
                divisor = gcd(own, coefficient) * (1 if own > 0 else -1)
                alike[other, own // divisor, coefficient // divisor].append(row)
        del alike[term, 1, 1]
        best = max([x for x in alike.values() if len(x) > 1], key=_weight, default=[])
        return best if _weight(best) >= thresholds.COMMON_SUM_BOUNDS else []

    def _extract(self, term: Node, rows: list[_Row]) -> Node:
        """Replace all that the sums have in proportion to the term. Returns what stands for it."""
        first = min(rows, key=lambda row: len(row.terms))
        part = {
            node: coefficient
            for node, coefficient in first.terms.items()
            if all(
                x.terms.get(node, 0) * first.terms[term] == coefficient * x.terms[term]
                for x in rows
            )
        }
        divisor = gcd(*part.values()) * (1 if part[min(part, key=lambda x: x.serial)] > 0 else -1)
        part = {node: coefficient // divisor for node, coefficient in part.items()}
        factors = {row: row.terms[term] // part[term] for row in rows}
        for row in rows:
            if equal := row.equal_to(part, factors[row]):
                del factors[row]
                break
        sign, node, offset = equal or (1, self._integer(part, factors), 0)
        for row, factor in factors.items():
            for old, coefficient in part.items():
                self._add(row, -factor * coefficient, old)
            self._add(row, factor * sign, node)
            row.constant += factor * offset
            row.is_changed = True
        self._work -= thresholds.COMMON_SUM_CREDIT * len(part) * len(rows)
        return node

    def _integer(self, part: _Coefficients, factors: dict[_Row, int]) -> Node:
        """A new sum. Its domain rests on constraints, so the graph must not simplify by it."""
        terms = sorted(part, key=lambda x: x.serial)
        node = self._graph.apart(SUM, *terms, data=(tuple(map(part.__getitem__, terms)), 0))
        for row, factor in factors.items():
            if (left := node.domain & row.values_of(part, factor)).size > 1:
                node.domain = left
        self._row(node).is_integer = True
        return node


def _weight(rows: Iterable[_Row]) -> int:
    return sum([2 if x.is_integer else min(x.bounds, 2 * thresholds.TESTS_PER_SUM) for x in rows])


def _uses_of_sums(problem: Problem) -> Iterator[tuple[Node, Domain | None]]:
    """Each sum with the set that it is tested for, or with None where its value is read."""
    roots = [x for c in problem.constraints for x in (*c.terms, c.guard) if x is not None]
    yield from [(x, None) for x in roots if _is_sum(x)]
    roots += [x for _, x in open_terms(problem.cost)[0]] if problem.cost else []
    seen = set(nodes := list(dict.fromkeys(roots)))
    for node in nodes:  # grows
        for arg in node.args if node.domain.size > 1 else ():
            if _is_sum(arg):
                yield arg, node.data if node.op is IN else None
            if arg.args and arg not in seen:
                seen.add(arg)
                nodes.append(arg)


def _is_sum(node: Node) -> bool:
    return node.op is SUM and len(node.args) > 1 and node.domain.size > 1


def _bounds(total: Node, tested: Domain) -> int:
    """The inequalities in a test, without those that are a clause or an at-most-one."""
    terms, constant = open_terms(total)
    totals = reach(terms).shifted(constant)
    near = 2 * min([abs(c) for c, _ in terms], default=0)
    return sum([totals.low + near <= x < totals.high - near for x in (tested.low - 1, tested.high)])
