"""Bound consistency for variables that take different values.

Taken by increasing upper bound, each variable gets the least free value at or above its lower bound. A stretch of
taken values that reaches the upper bound is a Hall interval: no later variable can start in it.
"""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.backoff import Backoff, conclude, is_due
from fzn_solver.cp.constraints.mirror import high_of, low_of, raise_low
from fzn_solver.cp.constraints.ordering import Ordering, new_ordering, sort
from fzn_solver.cp.engine.bounds import IntervalSet, first_reaching, include, members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_GLOBAL, FIXPOINT, ON_BOUNDS, Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Array, Ints, Struct, Table, entry_point, kernel


class Bucket(Struct):
    """The values from one lower bound up to the next. They are taken in order."""

    next_free: int
    end: int
    # Union-find: a full bucket points to a later one. A root knows where its stretch of taken values starts.
    parent: int
    stretch_start: int


class Direction(Struct):
    sign: int
    lows: Ordering
    highs: Ordering


class Hall(Struct):
    variables: Array[Var]
    directions: Table[Direction]
    buckets: Table[Bucket]
    bucket_of: Ints
    intervals: IntervalSet
    backoff: Backoff


def post_hall(engine: Engine, variables: Sequence[Var]) -> None:
    count = len(variables)
    state = engine.new(
        Hall,
        variables=variables,
        directions=[(sign, new_ordering(engine, count), new_ordering(engine, count)) for sign in (1, -1)],
        buckets=Zeros(count),
        bucket_of=Zeros(count),
        intervals=engine.new(IntervalSet, rows=Zeros(count)),
        backoff=engine.new(Backoff),
    )
    engine.post(propagate_hall, state, COST_GLOBAL, [(variable, ON_BOUNDS) for variable in variables])


@kernel
def _lay_out_buckets(hall: Hall, lows: Ordering) -> None:
    last = -1
    for index in lows.order:
        low = lows.keys[index]
        if last < 0 or hall.buckets[last].next_free < low:
            if last >= 0:
                hall.buckets[last].end = low
            last += 1
            bucket = hall.buckets[last]
            bucket.next_free, bucket.end, bucket.parent, bucket.stretch_start = low, INFINITY, last, low
        hall.bucket_of[index] = last


@kernel
def _first_with_room(buckets: Table[Bucket], place: int) -> int:
    while buckets[place].parent != place:
        buckets[place].parent = buckets[buckets[place].parent].parent
        place = buckets[place].parent
    return place


@kernel
def _raise_lows(store: Store, hall: Hall, direction: Direction) -> bool:
    lows, highs, buckets = direction.lows, direction.highs, hall.buckets
    for index, variable in enumerate(hall.variables):
        lows.keys[index], highs.keys[index] = low_of(variable, direction.sign), high_of(variable, direction.sign)
    sort(lows)
    sort(highs)
    _lay_out_buckets(hall, lows)
    hall.intervals.count = 0
    for index in highs.order:
        low, high = lows.keys[index], highs.keys[index]
        place = _first_with_room(buckets, hall.bucket_of[index])
        bucket = buckets[place]
        if bucket.next_free > high:
            return False
        if low < high:
            intervals = members_of(hall.intervals)
            found = first_reaching(intervals, low)
            is_inside = found < len(intervals) and intervals[found].low <= low
            if is_inside and not raise_low(store, hall.variables[index], direction.sign, intervals[found].high + 1):
                return False
        bucket.next_free += 1
        if bucket.next_free == bucket.end:
            bucket.parent = _first_with_room(buckets, place + 1)
            buckets[bucket.parent].stretch_start = bucket.stretch_start
            bucket = buckets[bucket.parent]
        if bucket.next_free > high:
            include(hall.intervals, bucket.stretch_start, high)
    return True


@entry_point
def propagate_hall(store: Store, hall: Hall) -> int:
    if not is_due(store, hall.backoff):
        return FIXPOINT
    store.work += 16 * len(hall.variables)
    is_valid = True
    for direction in hall.directions:
        is_valid = is_valid and _raise_lows(store, hall, direction)
    return conclude(store, hall.backoff, is_valid)
