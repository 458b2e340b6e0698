"""Sweeps of re-planning over a soft plan, which drive its penalties out by raising the weights of broken rows."""

import math

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.engine.domains import is_fixed, next_value
from fzn_solver.cp.engine.store import Store
from fzn_solver.cp.search.assumptions import Gathering
from fzn_solver.cp.search.random import Random, below
from fzn_solver.jit.language import Floats, Ints, Struct, Table, entry_point, kernel, resized
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Slot,
)
from fzn_solver.lotsizing.branch_and_price.lagrangian import read_row_bounds
from fzn_solver.lotsizing.branch_and_price.opening import open_part
from fzn_solver.lotsizing.branch_and_price.pricing import load_block
from fzn_solver.lotsizing.heuristics.penalty import SoftPlan, change, excess, value_of
from fzn_solver.lotsizing.heuristics.replanning import replan_block, replan_loose

# Late in a repair the other weights grow too, or an overload would only wander to the next cheap row.
_COMMON_GROWTH = 1.15
# In the master's units: the weight of a row without a price, and one that nothing gains by breaking.
_LEAST_WEIGHT = 0.02
_HARD_WEIGHT = 1e4


class Sweeps(Struct):
    store: Store
    plan: SoftPlan
    random: Random
    # The blocks and loose variables, by their places in the open part.
    order: Ints
    # By slot: where the loose variables start.
    guesses: Floats
    # The rows count with this share of their prices, and their weights start at this share.
    price_share: float
    weight_share: float
    # Of a broken row's weight, in each sweep.
    growth: float
    cost: float


@entry_point
def open_root(sweeps: Sweeps) -> int:
    """Before any sweep, with the engine at its root. The next node opens its own part."""
    decomposition = sweeps.plan.decomposition
    if not open_part(sweeps.store, decomposition):
        return 0
    decomposition.openings += 1
    decomposition.space.interval_count = decomposition.space.work = 0
    read_row_bounds(decomposition)
    for block in decomposition.blocks:
        load_block(block, decomposition.space)
    sweeps.order = resized(sweeps.order, len(decomposition.blocks) + len(decomposition.loose))
    for place in range(len(sweeps.order)):
        sweeps.order[place] = place
    return 1


@kernel
def _set_weights(sweeps: Sweeps, price_share: float, weight_share: float, least: float) -> None:
    plan, decomposition = sweeps.plan, sweeps.plan.decomposition
    for row in decomposition.rows:
        price, unit = decomposition.root_prices[row.number], decomposition.cost_scale / row.scale
        plan.prices[row.number] = price_share * price * unit
        plan.weights[row.number] = max(weight_share * abs(price), least) * unit


@entry_point
def start_from_prices(sweeps: Sweeps) -> int:
    """Each item gets its own cheapest plan at the root's prices. Returns 0 if some item has none."""
    plan, decomposition = sweeps.plan, sweeps.plan.decomposition
    _set_weights(sweeps, 1.0, 0.0, 0.0)
    for slot in decomposition.loose:
        nearest = math.floor(min(max(sweeps.guesses[slot.candidate.number], -MAX_VALUE), MAX_VALUE) + 0.5)
        change(plan, slot, next_value(slot.variable, min(nearest, slot.variable.upper)))
    for block in decomposition.blocks:
        if not replan_block(plan, block, True):
            return 0
    _set_weights(sweeps, sweeps.price_share, sweeps.weight_share, _LEAST_WEIGHT)
    return 1


@entry_point
def start_from_incumbent(sweeps: Sweeps) -> int:
    plan, decomposition = sweeps.plan, sweeps.plan.decomposition
    for block in decomposition.blocks:
        for slot in block.slots:
            change(plan, slot, decomposition.relaxation.incumbent[slot.index])
    for slot in decomposition.loose:
        change(plan, slot, decomposition.relaxation.incumbent[slot.index])
    _set_weights(sweeps, sweeps.price_share, sweeps.weight_share, _LEAST_WEIGHT)
    return 1


@entry_point
def start_from_anchors(sweeps: Sweeps) -> int:
    """Each item gets its plan that is nearest to the anchors. Returns 0 if some item has none."""
    plan, decomposition = sweeps.plan, sweeps.plan.decomposition
    _set_weights(sweeps, 0.0, 0.0, 0.0)
    for block in decomposition.blocks:
        if not replan_block(plan, block, True):
            return 0
    for slot in decomposition.loose:
        change(plan, slot, slot.variable.lower if slot.variable.lower > -MAX_VALUE else min(0, slot.variable.upper))
    _set_weights(sweeps, 0.0, 1.0, sweeps.weight_share)
    for slot in decomposition.loose:
        replan_loose(plan, slot)
    return 1


@entry_point
def harden(sweeps: Sweeps) -> int:
    """From here on, moves lower the true cost and break no row."""
    sweeps.plan.pull = 0.0
    _set_weights(sweeps, 0.0, _HARD_WEIGHT, _HARD_WEIGHT)
    return 0


@kernel
def _is_broken(plan: SoftPlan, slots: Table[Slot]) -> bool:
    for slot in slots:
        for entry in slot.entries:
            if excess(entry.row, plan.activities[entry.row.number]) > 0:
                return True
    return False


@entry_point
def sweep(sweeps: Sweeps, is_repair: int) -> int:
    """Re-plan all, or in a repair the items in broken rows, in random order. Returns how many have changed."""
    plan, decomposition, order, changes = sweeps.plan, sweeps.plan.decomposition, sweeps.order, 0
    for place in range(len(order)):
        other = place + below(sweeps.random, len(order) - place)
        order[place], order[other] = order[other], order[place]
    for number in order:
        if number < len(decomposition.blocks):
            block = decomposition.blocks[number]
            decomposition.space.work += len(block.slots) // 4
            if is_repair == 0 or _is_broken(plan, block.slots):
                changes += replan_block(plan, block, False)
    for number in order:
        if number >= len(decomposition.blocks):
            changes += replan_loose(plan, decomposition.loose[number - len(decomposition.blocks)])
    return changes


@entry_point
def raise_weights(sweeps: Sweeps, is_late: int) -> int:
    """Returns how many rows are broken."""
    plan, broken = sweeps.plan, 0
    for row in plan.decomposition.rows:
        if excess(row, plan.activities[row.number]) > 0:
            plan.weights[row.number] *= sweeps.growth
            broken += 1
        elif is_late:
            plan.weights[row.number] *= _COMMON_GROWTH
    return broken


@entry_point
def write_plan(sweeps: Sweeps, target: Gathering) -> int:
    """Fix the assumptions, which are one for each slot, and set the cost."""
    plan, decomposition = sweeps.plan, sweeps.plan.decomposition
    sweeps.cost = decomposition.objective_constant
    for number, slot in enumerate(decomposition.all_slots):
        value = slot.variable.lower if is_fixed(slot.variable) else value_of(plan, slot)
        target.assumptions[number].low = target.assumptions[number].high = slot.variable.suggestion = value
        sweeps.cost += float(slot.cost) * value
    return 0
