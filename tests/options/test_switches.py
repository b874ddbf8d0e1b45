"""Each switch that shapes a formula changes its clauses, and keeps its solutions."""

from itertools import combinations, product

import pytest

import alldiff_sat as ads
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.search.strategies import guessing
from support.oracle import brute_force, clauses_of, cnf_solutions

SEARCH = {
    *("greedy", "greedy_lists", "decimation", "local_search", "streamlining", "diving"),
    *("recompilation", "small_models", "quick_search", "probing", "lns", "reduced_costs"),
    *("packing", "lazy", "destructive_bounds", "polishing", "warm_start"),
}
"""These change no formula. The guesses are tested below, and the strategies in tests/search."""


def disequalities(model):
    for a, b in combinations(model.array("x", 3, range(3)), 2):
        model.add(a != b)


def ruler(model):
    a, b, c = model.array("x", 3, range(6))
    model.add([a < b, b < c])
    model.all_different([abs(b - a), abs(c - b), abs(c - a)])


def hall_set(model):
    model.all_different([model.var(f"x{i}", range(2 if i < 2 else 5)) for i in range(4)])


def indexed(model):
    x, y, items = model.var("x", range(3)), model.var("y", range(4)), model.array("a", 3, range(4))
    model.element(items, x, y)
    model.element([1, 3, 2], x, ("<=", y))


def distinct_sum(model):
    model.all_different(x := model.array("x", 3, range(7)))
    model.sum(x, ("<=", 6))


def odd_pairs(model):
    """Four values cannot be paired off at the distances 2 and 3."""
    model.all_different(x := model.array("x", 4, range(4)))
    model.add([x[0] + 2 == x[1], x[2] + 3 == x[3]])


def balanced(model):
    a, b, c, d = model.array("x", 4, range(4))
    model.add([a + 2 * b - c == 4, a + 2 * b + d == 6])


def shortage(model):
    x = model.array("x", (3, 4), range(2))
    for row in x:
        model.sum(row, (">=", 3))
    for column in range(4):
        model.sum(x[:, column], ("<=", 2))


def priced(model):
    x, costs = model.array("x", 2, range(3)), model.array("cost", 2, range(9))
    for choice, cost in zip(x, costs, strict=True):
        model.element([5, 2, 7], choice, cost)
    model.minimize(costs)


def choices(model):
    x = model.array("x", (2, 3), range(2))
    for row in x:
        model.sum(row, ("==", 1))
    model.sum(x.flat, ("<=", 9), coefficients=[3, 8, 5, 7, 2, 4])


def computed(model):
    x, total = model.var("x", range(4)), model.var("total", range(60))
    model.add(total == 19 * x + 2)


def offset(model):
    x, y = model.var("x", range(4)), model.var("y", range(1, 5))
    model.add([y == x + 1, x != 2])


def permutation(model):
    model.all_different(model.array("x", 3, range(3)))


def sparse_group(model):
    model.all_different(model.array("x", 2, range(9)))


def weighted(model):
    model.sum(model.array("x", 4, range(3)), ("<=", 11), coefficients=[2, 3, 4, 5])


def one_of_many(model):
    model.sum(model.array("x", 8, range(2)), ("<=", 1))


def table(model):
    rows = [(a, b) for a, b in product(range(6), repeat=2) if (a + b) % 3]
    model.table(model.array("x", 2, range(6)), rows)


def tour(model):
    model.circuit(model.array("x", 5, range(5)))


def branches(model):
    flag, x, y = model.var("flag", range(2)), model.var("x", range(6)), model.var("y", range(6))
    model.add(ads.apply("if", flag == 1, x + y, x - y) == 4)


def machine(model):
    starts, last = model.array("s", 3, range(6)), model.var("last", range(9))
    model.no_overlap(starts, [2, 2, 2])
    model.add([start + 2 <= last for start in starts])
    model.minimize(last)


def parities(model):
    a, b, c, d = model.array("x", 4, range(2))
    model.add([(a + b + c).is_in([1, 3]), (b + c + d).is_in([0, 2])])


WITNESSES = {
    "parity": (parities, False, {}),
    "unfolding": (branches, False, {}),
    "energy": (machine, False, {}),
    "cliques": (disequalities, False, {}),
    "distance_bounds": (ruler, False, {}),
    "propagation": (hall_set, False, {}),
    "matching": (hall_set, False, {}),
    "indexed_cases": (indexed, False, {}),
    "distinct_sums": (distinct_sum, False, {}),
    "modular_counting": (odd_pairs, False, {"propagation": False}),
    "relaxation": (shortage, False, {}),
    "common_sums": (balanced, False, {}),
    "costs": (priced, False, {}),
    "exclusive_terms": (choices, False, {}),
    "representation": (computed, False, {"propagation": False}),
    "shared_literals": (offset, False, {}),
    "wide_pairwise": (sparse_group, False, {}),
    "dual": (permutation, False, {}),
    "sums": (weighted, "adder", {}),
    "integers": (weighted, "log", {}),
    "amo": (one_of_many, "product", {}),
    "tables": (table, "rows", {}),
    "circuits": (tour, "ranks", {}),
}


def test_every_switch_is_accounted_for():
    assert set(ads.switches()) == {*WITNESSES, *SEARCH, "symmetry", "substitution"}


@pytest.mark.parametrize("name", WITNESSES)
def test_it_changes_the_clauses_and_not_the_solutions(name):
    build, value, others = WITNESSES[name]
    build(model := ads.Model())
    formulas = []
    for overrides in (others, others | {name: value}):
        compilation = Compilation(model, Options(overrides=overrides))
        soft = compilation.cost and compilation.cost.soft()
        formulas.append((clauses_of(compilation), soft))
        assert cnf_solutions(model, overrides=overrides) == sorted(brute_force(model))
    assert formulas[0] != formulas[1]


def test_symmetry_keeps_one_of_the_six_permutations():
    permutation(model := ads.Model())
    assert len(cnf_solutions(model, overrides={"symmetry": False})) == 6
    assert len(cnf_solutions(model, overrides={"symmetry": True})) == 1


@pytest.mark.parametrize("name", ["greedy", "greedy_lists", "decimation"])
def test_a_guess_is_made_only_if_its_switch_is_on(name, monkeypatch):
    made = set()

    def construct(groups, lists):
        made.update(["greedy"] * bool(groups) + ["greedy_lists"] * bool(lists))

    monkeypatch.setattr(thresholds, "BRIEF_CLAUSES", 0)
    monkeypatch.setattr(thresholds, "PUZZLE_CLAUSES", 0)
    monkeypatch.setattr(guessing, "construct", construct)
    monkeypatch.setattr(guessing, "decimate", lambda *_: made.add("decimation") or ())
    assert ads.solve(ads.generate("ortholatin", 4), options={name: False, "local_search": False})
    assert made == {"greedy", "greedy_lists", "decimation"} - {name}
