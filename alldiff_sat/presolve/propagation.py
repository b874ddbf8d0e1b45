"""Narrows domains by all constraints to a fixpoint, and drops what that settles."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from contextlib import closing
from functools import cached_property

from alldiff_sat import matching
from alldiff_sat.ir.circuits import CircuitConstraint
from alldiff_sat.ir.constraints import (
    AllDifferentConstraint,
    AllDifferentListsConstraint,
    BooleanConstraint,
    IRConstraint,
    TableConstraint,
)
from alldiff_sat.ir.node import SUM, Node
from alldiff_sat.ir.problem import Contradiction, Problem
from alldiff_sat.ir.ranges import ONE, ZERO
from alldiff_sat.ir.scheduling import OnTasks
from alldiff_sat.ir.tables import TableFilter
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.presolve.narrowing import Narrower
from alldiff_sat.presolve.scheduling import deductions
from alldiff_sat.runtime.stopping import checkpoint


def propagate(problem: Problem, effort: int = 1, *, by_matching: bool = True) -> None:
    """Raises `Contradiction` if there is no solution. `effort` multiplies the work allowed."""
    tables = TableFilter()
    with closing(_Propagation(problem, by_matching, tables)) as propagation:
        propagation.run(effort)
    problem.constraints = [x for x in problem.constraints if not _is_settled(x, tables)]


def _is_settled(constraint: IRConstraint, tables: TableFilter) -> bool:
    if constraint.guard is not None:
        return constraint.guard.is_false
    if isinstance(constraint, BooleanConstraint):
        return constraint.terms[0].is_true
    if isinstance(constraint, TableConstraint):
        domains = tuple([term.domain for term in constraint.terms])
        is_unary = sum([domain.size > 1 for domain in domains]) < 2
        return is_unary and tuple(tables.supported(constraint, domains)) == domains
    return isinstance(constraint, AllDifferentConstraint) and len(constraint.terms) < 2


class _Propagation:
    def __init__(self, problem: Problem, by_matching: bool, tables: TableFilter) -> None:
        self._by_matching = by_matching
        self._problem = problem
        self._narrower = Narrower(problem.graph, self._wake)
        self._queue = deque(problem.constraints)
        self._queued = set(problem.constraints)
        self._unmatched: dict[AllDifferentConstraint, None] = {}
        """The groups that await matching, which runs only once the cheap constraints are done."""
        self._unscheduled: dict[OnTasks, None] = {}
        """Likewise, as a chain of precedences would wake each of them at every link."""
        self._consistent: set[tuple[Domain, ...]] = set()
        self._tables = tables

    def run(self, effort: int) -> None:
        self._separate_distinct_pairs()
        self._round()
        budget = effort * (
            thresholds.PROPAGATION_WORK + thresholds.PROPAGATION_ROUNDS * self._narrower.work
        )
        while self._queue or self._unmatched or self._unscheduled:
            while self._queue and self._narrower.work < budget:
                self._round()
            resources, self._unscheduled = self._unscheduled, {}
            for resource in resources:
                self._schedule(resource)
            groups, self._unmatched = self._unmatched, {}
            for group in groups if self._by_matching else ():
                self._match(group)
            self._narrower.settle()
            if self._narrower.work >= budget:
                break

    def close(self) -> None:
        """The narrower refers back to this, and the cycle would keep a list for every node."""
        self._problem.propagated += self._narrower.work
        del self._narrower

    @cached_property
    def _watchers(self) -> dict[Node, list[IRConstraint]]:
        """The constraints to revise when a node changes. Built at the first change."""
        watchers = defaultdict(list)
        for constraint in self._problem.constraints:
            for node in (
                (*constraint.terms, constraint.guard) if constraint.guard else constraint.terms
            ):
                watchers[node].append(constraint)
        return watchers

    def _wake(self, node: Node) -> None:
        for constraint in self._watchers.get(node, ()):
            if constraint not in self._queued:
                self._queued.add(constraint)
                self._queue.append(constraint)

    def _round(self) -> None:
        """Revise the waiting constraints. Operations are updated afterwards, in bulk."""
        for _ in range(len(self._queue)):
            self._step()
        self._narrower.settle()

    def _step(self) -> None:
        checkpoint()
        constraint = self._queue.popleft()
        self._queued.remove(constraint)
        if constraint.guard is not None:
            if not constraint.guard.is_true:
                self._check_guard(constraint, constraint.guard)
                return
            constraint.guard = None
        self._narrower.work += len(constraint.terms)
        if isinstance(constraint, BooleanConstraint):
            self._narrower.enforce(constraint.terms[0], ONE)
        elif isinstance(constraint, AllDifferentConstraint):
            self._remove_fixed(constraint)
        elif isinstance(constraint, TableConstraint):
            self._filter_table(constraint)
        elif isinstance(constraint, OnTasks):
            self._unscheduled[constraint] = None
        elif isinstance(constraint, CircuitConstraint):
            for term, domain in constraint.pruned():
                self._narrower.enforce(term, domain)
        elif isinstance(constraint, AllDifferentListsConstraint):
            lists, tuples = constraint.demand_and_supply()
            if lists > tuples:
                raise Contradiction

    def _schedule(self, constraint: OnTasks) -> None:
        checkpoint()
        for node, allowed in deductions(constraint):
            self._narrower.work += 1
            self._narrower.narrow(node, allowed)

    def _check_guard(self, constraint: IRConstraint, guard: Node) -> None:
        """The guard of a scheduling constraint that cannot hold is false."""
        if isinstance(constraint, OnTasks) and guard.domain.high:
            self._narrower.work += len(constraint.terms)
            if not all(node.domain & allowed for node, allowed in deductions(constraint)):
                self._narrower.enforce(guard, ZERO)

    def _separate_distinct_pairs(self) -> None:
        """x − y is not 0 where x and y share an allDifferent, which leaves |x − y| fewer values."""
        for node in self._problem.graph.operations:
            is_gap = node.op is SUM and node.data in (((1, -1), 0), ((-1, 1), 0))
            if is_gap and 0 in node.domain and self._share_group(*node.args):
                self._narrower.assign(node, node.domain - ZERO)
        self._narrower.settle()

    @cached_property
    def _groups(self) -> dict[Node, set[AllDifferentConstraint]]:
        groups = defaultdict(set)
        for constraint in self._problem.plain_all_differents():
            for term in constraint.terms:
                groups[term].add(constraint)
        return groups

    def _share_group(self, one: Node, other: Node) -> bool:
        return not self._groups[one].isdisjoint(self._groups[other])

    def _remove_fixed(self, constraint: AllDifferentConstraint) -> None:
        """Take the values of fixed terms from the others, and then drop the fixed terms."""
        narrower, exempt = self._narrower, constraint.exempt
        self._unmatched[constraint] = None
        open_terms = [term for term in constraint.terms if term.domain.size > 1]
        fixed = [term.domain.low for term in constraint.terms if term.domain.size == 1]
        if len(set(open_terms)) < len(open_terms):
            for term, occurrences in Counter(open_terms).items():
                if occurrences > 1:
                    narrower.enforce(term, exempt)
        if not fixed:
            return
        counted = [value for value in fixed if value not in exempt]
        taken = Domain.of(counted)
        if taken.size < len(counted):
            raise Contradiction
        low = min([taken.low, *[term.domain.low for term in open_terms]])
        high = max([taken.high, *[term.domain.high for term in open_terms]])
        free = taken.complement(low, high)
        for term in open_terms:
            if len(counted) > 3 or any(map(term.domain.__contains__, counted)):
                narrower.enforce(term, free)
        self._settle_for(open_terms)
        if not any(term.args and term.domain & taken for term in open_terms):
            constraint.terms = open_terms

    def _match(self, constraint: AllDifferentConstraint) -> None:
        exempt, terms = constraint.exempt, constraint.terms
        bound = [term for term in terms if not term.domain & exempt] if exempt else terms
        domains = tuple([term.domain for term in bound])
        if domains in self._consistent:
            return
        self._narrower.work += len(terms)
        pruned = matching.prune(domains)
        if pruned is None:
            raise Contradiction
        kept, hall_values = pruned
        if not hall_values or (not exempt and tuple(kept) == domains):
            self._consistent.add(domains)
            return
        supported = dict(zip(bound, kept, strict=True))
        for term in terms:
            self._narrower.enforce(term, supported.get(term) or term.domain - hall_values)
        self._settle_for(terms)

    def _settle_for(self, terms: Sequence[Node]) -> None:
        """Settle only if a term is an operation. Doing so every time would be quadratic."""
        if any(term.args for term in terms):
            self._narrower.settle()

    def _filter_table(self, constraint: TableConstraint) -> None:
        domains = [term.domain for term in constraint.terms]
        if constraint.supports or sum([domain.size > 1 for domain in domains]) < 2:
            self._narrower.work += constraint.rows.size // thresholds.CELLS_PER_TERM
            supported = self._tables.supported(constraint, tuple(domains))
            for term, domain in zip(constraint.terms, supported, strict=True):
                self._narrower.enforce(term, domain)
