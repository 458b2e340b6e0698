"""The equivalent problem without lower bounds (the paper's section 2.3), on which WISP works."""

from fzn_solver.jit.language import Struct, Table, kernel
from fzn_solver.lotsizing.item.data import Costs
from fzn_solver.lotsizing.item.hull import Hull, is_setup_sunk

SIZE_LIMIT = 2.0**58


class ReducedPeriod(Struct):
    """Lots count from `least_lot`, and stocks from `least_stock`. No cost is negative."""

    least_lot: int
    least_stock: int
    demand: int
    # Of this period and all later ones. No cheapest plan makes or holds more, so the next two stop there.
    demand_to_come: int
    most_lot: int
    most_stock: int
    unit_cost: int
    holding_cost: int
    setup_cost: int


class Reduction(Struct):
    periods: Table[ReducedPeriod]
    # What the lower bounds and the sunk setups cost.
    fixed_cost: int
    # Above the cost of any plan that makes no more than the demand, and below SIZE_LIMIT.
    size: float


@kernel
def remove_lower_bounds(reduction: Reduction, initial_stock: int, hulls: Table[Hull], costs: Table[Costs]) -> bool:
    """False if there is backlog, a variable demand or a negative unit or holding cost, or if numbers are too large."""
    stock, fixed_size, rates, setups, quantity = initial_stock, 0.0, 1.0, 0.0, 1.0
    reduction.fixed_cost = 0
    for index, period in enumerate(reduction.periods):
        hull, cost = hulls[index], costs[index]
        if hull.least_stock < 0 or hull.least_demand < hull.most_demand or min(cost.unit, cost.holding) < 0:
            return False
        # Raising the least stock to what must be left over keeps the demand from going negative.
        left_over = stock + hull.least_lot - hull.least_demand
        stock = max(hull.least_stock, left_over)
        period.least_lot, period.least_stock, period.demand = hull.least_lot, stock, stock - left_over
        fixed_size += (cost.unit + 1.0) * hull.least_lot + (cost.holding + 1.0) * stock
        rates += float(cost.unit) + float(cost.holding)
        setups += abs(float(cost.setup))
        quantity += period.demand
        if fixed_size + setups >= SIZE_LIMIT or stock > hull.most_stock:
            return False
        is_sunk = is_setup_sunk(hull, cost.setup)
        period.unit_cost, period.holding_cost = cost.unit, cost.holding
        period.setup_cost = cost.setup if hull.may_set_up and not is_sunk else 0
        reduction.fixed_cost += cost.unit * hull.least_lot + cost.holding * stock + (cost.setup if is_sunk else 0)
    reduction.size = rates * quantity + setups
    if reduction.size >= SIZE_LIMIT:
        return False
    to_come = 0
    for index in range(len(hulls) - 1, -1, -1):
        hull, period = hulls[index], reduction.periods[index]
        period.most_stock = min(hull.most_stock - period.least_stock, to_come)
        to_come += period.demand
        period.most_lot = min(hull.most_lot - hull.least_lot, to_come) if hull.may_set_up else 0
        period.demand_to_come = to_come
    return True


@kernel
def demand_between(periods: Table[ReducedPeriod], first: int, last: int) -> int:
    """Both ends count. `first` may be one past `last`."""
    if first > last:
        return 0
    return periods[first].demand_to_come - periods[last].demand_to_come + periods[last].demand
