"""Cost-based filtering for `lot_sizing`: it bounds the cost, prunes against it, and suggests the cheapest plan."""

from fzn_solver.constraints.lot_sizing import period_variables
from fzn_solver.constraints.lot_view import (
    ItemView,
    cost_table,
    is_decided,
    keep_supported,
    new_item_view,
    read_domains,
    suggest_plan,
)
from fzn_solver.engine.builder import Engine
from fzn_solver.engine.domains import at_least
from fzn_solver.engine.store import COST_DP, ENTAILED, FAILED, FIXPOINT, ON_DOMAIN, ON_UPPER, Store, Var
from fzn_solver.jit.language import Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.chain import Workspace, weigh
from fzn_solver.lotsizing.dp import NO_BOUND, NO_PATH, backward, forward
from fzn_solver.lotsizing.item import Costs
from fzn_solver.lotsizing.path import trace
from fzn_solver.presolve.problem import LotSizing


class LotFilter(Struct):
    item_view: ItemView
    space: Workspace
    costs: Table[Costs]
    total: Var


def post_filter(engine: Engine, item: LotSizing, space: Workspace) -> None:
    total = engine.variables[item.totals[-1]]
    costs = cost_table(engine, item.unit_cost, item.holding_cost, item.backlog_cost, item.setup_cost)
    state = engine.new(LotFilter, item_view=new_item_view(engine, item), space=space, costs=costs, total=total)
    watches = [(variable, ON_DOMAIN) for period in period_variables(engine, item) for variable in period]
    engine.post(propagate_lot_filter, state, COST_DP, [*watches, (total, ON_UPPER)])


@entry_point
def propagate_lot_filter(store: Store, state: LotFilter) -> int:
    if is_decided(state.item_view):
        return ENTAILED
    space = state.space
    space.interval_count = space.work = 0
    space.piece_limit, space.move_limit = 512, 1 << 17
    read_domains(state.item_view, space)
    is_valid = _run_dp(store, state)
    store.work += space.work
    return FIXPOINT if is_valid else FAILED


@kernel
def _run_dp(store: Store, state: LotFilter) -> bool:
    view, space = state.item_view, state.space
    weigh(view.chain, view.item, state.costs)
    least = forward(view.chain, space, False, 0)
    if least == NO_BOUND:
        return True
    if least == NO_PATH or not at_least(store, state.total, least):
        return False
    store.has_plan |= trace(view.chain, view.item, view.plan)
    suggest_plan(view)
    ceiling = state.total.upper
    return store.is_hasty or not backward(view.chain, space, ceiling) or keep_supported(store, view, space, ceiling)
