"""Splits a component that many parents draw on, such as a depot's stock, into a share for each.

In one echelon stock, a parent that holds much covers for one that holds little. A share is an item of its own: what
is made for one parent, first in and first out, with all of it that the parent holds. It needs the component's setup.
The shares are no variables of the model, so they serve for a bound alone.
"""

from copy import copy
from typing import NamedTuple

from fzn_solver.common.intset import BOOLEANS, MAX_VALUE, NATURALS, interval
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.plant import Coupling, Link, LotSizing, Plant, PricedRow
from fzn_solver.lotsizing.detection.slots import INVENTORY_SLOT, SETUP_SLOT, Slots

# With fewer parents, the split gains the bound too little for its rows.
_MANY_PARENTS = 8


class Split(NamedTuple):
    problem: Problem
    # It begins with the plant's own items.
    coupling: Coupling


def splittable(plant: Plant, coupling: Coupling) -> list[int]:
    problem, items = plant.problem, coupling.items

    def is_punctual(item: LotSizing) -> bool:
        return all(problem.value(late) == 0 for late in item.backlog) and item.initial_stock >= 0

    def has_share(link: Link) -> bool:
        parent = items[link.parent]
        demands = [problem.value(demand) for demand in parent.demand]
        size = link.factor * (parent.initial_stock + sum(filter(None, demands)))
        return link.lead_time >= 0 and is_punctual(parent) and None not in demands and size <= MAX_VALUE

    return [
        number
        for number, echelon in plant.echelons.items()
        if len(echelon.links) >= _MANY_PARENTS
        and echelon.is_only_drawn
        and is_punctual(plant.items[number])
        and all(map(has_share, echelon.links))
    ]


def split_components(plant: Plant, coupling: Coupling, components: list[int]) -> Split:
    problem, old = plant.problem.extensible(), coupling.slots
    shares = [
        (number, link, _share(problem, coupling.items[link.parent], link, len(plant.items[number].setup)))
        for number in components
        for link in plant.echelons[number].links
    ]
    items = [*coupling.items, *(share for _, _, share in shares)]
    slots = Slots(item.slot_arrays() for item in items)
    for variable in old.variables[old.first_loose :]:
        slots.add_loose(variable)

    def moved(terms: list[tuple[int, int]]) -> list[tuple[int, int]]:
        return [
            (factor, slot + (slots.first_loose - old.first_loose) * (slot >= old.first_loose)) for factor, slot in terms
        ]

    costs = {slot: cost for cost, slot in moved(coupling.objective)}
    stocks = {slot for number in components for slot in slots.of_kind(number, INVENTORY_SLOT)}
    # The shares add up to the echelon stock at most, so they may pay for holding it.
    objective = [(cost, slot) for slot, cost in costs.items() if slot not in stocks or cost < 0]
    # Rows on that stock, which then costs nothing, would only unsettle the prices.
    rows = [row._replace(terms=moved(row.terms)) for row in coupling.rows if stocks.isdisjoint(s for _, s in row.terms)]
    for own, (number, (parent, lead_time, factor), share) in enumerate(shares, len(coupling.items)):
        last = len(items[parent].setup) - 1
        for period in range(len(share.setup)):
            stock = slots.at(own, period, INVENTORY_SLOT)
            objective.append((max(0, costs.get(slots.at(number, period, INVENTORY_SLOT), 0)), stock))
            pairs = [[(factor, slots.at(parent, min(period + lead_time, last), INVENTORY_SLOT)), (-1, stock)]]
            # A share's first lot also stands for its part of the opening stock, and for the parent's earliest lots.
            if period > 0 or (plant.items[number].initial_stock == 0 and lead_time == 0):
                pairs.append([(1, slots.at(own, period, SETUP_SLOT)), (-1, slots.at(number, period, SETUP_SLOT))])
            rows += [PricedRow(terms, False, 0, 0, 0) for terms in pairs]
    return Split(problem, Coupling(items, slots, rows, objective, coupling.objective_constant))


def _share(problem: Problem, parent: LotSizing, link: Link, periods: int) -> LotSizing:
    demands = [link.factor * (problem.value(demand) or 0) for demand in parent.demand]
    first = link.lead_time + 1
    share = copy(parent)
    share.initial_stock = link.factor * parent.initial_stock
    share.demand = problem.indices([sum(demands[:first]), *demands[first:], *[0] * periods][:periods])
    # It holds only what the parent will draw: its demand, and its last stock.
    most = max(sum(demands), share.initial_stock) + link.factor * problem.domains[parent.inventory[-1]][-1][1]
    amounts = interval(0, most) if most <= MAX_VALUE else NATURALS
    share.production, share.inventory = ([problem.add_variable(amounts) for _ in range(periods)] for _ in range(2))
    share.setup, share.backlog = (
        [problem.add_variable(BOOLEANS) for _ in range(periods)],
        problem.indices([0] * periods),
    )
    share.batch, share.lots_with_setup, share.automaton, share.choices = [1] * periods, [None] * periods, None, None
    return share
