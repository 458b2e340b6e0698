"""The pricing problem: one block's cheapest plan at the rows' prices."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import add_down, times_down
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Block,
    Choice,
    Decomposition,
    Slot,
)
from fzn_solver.lotsizing.branch_and_price.tariff import (
    add_modes,
    add_stretch,
    open_choice,
    rate_of,
    span_of,
    write_period,
)
from fzn_solver.lotsizing.detection.slots import (
    BACKLOG_SLOT,
    DEMAND_SLOT,
    INVENTORY_SLOT,
    LOT_SLOT,
    SETUP_SLOT,
    SLOTS_PER_PERIOD,
)
from fzn_solver.lotsizing.item.budget import NODE_BUDGET, set_budget
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT, Workspace
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.uncapacitated import cheapest_plan, relax
from fzn_solver.lotsizing.item.weights import (
    clear_modes,
    drop_dominated_modes,
    weigh,
)
from fzn_solver.lotsizing.propagators.view import read_domains


@kernel
def priced_cost(decomposition: Decomposition, slot: Slot) -> int:
    """INFINITY if it does not fit, which the DP then refuses."""
    cost, size = slot.cost * decomposition.precision, abs(float(slot.cost)) * decomposition.precision
    for entry in slot.entries:
        cost -= entry.row.price * entry.coefficient
        size += abs(float(entry.row.price) * entry.coefficient)
    return cost if size <= PRODUCT_LIMIT else INFINITY


@kernel
def least_cost(decomposition: Decomposition, slot: Slot) -> int:
    """A bound from the variable's bounds alone."""
    variable = slot.variable
    if variable.lower == 0 and variable.upper == 0:
        return 0
    cost = priced_cost(decomposition, slot)
    return NO_BOUND if cost == INFINITY else times_down(cost, variable.lower if cost > 0 else variable.upper)


@kernel
def period_slots(block: Block, period: int) -> Table[Slot]:
    return block.slots[period * block.width : (period + 1) * block.width]


@kernel
def load_block(block: Block, space: Workspace) -> None:
    """Bring the block's view up to date with the domains."""
    read_domains(block.item_view, space)
    if block.is_plain:
        relax(block.uncapacitated, block.item_view.item)


@kernel
def solve_block(decomposition: Decomposition, block: Block) -> bool:
    """Set the block's optimum. Returns whether its draft now holds a new plan."""
    space, view = decomposition.space, block.item_view
    if block.is_decided:
        block.optimum = 0
        for slot in block.slots:
            block.optimum = add_down(block.optimum, least_cost(decomposition, slot))
        space.work += len(block.slots) // 2
        return False
    price_periods(decomposition, block)
    block.optimum = cheapest_plan(block.uncapacitated, view.item, block.costs, view.plan)
    if block.optimum == NO_BOUND:
        mark = space.interval_count
        block.optimum = run_forward(decomposition, block, False)
        has_path = NO_BOUND < block.optimum < NO_PATH and trace(view.chain, view.item, view.plan)
        space.interval_count = mark
        if not has_path:
            return False
    write_stocks(block)
    for period, step in enumerate(view.plan):
        values = block.draft[period * block.width :]
        if block.has_choices:
            choice = block.menus[period].choices[step.choice]
            _price_choice(decomposition, choice, period_slots(block, period))
            write_period(decomposition.tariff, choice, step.lot, values)
        else:
            values[LOT_SLOT], values[SETUP_SLOT] = step.lot, step.setup
    return True


@kernel
def write_stocks(block: Block) -> None:
    """Copy the stocks and demands of the view's plan into the draft."""
    for period, step in enumerate(block.item_view.plan):
        values = block.draft[period * block.width :]
        values[INVENTORY_SLOT], values[BACKLOG_SLOT] = max(step.stock, 0), max(-step.stock, 0)
        values[DEMAND_SLOT] = step.demand


@kernel
def price_periods(decomposition: Decomposition, block: Block) -> None:
    for period, costs in enumerate(block.costs):
        slots = period_slots(block, period)
        costs.unit, costs.setup = (
            priced_cost(decomposition, slots[LOT_SLOT]),
            priced_cost(decomposition, slots[SETUP_SLOT]),
        )
        costs.holding = priced_cost(decomposition, slots[INVENTORY_SLOT])
        costs.backlog = priced_cost(decomposition, slots[BACKLOG_SLOT])
        costs.demand = priced_cost(decomposition, slots[DEMAND_SLOT])
    decomposition.space.work += 8 * len(block.costs)


@kernel
def run_forward(decomposition: Decomposition, block: Block, keeps_all_modes: bool) -> int:
    """After `price_periods`. The DP's tables last until the next block's, and its modes take intervals."""
    view, space, chain = block.item_view, decomposition.space, block.item_view.chain
    weigh(chain, view.item, block.costs, space)
    for stage in chain.stages[1 : len(chain.stages) if block.has_choices and chain.is_weighed else 1]:
        if stage.produces:
            clear_modes(space, stage)
            for number, choice in enumerate(block.menus[stage.period].choices):
                if _price_choice(decomposition, choice, period_slots(block, stage.period)):
                    add_modes(chain, space, stage, decomposition.tariff, choice, number)
            if not keeps_all_modes:
                drop_dominated_modes(stage)
    set_budget(chain, space, NODE_BUDGET)
    return forward(chain, space, False, 0)


@kernel
def _price_choice(decomposition: Decomposition, choice: Choice, slots: Table[Slot]) -> bool:
    """Build its tariff, if it is allowed. A cost that does not fit becomes one that `add_modes` refuses."""
    tariff = decomposition.tariff
    decomposition.space.work += len(slots)
    if not open_choice(tariff, choice, slots):
        return False
    unit = priced_cost(decomposition, slots[LOT_SLOT])
    cost = priced_cost(decomposition, slots[SETUP_SLOT]) if choice.has_setup else 0
    size = abs(float(cost))
    for place, formula in enumerate(choice.formulas):
        if formula.constant != 0:
            rate = priced_cost(decomposition, slots[SLOTS_PER_PERIOD + place])
            cost, size = cost + rate * formula.constant, size + abs(float(rate) * formula.constant)
    for part in range(len(choice.parts)):
        if tariff.highs[part] == 0 and tariff.lows[part] == 0:
            continue
        slope, steepness = unit, abs(float(unit))
        for kind in range(SLOTS_PER_PERIOD, len(slots)):
            if rate_of(choice, kind, part) != 0:
                rate = priced_cost(decomposition, slots[kind])
                slope += rate * rate_of(choice, kind, part)
                steepness += abs(float(rate) * rate_of(choice, kind, part))
        cost, size = cost + slope * tariff.lows[part], size + steepness * (1.0 + abs(tariff.lows[part]))
        add_stretch(tariff, span_of(tariff, part), slope, part)
    tariff.cost = cost if size < PRODUCT_LIMIT else INFINITY
    return True
