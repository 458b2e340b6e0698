"""The cheapest move: one item, or one loose variable, is planned anew in what the others leave of each row.

Each period sees a row as if the item's other periods stayed as they are, and so does each part of a lot. A plan that
turns out dearer is dropped.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import add_down, add_up, times_down
from fzn_solver.cp.engine.domains import contains, next_value, previous_value
from fzn_solver.jit.language import Ints, Table, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Block,
    Choice,
    Slot,
    Stretch,
)
from fzn_solver.lotsizing.branch_and_price.pricing import period_slots, write_stocks
from fzn_solver.lotsizing.branch_and_price.tariff import (
    add_modes,
    least_lot,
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
from fzn_solver.lotsizing.heuristics.penalty import SoftPlan, change, finish_curve, scaled, trace_slot, value_of
from fzn_solver.lotsizing.item.budget import NODE_BUDGET, set_budget
from fzn_solver.lotsizing.item.chain import MOVE, Chain, Stage
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.weights import (
    add_holding,
    add_mode,
    clear_holding,
    clear_modes,
    drop_dominated_modes,
    weigh,
)

# Costs are whole, but prices and weights are not. A finer scale would overflow more often.
_FINEST_SCALE = 1024.0
_SCALE_STEP = 64.0
_SCALES = 5
# Below this, a change in cost is rounding.
_NO_GAIN = 1e-6
# An item's highest stock may grow by this factor in one move.
_CORRIDOR = 1.5
# How far an unbounded variable may fall in one move.
_LONGEST_FALL = 1 << 30
_ADOPTED, _DROPPED, _SPLIT_IN_VAIN = 0, 1, 2


@kernel
def replan_block(plan: SoftPlan, block: Block, is_forced: bool) -> bool:
    """Returns whether the block has a new plan. Unless forced, that must be cheaper."""
    outcome = _replan(plan, block, is_forced, True)
    if outcome == _SPLIT_IN_VAIN:
        # The parts of a lot may each have counted on the same room in a row.
        outcome = _replan(plan, block, False, False)
    return outcome == _ADOPTED


@kernel
def _replan(plan: SoftPlan, block: Block, is_forced: bool, may_split: bool) -> int:
    space, view = plan.decomposition.space, block.item_view
    mark, optimum = space.interval_count, NO_BOUND
    # No master is in use meanwhile, so its bounds can hold the old plan.
    for index, slot in enumerate(block.slots):
        block.lower[index] = value_of(plan, slot)
    view.chain.corridor = 0 if is_forced else _corridor(block)
    for attempt in range(_SCALES):
        plan.scale, space.interval_count = _FINEST_SCALE / _SCALE_STEP**attempt, mark
        optimum = _run_forward(plan, block, may_split)
        if optimum != NO_BOUND:
            break
    view.chain.corridor = 0
    has_path = NO_BOUND < optimum < NO_PATH and trace(view.chain, view.item, view.plan)
    space.interval_count = mark
    if not has_path or not (_round_to_batches(block) or is_forced):
        return _DROPPED
    write_stocks(block)
    outcome = _DROPPED
    for period, step in enumerate(view.plan):
        choice = block.menus[period].choices[step.choice]
        open_choice(plan.decomposition.tariff, choice, period_slots(block, period))
        if len(choice.parts) > 1:
            _trace_choice(plan, block, period, choice)
            _restore(plan, block, period)
            outcome = _SPLIT_IN_VAIN
        else:
            plan.decomposition.tariff.lows[0] = step.lot
        write_period(plan.decomposition.tariff, choice, step.lot, block.draft[period * block.width :])
    if _adopt(plan, block.slots, block.draft) < -_NO_GAIN or is_forced:
        return _ADOPTED
    _adopt(plan, block.slots, block.lower)
    return outcome


@kernel
def _round_to_batches(block: Block) -> bool:
    """The DP counts in batches only under a fixed demand. Returns whether the rounded plan is within its bounds."""
    view, ahead, fits = block.item_view, 0, True
    for period, step in enumerate(view.plan):
        slots, batch = period_slots(block, period), view.item.periods[period].batch
        rest = step.lot % batch
        if rest > 0:
            lot, least = slots[LOT_SLOT].variable, 0
            for part in block.menus[period].choices[step.choice].parts:
                least += part.low
            may_fall = rest <= ahead and step.lot - rest >= max(least, 1) and contains(lot, step.lot - rest)
            shift = -rest if may_fall else batch - rest
            step.lot, ahead = step.lot + shift, ahead + shift
            fits &= contains(lot, step.lot)
        step.stock += ahead
        fits &= ahead == 0 or step.stock <= slots[INVENTORY_SLOT].variable.upper
    return fits


@kernel
def _corridor(block: Block) -> int:
    """Around the old plan. Most of the DP's pieces lie at stocks that no good plan holds."""
    peak = 0
    for period in range(len(block.costs)):
        values = block.lower[period * block.width :]
        peak = max(peak, values[INVENTORY_SLOT] + values[BACKLOG_SLOT] + values[DEMAND_SLOT])
    return int(min(_CORRIDOR * peak, INFINITY)) // block.item_view.chain.grain + 2


@kernel
def _adopt(plan: SoftPlan, slots: Table[Slot], values: Ints) -> float:
    rise = 0.0
    for index, slot in enumerate(slots):
        rise += change(plan, slot, values[index])
    return rise


@kernel
def _restore(plan: SoftPlan, block: Block, period: int) -> None:
    _adopt(plan, period_slots(block, period), block.lower[period * block.width :])


