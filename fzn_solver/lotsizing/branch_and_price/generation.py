"""The propagator: column generation for near-exact prices, then the Lagrangian bound and its filtering."""

from fzn_solver.cp.engine.domains import at_least
from fzn_solver.cp.engine.store import ENTAILED, FAILED, FIXPOINT, UNFINISHED, Store
from fzn_solver.jit.language import Floats, entry_point, kernel
from fzn_solver.lotsizing.branch_and_price.lagrangian import (
    filter_blocks,
    priced_total,
    read_row_bounds,
    set_prices,
    solve_block,
    whole_bound,
)
from fzn_solver.lotsizing.branch_and_price.plant import Plant
from fzn_solver.lotsizing.branch_and_price.pool import add_decided_plan, add_plan, publish_solution, update_master
from fzn_solver.lotsizing.branch_and_price.subgradient import step_prices
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH
from fzn_solver.lotsizing.item.uncapacitated import relax
from fzn_solver.lotsizing.propagators.view import is_decided, read_domains
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.simplex import solve

FIRST_PENALTY = 4.0
_LAST_PENALTY = 1e5
# The share of the best duals so far in those that are tried (Wentges). It damps the master's swings.
_SMOOTHING = 0.6
# Prices are good enough once the bound is this close to the master's value: as a share of the gap, and of the value.
_GAP_TOLERANCE = 0.05
_VALUE_TOLERANCE = 5e-4
_SMALLEST_STEP = 2e-4
_COARSENING = 32.0


@entry_point
def propagate_plant(store: Store, plant: Plant) -> int:
    if plant.relaxation.is_resting:
        return FIXPOINT
    is_open = False
    for block in plant.blocks:
        block.is_decided = is_decided(block.item_view)
        is_open |= not block.is_decided
    if not is_open:
        return ENTAILED
    plant.space.interval_count = plant.space.work = plant.master.work = 0
    status = _price(store, plant)
    store.work += plant.space.work + plant.master.work
    return status


@kernel
def _price(store: Store, plant: Plant) -> int:
    relaxation, master = plant.relaxation, plant.master
    read_row_bounds(plant)
    is_cut_off = update_master(plant)
    if plant.node != relaxation.node:
        plant.node, plant.node_rounds, plant.is_converged = relaxation.node, 0, False
        master.penalty = max(FIRST_PENALTY, master.penalty * 0.9)
    elif plant.is_converged and not is_cut_off and plant.filtered_cutoff == plant.objective.upper:
        publish_solution(plant)
        return FIXPOINT
    for block in plant.blocks:
        if block.is_decided:
            add_decided_plan(plant, block)
        else:
            read_domains(block.item_view, plant.space)
            if block.is_plain:
                relax(block.uncapacitated, block.item_view.item)

    plant.best_bound = -UNBOUNDED
    status = _generate(store, plant)
    if status != FIXPOINT:
        return status
    if plant.best_bound == -UNBOUNDED:
        # Its solution would sit on the domains' bounds, and the search would follow it there one value at a time.
        plant.is_converged = relaxation.is_fresh = False
        return FIXPOINT
    plant.is_converged, plant.filtered_cutoff = True, plant.objective.upper
    relaxation.cost, relaxation.is_fresh = _master_value(plant), True
    relaxation.is_feasible = master.infeasibility == 0.0
    publish_solution(plant)
    if store.is_hasty:
        return FIXPOINT
    set_prices(plant, plant.centre)
    return FIXPOINT if filter_blocks(store, plant, plant.best_total) else FAILED


@kernel
def _master_value(plant: Plant) -> float:
    return plant.master.objective * plant.cost_scale + plant.objective_constant


