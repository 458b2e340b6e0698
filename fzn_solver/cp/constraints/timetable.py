"""Tasks that share a resource, filtered against the profile of the parts that they cover wherever they start.

The profile has at most two segments a task, whatever the horizon. Durations and demands are made non-negative.
"""

from collections.abc import Sequence

from fzn_solver.cp.constraints.ordering import Ordering, new_ordering, sort
from fzn_solver.cp.engine.bounds import Interval, first_reaching
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most, is_fixed
from fzn_solver.cp.engine.store import (
    COST_LINEAR,
    ENTAILED,
    FAILED,
    ON_BOUNDS,
    ON_LOWER,
    ON_UPPER,
    PROGRESS,
    Store,
    Var,
)
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel

# A start, a duration and a demand.
TaskVariables = tuple[Var, Var, Var]


class Task(Struct):
    start: Var
    duration: Var
    demand: Var


class Timetable(Struct):
    tasks: Table[Task]
    capacity: Var
    # What each task put into the profile: `shares` from its latest start until before its earliest end.
    latest_starts: Ordering
    earliest_ends: Ordering
    shares: Ints
    # The profile where it is above zero. A segment lies wholly inside or outside each task's part.
    segments: Table[Interval]
    heights: Ints
    segment_count: int
    peak: int


def post_timetable(engine: Engine, tasks: Sequence[TaskVariables], capacity: Var) -> None:
    count = len(tasks)
    state = engine.new(
        Timetable,
        tasks=tasks,
        capacity=capacity,
        latest_starts=new_ordering(engine, count),
        earliest_ends=new_ordering(engine, count),
        shares=Zeros(count),
        segments=Zeros(2 * count),
        heights=Zeros(2 * count),
    )
    engine.post(propagate_timetable, state, COST_LINEAR, task_watches(tasks, capacity))


def task_watches(tasks: Sequence[TaskVariables], capacity: Var) -> list[tuple[Var, int]]:
    watches = [watch for task in tasks for watch in zip(task, (ON_BOUNDS, ON_LOWER, ON_LOWER), strict=True)]
    return [*watches, (capacity, ON_UPPER)]


@kernel
def _build_profile(store: Store, timetable: Timetable) -> bool:
    """Also raises the capacity to the peak, step by step, so that no height can overflow."""
    starts, ends, shares = timetable.latest_starts, timetable.earliest_ends, timetable.shares
    sort(starts)
    sort(ends)
    opened = closed = height = since = count = peak = 0
    while closed < len(shares):
        is_opening = opened < len(shares) and starts.keys[starts.order[opened]] < ends.keys[ends.order[closed]]
        if is_opening:
            index = starts.order[opened]
            time, step, opened = starts.keys[index], shares[index], opened + 1
        else:
            index = ends.order[closed]
            time, step, closed = ends.keys[index], -shares[index], closed + 1
        if step == 0:
            continue
        if height > 0 and since < time:
            timetable.segments[count].low, timetable.segments[count].high = since, time - 1
            timetable.heights[count] = height
            count += 1
        height, since = height + step, time
        peak = max(peak, height)
        if not at_least(store, timetable.capacity, height):
            return False
    timetable.segment_count, timetable.peak = count, peak
    return True


@kernel
def _room(timetable: Timetable, index: int, place: int) -> int:
    """What the other tasks leave of the capacity in a segment."""
    is_own = timetable.latest_starts.keys[index] <= timetable.segments[place].low < timetable.earliest_ends.keys[index]
    return timetable.capacity.upper - timetable.heights[place] + (timetable.shares[index] if is_own else 0)


@kernel
def _narrow_start(store: Store, timetable: Timetable, index: int) -> bool:
    task, segments = timetable.tasks[index], timetable.segments[: timetable.segment_count]
    duration, demand, earliest, latest = task.duration.lower, task.demand.lower, task.start.lower, task.start.upper
    place = first_reaching(segments, earliest)
    while place < len(segments) and segments[place].low < earliest + duration:
        if _room(timetable, index, place) < demand:
            earliest = segments[place].high + 1
        place += 1
        store.work += 2
    place = min(first_reaching(segments, latest + duration - 1), len(segments) - 1)
    while place >= 0 and segments[place].high >= latest:
        if segments[place].low < latest + duration and _room(timetable, index, place) < demand:
            latest = segments[place].low - duration
        place -= 1
    return at_least(store, task.start, earliest) and at_most(store, task.start, latest)


@kernel
def _narrow_size(store: Store, timetable: Timetable, index: int) -> bool:
    """Cap the demand where the task must run, and end it before the first segment that it cannot get past."""
    task, segments = timetable.tasks[index], timetable.segments[: timetable.segment_count]
    start, duration = task.start, task.duration
    for place in range(first_reaching(segments, start.upper), len(segments)):
        store.work += 1
        room, time = _room(timetable, index, place), max(segments[place].low, start.upper)
        if time - start.lower >= duration.upper:
            break
        if room < task.demand.lower:
            return at_most(store, duration, time - start.lower)
        if time < start.lower + duration.lower and not at_most(store, task.demand, room):
            return False
    return True


@kernel
def _fit_alone(store: Store, task: Task, capacity: Var) -> bool:
    if not (at_least(store, task.duration, 0) and at_least(store, task.demand, 0)):
        return False
    if task.duration.lower > 0:
        return at_least(store, capacity, task.demand.lower) and at_most(store, task.demand, capacity.upper)
    return task.demand.lower <= capacity.upper or at_most(store, task.duration, 0)


@entry_point
def propagate_timetable(store: Store, timetable: Timetable) -> int:
    capacity, is_settled = timetable.capacity, True
    if not at_least(store, capacity, 0):
        return FAILED
    for index, task in enumerate(timetable.tasks):
        if not _fit_alone(store, task, capacity):
            return FAILED
        latest_start, earliest_end = task.start.upper, task.start.lower + task.duration.lower
        timetable.latest_starts.keys[index], timetable.earliest_ends.keys[index] = latest_start, earliest_end
        timetable.shares[index] = task.demand.lower if latest_start < earliest_end else 0
        is_settled = is_settled and is_fixed(task.start) and is_fixed(task.duration) and is_fixed(task.demand)
    if not _build_profile(store, timetable):
        return FAILED
    if is_settled:
        return ENTAILED
    for index, task in enumerate(timetable.tasks):
        if task.demand.upper > capacity.upper - timetable.peak:
            if task.duration.lower > 0 and not is_fixed(task.start) and not _narrow_start(store, timetable, index):
                return FAILED
            if not (is_fixed(task.duration) and is_fixed(task.demand)) and not _narrow_size(store, timetable, index):
                return FAILED
    return PROGRESS
