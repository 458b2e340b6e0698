"""Strong branching: tries both branches of the variables whose pseudo-costs are not reliable yet."""

from fzn_solver.cp.engine.domains import at_least, at_most
from fzn_solver.cp.engine.queue import STABLE, clear_queue, propagate, wake
from fzn_solver.cp.engine.store import FAILED, NO_FAULT, Store, Var
from fzn_solver.cp.engine.trail import close_level, open_level
from fzn_solver.cp.search.pseudocosts import learn, score
from fzn_solver.cp.search.relaxation import BINARY, Estimate, Guide
from fzn_solver.jit.language import Array, kernel

_TRIAL_WORK = 1 << 23
_PATIENCE = 4
_REFUTED = -1.0


@kernel
def enter_node(store: Store, guide: Guide) -> None:
    """The relaxation must run again, even if nothing that it watches changes."""
    guide.node += 1
    guide.is_fresh = False
    wake(store, guide.propagators)


@kernel
def rise_to(objective: Var, ceiling: int, base: float, cost: float) -> float:
    """A branch is worth no more than closing the gap. Before the first solution, a share of the cost stands in."""
    return min(cost - base, min(objective.upper, ceiling) + 1 - base, 0.05 * abs(base) + 1.0)


@kernel
def _try_branch(store: Store, guide: Guide, estimate: Estimate, is_up: bool, objective: Var, base: float) -> float:
    open_level(store)
    enter_node(store, guide)
    work_limit, store.work_limit, store.is_hasty = store.work_limit, store.work + _TRIAL_WORK, True
    if is_up:
        is_valid = at_least(store, estimate.variable, estimate.under + 1)
    else:
        is_valid = at_most(store, estimate.variable, estimate.under)
    status = propagate(store) if is_valid else FAILED
    is_refuted = status == FAILED and store.fault == NO_FAULT
    cost = 1e30 if is_refuted else guide.cost if status == STABLE and guide.is_fresh else base
    store.work_limit, store.is_hasty, store.fault = work_limit, False, NO_FAULT
    clear_queue(store)
    close_level(store)
    rise = max(0.0, rise_to(objective, objective.upper, base, cost))
    learn(guide, estimate, is_up, estimate.up if is_up else estimate.down, rise)
    return _REFUTED if is_refuted else rise


@kernel
def look_ahead(
    store: Store, guide: Guide, shortlist: Array[Estimate], objective: Var, reliability: int
) -> tuple[Estimate, int]:
    """The variable to branch on, and -1 or 1 if only its lower or its upper branch is left."""
    best, best_score, base, misses = shortlist[0], -1.0, guide.cost, 0
    for estimate in shortlist:
        if estimate.kind == BINARY and min(estimate.down_count, estimate.up_count) < reliability:
            down = _try_branch(store, guide, estimate, False, objective, base)
            if down == _REFUTED:
                return estimate, 1
            up = _try_branch(store, guide, estimate, True, objective, base)
            if up == _REFUTED:
                return estimate, -1
            estimate.score = score(down, up)
        misses = 0 if estimate.score > best_score else misses + 1
        if misses == 0:
            best, best_score = estimate, estimate.score
        elif misses >= _PATIENCE:
            break
    return best, 0
