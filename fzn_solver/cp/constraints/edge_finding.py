"""Detectable precedences and edge finding, for tasks that cannot overlap. Each counts with its least duration.

Both raise earliest starts. Run on mirrored time, they lower latest ends.
"""

from collections.abc import Sequence

from fzn_solver.cp.constraints.backoff import Backoff, conclude, is_due
from fzn_solver.cp.constraints.mirror import high_of, low_of, raise_low
from fzn_solver.cp.constraints.ordering import Ordering, new_ordering, sort
from fzn_solver.cp.constraints.task_tree import (
    LONGEST_TOTAL,
    TaskTree,
    clear_tree,
    end_without,
    insert,
    make_optional,
    new_task_tree,
    pop_responsible,
)
from fzn_solver.cp.constraints.timetable import Task, TaskVariables, task_watches
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_GLOBAL, FIXPOINT, Store
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel


class Timeline(Struct):
    sign: int
    earliest_starts: Ordering
    latest_starts: Ordering
    earliest_ends: Ordering
    latest_ends: Ordering


class Machine(Struct):
    tasks: Table[Task]
    # As they were when the run began. Tasks of length zero take no part.
    lengths: Ints
    timelines: Table[Timeline]
    tree: TaskTree
    backoff: Backoff


def post_edge_finding(engine: Engine, tasks: Sequence[TaskVariables]) -> None:
    count = len(tasks)
    if count < 2:
        return
    state = engine.new(
        Machine,
        tasks=tasks,
        lengths=Zeros(count),
        timelines=[(sign, *(new_ordering(engine, count) for _ in range(4))) for sign in (1, -1)],
        tree=new_task_tree(engine, count),
        backoff=engine.new(Backoff),
    )
    engine.post(propagate_machine, state, COST_GLOBAL, task_watches(tasks, engine.constant(1)))


@kernel
def _read_times(machine: Machine, timeline: Timeline) -> None:
    for index, task in enumerate(machine.tasks):
        length = machine.lengths[index]
        shift = 0 if timeline.sign > 0 else length
        earliest, latest = low_of(task.start, timeline.sign) - shift, high_of(task.start, timeline.sign) - shift
        timeline.earliest_starts.keys[index], timeline.earliest_ends.keys[index] = earliest, earliest + length
        timeline.latest_starts.keys[index], timeline.latest_ends.keys[index] = latest, latest + length
    sort(timeline.latest_starts)
    sort(timeline.earliest_ends)
    sort(timeline.latest_ends)
    clear_tree(machine.tree, timeline.earliest_starts)


@kernel
def _delay(store: Store, machine: Machine, timeline: Timeline, index: int, time: int) -> bool:
    shift = 0 if timeline.sign > 0 else machine.lengths[index]
    return raise_low(store, machine.tasks[index].start, timeline.sign, time + shift)


@kernel
def _enter(machine: Machine, timeline: Timeline, index: int) -> None:
    if machine.lengths[index] > 0:
        insert(machine.tree, index, timeline.earliest_starts.keys[index], machine.lengths[index])


@kernel
def _detect_precedences(store: Store, machine: Machine, timeline: Timeline) -> bool:
    """A task follows all those that must start before it can end. Leaves every task in the tree."""
    starts, entered = timeline.latest_starts, 0
    for index in timeline.earliest_ends.order:
        while entered < len(starts.order) and starts.keys[starts.order[entered]] < timeline.earliest_ends.keys[index]:
            _enter(machine, timeline, starts.order[entered])
            entered += 1
        if machine.lengths[index] > 0 and machine.tree.nodes[1].end > timeline.earliest_starts.keys[index]:
            if not _delay(store, machine, timeline, index, end_without(machine.tree, index)):
                return False
    for index in starts.order[entered:]:
        _enter(machine, timeline, index)
    return True


@kernel
def _find_edges(store: Store, machine: Machine, timeline: Timeline) -> bool:
    """A task follows a set of others if, together, they cannot end by that set's deadline."""
    tree, ends = machine.tree, timeline.latest_ends
    root = tree.nodes[1]
    for rank in range(len(ends.order) - 1, -1, -1):
        last = ends.order[rank]
        if machine.lengths[last] == 0:
            continue
        if root.end > ends.keys[last]:
            return False
        while root.end_with_one > ends.keys[last]:
            if not _delay(store, machine, timeline, timeline.earliest_starts.order[pop_responsible(tree)], root.end):
                return False
        make_optional(tree, last)
    return True


@entry_point
def propagate_machine(store: Store, machine: Machine) -> int:
    if not is_due(store, machine.backoff):
        return FIXPOINT
    total = 0
    for index, task in enumerate(machine.tasks):
        machine.lengths[index] = max(task.duration.lower, 0)
        total += machine.lengths[index]
        if total > LONGEST_TOTAL:
            return FIXPOINT
    store.work += 64 * len(machine.tasks)
    is_valid = True
    for timeline in machine.timelines:
        if is_valid:
            _read_times(machine, timeline)
            is_valid = _detect_precedences(store, machine, timeline) and _find_edges(store, machine, timeline)
    return conclude(store, machine.backoff, is_valid)
