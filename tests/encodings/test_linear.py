"""The linear encoders on sums too large for the conformance kit, against arithmetic."""

import random

import pytest
from pysat.solvers import Solver

import alldiff_sat as ads
from alldiff_sat.cnf.sink import MemorySink
from alldiff_sat.conformance.propagation import UnitPropagator
from alldiff_sat.encoder import linear
from alldiff_sat.encoder.spec import parse_encoder
from alldiff_sat.lowering.integers import IntegerEncoder
from alldiff_sat.model.domain import Domain
from alldiff_sat.plugin import TRUE, Strength, all_encoders, verify
from support.oracle import cnf_solutions

INSTALLED = [encoder.name for encoder in all_encoders("sums") if encoder.is_installed]
VARIED = [
    "adder:exact",
    "modulo_totalizer:exact",
    "compact_order:base=3",
    *[f"modulo_totalizer:base={x}" for x in (2, 4, 7)],
]


@pytest.mark.parametrize("name", INSTALLED)
def test_it_passes_the_kit(name):
    assert verify(parse_encoder(name, "sums").encoder) == []


class RandomSum:
    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.sink = MemorySink()
        self._integers = IntegerEncoder(self.sink)
        pool = [[range(2)], [range(2), range(-1, 5)], [range(2), range(9), (-4, 0, 1, 7, 12)]][
            seed % 3
        ]
        domains = [Domain.of(chance.choice(pool)) for _ in range(chance.randint(2, 14))]
        self.terms = list(map(self._integers.new, domains))
        weights = chance.choice([[1], [1, -1], [2, 6, -4], range(1, 14), [-9, 5, 3]])
        self.coefficients = [chance.choice(weights) for _ in domains]
        self.low, self.high = linear.reach(list(zip(self.coefficients, self.terms, strict=True)))
        for term in self.terms:
            term.value_literals()
            term.order_literals()
        self._integers.flush()
        self.samples = [[chance.choice(list(x)) for x in domains] for _ in range(60)]
        self.bound = min(self.total(self.samples[0]), self.high - 1)

    def total(self, values):
        return sum(c * value for c, value in zip(self.coefficients, values, strict=True))

    def fixing(self, values):
        return [term.is_value(value) for term, value in zip(self.terms, values, strict=True)]


@pytest.mark.parametrize("name", INSTALLED + VARIED)
def test_inequalities_and_equations_keep_their_meaning_and_size(name):
    configured = parse_encoder(name, "sums")
    for seed in range(9 if name.startswith("py") else 36):  # PySAT repeats a literal by its weight
        case = RandomSum(seed)
        sink, is_equation = case.sink, seed % 4 == 0 and case.bound > case.low
        guard = sink.new_variable() if seed % 2 else TRUE
        bounds = [(1, case.bound), (-1, -case.bound)][: 1 + is_equation]
        before, domains = sink.tally.clauses, [term.domain for term in case.terms]
        linear.encode_sides(configured, case.coefficients, bounds, case.terms, sink.guarded(guard))
        clauses = sink.clauses()
        assert len(clauses) - before <= linear.estimate(
            configured, domains, case.coefficients, bounds
        ), seed
        with Solver("minisat22", clauses) as solver:
            for values in case.samples:
                total, fixing = case.total(values), case.fixing(values)
                holds = total == case.bound if is_equation else total <= case.bound
                assert solver.solve(fixing + [guard] * (guard != TRUE)) == holds, (seed, values)
                assert guard == TRUE or solver.solve([*fixing, -guard]), (seed, values)


@pytest.mark.parametrize("name", [x for x in INSTALLED if not x.startswith("p")] + VARIED)
def test_several_bounds_on_one_encoding_hold_together_and_apart(name):
    for seed in range(24):
        case = RandomSum(seed)
        sink, guard = case.sink, case.sink.new_variable()
        configured = parse_encoder(name, "sums")
        tighten = linear.encode_incrementally(
            configured, case.coefficients, case.bound, case.terms, sink.guarded(guard)
        )
        bounds = {sink.new_variable(): max(case.bound - gap, case.low) for gap in (0, 1, 4, 11)}
        for literal, bound in bounds.items():
            tighten(bound, sink.guarded(literal))
        with Solver("minisat22", sink.clauses()) as solver:
            for values in case.samples:
                chosen = case.chance.sample(list(bounds), 2)
                holds = case.total(values) <= min(map(bounds.get, chosen))
                assert solver.solve([*case.fixing(values), guard, *chosen]) == holds, seed
                assert solver.solve(case.fixing(values)), seed


@pytest.mark.parametrize(
    "name", [x.name for x in all_encoders("sums") if x.strength is Strength.ARC]
)
def test_lower_bounds_prune_every_term_and_a_violation_falsifies_the_guard(name):
    for seed in range(30):
        case = RandomSum(seed)
        guard, pairs = (
            case.sink.new_variable(),
            list(zip(case.coefficients, case.terms, strict=True)),
        )
        configured, sink = parse_encoder(name, "sums"), case.sink.guarded(guard)
        linear.encode_sides(configured, case.coefficients, [(1, case.bound)], case.terms, sink)
        propagator = UnitPropagator(case.sink.clauses())
        for values in case.samples[:10]:
            fixed = case.fixing(values)[1:]
            room = case.bound - case.total([0, *values[1:]])
            coefficient, first = pairs[0]
            too_high = [first.is_value(x) for x in first.domain if coefficient * x > room]
            implied = propagator.implied([*fixed, guard])
            if len(too_high) == first.domain.size:
                assert implied is None, seed
                assert name == "mdd" or -guard in propagator.implied(fixed), seed
            else:
                assert implied >= {-literal for literal in too_high}, seed


@pytest.mark.parametrize("name", ["auto", "order", "mdd", "watchdog", "modulo_totalizer"])
def test_steps_that_no_float_holds_are_exact(name):
    model, step = ads.Model(), 2**56 + 1
    x, y = model.var("x", [0, step]), model.var("y", [0, step, 2 * step])
    model.add(x + y <= 2 * step - 1)
    found = cnf_solutions(model, presolve=False, overrides={"sums": name})
    assert found == [(0, 0), (0, step), (step, 0)]
