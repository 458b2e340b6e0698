"""Reading and narrowing domains.

A narrowing returns False when the propagator must return FAILED at once: the domain is empty, or
`store.fault` says what else went wrong. Its arguments may be infinite marks or lie past MAX_VALUE.
"""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, first_reaching, include, meets
from fzn_solver.cp.engine.queue import wake
from fzn_solver.cp.engine.store import OUT_OF_ROOM, OVERFLOW, Store, Var
from fzn_solver.cp.engine.trail import save_domain
from fzn_solver.jit.language import Table, kernel, resized


@kernel
def is_fixed(variable: Var) -> bool:
    return variable.lower == variable.upper


@kernel
def is_bounded(variable: Var) -> bool:
    return variable.lower > -INFINITY and variable.upper < INFINITY


@kernel
def contains(variable: Var, value: int) -> bool:
    return variable.lower <= value <= variable.upper and not meets(variable.gaps, value, value)


@kernel
def size(variable: Var) -> int:
    """The number of values, or INFINITY."""
    if not is_bounded(variable):
        return INFINITY
    count = variable.upper - variable.lower + 1
    for gap in variable.gaps:
        count -= gap.high - gap.low + 1
    return count


@kernel
def run_count(variable: Var) -> int:
    return len(variable.gaps) + 1


@kernel
def run(variable: Var, index: int) -> tuple[int, int]:
    """The ends of the index-th stretch of consecutive values."""
    gaps = variable.gaps
    low = variable.lower if index == 0 else gaps[index - 1].high + 1
    return low, variable.upper if index == len(gaps) else gaps[index].low - 1


@kernel
def next_value(variable: Var, value: int) -> int:
    """The least value at or above `value`, or INFINITY."""
    if value > variable.upper:
        return INFINITY
    index = first_reaching(variable.gaps, value)
    if index < len(variable.gaps) and variable.gaps[index].low <= value:
        return variable.gaps[index].high + 1
    return max(value, variable.lower)


@kernel
def previous_value(variable: Var, value: int) -> int:
    """The greatest value at or below `value`, or -INFINITY."""
    if value < variable.lower:
        return -INFINITY
    index = first_reaching(variable.gaps, value)
    if index < len(variable.gaps) and variable.gaps[index].low <= value:
        return variable.gaps[index].low - 1
    return min(value, variable.upper)


@kernel
def intersects(variable: Var, intervals: Table[Interval]) -> bool:
    for interval in intervals[first_reaching(intervals, variable.lower) :]:
        if interval.low > variable.upper:
            break
        if next_value(variable, interval.low) <= min(interval.high, variable.upper):
            return True
    return False


@kernel
def include_domain(intervals: IntervalSet, variable: Var) -> None:
    for index in range(run_count(variable)):
        low, high = run(variable, index)
        include(intervals, low, high)


@kernel
def overflow(store: Store) -> bool:
    """Give up on this node because 64 bits cannot decide it. The search then claims no final status."""
    store.fault = OVERFLOW
    return False


@kernel
def at_least(store: Store, variable: Var, value: int) -> bool:
    return value <= variable.lower or _raise_lower(store, variable, value)


@kernel
def at_most(store: Store, variable: Var, value: int) -> bool:
    return value >= variable.upper or _cut_upper(store, variable, value)


@kernel
def within(store: Store, variable: Var, low: int, high: int) -> bool:
    return at_least(store, variable, low) and at_most(store, variable, high)


@kernel
def fix(store: Store, variable: Var, value: int) -> bool:
    return within(store, variable, value, value)


@kernel
def _raise_lower(store: Store, variable: Var, value: int) -> bool:
    if value > variable.upper:
        return False
    if value < -MAX_VALUE:
        return True
    save_domain(store, variable)
    gaps = variable.gaps
    if len(gaps) > 0 and gaps[0].low <= value:
        passed = first_reaching(gaps, value)
        if passed < len(gaps) and gaps[passed].low <= value:
            value = gaps[passed].high + 1
            passed += 1
        variable.gaps = gaps[passed:]
        variable.gap_room = max(0, variable.gap_room - passed)
    if value > MAX_VALUE:
        return overflow(store)
    variable.lower = value
    store.changes += 1
    wake(store, variable.on_lower)
    if value == variable.upper:
        wake(store, variable.on_fixed)
    return True


@kernel
def _cut_upper(store: Store, variable: Var, value: int) -> bool:
    if value < variable.lower:
        return False
    if value > MAX_VALUE:
        return True
    save_domain(store, variable)
    gaps = variable.gaps
    if len(gaps) > 0 and gaps[len(gaps) - 1].high >= value:
        kept = first_reaching(gaps, value)
        value = min(value, gaps[kept].low - 1)
        variable.gaps = gaps[:kept]
    if value < -MAX_VALUE:
        return overflow(store)
    variable.upper = value
    store.changes += 1
    wake(store, variable.on_upper)
    if value == variable.lower:
        wake(store, variable.on_fixed)
    return True


@kernel
def remove(store: Store, variable: Var, value: int) -> bool:
    return remove_range(store, variable, value, value)


@kernel
def remove_range(store: Store, variable: Var, low: int, high: int) -> bool:
    if high < variable.lower or low > variable.upper or low > high:
        return True
    if low <= variable.lower:
        return high < variable.upper and _raise_lower(store, variable, high + 1)
    if high >= variable.upper:
        return _cut_upper(store, variable, low - 1)
    return _punch(store, variable, low, high)


@kernel
def _punch(store: Store, variable: Var, low: int, high: int) -> bool:
    gaps = variable.gaps
    count = len(gaps)
    first = first_reaching(gaps, low - 1)
    if first < count and gaps[first].low <= low and high <= gaps[first].high:
        return True
    end = first
    while end < count and gaps[end].low <= high + 1:
        end += 1
    if end > first:
        low, high = min(low, gaps[first].low), max(high, gaps[end - 1].high)
    new_count = count + 1 - (end - first)

    save_domain(store, variable)
    if variable.gap_room >= new_count:
        target = resized(gaps, new_count)
    else:
        room = new_count + new_count // 2 + 2
        if store.gap_pool_used + room > len(store.gap_pool):
            store.fault = OUT_OF_ROOM
            return False
        target = store.gap_pool[store.gap_pool_used : store.gap_pool_used + new_count]
        store.gap_pool_used += room
        variable.gap_room = room
        for index in range(first):
            target[index] = gaps[index]
    # The two may be the same memory, so copy away from the overlap.
    if new_count > count:
        for index in range(count - 1, end - 1, -1):
            target[index + 1] = gaps[index]
    else:
        for index in range(end, count):
            target[index + new_count - count] = gaps[index]
    target[first].low, target[first].high = low, high
    variable.gaps = target
    store.changes += 1
    wake(store, variable.on_hole)
    return True


@kernel
def keep_only(store: Store, variable: Var, intervals: Table[Interval]) -> bool:
    """Intersect the domain with sorted intervals."""
    if len(intervals) == 0 or not within(store, variable, intervals[0].low, intervals[len(intervals) - 1].high):
        return False
    for index in range(first_reaching(intervals, variable.lower), len(intervals)):
        if index > 0 and not remove_range(store, variable, intervals[index - 1].high + 1, intervals[index].low - 1):
            return False
        if intervals[index].high >= variable.upper:
            break
    return True
