"""Turns the rows into columns of entries, scales them, and measures the room that the master needs."""

import math

from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.search.relaxation import BATCHES, DERIVED, DISCRETE, FEW_VALUES, QUANTITY, Candidate
from fzn_solver.jit.language import Floats, Ints, Struct, Table, entry_point, kernel, resized
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    CLOSED,
    Block,
    CouplingRow,
    Decomposition,
    Entry,
    Slot,
)
from fzn_solver.lotsizing.branch_and_price.opening import pool_size
from fzn_solver.lotsizing.detection.slots import (
    BACKLOG_SLOT,
    DEMAND_SLOT,
    INVENTORY_SLOT,
    LOT_SLOT,
    SETUP_SLOT,
    SLOTS_PER_PERIOD,
)

# That of a variable with no cost, beside 1 for the dearest.
_LEAST_PRIOR = 0.01
# That of a sum, which is thus tried before any single setup.
_SUM_PRIOR = 3.0


class Matrix(Struct):
    variables: Table[Var]
    # Pairs of a coefficient and a slot: those of the rows one after another, and those of the objective.
    terms: Ints
    row_ends: Ints
    costs: Ints
    entries: Table[Entry]
    counts: Ints
    priced_costs: Floats
    # What the master needs if all is open.
    columns: int
    integers: int
    floats: int


@entry_point
def link(decomposition: Decomposition, matrix: Matrix) -> int:
    slots, terms = decomposition.all_slots, matrix.terms
    for place in range(0, len(terms), 2):
        matrix.counts[terms[place + 1]] += 1
    first = 0
    for number, slot in enumerate(slots):
        slot.variable, slot.entries = matrix.variables[slot.index], matrix.entries[first:first]
        first += matrix.counts[number]
        candidate = slot.candidate = decomposition.relaxation.candidates[number]
        candidate.variable, candidate.number, candidate.step = slot.variable, number, 1
        candidate.kind = DISCRETE if float(slot.variable.upper) - slot.variable.lower < FEW_VALUES else QUANTITY
    _describe_slots(decomposition)
    decomposition.cost_scale = 1.0
    for place in range(0, len(matrix.costs), 2):
        slot = slots[matrix.costs[place + 1]]
        slot.cost = matrix.costs[place]
        decomposition.cost_scale = max(decomposition.cost_scale, abs(slot.cost) * slot.typical)
    first = 0
    for number, row in enumerate(decomposition.all_rows):
        row.number, row.place, row.scale = number, CLOSED, 1.0
        row.is_counted = (
            row.is_equation and row.slack_coefficient != 0 and 0 < float(row.slack.upper) - row.slack.lower < FEW_VALUES
        )
        if row.is_counted:
            _describe_slack(row.candidate, row.slack)
        _add_entries(slots, row, terms[first : matrix.row_ends[number]])
        first = matrix.row_ends[number]
    for slot in slots:
        # What costs much, or what many items share, settles much.
        slot.candidate.prior = (_LEAST_PRIOR + abs(slot.cost) / decomposition.cost_scale) * math.sqrt(
            1.0 + len(slot.entries)
        )
    _measure(decomposition, matrix)
    return 0


@kernel
def _mean_demand(block: Block) -> float:
    total, count = 0.0, 0
    for period in block.horizon.variables:
        total, count = total + period.demand.lower, count + (period.demand.lower > 0)
    return total / max(1, count)


@kernel
def _typical(variable: Var, quantity: float) -> float:
    return max(1.0, min(quantity, float(variable.upper) - variable.lower))


@kernel
def _describe_slots(decomposition: Decomposition) -> None:
    total, count = 0.0, 0
    for block in decomposition.all_blocks:
        total, count = total + _mean_demand(block), count + (_mean_demand(block) > 0.0)
    overall = total / count if count > 0 else 1.0
    for block in decomposition.all_blocks:
        quantity = _mean_demand(block) if _mean_demand(block) > 0.0 else overall
        for index, period in enumerate(block.horizon.periods):
            slots = block.horizon.slots[index * block.width : (index + 1) * block.width]
            for kind, slot in enumerate(slots):
                is_amount = kind < SLOTS_PER_PERIOD and kind != SETUP_SLOT
                slot.typical = quantity if is_amount else _typical(slot.variable, quantity)
            slots[LOT_SLOT].candidate.kind = slots[DEMAND_SLOT].candidate.kind = QUANTITY
            slots[LOT_SLOT].candidate.step = period.batch
            if period.batch > 1 and quantity < FEW_VALUES * float(period.batch):
                slots[LOT_SLOT].candidate.kind = BATCHES
            slots[INVENTORY_SLOT].candidate.kind = slots[BACKLOG_SLOT].candidate.kind = DERIVED
    for slot in decomposition.all_loose:
        slot.typical = _typical(slot.variable, overall)


@kernel
def _describe_slack(candidate: Candidate, slack: Var) -> None:
    candidate.variable, candidate.step, candidate.kind, candidate.prior = slack, 1, DISCRETE, _SUM_PRIOR


@kernel
def _add_entries(slots: Table[Slot], row: CouplingRow, terms: Ints) -> None:
    for place in range(0, len(terms), 2):
        row.scale = max(row.scale, abs(terms[place]) * slots[terms[place + 1]].typical)
    for place in range(0, len(terms), 2):
        slot = slots[terms[place + 1]]
        slot.entries = resized(slot.entries, len(slot.entries) + 1)
        entry = slot.entries[len(slot.entries) - 1]
        entry.row, entry.coefficient, entry.scaled = row, terms[place], terms[place] / row.scale


@kernel
def _measure(decomposition: Decomposition, matrix: Matrix) -> None:
    """It must match what `opening.py` takes."""
    for number, block in enumerate(decomposition.all_blocks):
        rows = 0
        for slot in block.horizon.slots:
            for entry in slot.entries:
                rows += entry.row.place != number
                entry.row.place = number
        plans = pool_size(rows)
        matrix.columns += plans
        matrix.integers += rows + 1 + plans + (plans + 4) * len(block.horizon.slots)
        matrix.floats += plans * (rows + 1)
    for slot in decomposition.all_loose:
        matrix.columns += 1
        matrix.integers += len(slot.entries)
        matrix.floats += len(slot.entries)
