"""Each item's plans as columns of the master, and the master's solution as values for the search."""

import math

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.domains import contains, is_fixed
from fzn_solver.cp.search.relaxation import suggest_nearest
from fzn_solver.jit.language import Ints, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Block,
    Decomposition,
)
from fzn_solver.lotsizing.detection.slots import (
    SETUP_SLOT,
)
from fzn_solver.lp.basis import NOWHERE, OPTIMAL, UNBOUNDED, Column, Master, clear
from fzn_solver.lp.simplex import reduced_cost

_PATTERN_BITS = 62
# A little wider than the simplex's own tolerances, so that its rounding errors set off no work.
_OUT_OF_BOUNDS = 1e-7
_IMPROVING = 10 * OPTIMAL


@kernel
def _plan(block: Block, index: int) -> Ints:
    return block.plans[index * len(block.slots) : (index + 1) * len(block.slots)]


@kernel
def scaled_bound(bound: int, scale: float) -> float:
    return math.copysign(UNBOUNDED, bound) if abs(bound) > MAX_VALUE else bound / scale


@kernel
def _set_bounds(column: Column, lower: float, upper: float) -> bool:
    """Returns whether the column's value is now out of bounds."""
    column.lower, column.upper = lower, upper
    return not lower - _OUT_OF_BOUNDS <= column.value <= upper + _OUT_OF_BOUNDS


@kernel
def update_master(decomposition: Decomposition) -> bool:
    """Bring the master's bounds in line with the domains. Returns whether its last solution is cut off."""
    master, is_cut_off = decomposition.master, False
    for position, row in enumerate(decomposition.rows):
        master_row = master.rows[position]
        if master_row.position == NOWHERE:
            master_row.logical.value = master_row.activity
        is_cut_off |= _set_bounds(
            master_row.logical, scaled_bound(row.low, row.scale), scaled_bound(row.high, row.scale)
        )
    for index, slot in enumerate(decomposition.loose):
        lower, upper = scaled_bound(slot.variable.lower, slot.typical), scaled_bound(slot.variable.upper, slot.typical)
        is_cut_off |= _set_bounds(decomposition.loose_columns[index], lower, upper)
    for block in decomposition.blocks:
        _read_slots(block)
        required, possible = _pattern(block, block.lower), _pattern(block, block.upper)
        for index, pattern in enumerate(block.patterns[: block.plan_count]):
            is_allowed = (pattern | required) & possible == pattern and _is_allowed(master, block, _plan(block, index))
            is_cut_off |= _set_bounds(block.columns[index], 0.0, UNBOUNDED if is_allowed else 0.0)
        master.work += len(block.slots) // 4 + block.plan_count // 2
    return is_cut_off


@kernel
def _read_slots(block: Block) -> None:
    lower, upper, with_holes, count, is_decided = block.lower, block.upper, block.with_holes, 0, True
    for index, slot in enumerate(block.slots):
        lower[index], upper[index], with_holes[count] = slot.variable.lower, slot.variable.upper, index
        count += len(slot.variable.gaps) > 0
        is_decided &= is_fixed(slot.variable)
    block.hole_count, block.is_decided = count, is_decided


@kernel
def _pattern(block: Block, plan: Ints) -> int:
    pattern = 0
    for period in range(min(len(block.costs), _PATTERN_BITS)):
        pattern |= plan[block.width * period + SETUP_SLOT] << period
    return pattern


@kernel
def _is_allowed(master: Master, block: Block, plan: Ints) -> bool:
    master.work += 4 + len(plan) // 32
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
    """The next unused column, or else the one that has been idle the longest, which is dropped."""
    if block.plan_count < len(block.columns):
        return block.plan_count
    oldest, age = 0, INFINITY
    for index, column in enumerate(block.columns):
        if column.position == NOWHERE and column.last_used < age:
            oldest, age = index, column.last_used
    return oldest


@kernel
def add_draft(decomposition: Decomposition, block: Block) -> bool:
    """Put the block's draft into the pool. Returns whether it would improve the master."""
    draft, master = block.draft, decomposition.master
    # A capped DP may trace a path that the domains forbid.
    if not _is_allowed(master, block, draft):
        return False
    pattern = _pattern(block, draft)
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
    column.cost, block.patterns[place] = cost / decomposition.cost_scale, pattern
    column.entries[len(column.entries) - 1] = 1.0
    column.upper, column.value, column.last_used = UNBOUNDED, 0.0, master.clock
    master.work += 2 * len(plan) + 2 * block.plan_count
    return reduced_cost(master, column) < -_IMPROVING


@kernel
def add_decided_plan(decomposition: Decomposition, block: Block) -> None:
    """Make sure that the pool and the draft hold the only plan that is left."""
    for index, value in enumerate(block.lower):
        block.draft[index] = value
    for column in block.columns[: block.plan_count]:
        if column.upper > 0.0:
            return
    add_draft(decomposition, block)


@kernel
def add_incumbent(decomposition: Decomposition, block: Block) -> None:
    """The best solution's plans together keep to the rows, so the master starts out feasible."""
    incumbent = decomposition.relaxation.incumbent
    if len(incumbent) > 0:
        for index, slot in enumerate(block.slots):
            block.draft[index] = incumbent[slot.index]
        add_draft(decomposition, block)


@kernel
def _is_same(left: Ints, right: Ints) -> bool:
    for index in range(len(left)):
        if left[index] != right[index]:
            return False
    return True


@kernel
def publish_solution(decomposition: Decomposition) -> None:
    """Write the master's solution into the candidates and the suggestions."""
    for block in decomposition.blocks:
        slots = block.slots
        for slot in slots:
            slot.candidate.value = 0.0
        for index in range(block.plan_count):
            share = block.columns[index].value
            if share > OPTIMAL / 10:
                for place, value in enumerate(_plan(block, index)):
                    slots[place].candidate.value += share * value
        for slot in slots:
            suggest_nearest(slot.candidate)
        decomposition.master.work += 4 * len(slots)
    for position, row in enumerate(decomposition.rows):
        if row.is_counted:
            total = row.closed_low + decomposition.master.rows[position].activity * row.scale
            row.candidate.value = (row.bound - total) / row.slack_coefficient
            suggest_nearest(row.candidate)
    for index, slot in enumerate(decomposition.loose):
        slot.candidate.value = decomposition.loose_columns[index].value * slot.typical
        suggest_nearest(slot.candidate)
