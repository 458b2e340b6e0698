"""The propagation queue: first in, first out within a cost class, and cheap classes first."""

from fzn_solver.cp.engine.store import (
    COST_CLASSES,
    ENTAILED,
    FAILED,
    NO_PROPAGATOR,
    ON_FIXED,
    ON_HOLE,
    ON_LOWER,
    ON_UPPER,
    OUT_OF_ROOM,
    PROGRESS,
    UNFINISHED,
    Store,
)
from fzn_solver.jit.language import Ints, entry_point, invoke, kernel

# What `propagate` returns, besides FAILED. After PAUSED, call it again to go on.
STABLE = 1
PAUSED = 2


@kernel
def schedule(store: Store, index: int) -> None:
    propagator = store.propagators[index]
    propagator.is_busy = True
    propagator.next = NO_PROPAGATOR
    cost = propagator.cost
    if store.queue_heads[cost] == NO_PROPAGATOR:
        store.queue_heads[cost] = index
    else:
        store.propagators[store.queue_tails[cost]].next = index
    store.queue_tails[cost] = index


@kernel
def wake(store: Store, watchers: Ints) -> None:
    for index in watchers:
        if not store.propagators[index].is_busy:
            schedule(store, index)


@kernel
def _take(store: Store) -> int:
    for cost in range(COST_CLASSES):
        index = store.queue_heads[cost]
        if index != NO_PROPAGATOR:
            store.queue_heads[cost] = store.propagators[index].next
            return index
    return NO_PROPAGATOR


@kernel
def clear_queue(store: Store) -> None:
    index = _take(store)
    while index != NO_PROPAGATOR:
        store.propagators[index].is_busy = False
        index = _take(store)


@entry_point
def propagate(store: Store) -> int:
    """Run propagators to their common fixpoint, or until the work limit or the gap pool runs out."""
    while store.work < store.work_limit:
        index = _take(store)
        if index == NO_PROPAGATOR:
            return STABLE
        propagator = store.propagators[index]
        changes = store.changes
        store.propagations += 1
        store.work += 4 + len(propagator.watches)
        status = invoke(propagator.code, store, propagator.state)
        if status == FAILED:
            if store.fault == OUT_OF_ROOM:
                # What it removed so far stands. It starts over once the pool has grown.
                schedule(store, index)
                return PAUSED
            propagator.is_busy = False
            store.culprit = index
            clear_queue(store)
            return FAILED
        if status == ENTAILED:
            store.entailed[store.entailed_count] = index
            store.entailed_count += 1
        elif status == UNFINISHED or (store.changes != changes and (status == PROGRESS or propagator.has_repeats)):
            schedule(store, index)
        else:
            propagator.is_busy = False
    return PAUSED


@kernel
def _extended(store: Store, watchers: Ints, start: int, index: int) -> Ints:
    store.watcher_pool[start + len(watchers)] = index
    return store.watcher_pool[start : start + len(watchers) + 1]


@entry_point
def connect(store: Store) -> int:
    """Turn each propagator's watches into each variable's lists of watchers, and schedule everything."""
    # Until the end, a variable's stamp is where its four lists start and its weight is its degree.
    for index, propagator in enumerate(store.propagators):
        for watch in propagator.watches:
            propagator.has_repeats = propagator.has_repeats or watch.variable.stamp == index + 1
            watch.variable.stamp = index + 1
            watch.variable.weight += 1.0
    used = 0
    for variable in store.variables:
        variable.stamp = used
        used += 4 * int(variable.weight)
    for index, propagator in enumerate(store.propagators):
        for watch in propagator.watches:
            variable = watch.variable
            start, degree = variable.stamp, int(variable.weight)
            if watch.events & ON_LOWER:
                variable.on_lower = _extended(store, variable.on_lower, start, index)
            if watch.events & ON_UPPER:
                variable.on_upper = _extended(store, variable.on_upper, start + degree, index)
            if watch.events & ON_HOLE:
                variable.on_hole = _extended(store, variable.on_hole, start + 2 * degree, index)
            if watch.events & ON_FIXED:
                variable.on_fixed = _extended(store, variable.on_fixed, start + 3 * degree, index)
        schedule(store, index)
    for variable in store.variables:
        variable.stamp = 0
    return 0
