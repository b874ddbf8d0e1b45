"""Rounds the relaxation's solution by fixing one fractional column after another."""

from random import Random

import numpy as np

from alldiff_sat.ir.node import VARIABLE, Node
from alldiff_sat.relaxation.bounds import Relaxation
from alldiff_sat.relaxation.program import LinearProgram
from alldiff_sat.relaxation.simplex import Estimates

_TOLERANCE = 1e-5


def dive(
    relaxation: Relaxation, under: int | None, noise: Random | None, work: int, keeps: bool = False
) -> dict[Node, int]:
    """A guess at the variables' values, surest first; none if it cannot cost less than `under`.

    It `keeps` the 0/1 columns that are whole already, as RENS does (Berthold 2014).
    """
    program, simplex, primal = relaxation.program, relaxation.simplex, relaxation.primal
    ceiling = np.inf if under is None else float(under - 1 - program.constant) + _TOLERANCE
    is_binary, stop, fixed = program.most - program.least == 1, simplex.work + work, []
    least = relaxation.certificate.lower_bound - program.constant
    if keeps and primal is not None:
        whole = np.rint(primal)
        fixed = np.flatnonzero(is_binary & (np.abs(primal - whole) < _TOLERANCE)).tolist()
        simplex.work += 3 * len(fixed)
        for column in fixed:
            simplex.bound_column(column, whole[column], whole[column])
    while primal is not None and simplex.work < stop:
        parts = primal - program.least
        candidates = np.flatnonzero(is_binary & (parts > _TOLERANCE) & (parts < 1 - _TOLERANCE))
        if not len(candidates):
            break
        column, rounds_up = int(candidates[parts[candidates].argmax()]), True
        if noise is not None:
            column = noise.choice(candidates.tolist())
            rounds_up = noise.random() < parts[column]
        fixed.append(column)
        before, sides = float(primal @ program.costs), []
        for is_up in (rounds_up, not rounds_up):  # the other only if the first costs more
            simplex.bound_column(column, *[float(program.least[column] + is_up)] * 2)
            values = simplex.solve(work).primal
            while (
                values is not None and simplex.work < stop and relaxation.cut_off_subtours(values)
            ):
                values = simplex.solve(work).primal
            if values is not None and (cost := values @ program.costs) <= ceiling:
                sides.append((cost, is_up, values))
                if under is None or cost < max(before, least) + _TOLERANCE:
                    break
        _, is_up, primal = min(sides, default=(0, False, None), key=lambda side: side[0])
        simplex.bound_column(column, *[float(program.least[column] + is_up)] * 2)
    for column in fixed:
        simplex.bound_column(column, float(program.least[column]), float(program.most[column]))
    if primal is None and under is None:
        primal = relaxation.primal
    return {} if primal is None else _nearest_values(program, primal)


def _nearest_values(program: LinearProgram, primal: Estimates) -> dict[Node, int]:
    """Each variable's likeliest value, surest first."""
    guesses = []
    for block in program.blocks:
        own = primal[block.columns]
        if block.tuples is None:
            guesses.append((abs(own[0] - round(own[0])), block.nodes[0], round(own[0])))
        elif len(block.nodes) == 1:
            guesses.append((1 - own.max(), block.nodes[0], int(block.tuples[own.argmax(), 0])))
    guesses.sort(key=lambda guess: round(guess[0], 4))
    values: dict[Node, int] = {}
    for _, node, value in guesses:
        if node.op is VARIABLE:
            values.setdefault(node, value)
    return values