@kernel
def _run_forward(plan: SoftPlan, block: Block, may_split: bool) -> int:
    space, chain, tariff = plan.decomposition.space, block.item_view.chain, plan.decomposition.tariff
    for costs in block.costs:
        costs.unit = costs.holding = costs.backlog = costs.setup = costs.demand = 0
    weigh(chain, block.item_view.item, block.costs, space)
    for stage in chain.stages[1 : len(chain.stages) if chain.is_weighed else 1]:
        slots = period_slots(block, stage.period)
        clear_modes(space, stage)
        if stage.produces:
            for number, choice in enumerate(block.menus[stage.period].choices):
                if (may_split or len(choice.parts) <= 1) and open_choice(tariff, choice, slots):
                    _trace_choice(plan, block, stage.period, choice)
                    add_modes(chain, space, stage, tariff, choice, number)
                    _restore(plan, block, stage.period)
            drop_dominated_modes(stage)
        else:
            _weigh_demand(plan, chain, stage, slots[DEMAND_SLOT])
        if stage.ends_period:
            _weigh_stock(plan, chain, stage, slots[INVENTORY_SLOT], slots[BACKLOG_SLOT])
        _restore(plan, block, stage.period)
        space.work += 4 * len(slots) * len(block.menus[stage.period].choices)
    set_budget(chain, space, NODE_BUDGET)
    return forward(chain, space, False, 0)


@kernel
def _trace_choice(plan: SoftPlan, block: Block, period: int, choice: Choice) -> None:
    """Fill in an open tariff. The period is left with the choice's least parts."""
    tariff, slots = plan.decomposition.tariff, period_slots(block, period)
    values = block.upper[period * block.width :]
    write_period(tariff, choice, least_lot(tariff, choice), values)
    cost = 0.0
    for kind, slot in enumerate(slots):
        if kind in (LOT_SLOT, SETUP_SLOT) or kind >= SLOTS_PER_PERIOD:
            cost += change(plan, slot, values[kind])
    tariff.cost = scaled(plan, cost)
    # A lot on one machine needs no help to stay a whole number of batches, but its parts on several do.
    grain = block.item_view.chain.grain if len(choice.parts) > 1 else 1
    for part in range(len(choice.parts) if choice.has_setup else 0):
        for kind, slot in enumerate(slots):
            if rate_of(choice, kind, part) != 0:
                trace_slot(plan, slot, rate_of(choice, kind, part))
        finish_curve(plan, span_of(tariff, part), part, grain)


@kernel
def _curve_from(plan: SoftPlan, slot: Slot, least: int) -> Table[Stretch]:
    """The cost of the slot's values from `least` up. It is left at `least`."""
    tariff = plan.decomposition.tariff
    tariff.count = 0
    change(plan, slot, least)
    trace_slot(plan, slot, 1)
    finish_curve(plan, add_up(slot.variable.upper, -least), 0, 1)
    return tariff.stretches[: tariff.count]


@kernel
def _weigh_demand(plan: SoftPlan, chain: Chain, stage: Stage, demand: Slot) -> None:
    """A move is the least demand less the demand."""
    space, start, cost = plan.decomposition.space, 0, 0
    add_mode(chain, space, stage, MOVE, MOVE, 0, 0, 0, 0)
    for stretch in _curve_from(plan, demand, demand.variable.lower):
        end = add_up(start, stretch.length)
        add_mode(
            chain, space, stage, MOVE, MOVE, -end, -start - 1, _line_base(cost, stretch.slope, start), -stretch.slope
        )
        start, cost = end, add_down(cost, times_down(stretch.slope, stretch.length))


@kernel
def _line_base(value: int, slope: int, place: int) -> int:
    return add_down(value, times_down(-slope, place))


@kernel
def _weigh_stock(plan: SoftPlan, chain: Chain, stage: Stage, inventory: Slot, backlog: Slot) -> None:
    space = plan.decomposition.space
    clear_holding(space, stage)
    change(plan, inventory, 0)
    if backlog.variable.upper > 0:
        stretches = _curve_from(plan, backlog, 0)
        for index in range(len(stretches) - 1, -1, -1):
            start = cost = 0
            for stretch in stretches[:index]:
                start, cost = start + stretch.length, add_down(cost, times_down(stretch.slope, stretch.length))
            slope = stretches[index].slope
            add_holding(chain, space, stage, -start - 1, _line_base(cost, slope, start), -slope)
    stretches, start, cost = _curve_from(plan, inventory, 0), 0, 0
    for index, stretch in enumerate(stretches):
        end = INFINITY if index == len(stretches) - 1 else start + stretch.length
        add_holding(chain, space, stage, end, _line_base(cost, stretch.slope, start), stretch.slope)
        start, cost = end, add_down(cost, times_down(stretch.slope, stretch.length))
    if len(stretches) == 0:
        add_holding(chain, space, stage, INFINITY, 0, 0)


@kernel
def replan_loose(plan: SoftPlan, slot: Slot) -> bool:
    """Returns whether the variable has a better value."""
    variable, old = slot.variable, value_of(plan, slot)
    plan.scale, value = _FINEST_SCALE, max(variable.lower, old - _LONGEST_FALL)
    for stretch in _curve_from(plan, slot, value):
        if stretch.slope < 0 and stretch.length < INFINITY:
            value += stretch.length
    change(plan, slot, old)
    # Kinks are rounded, so the values beside may be better still.
    best, least = old, -_NO_GAIN
    for other in (previous_value(variable, value - 1), next_value(variable, value), next_value(variable, value + 1)):
        if abs(other) < INFINITY:
            rise = change(plan, slot, other)
            change(plan, slot, old)
            if rise < least:
                best, least = other, rise
    change(plan, slot, best)
    plan.decomposition.space.work += 8 + 8 * len(slot.entries)
    return best != old
