"""With each switch on and off, optima and bounds agree with brute force, whatever the LP says."""

from functools import cache

import numpy as np
import pytest

import alldiff_sat as ads
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.formula.dual_costs import cost_to_write
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.relaxation.simplex import Simplex, Suggestion
from alldiff_sat.search.context import Context
from alldiff_sat.search.events import Bounded, Improved
from alldiff_sat.search.search import search
from alldiff_sat.search.strategies.destructive_bounds import DestructiveBounds
from alldiff_sat.search.strategies.first_solution import FirstSolution
from alldiff_sat.search.strategies.lineup import lineup
from alldiff_sat.search.strategies.lns import NeighbourhoodSearch
from alldiff_sat.search.strategies.packing import PackingRefutation
from alldiff_sat.search.strategies.probing import ObjectiveProbing
from support.costed_models import assignment, costed_model
from support.oracle import brute_force, projected_models

SWITCHES = [
    "costs",
    "exclusive_terms",
    "relaxation",
    "lns",
    "local_search",
    "diving",
    "symmetry",
]
SEEDS = range(60)


@cache
def solved(seed):
    model = costed_model(seed)
    return model, brute_force(model)


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    """Or the first strategy would settle each of these models alone."""
    for name, value in {"TURN_WORK": 1, "LEAST_CONFLICTS": 1, "TURN_OVERHEAD": 10**5}.items():
        monkeypatch.setattr(thresholds, name, value)


@pytest.fixture(params=["honest", "noisy", "rubbish", "cries infeasible"])
def lp_solver(request, monkeypatch):
    solve, chance = Simplex.solve, np.random.default_rng(0)

    def lying(self, work):
        primal, duals, *_ = honest = solve(self, work)
        if request.param == "noisy":
            return honest._replace(duals=duals + chance.normal(0, 0.7, len(duals)))
        rubbish = chance.choice([np.nan, np.inf, -1e300, -3.5, 0, 1, 2], len(duals))
        primal = None if primal is None else chance.random(len(primal))
        return Suggestion(primal, rubbish, request.param == "cries infeasible")

    if request.param != "honest":
        monkeypatch.setattr(Simplex, "solve", lying)


def check_search(seeds, **chosen):
    raised = 0
    for seed in seeds:
        model, objectives = solved(seed)
        *events, finished = search(Compilation(model, Options(goal="one", **chosen)))
        if not objectives:
            assert finished.status == "UNSAT", seed
            continue
        least = min(model.sign * objective for objective in objectives.values())
        bounds = [model.sign * event.bound for event in events if isinstance(event, Bounded)]
        assert (finished.status, model.sign * events[-1].objective) == ("OPTIMUM", least), seed
        assert bounds == sorted(set(bounds)), seed
        assert bounds[-1] == least, seed
        for event in events:
            assert (
                not isinstance(event, Improved)
                or objectives[tuple(event.values)] == event.objective
            )
        raised += len(bounds) > 1
    assert raised > len(seeds) // 5


@pytest.mark.parametrize("off", [*[[name] for name in SWITCHES], SWITCHES], ids="+".join)
def test_each_switch_off(off):
    check_search(SEEDS, overrides=dict.fromkeys(off, False))


@pytest.mark.parametrize(
    ("switch", "strategy"),
    [
        ("diving", "Diving"),
        ("relaxation", "RelaxedSearch"),
        ("packing", "PackingRefutation"),
        ("quick_search", "QuickSearch"),
        ("probing", "ObjectiveProbing"),
        ("local_search", "LocalSearch"),
        ("polishing", "Polishing"),
        ("destructive_bounds", "DestructiveBounds"),
        ("small_models", "SmallModels"),
        ("lns", "NeighbourhoodSearch"),
    ],
)
def test_a_switch_gates_one_strategy(switch, strategy):
    assert strategies_with() - strategies_with(overrides={switch: False}) == {strategy}


def test_what_a_named_strategy_leaves_on():
    others = {"Guessing", "FirstSolution", "RelaxedSearch", "PackingRefutation"}
    assert strategies_with(strategy="linear") == {"LinearSearch", *others}


def strategies_with(**chosen):
    compilation = Compilation(ads.generate("assignment", 4), Options(goal="one", **chosen))
    with Context(compilation) as context:
        return {kind.__name__ for kind in lineup(context)}


