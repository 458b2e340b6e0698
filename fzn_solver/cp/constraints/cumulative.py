"""Tasks whose demands never exceed a capacity: a timetable, an overload check, and edge finding on the large ones."""

from collections.abc import Sequence
from itertools import accumulate

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.backoff import Backoff, conclude, is_due
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.edge_finding import post_edge_finding
from fzn_solver.cp.constraints.ordering import Ordering, new_ordering, sort
from fzn_solver.cp.constraints.task_tree import LONGEST_TOTAL, TaskTree, clear_tree, insert, new_task_tree
from fzn_solver.cp.constraints.timetable import Task, post_timetable, task_watches
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_GLOBAL, FIXPOINT, Store, Var
from fzn_solver.jit.language import Struct, Table, entry_point, kernel


class Overload(Struct):
    tasks: Table[Task]
    capacity: Var
    earliest_starts: Ordering
    latest_ends: Ordering
    tree: TaskTree
    backoff: Backoff


def _holds(starts: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int) -> bool:
    steps = []
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        if duration < 0 or demand < 0:
            return False
        steps += [(start, demand), (start + duration, -demand)]
    # The last load is zero, so any task at all rules out a negative capacity, as in MiniZinc.
    return all(load <= capacity for load in accumulate(step for _, step in sorted(steps)))


def _post(
    engine: Engine, starts: Sequence[Var], durations: Sequence[Var], demands: Sequence[Var], capacity: Var
) -> None:
    if not len(starts) == len(durations) == len(demands):
        raise SolverError("the arrays of cumulative differ in length")
    tasks = list(zip(starts, durations, demands, strict=True))
    if not tasks:
        return
    post_timetable(engine, tasks, capacity)
    post_edge_finding(engine, [task for task in tasks if 2 * task[2].lower > capacity.upper])
    state = engine.new(
        Overload,
        tasks=tasks,
        capacity=capacity,
        earliest_starts=new_ordering(engine, len(tasks)),
        latest_ends=new_ordering(engine, len(tasks)),
        tree=new_task_tree(engine, len(tasks)),
        backoff=engine.new(Backoff),
    )
    engine.post(propagate_overload, state, COST_GLOBAL, task_watches(tasks, capacity))


BUILTINS = {"pylotsize_cumulative": Builtin("vars vars vars var", _holds, _post)}


@kernel
def _energy_fits(overload: Overload) -> bool:
    """Whether every window has room for the tasks inside it. Tasks too large to count in 64 bits are left out."""
    starts, ends, capacity = overload.earliest_starts, overload.latest_ends, overload.capacity.upper
    for index, task in enumerate(overload.tasks):
        starts.keys[index], ends.keys[index] = task.start.lower, task.start.upper + task.duration.lower
    sort(ends)
    clear_tree(overload.tree, starts)
    horizon = LONGEST_TOTAL // max(capacity, 1) // 4
    for index in ends.order:
        task = overload.tasks[index]
        # No demand of a task that lasts exceeds the capacity, and the energy so far fits within the horizon.
        if task.duration.lower > 0 and -horizon <= starts.keys[index] and ends.keys[index] <= horizon:
            insert(overload.tree, index, capacity * starts.keys[index], task.duration.lower * task.demand.lower)
            if overload.tree.nodes[1].end > capacity * ends.keys[index]:
                return False
    return True


@entry_point
def propagate_overload(store: Store, overload: Overload) -> int:
    """It runs after the cheaper timetable has reached its fixpoint."""
    if not is_due(store, overload.backoff):
        return FIXPOINT
    store.work += 16 * len(overload.tasks)
    return conclude(store, overload.backoff, _energy_fits(overload))
