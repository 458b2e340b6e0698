"""Weighted degrees and the last conflict: what the search keeps of a failure."""

from fzn_solver.cp.engine.store import NO_PROPAGATOR
from fzn_solver.cp.search.state import NOTHING, Search
from fzn_solver.jit.language import kernel

# A failure counts half as much some 70 failures later.
_WEIGHT_GROWTH = 1.01


@kernel
def weigh_failure(search: Search) -> None:
    store = search.store
    if not search.has_conflict and search.decision.relation != NOTHING:
        search.has_conflict, search.conflict, search.conflict_phase = True, search.decision.variable, search.phase
    if store.culprit != NO_PROPAGATOR:
        for watch in store.propagators[store.culprit].watches:
            watch.variable.weight += search.weight_step
    # Growing the step is the same as letting old failures fade.
    search.weight_step *= _WEIGHT_GROWTH
    if search.weight_step > 1e100:
        for variable in store.variables:
            variable.weight /= search.weight_step
        search.weight_step = 1.0