def test_destructive_bounds_from_the_start(monkeypatch):
    monkeypatch.setattr(thresholds, "PATIENCE_WORK", 1)
    monkeypatch.setattr(thresholds, "PRESOLVE_WORK", 0)
    monkeypatch.setattr(DestructiveBounds, "shares", (99, 99))
    check_search(SEEDS)


def test_the_strategies_for_hard_models(monkeypatch):
    monkeypatch.setattr(thresholds, "HARD_WORK", -1)
    monkeypatch.setattr(thresholds, "PUZZLE_CLAUSES", 0)
    for hard in (ObjectiveProbing, PackingRefutation):
        rest = [ObjectiveProbing] if hard is PackingRefutation else []
        monkeypatch.setattr(
            "alldiff_sat.search.strategies.lineup.lineup", lambda *_, x=(hard, *rest): x
        )
        check_search(SEEDS)


@pytest.mark.parametrize("low", [2**30, 2**60, 10**19, -(10**19)])
def test_few_values_far_from_zero(low):
    model = ads.Model()
    x = model.array("x", 4, range(low, low + 4))
    model.all_different(x)
    model.minimize(x, coefficients=[3, -2, 5, 1])
    assert ads.solve(model).objective == 7 * low + 3 * 1 - 2 * 3 + 5 * 0 + 1 * 2


def test_neighbourhoods_where_only_helper_variables_are_open(monkeypatch):
    model = ads.Model()
    x = model.array("x", 3, range(2))
    model.instantiation(x, [0, 0, 0])
    moves = [("a", 0, "a"), ("a", 0, "b"), ("b", 1, "c"), ("a", 1, "c")]
    model.soft(model.regular(x, moves, "a", ["c"]), weight=3)
    strategies = FirstSolution, NeighbourhoodSearch
    monkeypatch.setattr("alldiff_sat.search.strategies.lineup.lineup", lambda *_: strategies)
    for seed in range(25):
        assert ads.solve(model, seed=seed).objective == 3  # c takes a 1


@pytest.mark.usefixtures("lp_solver")
@pytest.mark.parametrize("strategy", ["auto", "core", "linear"])
def test_no_answer_rests_on_the_lp_solver(strategy):
    check_search(SEEDS, strategy=strategy)


def check_wcnf(seeds, **chosen):
    rewritten = 0
    for seed in seeds:
        model, objectives = solved(seed)
        compilation = Compilation(model, Options(**chosen))
        cost = cost_to_write(compilation)
        offset, soft = (0, []) if cost is None else cost.soft()
        found = {
            values: model.sign * (offset + sum(w for literal, w in soft if literal in sat_model))
            for values, sat_model in projected_models(compilation)
        }
        assert found == objectives, seed
        rewritten += cost is not compilation.cost
    return rewritten


@pytest.mark.usefixtures("lp_solver")
def test_every_solution_costs_its_objective_in_the_wcnf():
    check_wcnf(SEEDS)


def test_the_duals_rewrite_many_objectives():
    assert check_wcnf(range(60, 240)) > 25


@pytest.mark.parametrize("off", SWITCHES[:3])
def test_the_wcnf_with_a_switch_off(off):
    assert bool(check_wcnf(SEEDS, overrides={off: False})) == (off != "relaxation")


def test_listing_the_optima_ignores_the_bounds_that_found_them():
    for seed in SEEDS:
        model, objectives = solved(seed)
        best = (min if model.minimizes else max)(objectives.values(), default=None)
        listed = sorted(tuple(solution.values()) for solution in ads.solutions(model))
        assert listed == [values for values, objective in objectives.items() if objective == best]


def test_runs_repeat():
    def course():
        events = search(Compilation(assignment(7), Options(goal="one")))
        return [event for event in events if isinstance(event, Improved | Bounded)]

    assert course() == course() != []


def test_the_solvers_for_large_formulas(monkeypatch):
    monkeypatch.setattr(thresholds, "PUZZLE_CLAUSES", 0)
    monkeypatch.setattr(thresholds, "OVERRUN_LITERALS", 0)
    check_search(SEEDS)


def test_a_short_call_on_a_large_formula_keeps_to_its_budget(monkeypatch):
    monkeypatch.setattr(thresholds, "OVERRUN_LITERALS", 0)
    pigeons = ads.Model()
    pigeons.all_different(pigeons.array("x", 12, range(11)))
    with Context(Compilation(pigeons, Options(encoding="pairwise", presolve=False))) as context:
        for calls in range(1, 7):
            assert context.quick_backend.solve((), 200) is None
            assert context.quick_backend.statistics()["conflicts"] < 220 * calls
