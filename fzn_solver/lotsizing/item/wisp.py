"""The paper's lower bound from disjoint sub-problems (section 3): weighted interval scheduling over windows.

A plan splits into one flow for each of some disjoint windows, which serves that window's demand and pays only the
setups inside it. So the windows' optima add up to a bound.
"""

from fzn_solver.cp.engine.bounds import divide_up
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.jit.language import Ints, Struct, Table, kernel
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.item.data import Costs, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND
from fzn_solver.lotsizing.item.hull import Hull, is_setup_sunk
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.reduction import SIZE_LIMIT, Reduction, remove_lower_bounds
from fzn_solver.lotsizing.item.segments import CHEAPEST, Segments, clear, insert, shorten, take
from fzn_solver.lotsizing.item.wisp_window import (
    MOST_SUPPLIES,
    Supply,
    Window,
    carry_supplies,
    cost_up_to,
    new_window,
    solve_window,
)

# How many windows one run may weigh by DP, and by their relaxation. Long horizons get shorter windows.
_DP_WINDOWS = 1 << 17
_RELAXED_WINDOWS = 1 << 14


class Boundary(Struct):
    """The start of a period, or the end of the horizon."""

    supplies: Table[Supply]
    # Of the windows that start here, shortest first.
    weights: Ints
    # The best bounds from windows that lie before this point, and after it.
    before: int
    after: int
    # The length of the first window in the partition that gives `after`.
    best_length: int


class Wisp(Struct):
    reduction: Reduction
    boundaries: Table[Boundary]
    # The longest window that the DP weighs, and the longest of all.
    dp_length: int
    relaxed_length: int
    window: Window
    segments: Segments
    supply_pool: Table[Supply]
    weight_pool: Ints


def new_wisp(arena: Arena, periods: int, window: int) -> Wisp:
    dp_length = max(1, min(window, periods, _DP_WINDOWS // max(1, periods)))
    relaxed_length = max(dp_length, min(periods, _RELAXED_WINDOWS // max(1, periods)))
    return arena.new(
        Wisp,
        reduction=arena.new(Reduction, periods=Zeros(periods)),
        boundaries=Zeros(periods + 1),
        dp_length=dp_length,
        relaxed_length=relaxed_length,
        window=new_window(arena, dp_length),
        segments=arena.new(Segments, rows=Zeros(MOST_SUPPLIES + relaxed_length + 1)),
        supply_pool=Zeros(periods * MOST_SUPPLIES),
        weight_pool=Zeros(periods * relaxed_length),
    )


@kernel
def wisp_bound(wisp: Wisp, initial_stock: int, hulls: Table[Hull], costs: Table[Costs], space: Workspace) -> int:
    """A lower bound on the cost of a plan within the hulls, or NO_BOUND where the reduction does not apply."""
    if not remove_lower_bounds(wisp.reduction, initial_stock, hulls, costs):
        return NO_BOUND
    periods, boundaries = wisp.reduction.periods, wisp.boundaries
    for first, period in enumerate(periods):
        start, place = boundaries[first], first * wisp.relaxed_length
        start.weights = wisp.weight_pool[place : place + min(wisp.relaxed_length, len(periods) - first)]
        _weigh_by_relaxation(wisp, first)
        space.work += 16 * len(start.weights)
        length = min(wisp.dp_length, len(start.weights))
        if solve_window(wisp.window, periods[first : first + length], start.supplies, 0, space):
            for offset in range(length):
                start.weights[offset] = max(start.weights[offset], cost_up_to(wisp.window, offset))
        room = wisp.supply_pool[first * MOST_SUPPLIES : (first + 1) * MOST_SUPPLIES]
        boundaries[first + 1].supplies = carry_supplies(start.supplies, period, room)
    _schedule(boundaries, wisp.dp_length)
    return wisp.reduction.fixed_cost + boundaries[0].after


@kernel
def _weigh_by_relaxation(wisp: Wisp, first: int) -> None:
    """Serve each demand in turn from the cheapest units left, with setups spread over their capacity."""
    start, heap = wisp.boundaries[first], wisp.segments
    scale, spent = int(SIZE_LIMIT / wisp.reduction.size), 0
    clear(heap)
    for supply in start.supplies:
        insert(heap, supply.unit_cost * scale, supply.quantity, 0)
    for offset in range(len(start.weights)):
        period = wisp.reduction.periods[first + offset]
        if period.most_lot > 0:
            insert(heap, period.unit_cost * scale + period.setup_cost * scale // period.most_lot, period.most_lot, 0)
        unserved = period.demand
        while unserved > 0 and heap.count > 0:
            slope, units, _ = take(heap, CHEAPEST, unserved)
            spent, unserved = spent + slope * units, unserved - units
        shorten(heap, period.most_stock)
        heap.tilt += period.holding_cost * scale
        start.weights[offset] = divide_up(spent, scale)


@kernel
def _schedule(boundaries: Table[Boundary], dp_length: int) -> None:
    """DPWisp, in both directions. No weight is negative, so some best choice of windows leaves no period out."""
    for boundary in boundaries:
        boundary.before = boundary.after = 0
    for first, start in enumerate(boundaries):
        for offset, weight in enumerate(start.weights):
            end = boundaries[first + offset + 1]
            end.before = max(end.before, start.before + weight)
    for first in range(len(boundaries) - 1, -1, -1):
        start = boundaries[first]
        for offset, weight in enumerate(start.weights):
            bound = weight + boundaries[first + offset + 1].after
            # On a tie, the longest window that the DP can filter.
            if bound > start.after or (bound == start.after and offset < dp_length):
                start.after, start.best_length = bound, offset + 1


@kernel
def window_cutoff(wisp: Wisp, first: int, length: int, cutoff: int) -> int:
    """What a window may cost in a plan that costs `cutoff` at most."""
    return cutoff - wisp.reduction.fixed_cost - wisp.boundaries[first].before - wisp.boundaries[first + length].after


@kernel
def roll_plan(wisp: Wisp, hulls: Table[Hull], costs: Table[Costs], plan: Table[Step], space: Workspace) -> bool:
    """After `wisp_bound`, build a plan within the hulls: solve a window, keep its first periods, and move on."""
    periods, window = wisp.reduction.periods, wisp.window
    first = stock = 0
    while first < len(periods):
        end = min(first + wisp.dp_length, len(periods))
        if not solve_window(window, periods[first:end], wisp.supply_pool[:0], stock, space):
            return False
        if not trace(window.chain, window.item, window.plan):
            return False
        kept = end - first if end == len(periods) else divide_up(end - first, 4)
        for reduced in window.plan[:kept]:
            step, period, hull = plan[first], periods[first], hulls[first]
            stock = reduced.stock
            step.lot, step.stock = period.least_lot + reduced.lot, period.least_stock + stock
            step.demand, step.setup = hull.least_demand, int(step.lot > 0 or is_setup_sunk(hull, costs[first].setup))
            first += 1
    return True
