"""The bound that any prices give, in exact integers.

For every plan, the objective equals the sum of (cost - prices * rows) over the slots, plus prices * row sums. The
items' DPs bound the first part, and the rows' bounds the second. A float only ever proposes a price.
"""

import math

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import add_down, add_up, divide_up, times_down, times_up
from fzn_solver.cp.engine.store import Store
from fzn_solver.jit.language import Floats, Table, kernel
from fzn_solver.lotsizing.branch_and_price.plant import Block, Plant, Slot
from fzn_solver.lotsizing.detection.slots import SLOTS_PER_PERIOD
from fzn_solver.lotsizing.item.budget import NODE_BUDGET, set_budget
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT, weigh
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward, forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.uncapacitated import cheapest_plan
from fzn_solver.lotsizing.propagators.view import keep_supported

_FINEST_PRECISION = 1 << 30
_FEW_BLOCKS = 4


@kernel
def read_row_bounds(plant: Plant) -> None:
    for row in plant.rows:
        coefficient, slack = -row.slack_coefficient, row.slack
        least, most = (slack.lower, slack.upper) if coefficient > 0 else (slack.upper, slack.lower)
        row.low = add_down(row.bound, times_down(coefficient, least)) if row.is_equation else -INFINITY
        row.high = add_up(row.bound, times_up(coefficient, most))


@kernel
def set_prices(plant: Plant, duals: Floats) -> None:
    """Round the master's duals to as fine a fixed point as 64 bits allow."""
    steepest = 1.0
    for index in range(len(plant.rows)):
        steepest = max(steepest, abs(duals[index]))
    # In the master's units a slot's typical amount costs about this at most, and `extent` allows for the rest.
    room = PRODUCT_LIMIT / (steepest * plant.cost_scale * plant.extent)
    plant.precision = int(min(room, _FINEST_PRECISION)) if room >= 1.0 else 1
    for index, row in enumerate(plant.rows):
        price = duals[index] * plant.cost_scale / row.scale * plant.precision
        is_usable = abs(price) < PRODUCT_LIMIT and (row.low > -INFINITY if price > 0 else row.high < INFINITY)
        row.price = math.floor(price + 0.5) if is_usable else 0


@kernel
def _priced_cost(plant: Plant, slot: Slot) -> int:
    """INFINITY if it does not fit, which the DP then refuses."""
    size = abs(float(slot.cost)) * plant.precision
    for entry in slot.entries:
        size += abs(float(plant.rows[entry.row].price) * entry.coefficient)
    if size > PRODUCT_LIMIT:
        return INFINITY
    cost = slot.cost * plant.precision
    for entry in slot.entries:
        cost -= plant.rows[entry.row].price * entry.coefficient
    return cost


@kernel
def _least_cost(plant: Plant, slots: Table[Slot]) -> int:
    """A bound from the variables' bounds alone."""
    total = 0
    plant.space.work += len(slots) // 2
    for slot in slots:
        if slot.variable.lower != 0 or slot.variable.upper != 0:
            cost = _priced_cost(plant, slot)
            if cost == INFINITY:
                return NO_BOUND
            total = add_down(total, times_down(cost, slot.variable.lower if cost > 0 else slot.variable.upper))
    return total


@kernel
def solve_block(plant: Plant, block: Block) -> bool:
    """Set the block's optimum at the current prices. Returns whether its view now holds a new plan."""
    if block.is_decided:
        block.optimum = _least_cost(plant, block.slots)
        return False
    view = block.item_view
    _price_costs(plant, block)
    block.optimum = cheapest_plan(block.uncapacitated, view.item, block.costs, view.plan)
    if block.optimum != NO_BOUND:
        return True
    block.optimum = _run_forward(plant, block)
    return block.optimum != NO_PATH and block.optimum != NO_BOUND and trace(view.chain, view.item, view.plan)


@kernel
def _price_costs(plant: Plant, block: Block) -> None:
    for period, costs in enumerate(block.costs):
        slots = block.slots[SLOTS_PER_PERIOD * period :]
        costs.unit, costs.holding = _priced_cost(plant, slots[0]), _priced_cost(plant, slots[1])
        costs.backlog, costs.setup = _priced_cost(plant, slots[2]), _priced_cost(plant, slots[3])
        costs.demand = _priced_cost(plant, slots[4])
    plant.space.work += 8 * len(block.costs)


@kernel
def _run_forward(plant: Plant, block: Block) -> int:
    """The DP's tables last until the next block's."""
    view = block.item_view
    weigh(view.chain, view.item, block.costs)
    set_budget(view.chain, plant.space, NODE_BUDGET)
    return forward(view.chain, plant.space, False, 0)


@kernel
def priced_total(plant: Plant) -> int:
    """A lower bound on `precision` times the objective, once every block is solved and has a path."""
    total = times_down(plant.objective_constant, plant.precision)
    for block in plant.blocks:
        total = add_down(total, block.optimum)
    for row in plant.rows:
        total = add_down(total, times_down(row.price, row.low if row.price > 0 else row.high))
    return add_down(total, _least_cost(plant, plant.loose_slots))


@kernel
def whole_bound(plant: Plant, total: int) -> int:
    return NO_BOUND if total == NO_BOUND else divide_up(total, plant.precision)


@kernel
def filter_blocks(store: Store, plant: Plant, total: int) -> bool:
    """Remove the values that would lift `total` past the objective. The prices and optima must be those behind it."""
    gap = add_up(times_up(plant.objective.upper, plant.precision), -total)
    if total == NO_BOUND or gap == INFINITY:
        return True
    for block in plant.blocks:
        view = block.item_view
        # A gap as large as the item's whole cost prunes next to nothing.
        if not block.is_decided and (gap <= abs(block.optimum) or len(plant.blocks) <= _FEW_BLOCKS):
            _price_costs(plant, block)
            optimum = _run_forward(plant, block)
            cutoff = add_up(optimum, gap)
            if optimum == NO_PATH:
                return False
            is_ready = optimum != NO_BOUND and backward(view.chain, plant.space, cutoff)
            if is_ready and not keep_supported(store, view, plant.space, cutoff):
                return False
    return True
