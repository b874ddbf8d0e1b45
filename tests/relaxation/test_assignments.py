import random
from operator import mul

import pytest
from pysat.examples.rc2 import RC2
from scipy.optimize import linear_sum_assignment

import alldiff_sat as ads
from alldiff_sat.ir.definitions import suggested_values
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved
from alldiff_sat.relaxation.bounds import relaxation_of
from alldiff_sat.relaxation.diving import dive
from support.costed_models import price
from support.drat import verifies


def priced(form, size=25):
    """A model, and its optimum by scipy."""
    chance, model = random.Random(size), ads.Model()
    prices = [[chance.randint(1, 99) for _ in range(size)] for _ in range(size)]
    x = model.array("x", size, range(size))
    model.all_different(x)
    model.minimize(
        [price(model, x[i], dict(enumerate(prices[i])), form, f"g{i}") for i in range(size)]
    )
    return model, sum(prices[i][j] for i, j in zip(*linear_sum_assignment(prices), strict=True))


def shortage(limit):
    """Each of 7 nights needs 2 of 5 nurses, who work at most `limit` nights each but for one."""
    model = ads.Model()
    x = model.array("x", (5, 7), range(4))
    for night in x.T:
        model.all_different(night, except_values=[0])
        model.count(night, [2, 3], (">=", 2))
    for nurse, own in enumerate(x):
        model.count(own, [2, 3], ("<=", limit if nurse else 1))
    return model


@pytest.mark.parametrize("form", ["indicators", "table", "element", "equation"])
def test_the_wcnf_starts_at_the_optimum_however_the_costs_are_written(form, tmp_path):
    model, least = priced(form)
    formula = ads.encode(model)
    formula.write(path := tmp_path / "f.wcnf")
    assert f"c map objective 1 {least}\n" in path.read_text()
    with RC2(formula.to_pysat()) as solver:
        assert ads.check(model, formula.decode(solver.compute())).objective == least
        assert solver.cost == 0


def test_the_result_says_how_good_it_is():
    (model, least), seen = priced("table"), []
    result = ads.solve(model, on_solution=seen.append, timeout=60)
    assert (result.status, result.objective, result.bound) == ("OPTIMUM", least, least)
    assert seen[-1].objective == ads.check(model, seen[-1].solution).objective == least
    assert all(step.bound <= least for step in seen)


def test_a_gap_stops_the_search_early():
    model, least = priced("table")
    result = ads.solve(model, gap=0.9, options={"relaxation": False})
    assert result.status == "SAT"
    assert result.bound < least <= result.objective <= 10 * result.bound


def test_statistics_survive_a_time_out():
    result = ads.solve(ads.generate("pigeonhole", 14), presolve=False, timeout=1.5)
    assert (result.status, result.bound) == ("UNKNOWN", None)
    assert result.stats["conflicts"] > 0


def test_a_shortage_is_refuted_without_search():
    assert ads.filter_domains(shortage(3)).unsatisfiable
    assert not ads.filter_domains(shortage(3), options={"relaxation": False}).unsatisfiable
    assert ads.solve(shortage(4)).status == "SAT"


def test_a_shortage_is_explained_in_the_models_terms():
    explanation = ads.explain(shortage(3))
    assert explanation.minimal
    assert "at least 14 of 35 variables to take a value in {2..3}" in str(explanation)
    fields = explanation.to_dict()["shortage"]
    assert (fields["needed"], fields["allowed"]) == (7 * 2, 4 * 3 + 1)
    assert (len(fields["demands"]), len(fields["limits"])) == (7, 5)


def test_a_proof_never_rests_on_the_relaxation(tmp_path):
    cnf, proof = tmp_path / "f.cnf", tmp_path / "f.drat"
    result = ads.solve(shortage(2), cnf=cnf, proof=proof)
    assert (result.status, result.stats["options"]["relaxation"]) == ("UNSAT", False)
    assert verifies(cnf.read_text(), proof.read_text())


def test_a_dive_that_keeps_whole_columns_loses_at_most_the_split_item():
    """A knapsack's relaxation splits one item (Dantzig 1957)."""
    for seed in range(20):
        chance, model = random.Random(seed), ads.Model()
        weights, profits = ([chance.randint(10, 99) for _ in range(40)] for _ in range(2))
        x = model.array("x", 40, range(2))
        model.sum(x, ("<=", sum(weights) // 2), coefficients=weights)
        model.maximize(x, coefficients=profits)
        problem = presolved(model, Options(goal="chosen"))
        relaxation = relaxation_of(problem, problem.cost)
        relaxation.solve(10**6)
        taken = suggested_values(problem, dive(relaxation, None, None, 10**6, keeps=True))
        assert sum(map(mul, weights, taken)) <= sum(weights) // 2
        assert sum(map(mul, profits, taken)) >= -relaxation.certificate.lower_bound - max(profits)
