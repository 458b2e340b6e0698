"""First prices, at which no stock or backlog earns money.

In echelon stock, a component's backlog and a parent's stock can have negative costs, which only the rows between them
keep in check. With no prices, each item would pile up all that it can, and the bound would be far below 0.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.jit.language import Floats, Ints, entry_point, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import CouplingRow, Decomposition
from fzn_solver.lotsizing.branch_and_price.linking import Matrix
from fzn_solver.lotsizing.detection.slots import BACKLOG_SLOT, INVENTORY_SLOT

# One for each level of a deep bill of materials.
_PASSES = 4


@entry_point
def crash_prices(decomposition: Decomposition, matrix: Matrix) -> int:
    """Dual ascent: a row moves cost to a stock that lacks it, for as long as its other slots have some to give."""
    costs = matrix.priced_costs
    for number, slot in enumerate(decomposition.all_slots):
        costs[number] = slot.cost
    for _ in range(_PASSES):
        for block in decomposition.all_blocks:
            for index, slot in enumerate(block.horizon.slots):
                if index % block.width in (INVENTORY_SLOT, BACKLOG_SLOT) and slot.variable.upper > slot.variable.lower:
                    # The rows that bound stock and backlog apart come last, and disturb the least.
                    for place in range(len(slot.entries) - 1, -1, -1):
                        entry, lack = slot.entries[place], -costs[slot.candidate.number]
                        if lack > 0.0 and _may_price(entry.row, -entry.coefficient):
                            _shift(decomposition, matrix, entry.row, -lack / entry.coefficient)
    return 0


@kernel
def _may_price(row: CouplingRow, direction: int) -> bool:
    """Whether the row has a bound on the side that a price of this sign presses on."""
    if direction > 0 and not row.is_equation:
        return False
    end = row.slack.lower if (direction > 0) == (row.slack_coefficient < 0) else row.slack.upper
    return row.slack_coefficient == 0 or abs(end) < INFINITY


@kernel
def _shift(decomposition: Decomposition, matrix: Matrix, row: CouplingRow, step: float) -> None:
    terms = matrix.terms[matrix.row_ends[row.number - 1] if row.number > 0 else 0 : matrix.row_ends[row.number]]
    step *= _affordable_share(terms, matrix.priced_costs, step)
    for place in range(0, len(terms), 2):
        matrix.priced_costs[terms[place + 1]] -= step * terms[place]
    decomposition.root_prices[row.number] += step * row.scale / decomposition.cost_scale


@kernel
def _affordable_share(terms: Ints, costs: Floats, step: float) -> float:
    share = 1.0
    for place in range(0, len(terms), 2):
        if step * terms[place] > 0.0:
            share = min(share, max(0.0, costs[terms[place + 1]]) / (step * terms[place]))
    return share
