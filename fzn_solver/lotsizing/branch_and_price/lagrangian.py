"""The bound that any prices give, in exact integers, and the filtering against it.

For every plan, the objective equals the sum of (cost - prices * rows) over the slots, plus prices * row sums. The
items' DPs bound the first part, and the rows' bounds the second. A float only ever proposes a price.
"""

import math

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import add_down, add_up, divide_up, times_down, times_up
from fzn_solver.cp.engine.domains import at_least, at_most, within
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Block,
    Decomposition,
)
from fzn_solver.lotsizing.branch_and_price.pool import add_draft
from fzn_solver.lotsizing.branch_and_price.pricing import (
    least_cost,
    period_slots,
    price_periods,
    priced_cost,
    run_forward,
    solve_block,
)
from fzn_solver.lotsizing.detection.slots import (
    SLOTS_PER_PERIOD,
)
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT, Stage
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward
from fzn_solver.lotsizing.propagators.view import keep_supported
from fzn_solver.lp.basis import UNBOUNDED

# Rounding the prices any finer gains the bound nothing.
_FINEST_PRECISION = 1 << 30
# With so few blocks, filtering is cheap enough to try whatever the gap.
_FEW_BLOCKS = 4
# Large steps, since each try costs a round of pricing.
_COARSENING = 32.0


@kernel
def read_row_bounds(decomposition: Decomposition) -> None:
    for row in decomposition.rows:
        coefficient, slack = -row.slack_coefficient, row.slack
        least, most = (slack.lower, slack.upper) if coefficient > 0 else (slack.upper, slack.lower)
        low = add_down(row.bound, times_down(coefficient, least)) if row.is_equation else -INFINITY
        row.low = add_down(low, -row.closed_high)
        row.high = add_up(add_up(row.bound, times_up(coefficient, most)), -row.closed_low)


@kernel
def try_prices(store: Store, decomposition: Decomposition, duals: Floats, keeps_plans: bool) -> int:
    """Raise the objective's bound, and leave a plan in each block's draft.

    Returns how many of those that are kept improve the master, or -1 on failure.
    """
    decomposition.rounds.count += 1
    improving, total = _solve_blocks(decomposition, duals, keeps_plans)
    if total == NO_BOUND and decomposition.rescues_left > 0:
        improving, total = _solve_coarsely(decomposition, duals, keeps_plans)
    if total == NO_PATH:
        return -1
    if total == NO_BOUND:
        return improving
    bound = total / decomposition.precision + decomposition.closed_cost
    if bound > decomposition.best_bound:
        decomposition.best_bound, decomposition.best_total = bound, total
        decomposition.best_precision = decomposition.precision
        for block in decomposition.blocks:
            block.best_optimum = block.optimum
        for position, row in enumerate(decomposition.rows):
            decomposition.centre[position], row.best_price = duals[position], row.price
            if store.depth == 0:
                decomposition.root_prices[row.number] = duals[position]
    whole = add_down(decomposition.closed_cost, divide_up(total, decomposition.precision))
    return improving if at_least(store, decomposition.objective, whole) else -1


@kernel
def _set_prices(decomposition: Decomposition, duals: Floats) -> None:
    """Round the master's duals to as fine a fixed point as 64 bits allow."""
    steepest = 1.0
    for position in range(len(decomposition.rows)):
        steepest = max(steepest, abs(duals[position]))
    # In the master's units a slot's typical amount costs about this at most, and `extent` allows for the rest.
    room = PRODUCT_LIMIT / (steepest * decomposition.cost_scale * decomposition.extent * decomposition.coarseness)
    decomposition.precision = int(min(room, _FINEST_PRECISION)) if room >= 1.0 else 1
    for position, row in enumerate(decomposition.rows):
        price = duals[position] * decomposition.cost_scale / row.scale * decomposition.precision
        is_usable = abs(price) < PRODUCT_LIMIT and (row.low > -INFINITY if price > 0 else row.high < INFINITY)
        row.price = math.floor(price + 0.5) if is_usable else 0


