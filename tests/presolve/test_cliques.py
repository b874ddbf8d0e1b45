"""Lists that differ pair by pair, against brute force."""

import random
from itertools import combinations
from math import perm

import alldiff_sat as ads
from alldiff_sat.ir.constraints import AllDifferentListsConstraint
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved
from support.oracle import brute_force, cnf_solutions


def gathered(model):
    constraints = presolved(model, Options()).constraints
    return [x.count for x in constraints if isinstance(x, AllDifferentListsConstraint)]


def test_the_solutions_stay(monkeypatch):
    monkeypatch.setattr(thresholds, "LIST_CLIQUE", 3)
    found = 0
    for seed in range(60):
        chance, model = random.Random(seed), ads.Model()
        x, y = model.array("x", 4, range(2)), model.array("y", 4, range(chance.choice([2, 3])))
        for a, b in combinations(range(4), 2):
            differ = [(x[a] == x[b]).implies(y[a] != y[b]), (y[b] != y[a]) | (x[a] != x[b])]
            others = [
                (x[a] != x[b]) | (y[a] == y[b]),
                (x[a] != y[b]) | (y[a] != x[b]),
                (x[a] != x[b]) | (x[b] != y[a]),
                (x[a] != x[b]) | (y[a] != y[b]) | (y[0] == 0),
            ]
            model.add(chance.choice(differ if chance.random() < 0.8 else others))
        assert cnf_solutions(model) == sorted(brute_force(model)), seed
        found += bool(gathered(model))
    assert found > 30


def test_a_clique_is_one_constraint():
    model = ads.Model()
    x, y = model.array("x", 5, range(2)), model.array("y", 5, range(3))
    model.add((x[a] != x[b]) | (y[a] != y[b]) for a, b in combinations(range(5), 2))
    assert gathered(model) == [5]
    assert len(cnf_solutions(model)) == perm(6, 5)


def test_a_named_encoder_of_lists_gets_none_that_the_user_did_not_state():
    model = ads.Model()
    x, y = model.array("x", 5, range(10**6)), model.array("y", 5, range(10**6))
    model.add((x[a] != x[b]) | (y[a] != y[b]) for a, b in combinations(range(5), 2))
    assert ads.solve(model, encoding="tuple-amo").status == "SAT"
