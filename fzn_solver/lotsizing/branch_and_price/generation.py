"""The propagator: column generation for near-exact prices, then the Lagrangian bound and its filtering."""

from fzn_solver.cp.engine.domains import is_fixed
from fzn_solver.cp.engine.store import ENTAILED, FAILED, FIXPOINT, PROGRESS, UNFINISHED, Store
from fzn_solver.jit.language import entry_point, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    PRICING,
    Decomposition,
)
from fzn_solver.lotsizing.branch_and_price.lagrangian import filter_by_prices, read_row_bounds, try_prices
from fzn_solver.lotsizing.branch_and_price.opening import FIRST_PENALTY, open_part
from fzn_solver.lotsizing.branch_and_price.pool import add_decided_plan, add_incumbent, publish_solution, update_master
from fzn_solver.lotsizing.branch_and_price.pricing import load_block
from fzn_solver.lotsizing.branch_and_price.volume import start_volume, take_step
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.simplex import solve

# The penalty grows fast while rows stay broken, and fades slowly from node to node. Past the last, the duals are noise.
_PENALTY_GROWTH = 4.0
_PENALTY_FADING = 0.9
_LAST_PENALTY = 1e5
# The share of the best duals so far in those that are tried (Wentges). It damps the master's swings.
_SMOOTHING = 0.6
_SMOOTHING_STEP = 0.3
# Prices are good enough once the bound is this close to the master's value: as a share of the gap, and of the value.
_GAP_TOLERANCE = 0.05
_VALUE_TOLERANCE = 5e-4
# Costs are whole, so no bound needs to be closer than this.
_LEAST_TOLERANCE = 0.1
# A node that takes more rounds is tailing off, and is better split.
_MOST_ROUNDS = 2000


@entry_point
def propagate_prices(store: Store, decomposition: Decomposition) -> int:
    if decomposition.relaxation.is_resting or decomposition.relaxation.method != PRICING:
        return FIXPOINT
    is_new = decomposition.opening.value != decomposition.openings
    if is_new and not open_part(store, decomposition):
        return FAILED
    space, master = decomposition.space, decomposition.master
    space.interval_count = space.work = master.work = 0
    status = _price(store, decomposition, is_new)
    store.work += space.work + master.work
    return status


@kernel
def _is_decided(decomposition: Decomposition) -> bool:
    for block in decomposition.blocks:
        if not block.is_decided:
            return False
    for slot in decomposition.loose:
        if not is_fixed(slot.variable):
            return False
    return True


@kernel
def _price(store: Store, decomposition: Decomposition, is_new: bool) -> int:
    relaxation, master = decomposition.relaxation, decomposition.master
    read_row_bounds(decomposition)
    is_cut_off = update_master(decomposition)
    if _is_decided(decomposition):
        relaxation.is_fresh = False
        return ENTAILED
    if decomposition.node != relaxation.node:
        decomposition.node, decomposition.node_rounds = relaxation.node, 0
        decomposition.best_bound = -UNBOUNDED
        master.penalty = max(FIRST_PENALTY, master.penalty * _PENALTY_FADING)
    elif decomposition.is_converged:
        if not is_cut_off and decomposition.filtered_cutoff == decomposition.objective.upper:
            publish_solution(decomposition)
            return FIXPOINT
        decomposition.best_bound = -UNBOUNDED
    decomposition.is_converged = False
    for block in decomposition.blocks:
        if block.is_decided:
            add_decided_plan(decomposition, block)
        else:
            load_block(block, decomposition.space)
            if is_new:
                add_incumbent(decomposition, block)
    if is_new:
        start_volume(decomposition)

    status = _generate(store, decomposition)
    if status != FIXPOINT:
        return status
    if decomposition.best_bound == -UNBOUNDED:
        # Its solution would sit on the domains' bounds, and the search would follow it there one value at a time.
        relaxation.is_fresh = False
        return FIXPOINT
    decomposition.is_converged, decomposition.filtered_cutoff = True, decomposition.objective.upper
    relaxation.cost, relaxation.is_fresh = _master_value(decomposition), True
    relaxation.is_feasible, relaxation.open = master.infeasibility == 0.0, decomposition.candidates
    publish_solution(decomposition)
    changes = store.changes
    if not store.is_hasty and not filter_by_prices(store, decomposition):
        return FAILED
    return FIXPOINT if store.changes == changes else PROGRESS


@kernel
def _master_value(decomposition: Decomposition) -> float:
    return decomposition.master.objective * decomposition.cost_scale + decomposition.closed_cost


@kernel
def _is_out_of_work(store: Store, decomposition: Decomposition) -> bool:
    return store.work + decomposition.space.work + decomposition.master.work >= store.work_limit


@kernel
def _generate(store: Store, decomposition: Decomposition) -> int:
    """After a pause it goes on from its best prices, whose bound still holds."""
    master, volume = decomposition.master, decomposition.volume
    if decomposition.best_bound == -UNBOUNDED and try_prices(store, decomposition, decomposition.centre, True) < 0:
        return FAILED
    while volume.steps_left > 0 and decomposition.best_bound > -UNBOUNDED:
        if not take_step(store, decomposition):
            return FAILED
        if _is_out_of_work(store, decomposition):
            return UNFINISHED
    smoothing = _SMOOTHING
    while True:
        master.work_limit = max(1, store.work_limit - store.work - decomposition.space.work)
        solve(master)
        if master.is_interrupted:
            return UNFINISHED
        value = _master_value(decomposition)
        gap = decomposition.objective.upper + 1 - value
        tolerance = max(_LEAST_TOLERANCE, min(_GAP_TOLERANCE * gap, _VALUE_TOLERANCE * abs(value)))
        is_close = value - decomposition.best_bound <= tolerance or smoothing < 0.0
        if is_close and master.infeasibility > 0.0 and master.penalty < _LAST_PENALTY:
            master.penalty, smoothing = _PENALTY_GROWTH * master.penalty, _SMOOTHING
            continue
        if is_close or decomposition.node_rounds >= _MOST_ROUNDS:
            return FIXPOINT
        weight = smoothing if decomposition.best_bound > -UNBOUNDED else 0.0
        for position in range(len(decomposition.trial)):
            decomposition.trial[position] = (
                weight * decomposition.centre[position] + (1.0 - weight) * master.duals[position]
            )
        decomposition.node_rounds += 1
        improving = try_prices(store, decomposition, decomposition.trial, True)
        if improving < 0:
            return FAILED
        if improving > 0 and _is_out_of_work(store, decomposition):
            return UNFINISHED
        # Without a better plan, move towards the master's own duals. If those find none either, it is optimal.
        smoothing = _SMOOTHING if improving > 0 else -1.0 if weight == 0.0 else max(0.0, smoothing - _SMOOTHING_STEP)
