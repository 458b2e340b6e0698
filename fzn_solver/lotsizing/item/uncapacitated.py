"""Wagner and Whitin's DP, on an item without its upper bounds and holes.

It is far quicker than the DP on pieces. Where the item allows its plan, that plan is the item's optimum too.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import meets
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.jit.language import Ints, Struct, Table, kernel
from fzn_solver.lotsizing.item.chain import VALUE_LIMIT
from fzn_solver.lotsizing.item.data import Costs, Item, Period, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND

# The DP is quadratic, and on longer horizons its plan seldom keeps to every bound.
LONGEST_HORIZON = 128
_CLOSED = 2 * VALUE_LIMIT


class Uncapacitated(Struct):
    is_usable: bool
    # The final stock may exceed the least that it must be.
    has_open_end: bool
    # No lot or stock of its plans is larger.
    extent: float
    # For each period: what must have been made by its end, beyond the lots' lower bounds.
    needed: Ints
    # For each period: the cost of the cheapest plan whose last lot is made then, as a line in `needed`.
    slope: Ints
    base: Ints
    # For each period: the lowest of those lines, at what is needed by then.
    least: Ints


def new_uncapacitated(arena: Arena, period_count: int) -> Uncapacitated:
    return arena.new(Uncapacitated, **dict.fromkeys(("needed", "slope", "base", "least"), Zeros(period_count)))


@kernel
def _least_lot(period: Period) -> int:
    return 0 if period.can_idle else period.lots[0].low


@kernel
def relax(relaxed: Uncapacitated, item: Item) -> None:
    """Take over the lower bounds. It needs fixed demands and no backlog."""
    relaxed.is_usable = False
    stock, needed, extent = item.initial_stock, 0, abs(float(item.initial_stock))
    for index, period in enumerate(item.periods):
        demand = period.demand[0].low
        if len(period.stock) == 0 or period.stock[0].low < 0 or demand != period.demand[len(period.demand) - 1].high:
            return
        if len(period.lots) == 0 and not period.can_idle:
            return
        extent += float(demand) + _least_lot(period) + period.stock[0].low
        if extent > VALUE_LIMIT:
            return
        stock += _least_lot(period) - demand
        needed = relaxed.needed[index] = max(needed, period.stock[0].low - stock)
        relaxed.has_open_end = period.stock[len(period.stock) - 1].high > stock + needed
    relaxed.is_usable, relaxed.extent = True, extent + 1.0


@kernel
def cheapest_plan(relaxed: Uncapacitated, item: Item, costs: Table[Costs], plan: Table[Step]) -> int:
    """Write the item's cheapest plan and return its cost, or else return NO_BOUND."""
    if not relaxed.is_usable or not _set_slopes(relaxed, item, costs):
        return NO_BOUND
    least = needed = 0
    for index, period in enumerate(item.periods):
        # A setup that is forced, or that pays, is there in any case.
        setup_cost = max(costs[index].setup, 0) if period.can_idle else 0
        relaxed.base[index] = least + setup_cost - relaxed.slope[index] * needed if len(period.lots) > 0 else _CLOSED
        if relaxed.needed[index] > needed:
            needed = relaxed.needed[index]
            least = _lowest_line(relaxed.slope[: index + 1], relaxed.base, needed)
            if least >= _CLOSED:
                return NO_BOUND
        relaxed.least[index] = least
    _trace_lots(relaxed, plan)
    return _complete_plan(item, costs, plan)


@kernel
def _set_slopes(relaxed: Uncapacitated, item: Item, costs: Table[Costs]) -> bool:
    """A unit costs its making and its holding to the end. False if a surplus would pay, or 64 bits may not do."""
    size = 0.0
    for cost in costs:
        size += abs(float(cost.unit)) + abs(float(cost.holding)) + abs(float(cost.demand)) + abs(float(cost.setup))
    if 4.0 * size * relaxed.extent > VALUE_LIMIT:
        return False
    holding = cheapest = 0
    for index in range(len(costs) - 1, -1, -1):
        holding += costs[index].holding
        relaxed.slope[index] = costs[index].unit + holding if len(item.periods[index].lots) > 0 else 0
        cheapest = min(cheapest, relaxed.slope[index])
    return cheapest == 0 or not relaxed.has_open_end


@kernel
def _lowest_line(slope: Ints, base: Ints, needed: int) -> int:
    least = INFINITY
    for index in range(len(slope)):
        least = min(least, base[index] + slope[index] * needed)
    return least


@kernel
def _trace_lots(relaxed: Uncapacitated, plan: Table[Step]) -> None:
    """Write each lot, less its lower bound."""
    needed, least = relaxed.needed[len(plan) - 1], relaxed.least[len(plan) - 1]
    for index in range(len(plan) - 1, -1, -1):
        before = relaxed.needed[index - 1] if index > 0 else 0
        plan[index].lot = 0
        if before < needed and relaxed.base[index] + relaxed.slope[index] * needed == least:
            plan[index].lot = needed - before
            needed, least = before, relaxed.least[max(index - 1, 0)]


@kernel
def _complete_plan(item: Item, costs: Table[Costs], plan: Table[Step]) -> int:
    """Its cost, or NO_BOUND if the item does not allow it."""
    total, stock = 0, item.initial_stock
    for index, period in enumerate(item.periods):
        step, cost = plan[index], costs[index]
        lot = step.lot + _least_lot(period)
        has_setup = lot > 0 or not period.can_idle or (cost.setup < 0 and len(period.lots) > 0)
        stock += lot - period.demand[0].low
        if (has_setup and not meets(period.lots, lot, lot)) or not meets(period.stock, stock, stock):
            return NO_BOUND
        step.lot, step.setup, step.demand, step.stock = lot, int(has_setup), period.demand[0].low, stock
        total += cost.unit * lot + cost.holding * stock + cost.setup * step.setup + cost.demand * step.demand
    return total
