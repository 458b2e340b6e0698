"""Tasks that do not overlap: a timetable of capacity one, with edge finding.

A task of no duration may lie anywhere. In the strict form it may not lie inside another.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.edge_finding import post_edge_finding
from fzn_solver.cp.constraints.timetable import Task, post_timetable, task_watches
from fzn_solver.cp.engine.bounds import add_down, add_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most
from fzn_solver.cp.engine.store import COST_GLOBAL, FAILED, PROGRESS, Store, Var
from fzn_solver.jit.language import Struct, Table, entry_point, kernel


class Instants(Struct):
    tasks: Table[Task]


def _holds(starts: Sequence[int], durations: Sequence[int], is_strict: bool) -> bool:
    tasks = sorted(task for task in zip(starts, durations, strict=True) if is_strict or task[1])
    return min(durations, default=0) >= 0 and all(sum(task) <= later[0] for task, later in pairwise(tasks))


def _post(engine: Engine, starts: Sequence[Var], durations: Sequence[Var], is_strict: bool) -> None:
    if len(starts) != len(durations):
        raise SolverError(f"disjunctive has {len(durations)} durations for {len(starts)} tasks")
    one = engine.constant(1)
    tasks = [(start, duration, one) for start, duration in zip(starts, durations, strict=True)]
    post_timetable(engine, tasks, one)
    post_edge_finding(engine, tasks)
    if is_strict and any(duration.lower <= 0 for duration in durations):
        engine.post(propagate_instants, engine.new(Instants, tasks=tasks), COST_GLOBAL, task_watches(tasks, one))


BUILTINS = {
    name: Builtin("vars vars", partial(_holds, is_strict=is_strict), partial(_post, is_strict=is_strict))
    for name, is_strict in (("pylotsize_disjunctive", False), ("pylotsize_disjunctive_strict", True))
}


@kernel
def _order_if_forced(store: Store, earlier: Task, later: Task) -> bool:
    if later.start.lower + later.duration.lower <= earlier.start.upper:
        return True
    earliest, latest = earlier.start.lower, later.start.upper
    return (
        at_least(store, later.start, add_down(earliest, earlier.duration.lower))
        and at_most(store, earlier.start, add_up(latest, -earlier.duration.lower))
        and at_most(store, earlier.duration, add_up(latest, -earliest))
    )


@entry_point
def propagate_instants(store: Store, instants: Instants) -> int:
    """Keeps the tasks that the timetable cannot see out of the others."""
    for index, task in enumerate(instants.tasks):
        if task.duration.lower == 0:
            store.work += len(instants.tasks)
            for place, other in enumerate(instants.tasks):
                if place != index and not (
                    _order_if_forced(store, task, other) and _order_if_forced(store, other, task)
                ):
                    return FAILED
    return PROGRESS
