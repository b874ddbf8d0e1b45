"""Finite sets of integers, held as intervals so that a wide range costs nothing."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from math import inf
from operator import itemgetter

Interval = tuple[int, int]


class Domain:
    """An immutable set of integers. `low` and `high` mean nothing when it is empty."""

    __slots__ = ("_hash", "high", "intervals", "low", "size")

    def __init__(self, intervals: tuple[Interval, ...] = ()) -> None:
        """Wrap closed intervals that ascend and do not touch; `union_of` takes any others."""
        self.intervals = intervals
        self.low = intervals[0][0] if intervals else 0
        self.high = intervals[-1][1] if intervals else -1
        if len(intervals) > 1:
            self.size = sum([high - low for low, high in intervals]) + len(intervals)
        else:
            self.size = self.high - self.low + 1
        self._hash = hash(intervals)

    @staticmethod
    @lru_cache(1 << 14, typed=True)  # a model has few distinct domains, and asks for them often
    def between(low: int, high: int) -> "Domain":
        return Domain(((low, high),) if low <= high else ())

    @staticmethod
    def of(values: Iterable[int]) -> "Domain":
        if isinstance(values, range) and values.step == 1:
            return Domain.between(values.start, values.stop - 1)
        members = set(values)
        lows = sorted([value for value in members if value - 1 not in members])
        highs = sorted([value for value in members if value + 1 not in members])
        return Domain(tuple(zip(lows, highs, strict=True)))

    @staticmethod
    def union_of(intervals: Iterable[Interval]) -> "Domain":
        merged: list[Interval] = []
        for low, high in sorted(intervals):
            if low > high:
                continue
            if not merged or low > merged[-1][1] + 1:
                merged.append((low, high))
            elif high > merged[-1][1]:
                merged[-1] = (merged[-1][0], high)
        return Domain(tuple(merged))

    def __contains__(self, value: int) -> bool:
        if not self.low <= value <= self.high:
            return False
        intervals = self.intervals
        return (
            len(intervals) == 1 or value <= intervals[bisect_right(intervals, (value, inf)) - 1][1]
        )

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable([range(low, high + 1) for low, high in self.intervals])

    def __bool__(self) -> bool:
        return self.size > 0

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.intervals == other.intervals

    def __or__(self, other: "Domain") -> "Domain":
        return Domain.union_of(self.intervals + other.intervals)

    def __and__(self, other: "Domain") -> "Domain":
        mine, theirs = self.intervals, other.intervals
        if len(theirs) == 1:
            return self._clipped(other.low, other.high)
        if len(mine) == 1:
            return other._clipped(self.low, self.high)
        if 4 * len(mine) < len(theirs):
            mine, theirs = theirs, mine
        if 4 * len(theirs) < len(mine):  # a bisection for each beats a walk over all
            return Domain(tuple([x for low, high in theirs for x in _between(mine, low, high)]))
        common = []
        i = j = 0
        while i < len(mine) and j < len(theirs):
            (low, high), (other_low, other_high) = mine[i], theirs[j]
            if low <= other_high and other_low <= high:
                common.append((max(low, other_low), min(high, other_high)))
            if high < other_high:
                i += 1
            else:
                j += 1
        return Domain(tuple(common))

    def _clipped(self, low: int, high: int) -> "Domain":
        """Its values in low..high, without a look at the intervals outside."""
        if low <= self.low and self.high <= high:
            return self
        if high < self.low or self.high < low or high < low or not self.size:
            return EMPTY
        intervals = self.intervals
        if len(intervals) == 1:
            return Domain.between(max(low, self.low), min(high, self.high))
        return Domain(tuple(_between(intervals, low, high)))

    def __sub__(self, other: "Domain") -> "Domain":
        if not other or other.high < self.low or self.high < other.low:
            return self
        if len(other.intervals) == 1 and other.low <= self.low:
            return self._clipped(other.high + 1, self.high)
        if len(other.intervals) == 1 and self.high <= other.high:
            return self._clipped(self.low, other.low - 1)
        return self & other.complement(min(self.low, other.low), max(self.high, other.high))

    def complement(self, low: int, high: int) -> "Domain":
        """The missing values of low..high, a range that holds this whole domain."""
        gaps = []
        for start, end in self.intervals:
            if start > low:
                gaps.append((low, start - 1))
            low = end + 1
        if low <= high:
            gaps.append((low, high))
        return Domain(tuple(gaps))

    def shifted(self, offset: int) -> "Domain":
        if not offset:
            return self
        return Domain(tuple([(low + offset, high + offset) for low, high in self.intervals]))

    def negated(self) -> "Domain":
        return Domain(tuple([(-high, -low) for low, high in reversed(self.intervals)]))

    def __str__(self) -> str:
        return " ".join(
            str(low) if low == high else f"{low}..{high}" for low, high in self.intervals
        )

    def __repr__(self) -> str:
        return f"Domain({self})"


def _between(intervals: tuple[Interval, ...], low: int, high: int) -> list[Interval]:
    start = bisect_left(intervals, low, key=itemgetter(1))
    kept = list(intervals[start : bisect_right(intervals, (high, inf))])
    if kept:
        kept[0] = max(kept[0][0], low), kept[0][1]
        kept[-1] = kept[-1][0], min(kept[-1][1], high)
    return kept


EMPTY = Domain()
BOOLEAN = Domain.between(0, 1)
