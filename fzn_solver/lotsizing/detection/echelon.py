"""Restates components in echelon stock (Clark and Scarf, 1960; Afentakis, Gavish and Karmarkar, 1984).

A component's demand is whatever its parents make, so its own DP knows next to nothing. Its echelon stock is its own
plus all of it that sits in its parents' echelon stock. The parents' lots cancel out of that balance, and the demand
that is left is the final one. The declared item stays as it is: the echelon item is a redundant constraint.
"""

from copy import copy
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Problem, Row
from fzn_solver.lotsizing.detection.bill_of_materials import Component, find_components
from fzn_solver.lotsizing.detection.plant import Echelon, LotSizing, Plant
from fzn_solver.lotsizing.detection.sums import Sum, extremes

_Terms = list[tuple[int, int]]


class _Period(NamedTuple):
    """The echelon stock is `held - owed`. No term of either is negative."""

    held: Sum
    owed: Sum
    demand: Sum


def find_echelons(plant: Plant) -> None:
    if not plant.may_be_priced():
        return
    problem, items = plant.problem, list(plant.items)
    components, in_cycles = find_components(problem, items)
    for number, component in components.items():
        if echelon := _restate(problem, items[number], component, items):
            plant.echelons[number], items[number] = echelon, echelon.item
    for count, reason in (
        (in_cycles, "the bill of materials has a cycle"),
        (len(components) - len(plant.echelons), "their echelon demand may be negative, or is too large"),
    ):
        if count:
            plant.notes.append(f"components not priced in echelon stock: {count}, because {reason}")


def _restate(problem: Problem, item: LotSizing, component: Component, items: list[LotSizing]) -> Echelon | None:
    """The parents among `items` are in echelon stock already, where they have one."""
    links = component.links
    opening = item.initial_stock + sum(link.factor * items[link.parent].initial_stock for link in links)
    periods = [_period(problem, item, component, items, period) for period in range(len(item.setup))]
    # The first demand may be negative, as when parents make lots before the lead time is over.
    least = extremes(problem, periods[0].demand)[0]
    shift = max(0, -least, -opening)
    opening += shift
    periods[0].demand.constant += shift
    demands = [extremes(problem, period.demand) for period in periods]
    stocks = _stock_ranges(problem, item, opening, periods, demands)
    sizes = [opening, *(low for low, _ in demands), *(low for low, _ in stocks if low > 0)]
    sizes += [abs(each.constant) for period in periods for each in period]
    sizes += [abs(factor) for period in periods for each in period for factor in each.terms.values()]
    sizes += [abs(end) for ends in (*demands, *stocks) for end in ends if abs(end) != INFINITY]
    if least == -INFINITY or min(sizes) < 0 or max(sizes) > MAX_VALUE or any(low > high for low, high in stocks):
        return None

    restated = copy(item)
    restated.initial_stock = opening
    restated.demand = [_variable(problem, *ends) for ends in demands]
    restated.inventory = [_variable(problem, max(low, 0), max(high, 0)) for low, high in stocks]
    restated.backlog = [_variable(problem, max(-high, 0), max(-low, 0)) for low, high in stocks]
    echelon = Echelon(restated, links, [], set(), _is_only_drawn(problem, component, items))
    most = item.initial_stock
    for period, (held, owed, demand) in enumerate(periods):
        stock, late, own = restated.inventory[period], restated.backlog[period], item.inventory[period]
        echelon.definitions.extend(
            _post(problem, EQUAL, [(1, late), (-1, stock)], held, owed)
            + _post(problem, EQUAL, [(-1, restated.demand[period])], demand, Sum())
        )
        most += problem.domains[item.production[period]][-1][1] - problem.domains[item.demand[period]][0][0]
        if problem.value(late) is not None:
            continue
        # The equation binds only a mix of plans as a whole, in which a late plan can hide behind an early one.
        _post(problem, AT_MOST, [(1, late)], Sum(), owed)
        if len(links) == 1 and problem.value(item.backlog[period]) == 0:
            in_parent = Sum.of(problem, [(-1, own)])
            in_parent.add(held)
            _post(problem, AT_MOST, [(-1, stock)], in_parent, Sum())
            if problem.domains[own][0][0] == 0 and problem.domains[own][-1][1] >= min(most, INFINITY):
                echelon.implied.add(own)
    return echelon


def _is_only_drawn(problem: Problem, component: Component, items: list[LotSizing]) -> bool:
    for period, demand in enumerate(component.demands):
        lots = [(-factor, items[parent].production, period + lead) for parent, lead, factor in component.links]
        rest = Sum.of(problem, [(factor, own[time]) for factor, own, time in lots if 0 <= time < len(own)])
        rest.add(demand)
        if extremes(problem, rest)[0] < 0:
            return False
    return True


def _period(problem: Problem, item: LotSizing, component: Component, items: list[LotSizing], period: int) -> _Period:
    held, owed = [(1, item.inventory[period])], [(1, item.backlog[period])]
    demand: _Terms = []
    before_start = 0
    for link in component.links:
        parent, time = items[link.parent], period + link.lead_time
        if time < 0:
            before_start += link.factor * parent.initial_stock
            continue
        last = min(time, len(parent.setup) - 1)
        held.append((link.factor, parent.inventory[last]))
        owed.append((link.factor, parent.backlog[last]))
        # What the parent does within the first lead time counts towards the first period.
        for covered in range(time if period else 0, last + 1):
            demand += [(link.factor, parent.demand[covered]), (-link.factor, parent.production[covered])]
    result = _Period(Sum.of(problem, held), Sum.of(problem, owed), Sum.of(problem, demand))
    result.demand.add(component.demands[period])
    (result.held if before_start > 0 else result.owed).constant += abs(before_start)
    return result


def _stock_ranges(
    problem: Problem, item: LotSizing, opening: int, periods: list[_Period], demands: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """From the stocks that make up the echelon stock, and from its balance."""
    ranges, low, high = [], opening, opening
    for lot, (held, owed, _), (least, most) in zip(item.production, periods, demands, strict=True):
        net, lots = Sum(dict(held.terms), held.constant), problem.domains[lot]
        net.add(owed, -1)
        floor, top = extremes(problem, net)
        low = floor if low == -INFINITY or most == INFINITY else max(floor, low + lots[0][0] - most)
        high = top if INFINITY in (high, lots[-1][1]) else min(top, high + lots[-1][1] - least)
        ranges.append((low, high))
    return ranges


def _variable(problem: Problem, low: int, high: int) -> int:
    return problem.index(low) if low == high else problem.add_variable(((low, high),))


def _post(problem: Problem, relation: int, terms: _Terms, plus: Sum, minus: Sum) -> list[Row]:
    """Relate `terms + plus - minus` to 0. On fewer than two variables, the balances say it all."""
    total = Sum.of(problem, terms)
    total.add(plus)
    total.add(minus, -1)
    if len(total.terms) < 2:
        return []
    problem.rows.append(
        Row([(factor, variable) for variable, factor in total.terms.items()], relation, -total.constant)
    )
    return problem.rows[-1:]
