"""The meaning of `lot_sizing`: its balance, with bound consistency in O(T) (the paper's Theorem 3).

Presolve turns the costs into rows. `dp_filter.py` only prunes.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from operator import mul

from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.bounds import add_down, add_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most, within
from fzn_solver.cp.engine.store import COST_LINEAR, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.jit.language import Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.detection.plant import LotSizing

Values = Sequence[int]


def _holds(
    production: Values,
    inventory: Values,
    backlog: Values,
    setup: Values,
    demand: Values,
    unit_cost: Values,
    holding_cost: Values,
    backlog_cost: Values,
    setup_cost: Values,
    stock: int,
    totals: Values,
    *_names: object,
) -> bool:
    for period, lot in enumerate(production):
        stock += lot - demand[period]
        late = backlog[period] if backlog else 0
        if lot < 0 or demand[period] < 0 or (lot > 0 and not setup[period]):
            return False
        if (inventory[period], late) != ((stock, 0) if stock > 0 else (0, -stock)):
            return False
    priced = ((unit_cost, production), (holding_cost, inventory), (setup_cost, setup), (backlog_cost, backlog))
    parts = [sum(map(mul, rates, amounts)) for rates, amounts in priced]
    return list(totals) in ([sum(parts)], [*parts[:3], sum(parts)])


BUILTINS = {
    "pylotsize_lot_sizing": Builtin("vars vars vars flags vars ints ints ints ints int vars int strings", _holds)
}


class PeriodVars(Struct):
    """Without backlog, `backlog` is the constant 0."""

    production: Var
    inventory: Var
    backlog: Var
    setup: Var
    demand: Var


class Balance(Struct):
    # A first row of constants holds the initial stock.
    periods: Table[PeriodVars]


def period_variables(engine: Engine, item: LotSizing) -> list[list[Var]]:
    """The rows of a table of `PeriodVars`."""
    return [[engine.variables[index] for index in period] for period in zip(*item.arrays()[:5], strict=True)]


def post_balance(engine: Engine, item: LotSizing) -> None:
    addresses = engine.addresses(chain.from_iterable(zip(*item.arrays()[:5], strict=True)))
    start = [engine.constant(value) for value in (0, max(item.initial_stock, 0), max(-item.initial_stock, 0), 0, 0)]
    state = engine.new(Balance, periods=[start, addresses])
    engine.post_watching(propagate_balance, state, COST_LINEAR, addresses, ON_BOUNDS)
    engine.equations.append(partial(_equations, item))


def _equations(item: LotSizing) -> Iterator[tuple[list[tuple[int, int]], int]]:
    opening: list[tuple[int, int]] = []
    for lot, inventory, backlog, _, demand in zip(*item.arrays()[:5], strict=True):
        yield [(1, inventory), (-1, backlog), (-1, lot), (1, demand), *opening], 0 if opening else item.initial_stock
        opening = [(-1, inventory), (1, backlog)]


@entry_point
def propagate_balance(store: Store, balance: Balance) -> int:
    periods = balance.periods
    for index in range(1, len(periods)):
        if not _tighten(store, periods[index - 1], periods[index]):
            return FAILED
    for index in range(len(periods) - 1, 0, -1):
        if not _tighten(store, periods[index - 1], periods[index]):
            return FAILED
    return PROGRESS


@kernel
def stock_range(period: PeriodVars) -> tuple[int, int]:
    inventory, backlog = period.inventory, period.backlog
    low = inventory.lower if inventory.lower > 0 else -backlog.upper
    return low, -backlog.lower if backlog.lower > 0 else inventory.upper


@kernel
def stock_within(store: Store, period: PeriodVars, low: int, high: int) -> bool:
    """Bound the inventory less the backlog. At most one of the two is positive."""
    return within(store, period.inventory, low, max(high, 0)) and within(store, period.backlog, -high, max(-low, 0))


@kernel
def _tighten(store: Store, before: PeriodVars, period: PeriodVars) -> bool:
    lot, demand = period.production, period.demand
    if period.setup.upper == 0 and not at_most(store, lot, 0):
        return False
    opening_low, opening_high = stock_range(before)
    low, high = stock_range(period)
    # The change of stock is both `closing - opening` and `lot - demand`.
    change_low = max(add_down(low, -opening_high), add_down(lot.lower, -demand.upper))
    change_high = min(add_up(high, -opening_low), add_up(lot.upper, -demand.lower))
    low, high = max(low, add_down(opening_low, change_low)), min(high, add_up(opening_high, change_high))
    return (
        stock_within(store, period, low, high)
        and stock_within(store, before, add_down(low, -change_high), add_up(high, -change_low))
        and within(store, lot, add_down(change_low, demand.lower), add_up(change_high, demand.upper))
        and within(store, demand, add_down(lot.lower, -change_high), add_up(lot.upper, -change_low))
        and at_least(store, period.setup, min(lot.lower, 1))
    )
