"""Each item's plans as columns of the master, and the master's solution as values for the search."""

import math

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.domains import contains, next_value, previous_value
from fzn_solver.jit.language import Ints, kernel
from fzn_solver.lotsizing.branch_and_price.plant import Block, Plant
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT, SLOTS_PER_PERIOD
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED, Column, clear
from fzn_solver.lp.simplex import OPTIMAL, reduced_cost

_PATTERN_BITS = 62


@kernel
def _plan(block: Block, index: int) -> Ints:
    return block.plans[index * len(block.slots) : (index + 1) * len(block.slots)]


@kernel
def _scaled(bound: int, scale: float) -> float:
    return math.copysign(UNBOUNDED, bound) if abs(bound) > MAX_VALUE else bound / scale


@kernel
def _set_bounds(column: Column, lower: float, upper: float) -> bool:
    """Returns whether the column's value is now out of bounds."""
    column.lower, column.upper = lower, upper
    return not lower - 1e-7 <= column.value <= upper + 1e-7


@kernel
def update_master(plant: Plant) -> bool:
    """Bring the master's bounds in line with the domains. Returns whether its last solution is cut off."""
    is_cut_off = False
    for index, row in enumerate(plant.rows):
        master_row = plant.master.rows[index]
        if master_row.position == NOWHERE:
            master_row.logical.value = master_row.activity
        is_cut_off |= _set_bounds(master_row.logical, _scaled(row.low, row.scale), _scaled(row.high, row.scale))
    for index, slot in enumerate(plant.loose_slots):
        scale = plant.loose_scales[index]
        lower, upper = _scaled(slot.variable.lower, scale), _scaled(slot.variable.upper, scale)
        is_cut_off |= _set_bounds(plant.loose_columns[index], lower, upper)
    for block in plant.blocks:
        _read_slots(block)
        required, possible = _pattern(block.lower), _pattern(block.upper)
        for index, pattern in enumerate(block.patterns[: block.plan_count]):
            is_allowed = (pattern | required) & possible == pattern and _is_allowed(plant, block, _plan(block, index))
            is_cut_off |= _set_bounds(block.columns[index], 0.0, UNBOUNDED if is_allowed else 0.0)
        plant.master.work += len(block.slots) // 4 + block.plan_count // 2
    return is_cut_off


@kernel
def _read_slots(block: Block) -> None:
    lower, upper, with_holes, count = block.lower, block.upper, block.with_holes, 0
    for index, slot in enumerate(block.slots):
        lower[index], upper[index], with_holes[count] = slot.variable.lower, slot.variable.upper, index
        count += len(slot.variable.gaps) > 0
    block.hole_count = count


@kernel
def _pattern(plan: Ints) -> int:
    pattern = 0
    for period in range(min(len(plan) // SLOTS_PER_PERIOD, _PATTERN_BITS)):
        pattern |= plan[SLOTS_PER_PERIOD * period + SETUP_SLOT] << period
    return pattern


@kernel
def _is_allowed(plant: Plant, block: Block, plan: Ints) -> bool:
    plant.master.work += 4 + len(plan) // 32
    lower, upper, margin = block.lower, block.upper, 0
    # No early exit, so that it vectorises.
    for index in range(len(plan)):
        margin |= (plan[index] - lower[index]) | (upper[index] - plan[index])
    if margin < 0:
        return False
    for index in block.with_holes[: block.hole_count]:
        if not contains(block.slots[index].variable, plan[index]):
            return False
    return True


@kernel
def _free_place(block: Block) -> int:
    """The next unused column, or else the one that has been out of the basis the longest."""
    if block.plan_count < len(block.columns):
        return block.plan_count
    oldest, age = 0, INFINITY
    for index, column in enumerate(block.columns):
        if column.position == NOWHERE and column.last_used < age:
            oldest, age = index, column.last_used
    return oldest


@kernel
def add_plan(plant: Plant, block: Block) -> bool:
    """Put the plan in the block's view into the pool. Returns whether it would improve the master."""
    draft = _plan(block, len(block.columns))
    for period, step in enumerate(block.item_view.plan):
        values = draft[SLOTS_PER_PERIOD * period :]
        values[0], values[1], values[2] = step.lot, max(step.stock, 0), max(-step.stock, 0)
        values[3], values[4] = step.setup, step.demand
    # A capped DP may trace a path that the domains forbid.
    if not _is_allowed(plant, block, draft):
        return False
    pattern = _pattern(draft)
    for index in range(block.plan_count):
        if (
            block.patterns[index] == pattern
            and block.columns[index].upper > 0.0
            and _is_same(draft, _plan(block, index))
        ):
            return False
    place = _free_place(block)
    block.plan_count = max(block.plan_count, place + 1)
    column, plan = block.columns[place], _plan(block, place)
    clear(column.entries)
    cost, entries = 0.0, column.entries
    for index, slot in enumerate(block.slots):
        value = plan[index] = draft[index]
        cost += float(slot.cost) * value
        for entry in slot.entries:
            entries[entry.place] += entry.scaled * value
    column.cost, block.patterns[place] = cost / plant.cost_scale, pattern
    column.entries[len(column.entries) - 1] = 1.0
    column.upper, column.value, column.last_used = UNBOUNDED, 0.0, plant.master.clock
    plant.master.work += 2 * len(plan) + 2 * block.plan_count
    return reduced_cost(plant.master, column) < -10 * OPTIMAL


@kernel
def add_decided_plan(plant: Plant, block: Block) -> None:
    """Make sure that the pool holds the only plan that is left."""
    for index, period in enumerate(block.item_view.variables):
        step = block.item_view.plan[index]
        step.lot, step.setup, step.demand = period.production.lower, period.setup.lower, period.demand.lower
        step.stock = period.inventory.lower - period.backlog.lower
    for column in block.columns[: block.plan_count]:
        if column.upper > 0.0:
            return
    add_plan(plant, block)


@kernel
def _is_same(left: Ints, right: Ints) -> bool:
    for index in range(len(left)):
        if left[index] != right[index]:
            return False
    return True


@kernel
def publish_solution(plant: Plant) -> None:
    """Write the master's solution into the candidates, which are the slots in order, and into the suggestions."""
    candidates, first = plant.relaxation.candidates, 0
    for candidate in candidates:
        candidate.value = 0.0
    for block in plant.blocks:
        for index in range(block.plan_count):
            share = block.columns[index].value
            if share > 1e-9:
                for place, value in enumerate(_plan(block, index)):
                    candidates[first + place].value += share * value
        first += len(block.slots)
    for index, column in enumerate(plant.loose_columns):
        candidates[first + index].value = column.value * plant.loose_scales[index]
    for candidate in candidates:
        variable = candidate.variable
        candidate.value = min(max(candidate.value, variable.lower, -MAX_VALUE), variable.upper, MAX_VALUE)
        nearest = min(max(math.floor(candidate.value + 0.5), variable.lower), variable.upper)
        under, over = previous_value(variable, nearest), next_value(variable, nearest)
        variable.suggestion = under if nearest - under <= over - nearest else over
    plant.master.work += 4 * len(candidates)
