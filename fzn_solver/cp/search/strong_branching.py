"""Strong branching: tries both branches of the variables whose pseudocosts are not reliable yet."""

from fzn_solver.cp.engine.domains import at_least, at_most
from fzn_solver.cp.engine.queue import STABLE, clear_queue, propagate
from fzn_solver.cp.engine.store import FAILED, NO_FAULT, Store, Var
from fzn_solver.cp.engine.trail import close_level, open_level
from fzn_solver.cp.search.pseudocosts import record_gain, rise_to, score
from fzn_solver.cp.search.relaxation import QUANTITY, Candidate, Relaxation, enter_node
from fzn_solver.jit.language import Array, kernel

# A trial that takes longer than this, some 60 ms, is dropped: its gain would not repay it.
_TRIAL_WORK = 1 << 23
# Candidates in a row that may fail to beat the best. The shortlist is sorted, so later ones seldom do.
_PATIENCE = 4
_REFUTED = -1.0
# A quantity that is fractional again within so many steps of its last lower branch is creeping.
_CREEP = 64
# A rise by this share of the cost is not worth a trial of the other branch.
_HARMLESS = 1e-6


@kernel
def _try_branch(
    store: Store, relaxation: Relaxation, candidate: Candidate, is_up: bool, objective: Var, base: float
) -> float:
    open_level(store)
    enter_node(store, relaxation)
    work_limit, store.work_limit, store.is_hasty = store.work_limit, store.work + _TRIAL_WORK, True
    if is_up:
        is_valid = at_least(store, candidate.variable, candidate.under + 1)
    else:
        is_valid = at_most(store, candidate.variable, candidate.under)
    status = propagate(store) if is_valid else FAILED
    is_refuted = status == FAILED and store.fault == NO_FAULT
    cost = 1e30 if is_refuted else relaxation.cost if status == STABLE and relaxation.is_fresh else base
    store.work_limit, store.is_hasty, store.fault = work_limit, False, NO_FAULT
    clear_queue(store)
    close_level(store)
    rise = max(0.0, rise_to(objective, objective.upper, base, cost))
    record_gain(relaxation, candidate, is_up, candidate.up if is_up else candidate.down, rise)
    return _REFUTED if is_refuted else rise


@kernel
def is_better_up(store: Store, relaxation: Relaxation, candidate: Candidate, objective: Var) -> bool:
    """Which way to round a quantity first. It mostly fills some capacity, and then only less of it is sure to fit."""
    base, drop = relaxation.cost, candidate.ceiling - candidate.under
    # Two quantities that are tied by a ratio would push each other down, one unit at a time.
    is_creeping = candidate.variable.upper <= candidate.ceiling and drop <= _CREEP * float(candidate.step)
    candidate.ceiling = candidate.under
    if is_creeping or candidate.step == 1:
        return is_creeping
    # Less of a component may cost its parent a whole batch.
    down = _try_branch(store, relaxation, candidate, False, objective, base)
    if down == _REFUTED or down <= _HARMLESS * abs(base):
        return down == _REFUTED
    return _REFUTED < _try_branch(store, relaxation, candidate, True, objective, base) < down


@kernel
def strong_branch(
    store: Store, relaxation: Relaxation, shortlist: Array[Candidate], objective: Var, reliability: int
) -> tuple[Candidate, int]:
    """The variable to branch on, and -1 or 1 if only its lower or its upper branch is left."""
    best, best_score, base, misses = shortlist[0], -1.0, relaxation.cost, 0
    for candidate in shortlist:
        if candidate.kind < QUANTITY and min(candidate.down_count, candidate.up_count) < reliability:
            down = _try_branch(store, relaxation, candidate, False, objective, base)
            if down == _REFUTED:
                return candidate, 1
            up = _try_branch(store, relaxation, candidate, True, objective, base)
            if up == _REFUTED:
                return candidate, -1
            candidate.score = score(down, up)
        misses = 0 if candidate.score > best_score else misses + 1
        if misses == 0:
            best, best_score = candidate, candidate.score
        elif misses >= _PATIENCE:
            break
    return best, 0
