"""x − y ≤ k on domains with holes, against brute force."""

import random

import alldiff_sat as ads
from support.oracle import brute_force, cnf_solutions


def test_domains_with_holes():
    for seed in range(150):
        chance, model = random.Random(seed), ads.Model()
        x, y = (model.var(name, chance.sample(range(-9, 9), chance.randint(2, 6))) for name in "xy")
        low, factor = chance.randint(-12, 12), chance.choice([1, -1, 3])
        test = (factor * x - factor * y).is_in(range(low, low + chance.choice([5, 99])))
        model.add(chance.choice([test, test == (model.var("flag", range(2)) == 1)]))
        assert cnf_solutions(model, presolve=False) == sorted(brute_force(model)), seed
