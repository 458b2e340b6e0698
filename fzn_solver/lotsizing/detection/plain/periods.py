"""Reads a chain of balances as periods, each with one lot and a demand that is never negative."""

from itertools import accumulate
from typing import NamedTuple

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.plain.chains import Balance, Chain
from fzn_solver.lotsizing.detection.plain.weights import Objective
from fzn_solver.lotsizing.detection.sums import Sum, extremes, largest

# A backlog of less than one such share of the demand is a tolerance. Counting stock from there keeps the quicker DP.
_TOLERANCE = 1000


class Period(NamedTuple):
    # A multiple of one variable, or a constant.
    lot: Sum
    demand: Sum
    # The net stock at its end, unless the model has no name for it.
    stock: Sum | None


class Draft(NamedTuple):
    opening: int
    periods: list[Period]


def read_periods(problem: Problem, chain: Chain, objective: Objective) -> Draft | None:
    """A balance with several lots becomes a period for each. None if a demand has no floor, or is too large."""
    opening, periods, before = 0, list[Period](), 0
    for balance, floor in zip(chain, _floors(problem, chain), strict=True):
        lots, demand = _lots_and_demand(problem, balance, objective)
        demand.constant += floor - before
        least, before = -largest(problem, demand, -1), floor
        if max(abs(least), abs(demand.constant), abs(floor)) > MAX_VALUE // len(chain):
            return None
        if least < 0:
            demand.constant -= least
            if periods:
                lots.insert(0, Sum({}, -least))
            else:
                opening = -least
        periods += [Period(lot, Sum(), None) for lot in lots[:-1]]
        periods.append(Period(lots[-1] if lots else Sum(), demand, Sum(dict(balance.stock), -floor)))
    return Draft(opening, periods)


def _floors(problem: Problem, chain: Chain) -> list[int]:
    """The levels from which the stocks are counted."""
    lows = [-largest(problem, Sum(balance.stock), -1) for balance in chain]
    demand = sum(max(balance.demand, 0) for balance in chain)
    if not demand and min(lows) >= 0:
        # The stock is the production so far, and its floor is the demand so far.
        return list(accumulate(lows, max))
    drawn = (Sum({v: -factor for v, factor in each.flows.items() if factor < 0}) for each in chain)
    demand = demand or sum(largest(problem, each) for each in drawn)
    return [min(lows) if 0 < -min(lows) * _TOLERANCE < demand else 0] * len(chain)


def _lots_and_demand(problem: Problem, balance: Balance, objective: Objective) -> tuple[list[Sum], Sum]:
    """An inflow without a switch, such as lost sales, lessens the demand if it can, and else is a lot too."""
    if len(balance.flows) == len(balance.lots) == 1:
        return [Sum(balance.flows)], Sum({}, balance.demand)
    lots = sorted(balance.lots, key=lambda lot: -objective.weights.get(lot, 0))
    demand = Sum({v: -factor for v, factor in balance.flows.items() if v not in balance.lots}, balance.demand)
    inflows = [v for v, factor in demand.terms.items() if factor < 0 <= problem.domains[v][0][0]]
    inflows.sort(key=lambda variable: problem.domains[variable][-1][1])
    while inflows and (not lots or extremes(problem, demand)[0] < 0):
        lots.insert(0, inflows.pop())
        del demand.terms[lots[0]]
    return [Sum({lot: balance.flows[lot]}) for lot in lots], demand


def is_plausible(problem: Problem, draft: Draft, objective: Objective) -> bool:
    """It needs a demand. Where its lots are all 0..1, only a cost on its stock tells it from any counter.

    A chain whose demands hold its own lots is a path through a network.
    """
    lots = [lot for period in draft.periods for lot in period.lot.terms]
    if not set(lots).isdisjoint(variable for period in draft.periods for variable in period.demand.terms):
        return False
    stocks = [stock for period in draft.periods if period.stock for stock in period.stock.terms]
    is_counter = 2 * sum(map(problem.is_binary, lots)) > len(lots) and not any(map(objective.weights.get, stocks))
    return not is_counter and any(extremes(problem, period.demand)[1] > 0 for period in draft.periods)
