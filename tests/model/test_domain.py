import random

from hypothesis import given
from hypothesis import strategies as st

from alldiff_sat.model.domain import Domain

sets = st.sets(st.integers(-8, 8))


@given(sets, sets)
def test_operations_are_those_of_sets(one, other):
    first, second = Domain.of(one), Domain.of(other)
    assert list(first) == sorted(one)
    assert (first.size, bool(first), first == second) == (len(one), bool(one), one == other)
    assert {value for value in range(-9, 10) if value in first} == one
    assert first | second == Domain.of(one | other)
    assert first & second == Domain.of(one & other)
    assert first - second == Domain.of(one - other)
    assert first.complement(-8, 9) == Domain.of(set(range(-8, 10)) - one)
    assert first.shifted(3).negated() == Domain.of({-value - 3 for value in one})


@given(st.lists(st.tuples(st.integers(-8, 8), st.integers(-8, 8))))
def test_intervals_may_overlap_touch_or_be_empty(intervals):
    values = {value for low, high in intervals for value in range(low, high + 1)}
    assert Domain.union_of(intervals) == Domain.of(values)


def test_a_wide_range_is_never_listed():
    domain = Domain.of(range(10**30)) - Domain.of([1, 5])
    assert domain.size == 10**30 - 2
    assert str(domain) == f"0 2..4 6..{10**30 - 1}"


def test_few_intervals_meet_many():
    chance = random.Random(0)
    for _ in range(300):
        many = {value for value in range(-60, 60) if chance.random() < 0.5}
        ends = sorted(chance.sample(range(-70, 70), 6))
        few = {value for at in (0, 2, 4) for value in range(ends[at], ends[at + 1])}
        assert Domain.of(many) & Domain.of(few) == Domain.of(many & few)
        assert Domain.of(few) & Domain.of(many) == Domain.of(many & few)
