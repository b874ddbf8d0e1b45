"""Core-guided search by OLL (Morgado, Dodaro and Marques-Silva, CP 2014), heavy weights first.

Cores are minimised and exhausted, and intrinsic at-most-ones are found beforehand, as in RC2
(Ignatiev, Morgado and Marques-Silva, JSAT 2019).
"""

from collections import defaultdict
from functools import cached_property

from alldiff_sat.backends.protocol import Backend
from alldiff_sat.backends.registry import open_propagator
from alldiff_sat.lowering.compiler import LiteralCounter
from alldiff_sat.lowering.objective import EncodedCost
from alldiff_sat.options import thresholds
from alldiff_sat.search.strategies.protocol import Exhausted, FormulaStrategy, LowerBound, Turn


class CoreGuidedSearch(FormulaStrategy):
    """The cost is `_lower`, plus the weights of the true literals and of outputs still to come."""

    name = "core"
    shares = 2.0, 0.3
    _cost: EncodedCost | None = None
    _stratum = 0

    def is_ready(self) -> bool:
        return self._bounds.best is not None

    def entry_work(self) -> int:
        if self._context.options.strategy == "core" or self._bounds.rewritten_cost is not None:
            return 0
        is_large = 2 * self._compilation.clauses > thresholds.EAGER_CLAUSES  # for a third solver
        return max(6 * self._loading_work(), 2 * thresholds.LONG_RUN_WORK * is_large)

    def turn(self, work: int | None) -> Turn:
        context, backend = self._context, self._backend
        self._end = None if work is None else context.work() + 2 * work
        cost = self._bounds.rewritten_cost or self._compilation.cost
        assert cost is not None
        if cost is not self._cost:
            self._start(cost)
            if cost is self._bounds.rewritten_cost:  # it starts on the relaxation's optimal face
                self.shares = 4.0, 1.0
        yield self._bound()
        self._harden(cost.scale * (self._bounds.upper - 1) - self._lower)
        weights = self._weights
        lighter = [weight for weight in weights.values() if weight <= self._stratum]
        context.spend(len(weights))
        answer = backend.solve_within(work, [-x for x in weights if weights[x] > self._stratum])
        if answer:
            self._stratum = max(lighter, default=0) // 2
            yield context.incumbent(backend.model(), None if lighter else self._bound().cost)
        elif answer is not None:
            core = self._minimised([-literal for literal in backend.core()])
            if core:
                yield from self._relax(core)
            yield self._bound() if core else Exhausted()

    @cached_property
    def _backend(self) -> Backend:
        context = self._context
        return context.main_backend if context.options.strategy == "core" else context.new_backend()

    def _start(self, cost: EncodedCost) -> None:
        self._cost, self._scale = cost, cost.scale
        self._lower, soft = cost.soft()
        self._weights = dict(soft)
        self._following: dict[int, tuple[LiteralCounter, int, int]] = {}
        """For a counter's last output: the counter, the next count and its weight."""
        self._context.update(self._backend)
        literals = max(self._compilation.cnf().literals, 1)
        if 1 < len(soft) <= thresholds.EXCLUSION_WORK // literals:
            self._use_at_most_ones()
        self._stratum = max(self._weights.values(), default=0) // 2

    def _bound(self) -> LowerBound:
        return LowerBound(-(-self._lower // self._scale))

    def _try(self, assumptions: list[int]) -> bool | None:
        """A brief call, unless the turn is over."""
        if self._is_late():
            return None
        self._context.spend(len(assumptions) // 2)
        return self._backend.solve(assumptions, self._backend.conflicts_for(thresholds.CORE_WORK))

    def _is_late(self) -> bool:
        return self._end is not None and self._context.work() > self._end

    def _harden(self, gap: int) -> None:
        """Forbid each literal whose weight alone would rule out a better solution."""
        for literal in [literal for literal, weight in self._weights.items() if weight > gap]:
            self._backend.add_clause([-literal])
            del self._weights[literal]

    def _minimised(self, core: list[int]) -> list[int]:
        """Try to do without each literal, the light ones first."""
        needed: list[int] = []
        doubtful = sorted(core, key=self._weights.__getitem__, reverse=True)
        while doubtful and len(needed) + len(doubtful) > 1 and not self._is_late():
            literal = doubtful.pop()
            rest = [-x for x in needed + doubtful]
            if self._try(rest) is False:
                used = set(self._backend.core())
                doubtful = [x for x in doubtful if -x in used]
            else:
                needed.append(literal)
        return needed + doubtful

    def _relax(self, core: list[int]) -> Turn:
        """One of the literals is true. Each further one costs the same again."""
        weight = self._pay(core, 1)
        self._backend.add_clause(core)
        counter = self._compilation.counter(core, self._backend.add_clause)
        for count in range(2, len(core) + 1):
            output = _at_least(counter, count)
            answer = self._try([-output])
            if answer is not False:
                self._add_output(counter, count, weight, output)
                if answer:
                    yield self._context.incumbent(self._backend.model())
                return
            self._lower += weight

    def _pay(self, literals: list[int], times: int) -> int:
        """Move their least weight out of each of the literals, and `times` into the bound."""
        weight = min([self._weights[literal] for literal in literals])
        self._lower += times * weight
        for literal in literals:
            self._weights[literal] -= weight
            if not self._weights[literal]:
                del self._weights[literal]
            if literal in self._following:
                self._add_output(*self._following.pop(literal))
        return weight

    def _add_output(
        self, counter: LiteralCounter, count: int, weight: int, output: int = 0
    ) -> None:
        output = output or _at_least(counter, count)
        self._weights[output] = weight
        if count < counter.size:
            self._following[output] = counter, count + 1, weight

    def _use_at_most_ones(self) -> None:
        """Where at most one of n literals can be false, n - 1 are paid for at once."""
        weights, excluded = self._weights, defaultdict(set)
        with open_propagator() as propagator:
            propagator.load(self._context.compilation.cnf())
            for literal in list(weights):
                implied = propagator.propagate([-literal])
                if implied is None:
                    self._pay([literal], 1)
                for other in weights.keys() & (implied or ()):
                    excluded[literal].add(other)
                    excluded[other].add(literal)
            self._context.spend(self._loading_work() + 3 * propagator.work())
        for literal in sorted(excluded, key=lambda x: len(excluded[x])):
            clique = [literal] if literal in weights else []
            for other in sorted(excluded[literal], key=lambda x: (len(excluded[x]), x)):
                if clique and other in weights and excluded[other].issuperset(clique):
                    clique.append(other)
            while len(clique) > 1:
                every = self._new_variable()
                self._backend.add_clause([every, *[-x for x in clique]])
                weights[every] = self._pay(clique, len(clique) - 1)
                clique = [x for x in clique if x in weights]

    def _new_variable(self) -> int:
        return self._context.compilation.new_variable()


def _at_least(counter: LiteralCounter, count: int) -> int:
    """A literal that is true whenever so many are. Counts rise, so there is room to double."""
    return -counter.at_most(count - 1, headroom=count)
