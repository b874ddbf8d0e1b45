"""Gaussian elimination, against brute force and the known results on Lights Out."""

import random
from itertools import product

import pytest

import alldiff_sat as ads
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved
from support.oracle import brute_force, cnf_solutions

FORMS = ["xor", "set", "mod", "slack"]


def state_parity(model, terms, remainder, form):
    if form == "xor":
        odd = ads.apply("xor", *[term == 1 for term in terms])
        model.add(odd if remainder else ~odd)
    elif form == "set":
        model.add(ads.sum(terms).is_in(range(remainder, len(terms) + 1, 2)))
    elif form == "mod":
        model.add(ads.sum(terms) % 2 == remainder)
    else:
        half = model.var(f"half{len(model.variables)}", range(len(terms) // 2 + 1))
        model.add(ads.sum(terms) == 2 * half + remainder)


def lights_out(size, form):
    model = ads.Model()
    x = model.array("x", (size, size), range(2))
    cells = list(product(range(size), repeat=2))
    for row, column in cells:
        near = [x[r, c] for r, c in cells if abs(r - row) + abs(c - column) < 2]
        state_parity(model, near, 1, form)
    model.minimize(x)
    return model


def test_the_solutions_stay():
    changed = 0
    for seed in range(200):
        chance, model = random.Random(seed), ads.Model()
        x, y = model.array("x", 4, range(2)), model.var("y", range(-1, 2))
        pool = [*x, 1 - x[0], y > 0, (x[1] == 1) ^ (y == 0)]
        for _ in range(chance.randint(2, 4)):
            terms = chance.sample(pool[: chance.choice([4, 7])], chance.randint(3, 4))
            state_parity(model, terms, chance.randrange(2), chance.choice(FORMS))
        if seed % 3 == 0:  # these look alike, and are no parities of 0/1 terms
            model.add(chance.choice([(x[0] + x[1] + y) % 2 == 1, (x[0] + x[1] + y).is_in([0, 2])]))
        assert cnf_solutions(model) == sorted(brute_force(model)), seed
        on, off = (Compilation(model, Options(overrides={"parity": x})) for x in (True, False))
        changed += on.clauses != off.clauses
    assert changed > 50


@pytest.mark.parametrize("form", FORMS)
def test_a_regular_system_is_solved_by_presolve(form):
    """Lights Out of size 7 has one solution, of 33 presses (OEIS A075462, A075464)."""
    problem = presolved(lights_out(7, form), Options())
    assert (problem.cost.domain.low, problem.cost.domain.high) == (33, 33)


def test_a_system_with_free_unknowns():
    """Size 9 has 256 solutions, and the best has 25 presses."""
    model = lights_out(9, "set")
    assert ads.solve(model).objective == 25


@pytest.mark.parametrize("form", FORMS)
def test_an_odd_charge_on_a_graph_is_refuted(form, monkeypatch):
    """Each edge counts at both of its ends, so the charges add up to an even number (Tseitin)."""
    model, nodes = ads.Model(), 30
    edges = {(at, (at + step) % nodes) for at in range(nodes) for step in (1, 7)}
    x = model.vars("x", sorted(edges), range(2))
    for node in range(nodes):
        state_parity(
            model, [x[edge] for edge in sorted(edges) if node in edge], int(not node), form
        )
    assert presolved(model, Options()).is_refuted
    monkeypatch.setattr(thresholds, "PARITY_ROWS", nodes - 1)
    assert not presolved(model, Options()).is_refuted
