"""Builds the master anew for what is not fixed, so that a node costs what the open part of the plant costs.

A block keeps the periods from its first unfixed slot to its last. All else moves into the rows' bounds.
"""

from fzn_solver.cp.engine.bounds import add_down, add_up, times_down, times_up
from fzn_solver.cp.engine.domains import is_fixed
from fzn_solver.cp.engine.store import Store
from fzn_solver.cp.engine.trail import assign
from fzn_solver.cp.search.relaxation import DERIVED, Candidate
from fzn_solver.jit.language import Ints, kernel, resized
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    CLOSED,
    Block,
    Decomposition,
    Slot,
    Tariff,
)
from fzn_solver.lotsizing.branch_and_price.tariff import open_choice
from fzn_solver.lotsizing.item.chain import MOVE, NO_NODE, layer_of
from fzn_solver.lp.restart import restart

# For breaking a row by a typical amount, in typical costs. It grows wherever that proves too cheap.
FIRST_PENALTY = 4.0
# A block can have a plan in the basis for each of its rows. These more stay for the next nodes.
_SPARE_PLANS = 12
# The sums over all slots are taken to exceed their typical terms by this at most.
_HEADROOM = 16.0


@kernel
def pool_size(rows: int) -> int:
    return rows + _SPARE_PLANS


@kernel
def open_part(store: Store, decomposition: Decomposition) -> bool:
    """False if the fixed periods break an item's automaton."""
    decomposition.openings += 1
    decomposition.closed_cost = decomposition.objective_constant
    decomposition.blocks, decomposition.loose = decomposition.blocks[:0], decomposition.loose[:0]
    decomposition.rows, decomposition.candidates = decomposition.rows[:0], decomposition.candidates[:0]
    decomposition.extent = 1.0
    for row in decomposition.all_rows:
        row.position, row.place, row.closed_low, row.closed_high = CLOSED, CLOSED, 0, 0
    for block in decomposition.all_blocks:
        if not _open_block(decomposition, block):
            return False
    for slot in decomposition.all_loose:
        if is_fixed(slot.variable):
            _close_slot(decomposition, slot)
        else:
            decomposition.loose = resized(decomposition.loose, len(decomposition.loose) + 1)
            decomposition.loose[len(decomposition.loose) - 1] = slot
            _open_slot(decomposition, slot)
    for row in decomposition.rows:
        if row.is_counted:
            _add_candidate(decomposition, row.candidate)
    _lay_out_master(decomposition)
    decomposition.centre = resized(decomposition.centre, len(decomposition.rows))
    decomposition.trial = resized(decomposition.trial, len(decomposition.rows))
    for position, row in enumerate(decomposition.rows):
        decomposition.centre[position] = decomposition.root_prices[row.number]
    decomposition.node = -1
    store.work += len(decomposition.all_slots)
    assign(store, decomposition.opening, decomposition.openings)
    return True


@kernel
def _close_slot(decomposition: Decomposition, slot: Slot) -> None:
    value = slot.variable.lower
    if value != 0:
        decomposition.closed_cost = add_down(decomposition.closed_cost, times_down(slot.cost, value))
        for entry in slot.entries:
            entry.row.closed_low = add_down(entry.row.closed_low, times_down(entry.coefficient, value))
            entry.row.closed_high = add_up(entry.row.closed_high, times_up(entry.coefficient, value))


@kernel
def _add_candidate(decomposition: Decomposition, candidate: Candidate) -> None:
    decomposition.candidates = resized(decomposition.candidates, len(decomposition.candidates) + 1)
    decomposition.candidates[len(decomposition.candidates) - 1] = candidate


@kernel
def _open_slot(decomposition: Decomposition, slot: Slot) -> None:
    if slot.candidate.kind != DERIVED and not is_fixed(slot.variable):
        _add_candidate(decomposition, slot.candidate)
    decomposition.extent += _HEADROOM * (1 + len(slot.entries))
    for entry in slot.entries:
        if entry.row.position == CLOSED:
            entry.row.position = len(decomposition.rows)
            decomposition.rows = resized(decomposition.rows, len(decomposition.rows) + 1)
            decomposition.rows[entry.row.position] = entry.row


@kernel
def _open_block(decomposition: Decomposition, block: Block) -> bool:
    slots, first, end = block.horizon.slots, 0, 0
    for index, slot in enumerate(slots):
        if not is_fixed(slot.variable):
            first, end = index // block.width if end == 0 else first, index // block.width + 1
    block.slots = slots[first * block.width : end * block.width]
    for slot in slots[: first * block.width]:
        _close_slot(decomposition, slot)
    for slot in slots[end * block.width :]:
        _close_slot(decomposition, slot)
    if end == 0:
        return True
    for slot in block.slots:
        _open_slot(decomposition, slot)
    decomposition.blocks = resized(decomposition.blocks, len(decomposition.blocks) + 1)
    decomposition.blocks[len(decomposition.blocks) - 1] = block
    return _narrow(decomposition.tariff, block, first, end)


