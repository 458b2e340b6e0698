"""The flow's bounds on the costs of `lot_sizing`, and flow completion (the paper's sections 5.1 and 5.2).

Completion only suggests values, so it stays right under any other constraint.
"""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import add_up, times_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, contains, is_fixed
from fzn_solver.cp.engine.store import COST_GLOBAL, ENTAILED, FAILED, FIXPOINT, ON_BOUNDS, Counter, Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.detection.plant import LotSizing
from fzn_solver.lotsizing.item.data import Costs, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND
from fzn_solver.lotsizing.item.flow import Flow, cheapest_flow, new_flow
from fzn_solver.lotsizing.item.hull import Hull
from fzn_solver.lotsizing.propagators.balance import PeriodVars, period_variables, stock_range
from fzn_solver.lotsizing.propagators.view import ItemView, cost_table, is_decided, suggest_plan


class FlowRelaxation(Struct):
    """What the flow of one item works on."""

    flow: Flow
    runs: Counter


class PartialCost(Struct):
    costs: Table[Costs]
    total: Var


class LotFlow(Struct):
    item_view: ItemView
    relaxation: FlowRelaxation
    production: PartialCost
    holding: PartialCost
    whole: PartialCost
    bounds_parts: bool
    bounds_total: bool


def new_relaxation(engine: Engine, item: LotSizing) -> FlowRelaxation:
    flow = new_flow(engine.arena, item.initial_stock, len(item.production))
    return engine.new(FlowRelaxation, flow=flow, runs=engine.counter("flowRuns"))


def new_hull_view(engine: Engine, item: LotSizing) -> ItemView:
    """A view with only its variables and its plan, for filters that need no chain over the whole horizon."""
    return engine.new(ItemView, variables=period_variables(engine, item), plan=Zeros(len(item.production)))


def bound_watches(engine: Engine, item: LotSizing) -> list[tuple[Var, int]]:
    return [(variable, ON_BOUNDS) for period in period_variables(engine, item) for variable in period]


def post_flow(engine: Engine, item: LotSizing, bounds_total: bool) -> None:
    """Bound the production and holding costs, if the item names them. `bounds_total` adds the total, and plans."""
    state = engine.new(
        LotFlow,
        item_view=new_hull_view(engine, item),
        relaxation=new_relaxation(engine, item),
        bounds_parts=len(item.totals) > 1,
        bounds_total=bounds_total,
    )

    def part(total: int, *columns: list[int]) -> PartialCost:
        return engine.new(PartialCost, costs=cost_table(engine, *columns), total=engine.variables[total])

    free = [0] * len(item.production)
    if state.bounds_parts:
        state.production = part(item.totals[0], item.unit_cost, free, free, free)
        state.holding = part(item.totals[1], free, item.holding_cost, free, free)
    if bounds_total:
        state.whole = part(item.totals[-1], item.unit_cost, item.holding_cost, item.backlog_cost, item.setup_cost)
    engine.post(propagate_lot_flow, state, COST_GLOBAL, bound_watches(engine, item))


@entry_point
def propagate_lot_flow(store: Store, state: LotFlow) -> int:
    view, relaxation = state.item_view, state.relaxation
    if is_decided(view):
        return ENTAILED
    if state.bounds_parts:
        read_hulls(view, relaxation.flow.hulls)
        for part in (state.production, state.holding):
            if not at_least(store, part.total, _run_flow(store, relaxation, part.costs)):
                return FAILED
    if state.bounds_total and not bound_by_flow(store, view, relaxation, state.whole.costs, state.whole.total):
        return FAILED
    return FIXPOINT


@kernel
def bound_by_flow(store: Store, view: ItemView, relaxation: FlowRelaxation, costs: Table[Costs], total: Var) -> bool:
    """Raise `total` to the linear relaxation, and offer its flow as a plan. False means failure."""
    read_hulls(view, relaxation.flow.hulls)
    least = _run_flow(store, relaxation, costs)
    if least == NO_BOUND:
        return True
    if not at_least(store, total, least):
        return False
    flow = relaxation.flow
    offer_plan(store, view, flow.plan, flow.initial_stock, costs, total, not _has_open_setup(view))
    return True


@kernel
def _run_flow(store: Store, relaxation: FlowRelaxation, costs: Table[Costs]) -> int:
    flow = relaxation.flow
    relaxation.runs.count += 1
    flow.work = 0
    least = cheapest_flow(flow, costs)
    store.work += flow.work
    return least


@kernel
def read_hulls(view: ItemView, hulls: Table[Hull]) -> None:
    for index, variables in enumerate(view.variables):
        hull = hulls[index]
        hull.least_lot, hull.most_lot = variables.production.lower, variables.production.upper
        hull.least_demand, hull.most_demand = variables.demand.lower, variables.demand.upper
        hull.least_stock, hull.most_stock = stock_range(variables)
        hull.must_set_up, hull.may_set_up = variables.setup.lower > 0 or hull.least_lot > 0, variables.setup.upper > 0


@kernel
def _has_open_setup(view: ItemView) -> bool:
    for variables in view.variables:
        if not is_fixed(variables.setup):
            return True
    return False


@kernel
def offer_plan(
    store: Store, view: ItemView, plan: Table[Step], opening: int, costs: Table[Costs], total: Var, competes: bool
) -> None:
    """Suggest `plan` if the suggestions are no plan any more, or if it `competes` and is the cheaper of the two.

    A DP's filtering wakes the cheaper filters, which thus run last and must not undo its suggestions.
    """
    for index, variables in enumerate(view.variables):
        step = view.plan[index]
        step.lot, step.setup = variables.production.suggestion, variables.setup.suggestion
        step.demand = variables.demand.suggestion
    standing = _cost_of_plan(view.variables, view.plan, opening, costs)
    # A plan that costs less than the bound breaks some rule that its maker does not know.
    if standing == INFINITY or (
        competes and total.lower <= _cost_of_plan(view.variables, plan, opening, costs) < standing
    ):
        for index in range(len(plan)):
            view.plan[index] = plan[index]
        suggest_plan(view)
    store.has_suggestion = True
    store.work += 16 * len(plan)


@kernel
def _cost_of_plan(periods: Table[PeriodVars], plan: Table[Step], stock: int, costs: Table[Costs]) -> int:
    """INFINITY if it leaves the domains. The stocks follow from the lots and the demands."""
    spent = 0
    for index, variables in enumerate(periods):
        step, cost = plan[index], costs[index]
        if max(step.lot, step.demand, abs(stock)) > MAX_VALUE or (step.lot > 0 and step.setup == 0):
            return INFINITY
        stock += step.lot - step.demand
        for variable, value, rate in (
            (variables.setup, step.setup, cost.setup),
            (variables.production, step.lot, cost.unit),
            (variables.demand, step.demand, cost.demand),
            (variables.inventory, max(stock, 0), cost.holding),
            (variables.backlog, max(-stock, 0), cost.backlog),
        ):
            if not contains(variable, value):
                return INFINITY
            spent = add_up(spent, times_up(rate, value))
    return spent