@kernel
def _solve_blocks(decomposition: Decomposition, duals: Floats, keeps_plans: bool) -> tuple[int, int]:
    """How many plans improve the master, and a lower bound on `precision` times the cost of the open part."""
    _set_prices(decomposition, duals)
    improving = total = 0
    for block in decomposition.blocks:
        if solve_block(decomposition, block) and keeps_plans:
            improving += add_draft(decomposition, block)
        if block.optimum == NO_PATH:
            return 0, NO_PATH
        total = add_down(total, block.optimum)
    for row in decomposition.rows:
        total = add_down(total, times_down(row.price, row.low if row.price > 0 else row.high))
    for slot in decomposition.loose:
        total = add_down(total, least_cost(decomposition, slot))
    decomposition.space.work += len(decomposition.rows) + len(decomposition.loose)
    return improving, total


@kernel
def _solve_coarsely(decomposition: Decomposition, duals: Floats, keeps_plans: bool) -> tuple[int, int]:
    """Quantities far above the demands overflow at the usual precision. Keep a coarser one if that is the cure."""
    coarseness = decomposition.coarseness
    while decomposition.precision > 1:
        decomposition.coarseness *= _COARSENING
        improving, total = _solve_blocks(decomposition, duals, keeps_plans)
        if total != NO_BOUND:
            decomposition.best_bound = -UNBOUNDED  # its total was in the old precision
            return improving, total
    decomposition.coarseness, decomposition.rescues_left = coarseness, decomposition.rescues_left - 1
    return 0, NO_BOUND


@kernel
def filter_by_prices(store: Store, decomposition: Decomposition) -> bool:
    """Remove the values that would lift the best bound past the objective."""
    decomposition.precision = decomposition.best_precision
    for row in decomposition.rows:
        row.price = row.best_price
    room = add_up(decomposition.objective.upper, -decomposition.closed_cost)
    gap = add_up(times_up(room, decomposition.precision), -decomposition.best_total)
    if gap == INFINITY:
        return True
    for block in decomposition.blocks:
        # A gap as large as the item's whole cost prunes next to nothing.
        if not block.is_decided and (gap <= abs(block.optimum) or len(decomposition.blocks) <= _FEW_BLOCKS):
            mark = decomposition.space.interval_count
            if not _filter_block(store, decomposition, block, gap):
                return False
            decomposition.space.interval_count = mark
    for slot in decomposition.loose:
        if not _fix_by_reduced_cost(store, slot.variable, priced_cost(decomposition, slot), gap):
            return False
    return True


@kernel
def _fix_by_reduced_cost(store: Store, variable: Var, cost: int, gap: int) -> bool:
    if cost in (0, INFINITY):
        return True
    if cost > 0:
        return at_most(store, variable, add_up(variable.lower, gap // cost))
    return at_least(store, variable, add_down(variable.upper, -(gap // -cost)))


@kernel
def _filter_block(store: Store, decomposition: Decomposition, block: Block, gap: int) -> bool:
    view, space = block.item_view, decomposition.space
    price_periods(decomposition, block)
    optimum = run_forward(decomposition, block, True)
    if optimum == NO_PATH:
        return False
    # Not from this pass's optimum, which lies lower if the pass was over its budget.
    cutoff = add_up(block.best_optimum, gap)
    if optimum == NO_BOUND or not backward(view.chain, space, cutoff):
        return True
    if not keep_supported(store, view, space, cutoff):
        return False
    for stage in view.chain.stages[1 : len(view.chain.stages) if block.has_choices else 1]:
        if stage.produces and not _keep_choices(store, block, stage):
            return False
    return True


@kernel
def _keep_choices(store: Store, block: Block, stage: Stage) -> bool:
    """Bound each local variable that all the supported choices hold constant."""
    choices = block.menus[stage.period].choices
    for place, slot in enumerate(period_slots(block, stage.period)[SLOTS_PER_PERIOD:]):
        low, high = INFINITY, -INFINITY
        for mode in stage.modes:
            formula = choices[mode.choice].formulas[place]
            if mode.is_supported or len(stage.modes) == 1:
                low = min(low, formula.constant if formula.coefficient == 0 else -INFINITY)
                high = max(high, formula.constant if formula.coefficient == 0 else INFINITY)
        if not within(store, slot.variable, low, high):
            return False
    return True
