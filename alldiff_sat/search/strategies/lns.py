"""Large neighbourhood search (Shaw 1998): assume most of a best solution, and a lower cost."""

from functools import cached_property

from alldiff_sat.ir.domains import point
from alldiff_sat.ir.node import Node
from alldiff_sat.options import thresholds
from alldiff_sat.search.bounds import Incumbent
from alldiff_sat.search.strategies.neighbourhoods import Neighbourhoods
from alldiff_sat.search.strategies.protocol import Exhausted, FormulaStrategy, Turn


class NeighbourhoodSearch(FormulaStrategy):
    name = "lns"
    shares = 4.0, 0.4
    _centre: Incumbent | None = None
    """As good as the best solution, from which it may have drifted."""
    _failures = 0
    _drift = 0.5
    """The chance of seeking another centre after a failure."""

    def is_ready(self) -> bool:
        return self._bounds.best is not None

    def entry_work(self) -> int:
        return 2 * self._loading_work()

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._context)

    def turn(self, work: int | None) -> Turn:
        context, backend, best = self._context, self._context.quick_backend, self._bounds.best
        assert best is not None
        if self._centre is None or best.cost < self._centre.cost:
            self._centre_on(best)
        assert self._centre is not None
        bound, before = context.at_most(best.cost - 1, backend), context.work()
        kind, free = self._neighbourhoods.draw(self._centre.found.values)
        if context.random.random() < 0.5:
            context.prefer_low_costs(backend)
        answer = self._solve([bound], free)
        for _ in range(kind.core_rounds):
            if answer is False and (blamed := self._blamed()):
                free.update(context.random.sample(blamed, min(len(blamed), int(kind.size))))
                answer = self._solve([bound], free)
        solution = self._descend(best.cost, free) if answer else None
        self._failures = 0 if answer else self._failures + 1
        self._neighbourhoods.learn(
            kind,
            is_hard=None if answer else answer is None,
            gain=(best.cost - (solution or best).cost) / (best.cost - self._bounds.lower),
            work=context.work() - before,
        )
        # Where even a few free decisions are too hard, further calls would show nothing new.
        is_on_trial = self._neighbourhoods.calls < thresholds.TRIAL_CALLS and (
            answer is not None or len(free) > thresholds.FEW_FREED
        )
        is_on_trial &= backend is not context.main_backend  # there each call is dear
        self.shares = (4.0, 1.0) if is_on_trial else NeighbourhoodSearch.shares
        if solution is not None:
            yield solution
        elif answer is False and set(backend.core()) <= {bound}:
            yield Exhausted()
        elif free and self._failures > 3 and context.random.random() < self._drift:
            yield from self._move_sideways(free)

    def _solve(self, assumptions: list[int], free: set[Node]) -> bool | None:
        fixed = [x for node, own in self._assignment.items() if node not in free for x in own]
        self._context.spend(len(self._assignment) // 2 + 10 * len(free))
        conflicts = thresholds.NEIGHBOURHOOD_CONFLICTS * (1 + self._failures // 100)
        return self._context.quick_backend.solve([*assumptions, *fixed], conflicts)

    def _blamed(self) -> list[Node]:
        core = set(self._context.quick_backend.core())
        return [node for node, own in self._assignment.items() if not core.isdisjoint(own)]

    def _descend(self, cost: int, free: set[Node]) -> Incumbent:
        """Solvers improve by as little as they are asked to, so ask for ever more."""
        context, backend, lower = self._context, self._context.quick_backend, self._bounds.lower
        first = context.incumbent(backend.model(), cost - 1)
        step, cost, sat_model = cost - first.cost, first.cost, None
        step = max(step, (cost - lower) // thresholds.GAP_PARTS)
        while step := min(2 * step, (cost - lower) // 2):
            if not self._solve([context.at_most(cost - step, backend)], free):
                break
            cost, sat_model = cost - step, backend.model()
        return first if sat_model is None else context.incumbent(sat_model, cost)

    def _move_sideways(self, free: set[Node]) -> Turn:
        """A maximum or a count has wide plateaus, and no one neighbourhood leads off them."""
        context = self._context
        node = context.random.choice([x for x in self._assignment if x in free])
        changed = [-literal for literal in self._assignment[node][:1]]
        has_moved = bool(changed) and bool(self._solve(changed, free))
        self._drift = 0.9 * self._drift + 0.1 * (0.5 if has_moved else 0.02)
        if has_moved:
            solution = context.incumbent(context.quick_backend.model(), self._bounds.upper)
            self._centre_on(solution)
            yield solution

    def _centre_on(self, solution: Incumbent) -> None:
        context, backend, values = self._context, self._context.quick_backend, solution.found.values
        if self._centre is None or solution.cost < self._centre.cost:
            backend.add_clause([context.at_most(solution.cost, backend)])
            backend.set_phases(context.modelled(solution, backend))
            context.prefer_low_costs(backend)
            context.spend(backend.variables // 8)
        self._centre, integer = solution, self._compilation.integer
        self._assignment: dict[Node, list[int]] = {
            node: integer(index).within(point(values[index]))
            for node, index in self._neighbourhoods.decisions.items()
        }
        context.spend(4 * len(self._assignment))
