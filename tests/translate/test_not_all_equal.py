"""nValues as XCSP3 states "not all equal", against brute force."""

from itertools import product

import pytest

import alldiff_sat as ads
from support.oracle import brute_force, cnf_solutions


@pytest.mark.parametrize("condition", [(">", 1), (">=", 2), ("!=", 1), (">", 2), ("==", 1)])
def test_the_solutions(condition):
    for length, exempt, is_reified in product([1, 2, 4], [(), (0,)], [False, True]):
        model = ads.Model()
        x, flag = model.array("x", 3, range(3)), model.var("flag", range(2))
        stated = model.n_values(
            [x[0], 1, x[1] + x[2], x[0]][:length], condition, except_values=exempt
        )
        if is_reified:
            model.reify(stated, reified_by=flag)
        assert cnf_solutions(model) == sorted(brute_force(model))


def test_it_takes_a_few_clauses_for_each_value():
    model = ads.Model()
    model.n_values(model.array("x", 20, range(10)), (">", 1))
    domains = 20 * 50
    assert ads.encode(model).stats["clauses"] <= domains + 19 * 10 + 1
