from random import Random

import pytest
from pysat.solvers import Solver

import alldiff_sat as ads
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.options.choices import Options
from support.oracle import brute_force, clauses_of, projected_models
from support.random_models import random_model

MIXES = [["objective"], ["all_different", "objective"], ["soft"], ["soft", "soft", "objective"]]
MIXES += [["wish", "wish"], ["wish", "objective"], ["cost_of_cells"]]
REGIMES = [(False, True, 50), (False, False, 50), (True, False, 8)]


def compiled(kinds, wide, presolve, count):
    for seed in range(count):
        model, candidates = random_model(seed, *kinds, wide=wide)
        if expected := brute_force(model, candidates):
            yield Compilation(model, Options(presolve=presolve, value_literals=False)), expected


@pytest.mark.parametrize(("wide", "presolve", "count"), REGIMES)
@pytest.mark.parametrize("kinds", MIXES, ids="+".join)
def test_soft_literals_add_up_to_the_objective_of_every_solution(kinds, wide, presolve, count):
    for compilation, expected in compiled(kinds, wide, presolve, count):
        objective = compilation.cost
        offset, soft = objective.soft()
        assert all(weight > 0 for _, weight in soft)
        found = {
            values: compilation.model.sign
            * (offset + sum(w for literal, w in soft if literal in sat_model))
            for values, sat_model in projected_models(compilation)
        }
        assert found == expected
        assert objective.lower_bound <= min(
            compilation.model.sign * value for value in expected.values()
        )


@pytest.mark.parametrize(("wide", "presolve", "count"), REGIMES)
@pytest.mark.parametrize("kinds", MIXES, ids="+".join)
def test_a_bound_admits_the_optimum_and_nothing_better(kinds, wide, presolve, count):
    for compilation, expected in compiled(kinds, wide, presolve, count):
        objective = compilation.cost
        least = min(compilation.model.sign * value for value in expected.values())
        tight, too_tight = objective.at_most(least), objective.at_most(least - 1)
        with Solver("minisat22", clauses_of(compilation)) as solver:
            assert not solver.solve([too_tight])
            assert solver.solve([tight])
            values = tuple(compilation.variable_map.decode(solver.get_model()))
        assert expected[values] == compilation.model.sign * least


@pytest.mark.parametrize(("measure", "least"), [("var", 40 - 6), ("dec", 4 * 21 + 2 * 15)])
def test_matching_gives_the_pigeonhole_bound_of_a_soft_all_different(measure, least):
    model = ads.Model()
    model.all_different(model.array("x", 40, range(6)), soft=measure)
    assert Compilation(model).cost.lower_bound == least


def test_propagation_alone_refutes_a_solution_above_the_bound_of_a_long_objective():
    chance, model = Random(0), ads.Model()
    x, prices = model.array("x", 300, range(2)), chance.choices(range(100, 1000), k=300)
    model.minimize(x, coefficients=prices)
    compilation = Compilation(model)
    compilation.cost.at_most(sum(prices) - 1)
    for _ in range(5):
        values = chance.choices(range(2), k=300)
        cost = sum(price * value for price, value in zip(prices, values, strict=True))
        fixed = [compilation.integer(at).is_value(value) for at, value in enumerate(values)]
        enough, too_low = compilation.cost.at_most(cost), compilation.cost.at_most(cost - 1)
        with Solver("minisat22", clauses_of(compilation)) as solver:
            assert solver.solve([enough, *fixed])
        with Solver("minisat22", clauses_of(compilation)) as solver:
            assert not solver.propagate([too_low, *fixed])[0]
