"""The estimates by which a search decides whether to wait for its formula."""

import pytest

import alldiff_sat as ads
from alldiff_sat.formula.compilation import Compilation
from alldiff_sat.lowering.sizes import estimated_clauses
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.restriction import presolved


@pytest.mark.parametrize("operator", ["mul", "div", "mod"])
@pytest.mark.parametrize("size", [10**4, 10**6])
def test_wide_arithmetic_is_estimated_as_a_circuit(operator, size):
    model = ads.Model()
    x, y, z = model.array("x", 3, range(1, size))
    model.add(ads.apply(operator, x, y) <= z)
    estimate = sum(estimated_clauses(presolved(model, Options())).values())
    assert 1 / 4 < estimate / Compilation(model).clauses < 4