@kernel
def _generate(store: Store, plant: Plant) -> int:
    master = plant.master
    if _try_prices(store, plant, plant.centre) < 0:
        return FAILED
    if store.depth == 0 and plant.steps_left > 0 and plant.best_bound > -UNBOUNDED:
        status = _climb(store, plant)
        if status != FIXPOINT:
            return status
    smoothing, rounds = _SMOOTHING, 0
    while True:
        solve(master)
        value = _master_value(plant)
        gap = plant.objective.upper + 1 - value
        tolerance = max(0.1, min(_GAP_TOLERANCE * gap, _VALUE_TOLERANCE * abs(value)))
        is_close = value - plant.best_bound <= tolerance or smoothing < 0.0
        if is_close and master.infeasibility > 0.0 and master.penalty < _LAST_PENALTY:
            master.penalty, smoothing = 4 * master.penalty, _SMOOTHING
            continue
        if is_close or plant.node_rounds >= plant.round_limit:
            return FIXPOINT
        if rounds >= 8 and store.work + plant.space.work + master.work >= store.work_limit:
            return UNFINISHED
        weight = smoothing if plant.best_bound > -UNBOUNDED else 0.0
        for row in range(len(plant.trial)):
            plant.trial[row] = weight * plant.centre[row] + (1.0 - weight) * master.duals[row]
        plant.node_rounds, rounds = plant.node_rounds + 1, rounds + 1
        improving = _try_prices(store, plant, plant.trial)
        if improving < 0:
            return FAILED
        # Without a better plan, move towards the master's own duals. If those find none either, it is optimal.
        smoothing = _SMOOTHING if improving > 0 else -1.0 if weight == 0.0 else max(0.0, smoothing - 0.3)


@kernel
def _climb(store: Store, plant: Plant) -> int:
    """Steps grow while they raise the bound and shrink while they do not, until they are too small to matter."""
    for _ in range(16):
        before = plant.best_bound
        step_prices(plant, plant.step_share * (abs(before) + plant.cost_scale))
        if _try_prices(store, plant, plant.trial) < 0:
            return FAILED
        plant.step_share *= 1.1 if plant.best_bound > before else 0.9
        plant.steps_left -= 1
    if plant.step_share < _SMALLEST_STEP:
        plant.steps_left = 0
    return UNFINISHED if plant.steps_left > 0 else FIXPOINT


@kernel
def _try_prices(store: Store, plant: Plant, duals: Floats) -> int:
    """Raise the objective's bound and gather plans. Returns how many improve the master, or -1 on failure."""
    plant.rounds.count += 1
    improving, total = _solve_blocks(plant, duals)
    if total == NO_BOUND and plant.rescues_left > 0:
        improving, total = _solve_coarsely(plant, duals)
    if total == NO_PATH:
        return -1
    if total != NO_BOUND and total / plant.precision > plant.best_bound:
        plant.best_bound, plant.best_total = total / plant.precision, total
        for row in range(len(plant.centre)):
            plant.centre[row] = duals[row]
    bound = whole_bound(plant, total)
    return improving if at_least(store, plant.objective, bound) else -1


@kernel
def _solve_blocks(plant: Plant, duals: Floats) -> tuple[int, int]:
    """How many of the blocks' plans improve the master, and the priced total."""
    set_prices(plant, duals)
    improving = 0
    for block in plant.blocks:
        if solve_block(plant, block):
            improving += add_plan(plant, block)
        elif block.optimum == NO_PATH:
            return 0, NO_PATH
    return improving, priced_total(plant)


@kernel
def _solve_coarsely(plant: Plant, duals: Floats) -> tuple[int, int]:
    """Quantities far above the demands overflow at the usual precision. Keep a coarser one if that is the cure."""
    extent = plant.extent
    while plant.precision > 1:
        plant.extent *= _COARSENING
        improving, total = _solve_blocks(plant, duals)
        if total != NO_BOUND:
            plant.best_bound = -UNBOUNDED  # its total was in the old precision
            return improving, total
    plant.extent, plant.rescues_left = extent, plant.rescues_left - 1
    return 0, NO_BOUND
