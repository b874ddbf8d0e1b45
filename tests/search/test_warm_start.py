"""A FlatZinc file's `warm_start` is the hint of a search that has no other."""

from itertools import permutations

import pytest

import alldiff_sat as ads

TEXT = """
var 1..4: a; var 1..4: b; var 1..4: c; var 1..4: d;
array [1..4] of var int: x :: output_array([1..4]) = [a, b, c, d];
constraint fzn_all_different_int(x);
solve :: warm_start(x, {values}) {goal};
"""


def load(values, goal="satisfy"):
    return ads.loads(TEXT.format(values=list(values), goal=goal))


@pytest.mark.parametrize("values", [(3, 1, 4, 2), (4, 3, 2, 1), (2, 4, 1, 3)])
def test_it_is_the_first_solution_although_the_variables_are_interchangeable(values):
    model = load(values)
    assert ads.solve(model).solution["x"] == list(values)
    assert ads.solve(model, hint={model["x"]: [1, 3, 2, 4]}).solution["x"] == [1, 3, 2, 4]


def test_the_switch_turns_it_off():
    starts = [(3, 1, 4, 2), (2, 4, 1, 3)]
    one, other = (ads.solve(load(x), options={"warm_start": False}).solution["x"] for x in starts)
    assert one == other


def test_one_that_is_no_solution_is_repaired():
    found = ads.solve(load([4, 9, 2, 2])).solution["x"]
    assert (sorted(found), found[0], 2 in found[2:]) == ([1, 2, 3, 4], 4, True)


def test_it_changes_neither_the_optimum_nor_a_listing():
    heard = []
    result = ads.solve(load([3, 1, 4, 2], "minimize a"), on_solution=heard.append)
    assert (heard[0].objective, result.objective, result.status) == (3, 1, "OPTIMUM")
    listed = sorted(tuple(solution["x"]) for solution in ads.solutions(load([3, 1, 4, 2])))
    assert listed == list(permutations(range(1, 5)))
