"""Sets of integers as sorted intervals, so that nothing is sized by a set's width."""

from bisect import bisect_right
from collections.abc import Iterable

# A bound of ±INFINITY is a mark for "no bound", never a value. Values stay within ±MAX_VALUE,
# so the sum of two values is still told from the mark, and the sum of two marks fits in 64 bits.
INFINITY = 2**62 - 1
MAX_VALUE = 2**61 - 1

# Closed intervals, in order, with a gap between neighbours.
IntSet = tuple[tuple[int, int], ...]

EMPTY: IntSet = ()
BOOLEANS: IntSet = ((0, 1),)
NATURALS: IntSet = ((0, INFINITY),)
INTEGERS: IntSet = ((-INFINITY, INFINITY),)


def interval(low: int, high: int) -> IntSet:
    return ((low, high),) if low <= high else EMPTY


def from_values(numbers: Iterable[int]) -> IntSet:
    ordered = sorted(set(numbers))
    if not ordered:
        return EMPTY
    runs = []
    first = last = ordered[0]
    for value in ordered:
        if value > last + 1:
            runs.append((first, last))
            first = value
        last = value
    runs.append((first, last))
    return tuple(runs)


def contains(members: IntSet, value: int) -> bool:
    index = bisect_right(members, (value, INFINITY)) - 1
    return index >= 0 and value <= members[index][1]


def is_finite(members: IntSet) -> bool:
    return not members or (members[0][0] > -INFINITY and members[-1][1] < INFINITY)


def size(members: IntSet) -> int:
    return sum(high - low + 1 for low, high in members)


def values(members: IntSet) -> list[int]:
    return [value for low, high in members for value in range(low, high + 1)]


def negated(members: IntSet) -> IntSet:
    return tuple((-high, -low) for low, high in reversed(members))


def intersection(left: IntSet, right: IntSet) -> IntSet:
    common = []
    i = j = 0
    while i < len(left) and j < len(right):
        low, high = max(left[i][0], right[j][0]), min(left[i][1], right[j][1])
        if low <= high:
            common.append((low, high))
        if left[i][1] < right[j][1]:
            i += 1
        else:
            j += 1
    return tuple(common)


def complement(members: IntSet) -> IntSet:
    gaps = []
    start = -INFINITY
    for low, high in members:
        if low > start:
            gaps.append((start, low - 1))
        start = high + 1
    if start <= INFINITY:
        gaps.append((start, INFINITY))
    return tuple(gaps)


def union(left: IntSet, right: IntSet) -> IntSet:
    return complement(intersection(complement(left), complement(right)))
