"""The linear relaxation as a min-cost flow on the path of periods (the paper's sections 2.2 and 5.2).

One sweep keeps the least cost of each stock, which is convex. Its segments are units that some arc can still supply:
a lot, or demand that need not be served. Units below a period's least stock are used for good, and units above its
greatest are dropped. That takes O(T log T), plus the segments that cross a stock of 0 where backlog is allowed.

An open setup is spread over its capacity, in multiples of 1 / `scale` and rounded down, so all sums are exact.
"""

from fzn_solver.cp.engine.bounds import divide_up
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.jit.language import Struct, Table, kernel
from fzn_solver.lotsizing.item.data import Costs, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND
from fzn_solver.lotsizing.item.hull import Hull, is_setup_sunk
from fzn_solver.lotsizing.item.segments import CHEAPEST, DEAREST, Segments, clear, insert, shorten, take

# Stands in for any bound beyond it. The problem is convex, so an optimum that stays clear of it is a true one.
_FAR = 2**59
_SUM_LIMIT = 2.0**60
_FINEST_SCALE = 2.0**40


class Flow(Struct):
    """Arc t is the lot of period t, and arc T + t is its unserved demand."""

    initial_stock: int
    hulls: Table[Hull]
    plan: Table[Step]
    # The cost function starts at the stock `floor`, and is split at a stock of 0.
    floor: int
    below: Segments
    above: Segments
    scale: int
    work: int


def new_flow(arena: Arena, initial_stock: int, periods: int) -> Flow:
    # Each period adds two segments, and splits at most one.
    below, above = (arena.new(Segments, rows=Zeros(3 * periods + 2)) for _ in range(2))
    return arena.new(
        Flow, initial_stock=initial_stock, hulls=Zeros(periods), plan=Zeros(periods), below=below, above=above
    )


@kernel
def cheapest_flow(flow: Flow, costs: Table[Costs]) -> int:
    """A lower bound on the cost of a plan within the hulls, and in `flow.plan` the flow that gives it.

    With all setups fixed that is a cheapest plan, unless holding and backlog together earn money.
    NO_BOUND means that there is no flow, no least one, or that 64 bits cannot hold it. Demand must cost nothing.
    """
    rates = 1.0
    for cost in costs:
        rates += abs(float(cost.unit)) + abs(float(cost.holding)) + abs(float(cost.backlog)) + abs(float(cost.setup))
    flow.scale = int(min(_FINEST_SCALE, _SUM_LIMIT / rates))
    if flow.scale == 0 or abs(flow.initial_stock) >= _FAR:
        return NO_BOUND
    flow.floor = flow.initial_stock
    clear(flow.below)
    clear(flow.above)
    for period in range(len(costs)):
        if not _cross_period(flow, period, costs[period]):
            return NO_BOUND
    for heap in (flow.below, flow.above):
        while heap.count > 0:
            slope, length, arc = take(heap, CHEAPEST, heap.length)
            if slope > 0 or (slope == 0 and arc < len(costs)):
                break
            _use(flow, arc, length)
    return _finish_plan(flow, costs)


@kernel
def _setup_share(flow: Flow, hull: Hull, cost: Costs) -> int:
    if is_setup_sunk(hull, cost.setup) or not hull.may_set_up or hull.most_lot == 0:
        return 0
    return cost.setup * flow.scale // hull.most_lot


@kernel
def _stock_rates(hull: Hull, cost: Costs) -> tuple[int, int]:
    """The slopes of a convex stand-in for the cost of the stock, below 0 and above."""
    if hull.most_stock <= 0:
        return -cost.backlog, -cost.backlog
    if hull.least_stock >= 0:
        return cost.holding, cost.holding
    if cost.holding + cost.backlog >= 0:
        return -cost.backlog, cost.holding
    rate = cost.holding if -hull.least_stock <= hull.most_stock else -cost.backlog
    return rate, rate


@kernel
def _cross_period(flow: Flow, period: int, cost: Costs) -> bool:
    hull, step, below, above = flow.hulls[period], flow.plan[period], flow.below, flow.above
    most_lot = min(hull.most_lot, _FAR) if hull.may_set_up else 0
    least_stock, most_stock = max(hull.least_stock, -_FAR), min(hull.most_stock, _FAR)
    step.lot, step.demand = hull.least_lot, min(hull.most_demand, _FAR)
    if step.lot > most_lot or step.demand < hull.least_demand or least_stock > most_stock:
        return False
    flow.work += 32
    flow.floor += step.lot - step.demand
    _offer(flow, cost.unit * flow.scale + _setup_share(flow, hull, cost), most_lot - step.lot, period)
    _offer(flow, 0, step.demand - hull.least_demand, len(flow.hulls) + period)
    if flow.floor > most_stock or flow.floor + below.length + above.length < least_stock:
        return False
    while flow.floor < least_stock:
        _, length, arc = take(below if below.count > 0 else above, CHEAPEST, least_stock - flow.floor)
        _use(flow, arc, length)
        flow.floor += length
    shorten(above, max(0, most_stock - flow.floor - below.length))
    shorten(below, most_stock - flow.floor)
    _split_at_zero(flow)
    rate_below, rate_above = _stock_rates(hull, cost)
    below.tilt += rate_below * flow.scale
    above.tilt += rate_above * flow.scale
    return True


@kernel
def _offer(flow: Flow, slope: int, length: int, arc: int) -> None:
    """Add a segment so that none below is dearer than one above."""
    above = flow.above
    is_below = flow.below.count > 0 and (above.count == 0 or slope <= above.rows[0].slope + above.tilt)
    insert(flow.below if is_below else above, slope, length, arc)


@kernel
def _split_at_zero(flow: Flow) -> None:
    below, above, wanted = flow.below, flow.above, max(0, -flow.floor)
    while below.length > wanted:
        slope, length, arc = take(below, DEAREST, below.length - wanted)
        insert(above, slope, length, arc)
        flow.work += 16
    while below.length < wanted and above.count > 0:
        slope, length, arc = take(above, CHEAPEST, wanted - below.length)
        insert(below, slope, length, arc)
        flow.work += 16


@kernel
def _use(flow: Flow, arc: int, units: int) -> None:
    if arc < len(flow.plan):
        flow.plan[arc].lot += units
    else:
        flow.plan[arc - len(flow.plan)].demand -= units


@kernel
def _finish_plan(flow: Flow, costs: Table[Costs]) -> int:
    """Fill in the stocks and setups, and return the relaxed cost."""
    stock, whole, shares, size = flow.initial_stock, 0, 0, 0.0
    for period, step in enumerate(flow.plan):
        hull, cost = flow.hulls[period], costs[period]
        stock += step.lot - step.demand
        is_sunk = is_setup_sunk(hull, cost.setup)
        step.stock, step.setup = stock, int(is_sunk or step.lot > 0)
        rate_below, rate_above = _stock_rates(hull, cost)
        rate = rate_below if stock < 0 else rate_above
        # A line that stands in for a concave cost is lowered until it meets it at the far end of the range.
        bend = min(0, cost.holding + cost.backlog)
        depth = max(0, min(-hull.least_stock, hull.most_stock))
        size += abs(float(cost.unit) * step.lot) + abs(float(rate) * stock) - float(bend) * depth
        if size >= _SUM_LIMIT or max(step.lot, step.demand, abs(stock)) >= _FAR:
            return NO_BOUND
        whole += cost.unit * step.lot + rate * stock + bend * depth + (cost.setup if is_sunk else 0)
        shares += _setup_share(flow, hull, cost) * step.lot
    return whole + divide_up(shares, flow.scale)
