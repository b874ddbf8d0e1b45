"""The rows that relax each kind of constraint. Guarded ones and whole scheduling ones give none."""

from collections.abc import Sequence
from itertools import product
from math import prod

import numpy as np

from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    BooleanConstraint,
    IRConstraint,
    LinearConstraint,
    TableConstraint,
)
from alldiff_sat.ir.domains import contains, is_small, values_of
from alldiff_sat.ir.node import IN, NOT, OR, SUM, VARIABLE, XOR, Node, reach, unnegated
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.tables import possible_rows, without_stars
from alldiff_sat.ir.tabulation import Numbers
from alldiff_sat.matching.cliques import clique_cover
from alldiff_sat.model.constraints.relations import STAR
from alldiff_sat.model.domain import BOOLEAN
from alldiff_sat.options import thresholds
from alldiff_sat.relaxation.forms import ByValue, Forms, entries_of, form_of
from alldiff_sat.relaxation.program import UNBOUNDED, LinearProgram
from alldiff_sat.runtime.stopping import checkpoint

_NodeValue = tuple[Node, int]
"""A 0/1 node, and one of its values."""


def linearise(problem: Problem, cost: Node | None) -> LinearProgram:
    """Raises `TooLarge` past the budget."""
    forms = Forms()
    enforced = [constraint for constraint in problem.constraints if constraint.guard is None]
    tables = [x for x in enforced if isinstance(x, TableConstraint)]
    # Constraints that need a column per value go first, so that sums reuse those.
    for constraint in enforced:
        if isinstance(constraint, AllDifferentConstraint):
            _all_different(forms, constraint)
        elif isinstance(constraint, AllDifferentListsConstraint):
            _lists(forms, constraint)
    room = thresholds.RELAXED_TABLE_CELLS // max(len(tables), 1)
    for table in tables:
        checkpoint(resumable=True)
        if all(is_small(term.domain) for term in table.terms):
            (_supports if table.supports else _conflicts)(forms, table, room)
    conflicts = []
    for constraint in enforced:
        checkpoint(resumable=True)
        if isinstance(constraint, BooleanConstraint):
            # Without a cost, a refutation may have to name the constraint behind each row.
            if cost is not None and (pair := _conflict(constraint.terms[0])):
                conflicts.append(pair)
            else:
                _condition(forms, constraint)
    _cliques(forms, conflicts)
    return forms.program(cost)


def _conflict(condition: Node) -> Sequence[_NodeValue]:
    """Two literals, if the condition says just that they are not both true."""
    if condition.op is OR:
        pair = [_literal(x, 0) for x in condition.args] if len(condition.args) == 2 else []
        return pair if len({node for node, _ in pair}) == 2 else ()
    test = unnegated(condition)
    if test.op is not IN or test.args[0].op is not SUM or len(test.args[0].args) != 2:
        return ()
    (x, y), ((a, b), constant) = test.args[0].args, test.args[0].data
    if not x.domain == y.domain == BOOLEAN:
        return ()
    barred = [
        (_literal(x, u), _literal(y, v))
        for u, v in product((0, 1), repeat=2)
        if (a * u + b * v + constant in test.data) != (test is condition)
    ]
    return barred[0] if len(barred) == 1 and barred[0][0][0] is not barred[0][1][0] else ()


def _literal(node: Node, value: int) -> _NodeValue:
    if node.op is NOT:
        return _literal(node.args[0], 1 - value)
    if node.op is IN and node.args[0].domain == BOOLEAN and node.domain.size == 2:
        return _literal(node.args[0], value if 1 in node.data else 1 - value)
    return node, value


def _cliques(forms: Forms, conflicts: list[Sequence[_NodeValue]]) -> None:
    """A row for each pair would let every literal be one half (Padberg 1973)."""
    literals = list(dict.fromkeys([x for pair in conflicts for x in pair]))
    numbers = {literal: number for number, literal in enumerate(literals)}
    edges = [(numbers[x], numbers[y]) for x, y in conflicts]
    for clique in clique_cover([*edges, *[(y, x) for x, y in edges]], maximal=True):
        members = [literals[number] for number in clique]
        terms = [(2 * value - 1, forms.form(node)) for node, value in members]
        forms.require(terms, None, 1 - sum([1 - value for _, value in members]))


def _condition(forms: Forms, constraint: BooleanConstraint) -> None:
    node = constraint.terms[0]
    if isinstance(constraint, LinearConstraint):
        terms, allowed = constraint.linear()
        if len(terms) < 2 or not allowed:
            return
        totals = reach(terms)
        ends = (
            allowed.low if allowed.low > totals.low else None,
            allowed.high if allowed.high < totals.high else None,
        )
        if ends != (None, None):
            forms.require([(c, forms.form(x)) for c, x in terms], *ends, constraint)
    elif node.op is OR:
        forms.require([(1, forms.form(arg)) for arg in node.args], 1, None, constraint)
    elif (parity := unnegated(node)).op is XOR:
        left, right = map(forms.form, parity.args)
        total = int(node is parity)
        forms.require([(1, left), (2 * total - 1, right)], total, total, constraint)


