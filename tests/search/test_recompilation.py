"""A search that compiles again under restrictions tells the same as brute force."""

import pytest

import alldiff_sat as ads
from alldiff_sat.backends.registry import open_backend
from alldiff_sat.backends.shuffled import ShuffledBackend
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved, restricted
from alldiff_sat.search.bounds import Bounds, Incumbent
from alldiff_sat.search.events import Bounded, Compiled, Improved, Outcome
from alldiff_sat.search.query import NO_QUERY
from alldiff_sat.search.running import run
from alldiff_sat.search.search import search
from alldiff_sat.search.setting import Setting
from alldiff_sat.search.strategies.small_models import SmallModels
from support.oracle import brute_force, projected_models
from support.projects import GOALS, project, project_with_modes

UNAIDED = {"small_models": False, "diving": False}


def bounded(model, cost):
    problem = restricted(presolved(model, Options()), Options(), at_most=cost)
    return Compilation(model, problem=problem)


def checked_events(model, **overrides):
    objectives, outcome = brute_force(model), Outcome()
    events = list(run(model, options=Options(goal="one", overrides=overrides)))
    for event in events:
        outcome.update(event)
    least = min([model.sign * x for x in objectives.values()], default=None)
    assert outcome.status == ("OPTIMUM" if objectives else "UNSAT")
    improved = [x for x in events if isinstance(x, Improved)]
    assert all(objectives[tuple(values)] == objective for values, objective in improved)
    costs = [model.sign * x.objective for x in improved]
    bounds = [model.sign * x.bound for x in events if isinstance(x, Bounded)]
    assert (costs, bounds) == (sorted(set(costs), reverse=True), sorted(set(bounds)))
    assert not objectives or costs[-1] == bounds[-1] == least
    return events


