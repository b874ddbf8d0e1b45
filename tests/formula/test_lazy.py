"""A search whose constraints are lowered only on violation tells the same as brute force."""

from itertools import pairwise, permutations

import pytest

import alldiff_sat as ads
from alldiff_sat.formula.lazy import LazyCompilation
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved
from support.costed_models import costed_model
from support.oracle import brute_force
from support.projects import GOALS, project
from support.random_models import CONSTRAINTS, random_model

UNGUESSED = {"local_search": False, "propagation": False}


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr(thresholds, "EAGER_CLAUSES", 0)


def deferred_in(model, has_solution=False, **overrides):
    options = Options(goal="one", overrides=overrides)
    problem = presolved(model, options)
    return list(LazyCompilation(model, options, problem, has_solution=has_solution).deferred)


def check(model, objectives):
    result = ads.solve(model, options=UNGUESSED)
    assert bool(result) == bool(objectives)
    if objectives and model.is_optimization:
        best = (min if model.minimizes else max)(objectives.values())
        assert (result.status, result.objective) == ("OPTIMUM", best)


@pytest.mark.usefixtures("no_room")
@pytest.mark.parametrize("kind", CONSTRAINTS)
def test_each_kind_of_constraint(kind):
    deferred = 0
    for seed in range(12):
        model, candidates = random_model(seed, kind, kind)
        check(model, brute_force(model, candidates))
        deferred += bool(deferred_in(model, **UNGUESSED))
    assert deferred


@pytest.mark.usefixtures("no_room")
def test_optima():
    models = [project(seed, goal, horizon=6) for seed in range(5) for goal in GOALS]
    for model in [*models, *map(costed_model, range(40))]:
        check(model, brute_force(model))


@pytest.mark.usefixtures("no_room")
def test_subtours_are_cut_off():
    near = [[0 if i // 3 == j // 3 else 5 + i * j % 4 for j in range(6)] for i in range(6)]
    model = ads.Model()
    after = model.array("after", 6, lambda at: set(range(6)) - {at})
    model.circuit(after)
    model.minimize([ads.array(row)[x] for row, x in zip(near, after, strict=True)])
    tours = [(0, *rest) for rest in permutations(range(1, 6))]
    least = min(sum(near[tour[at - 1]][tour[at]] for at in range(6)) for tour in tours)
    assert ads.solve(model, options=UNGUESSED | {"relaxation": False}).objective == least


@pytest.mark.usefixtures("no_room")
def test_a_core_names_the_assumptions():
    model = ads.Model()
    x = model.array("x", 4, range(4))
    model.all_different(x)
    assumptions = [x[0] < 2, x[1] < 2, x[2] < 2, x[3] > 0]
    result = ads.solve(model, assumptions=assumptions)
    assert result.status == "UNSAT"
    assert set(map(str, assumptions[:3])) <= set(map(str, result.core))


def travels():
    model = ads.Model()
    x, paid = model.array("x", 4, range(4)), model.array("paid", 3, range(7))
    model.all_different(x)
    for at in range(3):
        model.add((x[at] < x[at + 1]) | (paid[at] >= 2 * x[at] - x[at + 1]))
        model.add((x[at] > x[at + 1]) | (paid[at] > x[at + 1]))
    model.minimize(paid)
    return model


def test_the_cost_waits_for_a_first_solution(monkeypatch):
    monkeypatch.setattr(thresholds, "COSTLY_CLAUSES", 0)
    model = travels()
    assert {x.source.kind for x in deferred_in(model)} == {"intension"}
    assert not deferred_in(model, has_solution=True)
    assert not deferred_in(model, lazy=False)
    check(model, brute_force(model))


def test_solve_takes_a_model_whose_formula_is_over_the_limit():
    model = ads.Model(limits=ads.Limits(clauses=20_000))
    starts = model.array("s", 40, lambda at: range(3 * at, 3 * at + 45))
    model.no_overlap(starts, 2)
    with pytest.raises(ads.LimitError):
        ads.encode(model)
    chosen = sorted(ads.solve(model, options={"local_search": False}).solution[starts])
    assert all(early + 2 <= late for early, late in pairwise(chosen))


def test_a_clash_that_presolve_ruled_out_on_the_strength_of_a_deferred_group(monkeypatch):
    monkeypatch.setattr(thresholds, "EAGER_CLAUSES", 0)
    model = ads.Model()
    model.all_different(x := model.array("x", 4, range(8)))
    model.add(abs(x[at] - x[at + 1]) <= 3 for at in range(3))
    assert len(set(ads.solve(model).solution[x])) == 4