def _all_different(forms: Forms, constraint: AllDifferentConstraint) -> None:
    parts = list(filter(None, map(forms.values, constraint.terms)))
    if len(parts) > 1:
        columns, values = entries_of(parts)
        is_counted = ~contains(constraint.exempt, values)
        users = len(parts) if is_counted.all() else 0
        _at_most_one_each(forms, columns[is_counted], values[is_counted], users, constraint)


def _lists(forms: Forms, constraint: AllDifferentListsConstraint) -> None:
    """A column for each list and tuple, and each tuple at most once."""
    lists = constraint.lists
    cells = sum([prod([term.domain.size for term in terms]) * len(terms) for terms in lists])
    if not 0 < cells <= thresholds.RELAXED_TABLE_CELLS or not all(
        is_small(x.domain) for x in constraint.terms
    ):
        return
    numbers = dict.fromkeys(constraint.exempt, -1)
    parts = []
    for terms in lists:
        tuples = without_stars(np.full((1, len(terms)), STAR), [term.domain for term in terms])
        keys = [numbers.setdefault(tuple(row), len(numbers)) for row in tuples.tolist()]
        parts.append(ByValue(_tuple_columns(forms, terms, tuples, constraint), np.array(keys)))
    columns, values = entries_of(parts)
    _at_most_one_each(forms, columns[values >= 0], values[values >= 0], 0, constraint)


def _at_most_one_each(
    forms: Forms, columns: Numbers, values: Numbers, users: int, source: IRConstraint
) -> None:
    """Each value is taken at most once; exactly once if there are only `users` values."""
    distinct, rows = np.unique(values, return_inverse=True)
    ranges = [(1 if users == len(distinct) else -UNBOUNDED, 1)] * len(distinct)
    forms.add_rows(rows, columns, np.ones(len(rows), np.int64), ranges, source)


def _supports(forms: Forms, table: TableConstraint, room: int) -> None:
    domains = [term.domain for term in table.terms]
    rows = possible_rows(table.rows, domains)
    sizes = np.where(rows == STAR, [float(domain.size) for domain in domains], 1).prod(axis=1)
    is_open = [domain.size > 1 for domain in domains]
    # A function of one variable takes no columns of its own, so it is never too large.
    if (
        len(rows)
        and any(is_open)
        and sizes.sum() * sum(is_open) <= max(room, 2 * max(d.size for d in domains))
    ):
        tuples = without_stars(rows, domains)[:, is_open]
        _tuple_columns(forms, [x for x in table.terms if x.domain.size > 1], tuples, table)


def _tuple_columns(
    forms: Forms, terms: Sequence[Node], tuples: Numbers, source: IRConstraint
) -> int:
    """A column for each of the ascending tuples, tied to the terms. Returns the first."""
    lenders = [at for at, term in enumerate(terms) if term in forms.by_value] or [0]
    keys = [at for at in lenders if _lends_columns(forms, terms[at], tuples[:, at])]
    if keys and isinstance(source, TableConstraint):
        tuples = tuples[tuples[:, keys[0]].argsort()]
        first = forms.by_value[terms[keys[0]]].first
    else:
        keys, first = [], forms.new_block(terms, tuples)
    for at, term in enumerate(terms):
        own = ByValue(first, tuples[:, at])
        if at in keys[:1] or term.domain.size == 1:
            continue
        is_new = term.op is VARIABLE and term not in forms.by_value
        if is_new and (keys or at == len(terms) - 1):  # usually a cost that the other terms define
            forms.adopt(term, own)
        elif known := forms.values(term):
            columns, values = entries_of([own, known])
            distinct, rows = np.unique(values, return_inverse=True)
            signs = np.repeat([1, -1], [len(own.values), len(known.values)])
            forms.add_rows(rows, columns, signs, [(0, 0)] * len(distinct), source)
        else:
            forms.require([(1, form_of(own)), (-1, forms.form(term))], 0, 0, source)
    return first


def _lends_columns(forms: Forms, term: Node, column: Numbers) -> bool:
    """Whether each of the term's own columns stands for exactly one of the tuples."""
    if term.op is not VARIABLE or len(column) != term.domain.size:
        return False
    known, values = forms.values(term), values_of(term.domain)
    return (
        known is not None
        and np.array_equal(known.values, values)
        and np.array_equal(np.sort(column), values)
    )


def _conflicts(forms: Forms, table: TableConstraint, room: int) -> None:
    rows = possible_rows(table.rows, [term.domain for term in table.terms])
    is_open = [term.domain.size > 1 for term in table.terms]
    if rows.size > room:
        return
    parts = [forms.values(term) for term in table.terms if term.domain.size > 1]
    for row in rows[:, is_open].tolist() if all(parts) else ():
        tests = [
            (1, form_of(ByValue(part.first, (part.values == value).astype(np.int64))))
            for part, value in zip(filter(None, parts), row, strict=True)
            if value != STAR
        ]
        forms.require(tests, None, len(tests) - 1, table)
