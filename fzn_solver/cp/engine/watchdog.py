"""Runs in place of each propagator, and notes the first that cuts off a known solution. Other runs never see it."""

from fzn_solver.cp.engine.domains import contains
from fzn_solver.cp.engine.store import FAILED, NO_FAULT, OVERFLOW, UNFINISHED, Store
from fzn_solver.jit.language import Ints, Struct, entry_point, invoke, kernel

NO_VARIABLE = -1


class Watchdog(Struct):
    # The solution, for each of the store's variables.
    values: Ints
    # The variable that last lacked its value. In most nodes it still does.
    witness: int
    # `store.changes` when the domains last held the solution. Backtracking only widens them.
    held_at: int

    has_lost: bool
    code: int
    depth: int
    # NO_VARIABLE if the propagator failed with every value in place.
    variable: int
    lower: int
    upper: int


class Watched(Struct):
    watchdog: Watchdog
    code: int
    state: int


@kernel
def _excluding_variable(store: Store, watchdog: Watchdog) -> int:
    if store.changes == watchdog.held_at:
        return NO_VARIABLE
    count = len(store.variables)
    for offset in range(count):
        index = (watchdog.witness + offset) % count
        if not contains(store.variables[index], watchdog.values[index]):
            watchdog.witness = index
            return index
    watchdog.held_at = store.changes
    return NO_VARIABLE


@entry_point
def propagate_watched(store: Store, watched: Watched) -> int:
    """After a loss it only pauses, so that the search concludes nothing before Python has looked."""
    watchdog = watched.watchdog
    if not watchdog.has_lost:
        # A branch, an assumption or the cutoff may have taken the solution already.
        was_held = _excluding_variable(store, watchdog) == NO_VARIABLE
        status = invoke(watched.code, store, watched.state)
        if not was_held or store.fault == OVERFLOW:
            return status
        index = _excluding_variable(store, watchdog)
        if index == NO_VARIABLE and (status != FAILED or store.fault != NO_FAULT):
            return status
        watchdog.has_lost, watchdog.code, watchdog.depth, watchdog.variable = True, watched.code, store.depth, index
        if index != NO_VARIABLE:
            watchdog.lower, watchdog.upper = store.variables[index].lower, store.variables[index].upper
    store.work_limit = 0
    return UNFINISHED
