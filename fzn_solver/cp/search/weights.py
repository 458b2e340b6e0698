"""What the search learns from a node: weighted degrees from failures, and pseudo-costs from the relaxation."""

from fzn_solver.cp.engine.store import NO_PROPAGATOR
from fzn_solver.cp.search.branching import ABOVE
from fzn_solver.cp.search.pseudocosts import learn
from fzn_solver.cp.search.state import NOTHING, Search
from fzn_solver.cp.search.strong_branching import rise_to
from fzn_solver.jit.language import kernel

_WEIGHT_GROWTH = 1.01


@kernel
def learn_from_branch(search: Search, has_failed: bool) -> None:
    decision, guide = search.decision, search.guide
    decision.is_estimated = False
    if has_failed or guide.is_fresh:
        rise = rise_to(search.objective, search.ceiling, decision.relaxed_cost, 1e30 if has_failed else guide.cost)
        is_up = decision.relation == ABOVE
        learn(guide, decision.estimate, is_up, 1.0 - decision.fraction if is_up else decision.fraction, rise)


@kernel
def learn_from_failure(search: Search) -> None:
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
