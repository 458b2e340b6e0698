"""A period's choices as modes of the DP.

For each choice: `open_choice`, then its cost and `add_stretch`, then `add_modes`. To read a plan back, build the
tariff of the traced choice again, and call `write_period`.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import add_down, add_up, divide_up, times_down
from fzn_solver.cp.engine.domains import contains
from fzn_solver.cp.engine.store import Var
from fzn_solver.jit.language import Ints, Table, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    Choice,
    Slot,
    Tariff,
)
from fzn_solver.lotsizing.detection.plant import WHOLE_LOT
from fzn_solver.lotsizing.detection.slots import (
    LOT_SLOT,
    SETUP_SLOT,
    SLOTS_PER_PERIOD,
)
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT, Chain, Stage, Workspace
from fzn_solver.lotsizing.item.weights import (
    add_idle_mode,
    add_mode,
)


@kernel
def open_choice(tariff: Tariff, choice: Choice, slots: Table[Slot]) -> bool:
    """Bound the parts by the domains of the period's slots, and return whether those allow the choice."""
    if not contains(slots[SETUP_SLOT].variable, int(choice.has_setup)):
        return False
    lot = tariff.lot
    lot.low, lot.high = slots[LOT_SLOT].variable.lower, slots[LOT_SLOT].variable.upper
    for part, bounds in enumerate(choice.parts):
        tariff.lows[part], tariff.highs[part] = bounds.low, bounds.high
    for place, formula in enumerate(choice.formulas):
        variable = slots[SLOTS_PER_PERIOD + place].variable
        if formula.coefficient == 0:
            if not contains(variable, formula.constant):
                return False
            continue
        low, high = _amounts_within(variable, formula.constant, formula.coefficient)
        if formula.part == WHOLE_LOT:
            lot.low, lot.high = max(lot.low, low), min(lot.high, high)
        else:
            tariff.lows[formula.part] = max(tariff.lows[formula.part], low)
            tariff.highs[formula.part] = min(tariff.highs[formula.part], high)
    least = most = 0
    for part in range(len(choice.parts)):
        if tariff.lows[part] > tariff.highs[part]:
            return False
        least, most = add_down(least, tariff.lows[part]), add_up(most, tariff.highs[part])
    tariff.count = tariff.cost = 0
    return max(least, lot.low) <= min(most, lot.high)


@kernel
def _amounts_within(variable: Var, constant: int, coefficient: int) -> tuple[int, int]:
    low, high = add_down(variable.lower, -constant), add_up(variable.upper, -constant)
    if coefficient < 0:
        low, high, coefficient = -high, -low, -coefficient
    if coefficient == 1:
        return low, high
    return low if low == -INFINITY else divide_up(low, coefficient), high if high == INFINITY else high // coefficient


@kernel
def least_lot(tariff: Tariff, choice: Choice) -> int:
    least = 0
    for low in tariff.lows[: len(choice.parts)]:
        least = add_down(least, low)
    return least


@kernel
def span_of(tariff: Tariff, part: int) -> int:
    return INFINITY if tariff.highs[part] == INFINITY else tariff.highs[part] - tariff.lows[part]


@kernel
def rate_of(choice: Choice, kind: int, part: int) -> int:
    """By how much a slot of the period grows with a part."""
    if kind < SLOTS_PER_PERIOD:
        return int(kind == LOT_SLOT)
    formula = choice.formulas[kind - SLOTS_PER_PERIOD]
    return formula.coefficient if formula.part in (part, WHOLE_LOT) else 0


@kernel
def add_stretch(tariff: Tariff, length: int, slope: int, part: int) -> None:
    """The cheapest are used first, so a part's slopes must not fall."""
    if length <= 0 or tariff.count == len(tariff.stretches):
        return
    stretches, place = tariff.stretches, tariff.count
    while place > 0 and stretches[place - 1].slope > slope:
        stretches[place] = stretches[place - 1]
        place -= 1
    stretches[place].length, stretches[place].slope, stretches[place].part = length, slope, part
    tariff.count += 1


@kernel
def add_modes(chain: Chain, space: Workspace, stage: Stage, tariff: Tariff, choice: Choice, number: int) -> None:
    """One mode for each stretch. Their corners are exact integers, or the chain is no longer weighed."""
    start, cost, lot = least_lot(tariff, choice), tariff.cost, tariff.lot
    if not choice.has_setup:
        if start == 0 and lot.low == 0:
            add_idle_mode(chain, space, stage, choice.label, number, cost)
    elif tariff.count == 0:
        add_mode(chain, space, stage, choice.label, number, max(start, lot.low), min(start, lot.high), cost, 0)
    else:
        low = start
        for stretch in tariff.stretches[: tariff.count]:
            if abs(float(cost)) + abs(float(stretch.slope) * start) >= PRODUCT_LIMIT:
                chain.is_weighed = False
                return
            high, fixed = add_up(start, stretch.length), cost - stretch.slope * start
            add_mode(
                chain, space, stage, choice.label, number, max(low, lot.low), min(high, lot.high), fixed, stretch.slope
            )
            if high >= lot.high:
                return
            start, low, cost = high, high + 1, add_down(cost, times_down(stretch.slope, stretch.length))


@kernel
def write_period(tariff: Tariff, choice: Choice, lot: int, values: Ints) -> None:
    """Write the lot, the setup and the local slots. The tariff's least parts become the lot's parts."""
    rest = lot - least_lot(tariff, choice)
    for stretch in tariff.stretches[: tariff.count]:
        taken = max(0, min(rest, stretch.length))
        tariff.lows[stretch.part] += taken
        rest -= taken
    values[LOT_SLOT], values[SETUP_SLOT] = lot, int(choice.has_setup)
    for place, formula in enumerate(choice.formulas):
        amount = lot if formula.part == WHOLE_LOT else tariff.lows[formula.part]
        values[SLOTS_PER_PERIOD + place] = formula.constant + formula.coefficient * amount
