"""The bridge between one item's variables and the algorithms in `item/`: domains in, filtering and plans out."""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY, NATURALS
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, first_reaching, include, members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import contains, fix, include_domain, is_fixed, keep_only, run, run_count
from fzn_solver.cp.engine.store import Store
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Struct, Table, kernel
from fzn_solver.lotsizing.detection.plant import LotSizing
from fzn_solver.lotsizing.item.allocation import Automaton, new_chain
from fzn_solver.lotsizing.item.chain import Chain, Stage, Workspace, close_intervals, new_intervals, shape
from fzn_solver.lotsizing.item.data import Costs, Item, Step
from fzn_solver.lotsizing.item.support import can_idle, supported_levels, supported_moves
from fzn_solver.lotsizing.propagators.balance import PeriodVars, period_variables, stock_within

_LISTED_MULTIPLES = 32


class LotRule(Struct):
    """What presolve found out about one period's lot."""

    with_setup: Table[Interval]


class ItemView(Struct):
    variables: Table[PeriodVars]
    rules: Table[LotRule]
    item: Item
    chain: Chain
    plan: Table[Step]


def new_item_view(engine: Engine, source: LotSizing, automaton: Automaton | None) -> ItemView:
    periods = len(source.production)
    item = engine.arena.new(Item, initial_stock=source.initial_stock, periods=Zeros(periods))
    item.periods.set_column("batch", source.batch)
    tables = {lots: engine.intervals(NATURALS if lots is None else lots) for lots in set(source.lots_with_setup)}
    rules = {lots: (table.address, len(table)) for lots, table in tables.items()}
    has_variable_demand = [engine.is_open(engine.variables[demand]) for demand in source.demand]
    return engine.arena.new(
        ItemView,
        variables=period_variables(engine, source),
        rules=map(rules.__getitem__, source.lots_with_setup),
        item=item,
        chain=new_chain(engine.arena, has_variable_demand, automaton),
        plan=Zeros(periods),
    )


def cost_table(engine: Engine, *columns: Sequence[int]) -> Table[Costs]:
    """From the unit, holding, backlog and setup costs."""
    return engine.arena.table(Costs, [(*costs, 0) for costs in zip(*columns, strict=True)])


@kernel
def is_decided(view: ItemView) -> bool:
    for period in view.variables:
        if not (is_fixed(period.production) and is_fixed(period.setup) and is_fixed(period.demand)):
            return False
    return True


@kernel
def read_domains(view: ItemView, space: Workspace) -> None:
    """Bring the item and its chain up to date."""
    for index, variables in enumerate(view.variables):
        period = view.item.periods[index]
        period.can_idle = variables.setup.lower == 0 and variables.production.lower == 0
        lots, allowed = new_intervals(space), view.rules[index].with_setup
        for place in range(run_count(variables.production) if variables.setup.upper > 0 else 0):
            low, high = run(variables.production, place)
            for interval in allowed[first_reaching(allowed, low) :]:
                if interval.low > high:
                    break
                include(lots, max(low, interval.low), min(high, interval.high))
        period.lots = close_intervals(space)
        include_domain(new_intervals(space), variables.demand)
        period.demand = close_intervals(space)
        _include_stock(new_intervals(space), variables)
        period.stock = close_intervals(space)
    shape(view.chain, view.item, space)
    space.work += 16 * len(view.variables)


@kernel
def _include_stock(stock: IntervalSet, variables: PeriodVars) -> None:
    if contains(variables.inventory, 0):
        for place in range(run_count(variables.backlog) - 1, -1, -1):
            low, high = run(variables.backlog, place)
            include(stock, -high, -low)
    if contains(variables.backlog, 0):
        include_domain(stock, variables.inventory)


@kernel
def suggest_plan(view: ItemView) -> None:
    for index, variables in enumerate(view.variables):
        step = view.plan[index]
        variables.production.suggestion, variables.setup.suggestion = step.lot, step.setup
        variables.inventory.suggestion, variables.backlog.suggestion = max(step.stock, 0), max(-step.stock, 0)
        variables.demand.suggestion = step.demand


@kernel
def keep_supported(store: Store, view: ItemView, space: Workspace, cutoff: int) -> bool:
    """Remove what no plan within `cutoff` uses. Both passes must have run with that cutoff.

    Afterwards a stage that produces, and has several modes, says which of them are supported.
    """
    chain = view.chain
    for index in range(1, len(chain.stages)):
        stage = chain.stages[index]
        variables = view.variables[stage.period]
        if stage.produces:
            if len(stage.modes) > 1 or not is_fixed(variables.setup) or not is_fixed(variables.production):
                may_idle = can_idle(chain, index, space, cutoff)
                if not _keep_lots(
                    store, variables, supported_moves(chain, index, space, cutoff), may_idle, chain.grain
                ):
                    return False
        elif not is_fixed(variables.demand):
            least = view.item.periods[stage.period].demand[0].low
            demands = _mapped(store, supported_moves(chain, index, space, cutoff), -1, least)
            if not keep_only(store, variables.demand, members_of(demands)):
                return False
        if stage.ends_period and not _keep_stock(
            store, variables, supported_levels(chain, index, space), stage, chain.grain
        ):
            return False
    return True


@kernel
def _mapped(store: Store, intervals: Table[Interval], factor: int, offset: int) -> IntervalSet:
    """Each interval's image under `offset + factor * value`. A long one keeps the values in between."""
    image = store.scratch
    image.count = 0
    for place in range(len(intervals)):
        interval = intervals[place if factor > 0 else len(intervals) - 1 - place]
        start, stop = (interval.low, interval.high) if factor > 0 else (interval.high, interval.low)
        low = -INFINITY if abs(start) == INFINITY else offset + factor * start
        high = INFINITY if abs(stop) == INFINITY else offset + factor * stop
        while abs(factor) > 1 and low < high and interval.high - interval.low < _LISTED_MULTIPLES:
            include(image, low, low)
            low += abs(factor)
        include(image, low, high)
    return image


@kernel
def _keep_lots(store: Store, variables: PeriodVars, moves: Table[Interval], may_idle: bool, grain: int) -> bool:
    lots = _mapped(store, moves, grain, 0)
    if may_idle:
        include(lots, 0, 0)
    return (
        (may_idle or fix(store, variables.setup, 1))
        and (len(moves) > 0 or fix(store, variables.setup, 0))
        and keep_only(store, variables.production, members_of(lots))
    )


@kernel
def _keep_stock(store: Store, variables: PeriodVars, levels: Table[Interval], stage: Stage, grain: int) -> bool:
    if len(levels) == 0:
        return False
    stock = _mapped(store, levels, grain, stage.residue)
    low, high = stock.rows[0].low, stock.rows[stock.count - 1].high
    if low < 0:
        include(stock, 0, 0)
    if not stock_within(store, variables, low, high) or not keep_only(store, variables.inventory, members_of(stock)):
        return False
    if low >= 0:
        return True
    late = _mapped(store, levels, -grain, -stage.residue)
    if high > 0:
        include(late, 0, 0)
    return keep_only(store, variables.backlog, members_of(late))
