"""The comparison x − y ≤ k, of which schedules and packings are made."""

from functools import partial

import numpy as np

from alldiff_sat.cnf.literals import FALSE, TRUE, Literals, implies
from alldiff_sat.cnf.sink import Sink
from alldiff_sat.lowering.integers import Integer


def on_order_literals(x: Integer, y: Integer, most: int, sink: Sink) -> None:
    """y ≤ v implies x ≤ v + k. Where no domain has holes, one template serves each length."""
    mine, theirs = x.order_literals(), y.order_literals()
    if len(x.domain.intervals) + len(y.domain.intervals) > 2:
        ranks = x.values().searchsorted(y.values() + most, "right")
        is_needed = np.diff(ranks, append=len(mine) + 1) > 0  # else the next v says as much
        premises, conclusions = np.append(theirs, TRUE), np.array([FALSE, *mine, TRUE])[ranks]
        sink.add(implies(premises[is_needed], conclusions[is_needed]))
        return
    shift = y.domain.low + most - x.domain.low
    first, stop = max(-shift, 0), min(len(theirs), len(mine) - shift)
    if first:
        sink.add_clause([-theirs[first - 1]])
    if stop + shift < len(mine):
        sink.add_clause([mine[stop + shift]])
    if first < stop:
        pairs = [theirs[first:stop], mine[first + shift : stop + shift]]
        sink.repeat(("ladders", stop - first), _emit_implications, pairs)


def _emit_implications(sink: Sink, premises: Literals, conclusions: Literals) -> None:
    sink.add(implies(premises, conclusions))


def on_bits(x: Integer, y: Integer, most: int, sink: Sink) -> None:
    """A decision diagram that reads both from their highest bits. It has two nodes for each bit."""
    width = max(len(x.binary()), len(y.binary()))
    mine, theirs = x.bits(width).tolist(), y.bits(width).tolist()
    mine[-1], theirs[-1] = -mine[-1], -theirs[-1]  # adds the same to both, and makes them unsigned
    while abs(mine[-1]) == abs(theirs[-1]) == TRUE:
        most -= ((mine.pop() == TRUE) - (theirs.pop() == TRUE)) << len(mine)
    sink.repeat(("diagram", len(mine), most), partial(_emit_diagram, most), [mine, theirs])


def _emit_diagram(most: int, sink: Sink, mine: Literals, theirs: Literals) -> None:
    """A node says that the lower bits differ by at most its slack (Abío and others, JAIR 2012)."""
    level, free = {most: TRUE}, sink.unguarded()
    for place in reversed(range(len(mine))):
        x, y, weight = int(mine[place]), int(theirs[place]), 1 << place
        below: dict[int, int] = {}
        for slack, node in level.items():
            for step, premises in ((1, [[-x, y]]), (0, [[-x], [y]]), (-1, [[]])):
                rest = slack - step * weight
                if rest >= weight - 1:
                    break
                if step >= 0 and rest <= -2 * weight:  # the next step fails too
                    continue
                if rest > -weight and rest not in below:
                    below[rest] = free.new_variable()
                for premise in premises:
                    (sink if node == TRUE else free).add_clause(
                        [-node, *premise, below.get(rest, FALSE)]
                    )
        level = below