@pytest.mark.parametrize("goal", GOALS)
def test_a_bound_keeps_every_solution_within_it(goal):
    for seed in range(6):
        model = project(seed, goal, horizon=6)
        objectives = brute_force(model)
        for bound in {
            model.sign * x for x in sorted(objectives.values())[:: len(objectives) // 2 + 1]
        }:
            kept = {values for values, _ in projected_models(bounded(model, bound))}
            within = {values for values, x in objectives.items() if model.sign * x <= bound}
            assert within <= kept <= set(objectives)
            assert goal == "completion" or kept == within


def test_a_bound_on_a_sum_narrows_its_terms():
    model = ads.Model()
    x = model.array("x", 2, range(1, 50))
    model.minimize(x, coefficients=[2, 5])
    assert [(y.domain.low, y.domain.high) for y in bounded(model, 21).integers] == [(1, 8), (1, 3)]


def test_a_bound_that_the_model_states_too_stays():
    model = ads.Model()
    x = model.array("x", 3, range(4))
    model.add(sum(x) <= 4)
    model.minimize(x)
    assert {values for values, _ in projected_models(bounded(model, 4))} == set(brute_force(model))


@pytest.fixture
def eager(monkeypatch):
    """Each way to compile again is tried at once, and on the smallest domains."""
    at_once = "PRESOLVE_WORK", "HARD_WORK", "BRIEF_COMPILING_WORK"
    values = {"RECOMPILED_PERCENT": 100, "TURN_WORK": 1, "PATIENCE_WORK": 1, "WINDOW_VALUES": 3}
    for name, value in (dict.fromkeys(at_once, 0) | values).items():
        monkeypatch.setattr(thresholds, name, value)


@pytest.mark.usefixtures("eager")
def test_a_solution_before_the_formula_makes_it_smaller(monkeypatch):
    monkeypatch.setattr(thresholds, "LOWERING_WORK", 1000)

    def clauses(model, **overrides):
        events = checked_events(model, small_models=False, **overrides)
        return next(x for x in events if isinstance(x, Compiled)).stats["clauses"]

    models = [project(seed, "completion", horizon=14, tasks=3) for seed in range(10)]
    assert sum(map(clauses, models)) < sum(clauses(x, recompilation=False) for x in models) / 2


def test_a_solver_that_was_shuffled_for_a_larger_formula():
    model = project(1)
    compilation = Compilation(model, Options(goal="one", strategy="linear"))
    variables = 3 * compilation.cnf().variables
    *_, found, _ = search(compilation, lambda x: ShuffledBackend(open_backend(x), variables, 1))
    assert found.objective == min(brute_force(model).values())


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("switch", UNAIDED)
def test_solutions_come_before_the_formula(switch, goal, monkeypatch):
    monkeypatch.setattr(thresholds, "LOWERING_WORK", 1000)
    models = [project(seed, goal, horizon=14, tasks=3) for seed in range(8)]
    runs = [checked_events(model, **UNAIDED | {switch: True}) for model in models]
    firsts = [next(x for x in run if isinstance(x, Improved | Compiled)) for run in runs]
    assert sum(isinstance(x, Improved) for x in firsts) > 3
    assert sum(run[-1].stats["strategies"][switch]["solutions"] for run in runs) > 3


@pytest.mark.usefixtures("eager")
def test_a_grid_that_misses_every_solution_proves_nothing(monkeypatch):
    monkeypatch.setattr(thresholds, "LOWERING_WORK", 10_000)
    model = ads.Model()
    x, y = model.var("x", range(150)), model.var("y", range(150))
    model.add([(x + y) % 97 == 13, (x - y) % 89 == 7])
    model.maximize(x - 2 * y)
    assert checked_events(model, diving=False)[-1].stats["strategies"]["small_models"]["work"]


@pytest.mark.usefixtures("eager")
def test_solutions_before_the_formula_respect_assumptions():
    for seed in range(8):
        model = project(seed, horizon=14, tasks=3)
        first = model.variables[0]
        late = first.domain.high - 1
        allowed = [x for values, x in brute_force(model).items() if values[0] >= late]
        assert ads.solve(model, assumptions=[first >= late]).objective == min(allowed, default=None)


@pytest.mark.usefixtures("eager")
def test_a_model_that_changes_during_the_search_gets_no_false_answer():
    refusals = 0
    for seed in range(12):
        model = project(seed, "makespan", horizon=14, tasks=3)
        model.all_different(model.variables)
        least, reported = min(brute_force(model).values()), []

        def forbid(result, model=model, reported=reported):
            reported.append(result.objective)
            model.add(model.variables[0] > 99)

        try:
            answer = ads.solve(model, on_solution=forbid).objective
        except ads.InputError as error:
            answer = str(error)
        refused = "the model changed during the search; change it between calls"
        # An optimum that came before the change may stand. No later solution may.
        assert answer in ([least, refused] if reported == [least] else [refused])
        assert len(reported) == 1
        refusals += answer == refused
    assert refusals


@pytest.mark.usefixtures("eager")
def test_schedules_with_modes():
    for seed in range(8):
        checked_events(project_with_modes(seed, horizon=4))


def test_a_trust_region_improves_a_schedule_and_proves_nothing(monkeypatch):
    """On one machine, tasks without gaps take the sum of their lengths."""
    monkeypatch.setattr(thresholds, "TRUSTED_SPREAD", 0)
    model, lengths = ads.Model(), [30, 50, 70, 40]
    starts = model.array("s", 4, range(1000))
    model.no_overlap(starts, lengths)
    model.minimize(
        [start + length for start, length in zip(starts, lengths, strict=True)], type="maximum"
    )
    options = Options(goal="chosen")
    setting, bounds = Setting(model, presolved(model, options), options, NO_QUERY), Bounds(0)
    bounds.best = setting.incumbent_of([700, 100, 500, 300])
    strategy = SmallModels(setting, bounds)
    for _ in range(60):
        for news in strategy.turn(None):
            assert isinstance(news, Incumbent)
            bounds.best = min(news, bounds.best, key=lambda solution: solution.cost)
    assert sum(lengths) <= bounds.upper <= sum(lengths) + 10
