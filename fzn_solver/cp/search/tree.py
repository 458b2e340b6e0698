"""Depth-first branch and bound. All of its state is in a `Search`, so it can return at any point and resume."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.domains import at_least, at_most, contains, fix, is_fixed, remove, within
from fzn_solver.cp.engine.queue import PAUSED, clear_queue, propagate
from fzn_solver.cp.engine.store import FAILED, NO_FAULT, NO_PROPAGATOR, OUT_OF_ROOM, OVERFLOW
from fzn_solver.cp.engine.trail import can_open_level, close_level
from fzn_solver.cp.search.branching import (
    ABOVE,
    AT_MOST,
    CONFLICTS,
    DELEGATED,
    INPUT_ORDER,
    IS,
    IS_NOT,
    WARM_START,
    Phase,
    pick_variable,
    split_domain,
)
from fzn_solver.cp.search.decisions import decide, record_branch, take_branch
from fzn_solver.cp.search.relaxation import enter_node
from fzn_solver.cp.search.state import ASSUME, NOTHING, PROBE, Frame, Search
from fzn_solver.cp.search.weights import weigh_failure
from fzn_solver.jit.language import entry_point, invoke, kernel

# What `explore` returns, besides PAUSED.
SOLUTION = 3
EXHAUSTED = 4
FAILURE_LIMIT = 5
PLUNGED = 6
LEAF = 7  # call `accept` or `fail_node` next

# A good suggestion needs next to no failures, so a probe gives up early.
_PROBE_FAILURES = 8
# A warm start that fails this often no longer fits the data.
_WARM_START_FAILURES = 1000


@entry_point
def explore(search: Search) -> int:
    store = search.store
    while True:
        if search.must_backtrack:
            if not _backtrack(search):
                return EXHAUSTED
            if search.failures >= search.failure_limit:
                return FAILURE_LIMIT
        if search.failures >= search.last_failure:
            return PAUSED
        if _ends_plunge(search):
            return PLUNGED
        store.culprit = NO_PROPAGATOR
        if _apply(search, search.decision) and at_most(store, search.objective, search.cutoff):
            status = propagate(store)
        else:
            status = PAUSED if store.fault == OUT_OF_ROOM else FAILED
        if status != PAUSED and search.decision.has_candidate:
            record_branch(search, status == FAILED)
        if status == FAILED:
            _fail(search)
            continue
        search.is_stable = status != PAUSED
        if status == PAUSED or search.holds_root or not can_open_level(store):
            return PAUSED
        if search.nodes == 0:
            search.root_bound = search.objective.lower
        store.is_hasty = False
        if not _branch(search):
            return LEAF if search.needs_completion else accept(search)


@kernel
def _ends_plunge(search: Search) -> bool:
    """Only where the open branches can be handed over: each is a split at the end of a known path."""
    is_due = search.objective.lower > search.plunge_bound or search.nodes >= search.plunge_end
    is_known = search.probe_depth == 0 and search.path_length <= len(search.path) and search.overflows == 0
    return is_due and is_known and abs(search.decision.relation) == AT_MOST


@kernel
def _apply(search: Search, decision: Frame) -> bool:
    store, variable = search.store, decision.variable
    if decision.relation == IS:
        return fix(store, variable, decision.value)
    if decision.relation == IS_NOT:
        return remove(store, variable, decision.value)
    if decision.relation == AT_MOST:
        return at_most(store, variable, decision.value)
    if decision.relation == ABOVE:
        return at_least(store, variable, decision.value + 1)
    if decision.relation == PROBE:
        decision.relation = NOTHING
        for probed in store.probed:
            if not probed.is_continuous and contains(probed, probed.suggestion):
                if not fix(store, probed, probed.suggestion):
                    return False
    elif decision.relation == ASSUME:
        decision.relation = NOTHING
        for assumption in search.assumptions:
            if not within(store, assumption.variable, assumption.low, assumption.high):
                return False
    return True


@kernel
def _fail(search: Search) -> None:
    store = search.store
    clear_queue(store)
    search.failures += 1
    search.overflows += store.fault == OVERFLOW
    store.fault = NO_FAULT
    search.must_backtrack = True
    if search.keeps_weights:
        weigh_failure(search)


@kernel
def _backtrack(search: Search) -> bool:
    """Go to the second branch of the deepest decision that can still lead below the cutoff."""
    store = search.store
    search.progress += search.share
    while search.probe_depth > 0 and search.failures > search.probe_deadline and store.depth > search.probe_depth:
        close_level(store)
    while store.depth > 0:
        close_level(store)
        frame = search.frames[store.depth]
        if frame.relation == PROBE:
            search.probe_depth = 0
            search.next_probe = search.nodes + search.probe_interval
        if frame.bound <= search.cutoff and frame.relation != ASSUME:
            search.path_length = frame.path_length
            take_branch(search, frame, NOTHING if frame.relation == PROBE else -frame.relation)
            search.must_backtrack, store.has_suggestion, search.share = False, False, frame.share
            return True
        search.progress += frame.share
    return False


@kernel
def _branch(search: Search) -> bool:
    """Open the next node. False means that every variable is fixed."""
    store = search.store
    while search.phase < len(search.phases):
        phase = search.phases[search.phase]
        variables = phase.variables
        while search.cursor < len(variables) and _is_settled(search, phase, search.cursor):
            search.cursor += 1
        if search.cursor == len(variables):
            search.phase, search.cursor = search.phase + 1, 0
        elif phase.choice == WARM_START:
            decide(search, variables[search.cursor], IS, phase.warm_values[search.cursor])
            return True
        elif phase.pick == DELEGATED and invoke(search.brancher.code, search, search.brancher.state):
            return True
        elif (
            store.has_suggestion and search.may_probe and search.probe_depth == 0 and search.nodes >= search.next_probe
        ):
            decide(search, search.objective, PROBE, 0)
            search.probe_depth, search.probe_deadline = store.depth, search.failures + _PROBE_FAILURES
            search.probe_interval = 2 * search.probe_interval + 1
            return True
        else:
            search.has_conflict = search.has_conflict and not (
                is_fixed(search.conflict) and search.decision.relation > 0
            )
            is_retry = search.has_conflict and search.conflict_phase == search.phase and not is_fixed(search.conflict)
            if phase.pick == CONFLICTS and is_retry:
                variable = search.conflict
            else:
                variable = pick_variable(variables[search.cursor :], phase.pick, search.failures, search.random)
                store.work += 0 if phase.pick in (INPUT_ORDER, DELEGATED) else min(len(variables) - search.cursor, 4096)
            relation, value = split_domain(variable, phase.choice, search.random)
            decide(search, variable, relation, value)
            store.work += 16
            return True
    return False


@kernel
def _is_settled(search: Search, phase: Phase, index: int) -> bool:
    variable = phase.variables[index]
    if is_fixed(variable) or phase.choice != WARM_START:
        return is_fixed(variable)
    is_spent = search.solutions > 0 or search.cutoff < INFINITY - 1 or search.failures > _WARM_START_FAILURES
    return is_spent or not contains(variable, phase.warm_values[index])


@entry_point
def accept(search: Search) -> int:
    """The solution stays in the domains until the next call."""
    search.solutions += 1
    search.must_backtrack = True
    search.probe_interval = 0
    if search.follows_best:
        for variable in search.store.variables:
            variable.suggestion = variable.lower
    for depth in range(search.store.depth - 1, -1, -1):
        if search.frames[depth].phase < search.first_hidden_phase:
            break
        search.frames[depth].bound = INFINITY
    return SOLUTION


@entry_point
def restart(search: Search) -> int:
    """Go back to the root. What has been refuted there stays refuted."""
    store = search.store
    if store.depth > 0:
        clear_queue(store)
        while store.depth > 0:
            close_level(store)
        search.decision.relation = NOTHING
        search.must_backtrack = search.decision.has_candidate = False
        enter_node(store, search.relaxation)
    search.phase = search.cursor = search.probe_depth = search.path_length = 0
    search.progress, search.share = 0.0, 1.0
    return 0


@entry_point
def fail_node(search: Search) -> int:
    """After a pause or at a leaf. `explore` must be called next."""
    _fail(search)
    return 0


@entry_point
def renew_node(search: Search) -> int:
    enter_node(search.store, search.relaxation)
    return 0


@entry_point
def assume_objective(search: Search, most: int) -> int:
    """After a restart from below the root, look at objectives up to `most` before all others."""
    decide(search, search.objective, AT_MOST, most)
    return 0


@entry_point
def assume(search: Search) -> int:
    """At the root, before any search or after a restart: search only where the assumptions hold."""
    search.must_backtrack, search.next_probe, search.probe_interval = False, 0, 0
    decide(search, search.objective, ASSUME, 0)
    search.store.has_suggestion = False
    return 0
