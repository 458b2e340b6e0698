"""Kernels for bounds that may be infinite, and for sorted lists of intervals.

`_down` functions take and give lower bounds, `_up` functions upper bounds. A result that does not fit is
rounded outwards, so it stays a bound: to the infinite mark, or to just inside the opposite one.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.jit.language import Struct, Table, kernel

_SAFE_PRODUCT = 2.0**62 * 0.999


class Interval(Struct):
    low: int
    high: int


class IntervalSet(Struct):
    """Sorted intervals with gaps between them, in `rows[:count]`. It needs room for one at least."""

    rows: Table[Interval]
    count: int


@kernel
def add_down(left: int, right: int) -> int:
    if left <= -INFINITY or right <= -INFINITY:
        return -INFINITY
    return max(-INFINITY, min(left + right, INFINITY - 1))


@kernel
def add_up(left: int, right: int) -> int:
    return -add_down(-left, -right)


@kernel
def times_down(left: int, right: int) -> int:
    """Either factor may be an infinite mark of either sign. Zero times infinity is zero."""
    product = float(left) * float(right)
    if abs(product) < _SAFE_PRODUCT:
        return left * right
    return -INFINITY if product < 0 else int(_SAFE_PRODUCT * 0.999)


@kernel
def times_up(left: int, right: int) -> int:
    return -times_down(-left, right)


@kernel
def divide_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


@kernel
def gcd(left: int, right: int) -> int:
    while right != 0:
        left, right = right, left % right
    return abs(left)


@kernel
def first_reaching(intervals: Table[Interval], value: int) -> int:
    """The index of the first interval that ends at `value` or later, or their number."""
    low, high = 0, len(intervals)
    while low < high:
        middle = (low + high) >> 1
        if intervals[middle].high < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def covers(intervals: Table[Interval], low: int, high: int) -> bool:
    index = first_reaching(intervals, high)
    return index < len(intervals) and intervals[index].low <= low


@kernel
def meets(intervals: Table[Interval], low: int, high: int) -> bool:
    index = first_reaching(intervals, low)
    return index < len(intervals) and intervals[index].low <= high


@kernel
def members_of(intervals: IntervalSet) -> Table[Interval]:
    return intervals.rows[: intervals.count]


@kernel
def include(intervals: IntervalSet, low: int, high: int) -> None:
    """Add `low..high`. When the set is full a neighbour stretches over it, so the set may gain more."""
    if low > high:
        return
    rows, count = intervals.rows, intervals.count
    first = count if count == 0 or rows[count - 1].high < low - 1 else first_reaching(rows[:count], low - 1)
    end = first
    while end < count and rows[end].low <= high + 1:
        end += 1
    if end == first and count == len(rows):
        first = min(first, count - 1)
        end = first + 1
    if end == first:
        for index in range(count, first, -1):
            rows[index] = rows[index - 1]
    else:
        low, high = min(low, rows[first].low), max(high, rows[end - 1].high)
        if end > first + 1:
            for index in range(end, count):
                rows[index - (end - first - 1)] = rows[index]
    rows[first].low, rows[first].high = low, high
    intervals.count = count + 1 - (end - first)
