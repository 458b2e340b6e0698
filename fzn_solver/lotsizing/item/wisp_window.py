"""One sub-problem of WISP (the paper's sections 3.1 and 3.4), restated as an item for the DP.

Before the window there is no demand and setups are free, so the cost of its opening stock is convex: a list of
supplies, cheapest first. The DP sees each supply as one more period in front of the window.
"""

from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.jit.language import Struct, Table, kernel
from fzn_solver.lotsizing.item.allocation import new_chain
from fzn_solver.lotsizing.item.chain import Chain, Stage, Workspace, shape
from fzn_solver.lotsizing.item.data import Costs, Item, Period, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, forward
from fzn_solver.lotsizing.item.reduction import ReducedPeriod, demand_between
from fzn_solver.lotsizing.item.weights import weigh

MOST_SUPPLIES = 8
_PIECE_LIMIT = 128
_MOVE_LIMIT = 1 << 12


class Supply(Struct):
    unit_cost: int
    quantity: int


class Window(Struct):
    """`item` and `chain` are views of the front of `periods` and `stages`."""

    item: Item
    chain: Chain
    periods: Table[Period]
    stages: Table[Stage]
    costs: Table[Costs]
    intervals: Table[Interval]
    plan: Table[Step]
    supply_count: int


def new_window(arena: Arena, longest: int) -> Window:
    rows = MOST_SUPPLIES + longest
    chain = new_chain(arena, [False] * rows)
    return arena.new(
        Window,
        item=arena.new(Item),
        chain=chain,
        periods=Zeros(rows),
        stages=chain.stages,
        costs=Zeros(rows),
        intervals=Zeros(3 * rows),
        plan=Zeros(rows),
    )


@kernel
def carry_supplies(supplies: Table[Supply], period: ReducedPeriod, room: Table[Supply]) -> Table[Supply]:
    """The supplies one period later. Those that do not fit in `room` join its last row, at that row's lower cost."""
    count = index = 0
    space_left, is_lot_waiting = period.most_stock, period.most_lot > 0
    while space_left > 0 and (is_lot_waiting or index < len(supplies)):
        if is_lot_waiting and (index == len(supplies) or period.unit_cost <= supplies[index].unit_cost):
            unit_cost, quantity, is_lot_waiting = period.unit_cost, period.most_lot, False
        else:
            unit_cost, quantity = supplies[index].unit_cost, supplies[index].quantity
            index += 1
        unit_cost, quantity = unit_cost + period.holding_cost, min(quantity, space_left)
        space_left -= quantity
        if count == len(room) or (count > 0 and room[count - 1].unit_cost == unit_cost):
            room[count - 1].quantity += quantity
        else:
            room[count].unit_cost, room[count].quantity = unit_cost, quantity
            count += 1
    return room[:count]


@kernel
def solve_window(
    window: Window, periods: Table[ReducedPeriod], supplies: Table[Supply], opening_stock: int, space: Workspace
) -> bool:
    """Run the forward DP over `periods`, to a stock of 0. False means that it found no bound."""
    last = len(periods) - 1
    demand = demand_between(periods, 0, last)
    row = supplied = 0
    while row < len(supplies) and supplied < demand:
        supplied += supplies[row].quantity
        _allow(window, row, supplies[row].quantity, 0, demand)
        _charge(window.costs[row], supplies[row].unit_cost, 0, 0)
        window.periods[row].can_idle = False
        row += 1
    window.supply_count = row
    for period in periods:
        _allow(window, row, min(period.most_lot, demand), period.demand, min(period.most_stock, demand - period.demand))
        _charge(window.costs[row], period.unit_cost, period.holding_cost, period.setup_cost)
        demand -= period.demand
        row += 1
    item, chain = window.item, window.chain
    item.initial_stock, item.periods, chain.stages = opening_stock, window.periods[:row], window.stages[: row + 1]
    space.interval_count, space.piece_limit, space.move_limit = 0, _PIECE_LIMIT, _MOVE_LIMIT
    space.work += 16 * row
    shape(chain, item, space)
    weigh(chain, item, window.costs[:row], space)
    return NO_BOUND < forward(chain, space, False, 0) < NO_PATH


@kernel
def stage_of(window: Window, offset: int) -> int:
    """The stage of the period at this offset in the window."""
    return window.supply_count + offset + 1


@kernel
def cost_up_to(window: Window, offset: int) -> int:
    """A bound for the shorter window that ends at this offset: the same pass, read at a stock of 0."""
    costs = window.chain.nodes[window.stages[stage_of(window, offset)].first_node].forward
    return costs[0].value if len(costs) > 0 and costs[0].first == 0 else 0


@kernel
def _allow(window: Window, row: int, most_lot: int, demand: int, most_stock: int) -> None:
    period, intervals = window.periods[row], window.intervals[3 * row : 3 * row + 3]
    period.lots, period.demand, period.stock = intervals[:1], intervals[1:2], intervals[2:]
    period.lots[0].high, period.stock[0].high = most_lot, most_stock
    period.demand[0].low = period.demand[0].high = demand
    period.can_idle, period.batch = True, 1


@kernel
def _charge(costs: Costs, unit: int, holding: int, setup: int) -> None:
    costs.unit, costs.holding, costs.setup = unit, holding, setup
