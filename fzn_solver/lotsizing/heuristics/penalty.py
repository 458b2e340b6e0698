"""A plan that may break rows, at a weight for each unit, and what it costs to change one of its values.

Nothing here needs to be exact: the engine verifies every plan.
"""

import math

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import divide_up
from fzn_solver.jit.language import Floats, Ints, Struct, Table, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    CouplingRow,
    Decomposition,
    Slot,
)
from fzn_solver.lotsizing.branch_and_price.tariff import add_stretch
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT

NO_ANCHOR = INFINITY


class Kink(Struct):
    distance: int
    rise: float


class SoftPlan(Struct):
    decomposition: Decomposition
    # By slot.
    values: Ints
    # By row. A unit of activity earns the price, and one past the row's bounds costs the weight.
    activities: Ints
    prices: Floats
    weights: Floats
    # By slot: a value to keep close to, or NO_ANCHOR. Straying from it by a typical amount costs `pull`.
    anchors: Ints
    pull: float
    # The DP's costs are in units of 1 / scale.
    scale: float
    # The curve that is being built: its slope at the start, and its kinks in order.
    slope: float
    kinks: Table[Kink]
    kink_count: int


@kernel
def value_of(plan: SoftPlan, slot: Slot) -> int:
    return plan.values[slot.candidate.number]


@kernel
def _is_anchored(plan: SoftPlan, slot: Slot) -> bool:
    return plan.pull > 0 and plan.anchors[slot.candidate.number] != NO_ANCHOR


@kernel
def excess(row: CouplingRow, activity: int) -> int:
    return max(0, activity - row.high, row.low - activity)


@kernel
def change(plan: SoftPlan, slot: Slot, value: int) -> float:
    """Returns the rise in cost, with prices and penalties."""
    step = value - value_of(plan, slot)
    if step == 0:
        return 0.0
    plan.values[slot.candidate.number] = value
    rise = float(slot.cost) * step
    if _is_anchored(plan, slot):
        anchor = plan.anchors[slot.candidate.number]
        rise += plan.pull / slot.typical * (abs(value - anchor) - abs(value - step - anchor))
    for entry in slot.entries:
        row, before = entry.row, plan.activities[entry.row.number]
        after = plan.activities[row.number] = before + entry.coefficient * step
        rise += plan.weights[row.number] * (excess(row, after) - excess(row, before))
        rise -= plan.prices[row.number] * (after - before)
    return rise


@kernel
def scaled(plan: SoftPlan, cost: float) -> int:
    return math.floor(min(max(cost * plan.scale + 0.5, -PRODUCT_LIMIT), PRODUCT_LIMIT))


@kernel
def trace_slot(plan: SoftPlan, slot: Slot, rate: int) -> None:
    """Add to the curve a slot that grows at this rate from its present value."""
    plan.slope += float(slot.cost) * rate
    if _is_anchored(plan, slot):
        way = (plan.anchors[slot.candidate.number] - value_of(plan, slot)) * (1 if rate > 0 else -1)
        pull = plan.pull / slot.typical * abs(rate)
        plan.slope += -pull if way > 0 else pull
        if way > 0:
            _add_kink(plan, divide_up(way, abs(rate)), 2 * pull)
    for entry in slot.entries:
        row, speed = entry.row, entry.coefficient * rate
        activity, rise = plan.activities[row.number], plan.weights[row.number] * abs(speed)
        plan.slope -= plan.prices[row.number] * speed
        lack, room = (
            (row.low - activity, row.high - activity) if speed > 0 else (activity - row.high, activity - row.low)
        )
        if lack > 0:
            plan.slope -= rise
            _add_kink(plan, divide_up(lack, abs(speed)), rise)
        if room < abs(speed):
            plan.slope += rise
        elif room < MAX_VALUE:
            _add_kink(plan, room // abs(speed), rise)


@kernel
def _add_kink(plan: SoftPlan, distance: int, rise: float) -> None:
    kinks, place = plan.kinks, min(plan.kink_count, len(plan.kinks) - 1)
    plan.kink_count = place + 1
    while place > 0 and kinks[place - 1].distance > distance:
        kinks[place] = kinks[place - 1]
        place -= 1
    kinks[place].distance, kinks[place].rise = distance, rise


@kernel
def finish_curve(plan: SoftPlan, span: int, part: int, grain: int) -> None:
    """Move the curve's first `span` units into the tariff, with corners on multiples of `grain`, and start anew."""
    tariff, done = plan.decomposition.tariff, 0
    for kink in plan.kinks[: plan.kink_count]:
        if kink.distance >= span:
            break
        corner = kink.distance - kink.distance % grain
        add_stretch(tariff, corner - done, scaled(plan, plan.slope), part)
        plan.slope, done = plan.slope + kink.rise, corner
    add_stretch(tariff, span if span == INFINITY else span - done, scaled(plan, plan.slope), part)
    plan.slope, plan.kink_count = 0.0, 0
