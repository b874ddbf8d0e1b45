"""x − y ≤ k, on order literals and on bits."""

import random

import pytest

import alldiff_sat as ads
from support.oracle import brute_force, cnf_solutions


@pytest.mark.parametrize("integers", ["order", "log"])
def test_a_comparison_has_the_solutions_of_brute_force(integers):
    for seed in range(150):
        chance, model = random.Random(seed), ads.Model()
        base = chance.choice([0, 0, -7, 60, -70, 2**70 * (integers == "log")])
        x, y = (
            model.var(name, range(low, low + chance.randint(2, 12)))
            for name, low in zip("xy", [base + chance.randint(-6, 6) for _ in "xy"], strict=True)
        )
        factor, gap = chance.choice([1, 1, -1, 3]), chance.randint(-12, 12)
        difference = factor * x - factor * y
        test = difference <= gap if seed % 3 else abs(difference - gap) <= 3
        model.add(test == model.var("flag", range(2)) if seed % 2 else test)
        found = cnf_solutions(model, presolve=False, overrides={"integers": integers})
        assert found == sorted(brute_force(model)), seed


def test_a_comparison_on_bits_takes_at_most_seven_clauses_for_each():
    model = ads.Model()
    x, y = model.array("x", 2, range(2**30))
    model.add(x + 123_456_789 <= y)
    assert ads.encode(model, presolve=False).stats["clauses"] <= 7 * 30


def test_domains_with_holes():
    for seed in range(150):
        chance, model = random.Random(seed), ads.Model()
        x, y = (model.var(name, chance.sample(range(-9, 9), chance.randint(2, 6))) for name in "xy")
        low, factor = chance.randint(-12, 12), chance.choice([1, -1, 3])
        test = (factor * x - factor * y).is_in(range(low, low + chance.choice([5, 99])))
        model.add(chance.choice([test, test == (model.var("flag", range(2)) == 1)]))
        assert cnf_solutions(model, presolve=False) == sorted(brute_force(model)), seed
