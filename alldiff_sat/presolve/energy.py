"""Bounds the cost and the limits of resources by the energy, length times height, of their tasks.

On one machine this is the bound of Jackson's preemptive schedule (Carlier 1982); for a limit it is
overload checking (Wolf and Schrader 2005).
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from alldiff_sat.ir.constraints import requiring
from alldiff_sat.ir.domains import MACHINE
from alldiff_sat.ir.node import Node, open_terms
from alldiff_sat.ir.problem import Contradiction, Problem
from alldiff_sat.ir.tabulation import Numbers
from alldiff_sat.options import thresholds
from alldiff_sat.presolve.precedences import Spans, longest_chains, short_inequalities, spans
from alldiff_sat.presolve.resources import Resource, cliques, stated_resources
from alldiff_sat.runtime.stopping import checkpoint


def bound_by_energy(problem: Problem) -> bool:
    """Add the implied bounds. Says whether there were any."""
    resources = [x for x in stated_resources(problem) if len(x.uses) > 1]
    times = list(dict.fromkeys([use.time for x in resources for use in x.uses]))
    if not 2 < len(times) <= thresholds.ENERGY_TASKS:
        return False
    graph, costs = problem.graph, open_terms(problem.cost)[0] if problem.cost else []
    goals = [term for factor, term in costs if factor > 0][: thresholds.ENERGY_GOALS]
    places = {node: at for at, node in enumerate(dict.fromkeys([*times, *goals]))}
    inequalities = short_inequalities(problem)
    chains = longest_chains(problem, inequalities, list(places))
    found = cliques(resources, times, chains[: len(times), : len(times)])
    resources += [Resource(uses, graph.true) for uses in list(found)]
    least: dict[Node, int] = {}
    spanning = spans(inequalities, goals)
    for resource in resources:
        checkpoint()
        if 2 < len(resource.uses) <= thresholds.ENERGY_TASKS:
            rows = chains[[places[use.time] for use in resource.uses]]
            to_goals = {x: rows[:, places[x]] for x in goals}
            for node, bound in [*_bounds(resource, to_goals), *_span_bounds(resource, spanning)]:
                least[node] = max(bound, least.get(node, bound))
    bounds = [graph.at_most(graph.constant(bound), node) for node, bound in least.items()]
    if any(x.is_false for x in bounds):
        raise Contradiction
    problem.constraints += [requiring(x) for x in bounds if not x.is_true]
    return not all(x.is_true for x in bounds)


def _bounds(resource: Resource, chains: dict[Node, Numbers]) -> Iterator[tuple[Node, int]]:
    """Lower bounds on the limit, and on the nodes to which `chains` lead from each use's time."""
    uses, capacity = resource.uses, resource.capacity
    if sum([x.length * x.height for x in uses]) >= MACHINE or not 0 < capacity < MACHINE:
        return
    columns = [(x.time.domain.low, x.time.domain.high, *x[1:]) for x in uses]
    lows, highs, offsets, lengths, heights = np.array(columns).T
    heads, ends, energies = lows + offsets, offsets + lengths, lengths * heights
    margins, totals = _windows(heads, -(highs + ends), energies)
    yield resource.limit, int((-(totals // margins)).max()) - resource.extra
    for goal, chain in chains.items():
        if (leads := chain >= 0).sum() > 1:
            margins, totals = _windows(heads[leads], (chain - ends)[leads], energies[leads])
            yield goal, int((margins - (-totals // capacity)).max())


def _span_bounds(resource: Resource, spanning: Spans) -> Iterator[tuple[Node, int]]:
    """From the first start to the last end, tasks that take turns need all their lengths."""
    for goal, gaps in spanning.items() if resource.capacity == 1 else ():
        lasts = {late for late, _ in gaps}
        uses = [x for x in resource.uses if x.time in lasts]
        if len(uses) > 2 and all((x.time, y.time) in gaps for x, y in permutations(uses, 2)):
            margins = [
                gaps[last.time, first.time] + first.offset - last.offset - last.length
                for last, first in permutations(uses, 2)
            ]
            yield goal, sum([x.length for x in uses]) + min(margins)


def _windows(heads: Numbers, tails: Numbers, energies: Numbers) -> tuple[Numbers, Numbers]:
    """For each head and tail: their sum, and the energy of the tasks that have at least both."""
    order, least_tails = np.argsort(-heads, kind="stable"), np.unique(tails)[:, None]
    totals = np.cumsum(energies[order] * (tails[order] >= least_tails), axis=1)
    return (heads[order] + least_tails)[totals > 0], totals[totals > 0]
