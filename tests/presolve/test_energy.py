"""Bounds from the energy of tasks, on stated resources and on cliques."""

import random
from itertools import combinations, permutations

import pytest

import alldiff_sat as ads
from alldiff_sat.ir.problem import Contradiction
from alldiff_sat.ir.valuation import Valuation
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.energy import bound_by_energy
from alldiff_sat.presolve.restriction import presolved, restricted
from alldiff_sat.translate.problem import translate
from support.oracle import brute_force


def scattered_tasks(seed):
    """Four tasks, of which most pairs are kept apart, each in a way of its own."""
    chance, model = random.Random(seed), ads.Model()
    first = chance.choice([0, -4])
    starts = model.array("s", 4, lambda _: range(first + chance.randrange(2), first + 6))
    lengths = [chance.randint(1, 2) for _ in starts]
    lengths[0] = model.var("d", chance.choice([(1,), (0, 2), (1, 2)]))
    for i, j in combinations(range(4), 2):
        (x, p), (y, q) = chance.sample([(starts[i], lengths[i]), (starts[j], lengths[j])], 2)
        shift, kind = chance.choice([0, 0, 0, 1, -1]), chance.randrange(7)
        if kind == 0:
            model.no_overlap([x + shift, y], [p, q])
        elif kind == 1:
            model.cumulative([x, y + shift, starts[0]], [p, q, 1], [2, 2, 1], ("<=", 3 + shift))
        elif kind == 2:
            model.add(x + p + shift <= y)
        elif kind == 3:
            model.add(abs(x - y) >= 2 + shift)
        elif kind < 6:
            model.add((x + p + shift <= y) | (y + q <= x))
    last = ads.apply("max", *[x + p for x, p in zip(starts[seed % 2 :], lengths, strict=False)])
    model.minimize(last if seed % 3 else last + 2 * starts[1] - starts[2])
    return model


def shared_resource(seed):
    """Four tasks under a limit that may vary, or three boxes."""
    chance, model = random.Random(seed), ads.Model()
    if seed % 3 == 0:
        corners = model.array("corner", (3, 2), lambda *_: range(chance.randint(2, 3)))
        model.no_overlap(corners, [[chance.randint(1, 2) for _ in "xy"] for _ in range(3)])
        model.minimize(ads.apply("max", *corners[:, 0]))
        return model
    starts = model.array("s", 4, lambda _: range(low := chance.randrange(3), low + 3))
    lengths, heights = ([chance.randint(1, 3) for _ in starts] for _ in range(2))
    limit = model.var("limit", range(1, 7))
    model.cumulative(starts, lengths, heights, (chance.choice(["<", "<="]), limit))
    ends = [x + p for x, p in zip(starts, lengths, strict=True)]
    model.minimize(limit if seed % 3 == 1 else ads.apply("max", *ends))
    return model


def stacked_boxes(seed):
    """Three or four boxes that can hardly move sideways, and a span over most pairs of them."""
    chance, model = random.Random(seed), ads.Model()
    heights = [chance.randint(1, 2) for _ in range(chance.choice([3, 3, 4]))]
    ys, span = model.array("y", len(heights), range(5)), model.var("span", range(8))
    xs = [model.var("x", range(3)), *[chance.randrange(2) for _ in heights[1:]]]
    corners = [[x, y + chance.choice([0, 0, 1])] for x, y in zip(xs, ys, strict=True)]
    model.no_overlap(corners, [[chance.choice([1, 2, 3, 3]), height] for height in heights])
    for (top, height), (bottom, _) in permutations(zip(ys, heights, strict=True), 2):
        if chance.random() < 0.95:
            gap = height + chance.choice([0, 0, 0, 1, -1])
            model.add(top + gap - bottom <= span if seed % 2 else span + bottom >= top + gap)
    model.minimize(span + ads.apply("max", *ys))
    return model


@pytest.mark.parametrize("make", [scattered_tasks, shared_resource, stacked_boxes])
def test_every_solution_meets_the_bounds(make):
    bounded = 0
    for seed in range(40 if make is stacked_boxes else 150):
        model = make(seed)
        try:
            problem = translate(model)
            known = len(problem.constraints)
            if not bound_by_energy(problem):
                continue
        except Contradiction:
            assert not brute_force(model), seed
            continue
        bounded += 1
        for values in brute_force(model):
            value = Valuation(zip(problem.variables, values, strict=True))
            assert all(value[x.terms[0]] for x in problem.constraints[known:]), seed
    assert bounded


def least_cost_that_presolve_allows(model):
    options = Options(goal="one")
    problem = presolved(model, options)
    return next(x for x in range(99) if not restricted(problem, options, at_most=x).is_refuted)


def test_a_clique_across_constraints_bounds_the_makespan():
    model, lengths = ads.Model(), [3, 5, 7, 11]
    a, b, c, d = starts = model.array("s", 4, range(1000))
    model.no_overlap([a, b, c], lengths[:3])
    model.cumulative([a, d], [3, 11], [2, 3], ("<=", 4))
    model.add([(b + 5 <= d) | (d + 11 <= b), c + 7 <= d])
    model.minimize(ads.apply("max", *[x + p for x, p in zip(starts, lengths, strict=True)]))
    assert least_cost_that_presolve_allows(model) == sum(lengths)


def test_heads_and_tails_count():
    model = ads.Model()
    starts, last = model.array("s", 6, range(10, 1000)), model.var("last", range(2000))
    model.cumulative(starts, 5, 1, ("<=", 2))
    model.add([x + 5 + 7 <= last for x in starts])
    model.minimize(last)
    assert ads.filter_domains(model).domain(last).low == 10 + 6 * 5 // 2 + 7


@pytest.mark.parametrize(("count", "is_refuted"), [(25, False), (26, True)])
def test_boxes_need_their_area(count, is_refuted):
    model = ads.Model()
    model.no_overlap(model.array("corner", (count, 2), range(9)), [[2, 2]] * count)
    assert presolved(model, Options(goal="one")).is_refuted == is_refuted


@pytest.mark.parametrize("is_span", [False, True])
def test_boxes_that_meet_sideways_are_stacked(is_span):
    model, heights = ads.Model(), [3, 5, 7, 11, 13]
    ys, cost = model.array("y", 5, range(1000)), model.var("cost", range(2000))
    corners = list(zip([0, 1, 2, 3, 50], ys, strict=True))
    model.no_overlap(corners, [[4, height] for height in heights])
    for top, height in zip(ys, heights, strict=True):
        model.add([top + height - bottom <= cost for bottom in (ys if is_span else [0])])
    model.minimize(cost)
    assert ads.filter_domains(model).domain(cost).low == 3 + 5 + 7 + 11
