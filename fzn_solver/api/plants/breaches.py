"""The limits of a plant that given lots break, each with the change to the tables that would allow them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

from fzn_solver.api.plants.accounting import Lots
from fzn_solver.api.plants.data import ZERO, Plant
from fzn_solver.api.plants.wording import amount, hours, listed, period


def breaches(plant: Plant, lots: Lots) -> list[str]:
    return [*_of_machines(plant, lots), *_of_routes(plant, lots), *_of_items(plant, lots)]


def _of_machines(plant: Plant, lots: Lots) -> Iterator[str]:
    loads = [[ZERO] * len(plant.periods) for _ in plant.machines]
    for (number, when), lot in lots.items():
        route = plant.routes[number]
        if route.machine is not None:
            loads[route.machine][when] += lot.quantity * route.unit_time + (0 if lot.is_carried else route.setup_time)
    for machine, own in zip(plant.machines, loads, strict=True):
        lacking = {when: short for when, load in enumerate(own) if (short := load - machine.most_load(when)) > 0}
        if lacking:
            parts = listed([f"{amount(short)} in {period(plant, when)}" for when, short in lacking.items()])
            yield f"Give {machine.name} {hours(sum(lacking.values(), ZERO), 'more')}: {parts}."


def _of_routes(plant: Plant, lots: Lots) -> Iterator[str]:
    sizes: list[list[tuple[int, int]]] = [[] for _ in plant.routes]
    for (number, when), lot in sorted(lots.items()):
        if lot.quantity:
            sizes[number].append((lot.quantity, when))
    for route, own in zip(plant.routes, sizes, strict=True):
        if not own:
            continue
        name = plant.items[route.item].name
        if route.machine is not None and len(plant.routes_of[route.item]) > 1:
            name += f" on {plant.machines[route.machine].name}"
        size, when = max(own)
        if route.max_lot is not None and size > route.max_lot:
            yield f"Raise the max_lot of {name} from {route.max_lot:,} to {size:,}, for {period(plant, when)}."
        size, when = min(own)
        if size < route.min_lot:
            yield f"Lower the min_lot of {name} from {route.min_lot:,} to {size:,}, for {period(plant, when)}."
        if odd := [f"{size:,} in {period(plant, when)}" for size, when in own if size % route.batch]:
            batch = math.gcd(route.batch, *(size for size, _ in own))
            yield f"Lower the batch of {name} from {route.batch:,} to {batch:,}, to make {listed(odd)}."


def _of_items(plant: Plant, lots: Lots) -> Iterator[str]:
    for item, stock in zip(plant.items, _stocks(plant, lots), strict=True):
        # Demand may wait, but parents may not.
        pairs = zip(pairwise([item.initial_inventory, *stock]), item.demand, strict=True)
        lacking = [min(before, ZERO) - demand - after for (before, after), demand in pairs]
        if item.backlog_cost is not None and (most := max(lacking)) > 0:
            when = period(plant, lacking.index(most))
            yield f"Receive {amount(most)} more of {item.name} in {when}, for its parents."
        peak = max(stock)
        if item.max_inventory is not None and peak > item.max_inventory:
            yield (
                f"Raise the max_inventory of {item.name} from {amount(item.max_inventory, math.floor)} "
                f"to {amount(peak)}, for {period(plant, stock.index(peak))}."
            )
        late = [when for when, own in enumerate(stock) if own < item.min_inventory and not item.may_be_late(when)]
        if late:
            columns = ["a backlog_cost"] * (item.backlog_cost is None)
            columns += ["an unmet_cost"] * (item.unmet_cost is None and late[-1] == len(stock) - 1)
            parts = listed([f"{amount(item.min_inventory - stock[when])} in {period(plant, when)}" for when in late])
            state = "below its min_inventory" if item.min_inventory else "late"
            yield f"Let {item.name} be {state}, with {listed(columns)}: by {parts}."


def _stocks(plant: Plant, lots: Lots) -> Iterator[list[Fraction]]:
    started = [[0] * len(plant.periods) for _ in plant.items]
    for (route, when), lot in lots.items():
        started[plant.routes[route].item][when] += lot.quantity
    for item, own, usages in zip(plant.items, started, plant.usages_of, strict=True):
        changes = (
            item.receipts[when]
            + (own[when - item.lead_time] if when >= item.lead_time else 0)
            - item.demand[when]
            - sum(usage.quantity * started[usage.parent][when] for usage in usages)
            for when in range(len(plant.periods))
        )
        yield [*accumulate(changes, initial=item.initial_inventory)][1:]
