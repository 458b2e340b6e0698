"""Filtering `lot_sizing` on the support of WISP, against the total cost or the setup cost (the paper's 5.4 and 5.5)."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval, include, members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, fix, is_fixed, keep_only
from fzn_solver.cp.engine.store import COST_HEAVY, ENTAILED, FAILED, FIXPOINT, ON_UPPER, Counter, Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.detection.plant import LotSizing
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.item.data import Costs, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND, backward
from fzn_solver.lotsizing.item.hull import Hull
from fzn_solver.lotsizing.item.reduction import demand_between
from fzn_solver.lotsizing.item.support import can_idle, supported_levels, supported_moves
from fzn_solver.lotsizing.item.wisp import Wisp, new_wisp, roll_plan, window_cutoff, wisp_bound
from fzn_solver.lotsizing.item.wisp_window import solve_window, stage_of
from fzn_solver.lotsizing.propagators.flow_filter import bound_watches, new_hull_view, offer_plan, read_hulls
from fzn_solver.lotsizing.propagators.view import ItemView, cost_table, is_decided


class LotWisp(Struct):
    item_view: ItemView
    initial_stock: int
    hulls: Table[Hull]
    costs: Table[Costs]
    total: Var
    wisp: Wisp
    space: Workspace
    suggests: bool
    plan: Table[Step]
    runs: Counter


def post_wisp(engine: Engine, item: LotSizing, space: Workspace, window: int) -> None:
    """`window` is the longest sub-problem that the DP solves."""
    periods = len(item.production)

    def post(total: Var, unit_cost: list[int], holding_cost: list[int], suggests: bool) -> None:
        state = engine.new(
            LotWisp,
            item_view=new_hull_view(engine, item),
            initial_stock=item.initial_stock,
            hulls=Zeros(periods),
            costs=cost_table(engine, unit_cost, holding_cost, item.backlog_cost, item.setup_cost),
            total=total,
            wisp=new_wisp(engine.arena, periods, window),
            space=space,
            suggests=suggests,
            plan=Zeros(periods),
            runs=engine.counter("wispRuns"),
        )
        engine.post(propagate_lot_wisp, state, COST_HEAVY, [*bound_watches(engine, item), (total, ON_UPPER)])

    if min(item.unit_cost + item.holding_cost, default=0) >= 0:
        post(engine.variables[item.totals[-1]], item.unit_cost, item.holding_cost, suggests=True)
    if len(item.totals) > 1:
        post(engine.variables[item.totals[2]], [0] * periods, [0] * periods, suggests=False)


@entry_point
def propagate_lot_wisp(store: Store, state: LotWisp) -> int:
    if is_decided(state.item_view):
        return ENTAILED
    state.space.work = 0
    is_valid = _run_wisp(store, state)
    store.work += state.space.work
    # A second run may find more. The rows wake it whenever a bound has moved enough to change another.
    return FIXPOINT if is_valid else FAILED


@kernel
def _run_wisp(store: Store, state: LotWisp) -> bool:
    wisp = state.wisp
    read_hulls(state.item_view, state.hulls)
    least = wisp_bound(wisp, state.initial_stock, state.hulls, state.costs, state.space)
    if least == NO_BOUND:
        return True
    state.runs.count += 1
    if not at_least(store, state.total, least):
        return False
    if state.suggests and roll_plan(wisp, state.hulls, state.costs, state.plan, state.space):
        offer_plan(store, state.item_view, state.plan, state.initial_stock, state.costs, state.total, True)
    if store.is_hasty or state.total.upper == INFINITY:
        return True
    first = 0
    while first < len(state.hulls):
        length = wisp.boundaries[first].best_length
        if length <= wisp.dp_length and not _filter_window(store, state, first, length):
            return False
        first += length
    return True


@kernel
def _filter_window(store: Store, state: LotWisp, first: int, length: int) -> bool:
    wisp, space = state.wisp, state.space
    periods, chain = wisp.reduction.periods[first : first + length], wisp.window.chain
    cutoff = window_cutoff(wisp, first, length, state.total.upper)
    if not solve_window(wisp.window, periods, wisp.boundaries[first].supplies, 0, space):
        return True
    if not backward(chain, space, cutoff):
        return True
    for offset, period in enumerate(periods):
        variables, stage = state.item_view.variables[first + offset], stage_of(wisp.window, offset)
        later_demand = demand_between(periods, offset + 1, length - 1)
        stocks = supported_levels(chain, stage, space)
        if not _keep(store, variables.inventory, stocks, period.least_stock, later_demand, False):
            return False
        if is_fixed(variables.setup) and is_fixed(variables.production):
            continue
        may_idle = can_idle(chain, stage, space, cutoff)
        lots = supported_moves(chain, stage, space, cutoff)
        if not (
            (may_idle or fix(store, variables.setup, 1))
            and (len(lots) > 0 or fix(store, variables.setup, 0))
            and _keep(store, variables.production, lots, period.least_lot, period.demand + later_demand, may_idle)
        ):
            return False
    return True


@kernel
def _keep(store: Store, variable: Var, amounts: Table[Interval], least: int, demand: int, keeps_least: bool) -> bool:
    """Keep `least` plus each of the amounts.

    A plan can always be split so that the window gets all of a lot or a stock, up to the `demand` left in it.
    The rest serves later periods, so the values above that demand stand or fall with it.
    """
    kept = store.scratch
    kept.count = 0
    if keeps_least:
        include(kept, least, least)
    for amount in amounts:
        include(kept, least + amount.low, INFINITY if amount.high >= demand else least + amount.high)
    return keep_only(store, variable, members_of(kept))