@kernel
def _narrow(tariff: Tariff, block: Block, first: int, end: int) -> bool:
    """Make the block's view that of an item with these periods alone."""
    horizon, view = block.horizon, block.item_view
    chain, stages = view.chain, horizon.stages
    view.variables, view.rules, block.menus = (
        horizon.variables[first:end],
        horizon.rules[first:end],
        horizon.menus[first:end],
    )
    view.item.periods, view.item.initial_stock = horizon.periods[first:end], horizon.initial_stock
    if first > 0:
        view.item.initial_stock = (
            horizon.variables[first - 1].inventory.lower - horizon.variables[first - 1].backlog.lower
        )
    view.plan, block.costs = resized(view.plan, end - first), resized(block.costs, end - first)
    period, before, last = -1, 0, 0
    for index in range(1, len(stages)):
        period += stages[index].produces
        stages[index].period = period - first
        before, last = index if period < first else before, index if period < end else last
    chain.stages = stages[before : last + 1]
    chain.start_state = _walk(tariff, block, first, 0, before, 0)
    for state, node in enumerate(layer_of(chain, stages[last])):
        node.is_rejected = _walk(tariff, block, first, last, len(stages) - 1, state) == NO_NODE
    return chain.start_state != NO_NODE


@kernel
def _walk(tariff: Tariff, block: Block, first: int, start: int, stop: int, state: int) -> int:
    """The automaton's state after the stage `stop`, from `state` after `start`, across fixed periods."""
    horizon = block.horizon
    for index in range(start + 1, stop + 1):
        stage, label = horizon.stages[index], MOVE
        if stage.produces:
            period, label = first + stage.period, NO_NODE
            for choice in horizon.menus[period].choices:
                if open_choice(tariff, choice, horizon.slots[period * block.width : (period + 1) * block.width]):
                    label = choice.label
        if label == NO_NODE or state == NO_NODE:
            return NO_NODE
        state = layer_of(block.item_view.chain, horizon.stages[index - 1])[state].targets[label]
    return state


@kernel
def _lay_out_master(decomposition: Decomposition) -> None:
    master, integers, floats = decomposition.master, decomposition.integer_pool, decomposition.float_pool
    row_count, columns, used, filled = len(decomposition.rows), 0, 0, 0
    for number, block in enumerate(decomposition.blocks):
        rows = _gather_rows(block, integers[used:], row_count + number)
        plans, size = pool_size(len(rows) - 1), len(block.slots)
        own = integers[used + len(rows) : used + len(rows) + plans + (plans + 4) * size]
        block.draft, block.lower, block.upper = own[:size], own[size : 2 * size], own[2 * size : 3 * size]
        block.with_holes, block.patterns = own[3 * size : 4 * size], own[4 * size : 4 * size + plans]
        block.plans, block.plan_count = own[4 * size + plans :], 0
        block.columns = resized(master.columns, columns + plans)[columns:]
        for column in block.columns:
            column.group, column.rows, column.entries = number, rows, floats[filled : filled + len(rows)]
            filled += len(rows)
        columns, used = columns + plans, used + len(rows) + len(own)
    restart(master, row_count + len(decomposition.blocks), columns + len(decomposition.loose))
    master.penalty = FIRST_PENALTY
    for row in master.rows[row_count:]:
        row.logical.lower = row.logical.upper = 1.0
    decomposition.loose_columns = master.columns[columns:]
    for number, slot in enumerate(decomposition.loose):
        column, size = decomposition.loose_columns[number], len(slot.entries)
        column.group, column.cost = (
            len(decomposition.blocks) + number,
            slot.cost * slot.typical / decomposition.cost_scale,
        )
        column.rows, column.entries = integers[used : used + size], floats[filled : filled + size]
        for place, entry in enumerate(slot.entries):
            column.rows[place], column.entries[place] = entry.row.position, entry.scaled * slot.typical
        used, filled = used + size, filled + size


@kernel
def _gather_rows(block: Block, rows: Ints, convexity_row: int) -> Ints:
    count = 0
    for slot in block.slots:
        for entry in slot.entries:
            row = entry.row
            if not (0 <= row.place < count and rows[row.place] == row.position):
                row.place, rows[count] = count, row.position
                count += 1
            entry.place = row.place
    rows[count] = convexity_row
    return rows[: count + 1]
