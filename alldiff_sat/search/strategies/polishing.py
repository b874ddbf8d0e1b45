"""Moves the wide variables of each best solution to their best values under its choices."""

from collections.abc import Mapping
from functools import cached_property

from alldiff_sat.ir.constraints import AllDifferentConstraint
from alldiff_sat.ir.definitions import completed
from alldiff_sat.ir.node import Node
from alldiff_sat.ir.problem import Problem
from alldiff_sat.ir.scheduling import NoOverlapConstraint
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.options import thresholds
from alldiff_sat.relaxation.piece import LinearPiece, pairing_work, quantities_of
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.protocol import Strategy, Turn

_ORDERING = NoOverlapConstraint | AllDifferentConstraint


class Polishing(Strategy[Setting]):
    name = "polishing"
    shares = 4.0, 0.1
    outlives_formula = True
    _polished: int | None = None

    def is_ready(self) -> bool:
        best = self._bounds.best
        if best is None or best.cost == self._polished:
            return False
        return self._polished is None or self._context.presolved.cost in self._moving

    def entry_work(self) -> int:
        return thresholds.PATIENCE_WORK + 2 * self._building_work

    def turn(self, work: int | None) -> Turn:
        context, problem, best = self._context, self._context.presolved, self._bounds.best
        assert best is not None
        is_first, self._polished = self._polished is None, best.cost
        if problem.cost not in self._moving:
            return
        starts = [self._completed(dict(zip(problem.variables, best.found.values, strict=True)))]
        if is_first and any(isinstance(x, NoOverlapConstraint) for x in problem.constraints):
            # Tasks may also go in the order that they would take if they could overlap.
            others = [x for x in problem.constraints if not isinstance(x, _ORDERING)]
            starts.append(self._moved(problem.replacing(others), starts[0]))
        for start in starts:
            if solution := context.incumbent_of(self._moved(problem, start).of(problem.variables)):
                self._polished = min(self._polished, solution.cost)
                yield solution

    @cached_property
    def _building_work(self) -> int:
        context = self._context
        return thresholds.RELAXING_WORK * context.size + pairing_work(context.presolved)

    @cached_property
    def _moving(self) -> set[Node]:
        self._context.spend(self._context.size // 2)
        return quantities_of(self._context.presolved)

    def _moved(self, problem: Problem, start: Valuation) -> Valuation:
        piece = LinearPiece(problem, self._moving, start)
        moved = piece.best(thresholds.SIMPLEX_WORK)
        self._context.spend(piece.work)
        return self._completed(start | moved)

    def _completed(self, known: Mapping[Node, int]) -> Valuation:
        context = self._context
        context.spend(context.size // 2)
        return completed(context.presolved, known, lambda: context.definitions)
