"""Exact counts that prove, without a search, that a plant has no plan. Passing them proves nothing."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate

from fzn_solver.api.plants.data import Plant, Route
from fzn_solver.api.plants.reasons.requirements import Requirements, smallest_lot
from fzn_solver.api.plants.reasons.workloads import overloads
from fzn_solver.api.plants.wording import amount, lines, listed, period
from fzn_solver.floats.recovery import Number, whole


def shortfall(plant: Plant) -> str | None:
    """A line for each limit that no plan can keep. Each amount is a lower bound on what would mend it."""
    needs = Requirements(plant)
    items = range(len(plant.items))
    found = [count(plant, needs, item) for count in (_lead_time, _max_lot, _storage) for item in items]
    reasons = [*filter(None, found), *overloads(plant, needs)]
    # An overloaded machine would be named again by each of its items.
    reasons = reasons or [*filter(None, (_lots_that_fit(plant, needs, item) for item in items))]
    return lines(reasons) or None


def _worst(excesses: Iterable[Number]) -> tuple[int, Number]:
    """The first period with the largest excess, and that excess."""
    return max(enumerate(excesses), key=lambda each: each[1], default=(0, 0))


def _lead_time(plant: Plant, needs: Requirements, number: int) -> str | None:
    item, needed, given = plant.items[number], needs.needed[number], needs.given[number]
    when, short = _worst(need - has for need, has in zip(needed[: item.lead_time], given, strict=False))
    if short <= 0:
        return None
    return (
        f"{item.name} needs {amount(needed[when])} by {period(plant, when)}, but its stock and receipts come to "
        f"{amount(given[when], math.floor)}, and with a lead_time of {item.lead_time} no lot arrives by then. "
        f"It is {amount(short)} short."
    )


def _max_lot(plant: Plant, needs: Requirements, number: int) -> str | None:
    item, routes = plant.items[number], [plant.routes[each] for each in plant.routes_of[number]]
    if any(route.max_lot is None for route in routes):
        return None
    most = sum(_in_batches(route, route.max_lot or 0) for route in routes)
    arrived = needs.arrived[number][item.lead_time :]
    count, rate = _worst(Fraction(each, count) if each > most * count else 0 for count, each in enumerate(arrived, 1))
    if not rate:
        return None
    return (
        f"{item.name} needs lots of {arrived[count]:,} in all by {period(plant, count + item.lead_time)}, which is "
        f"{math.ceil(rate):,} a period, but its max_lot allows {most:,} a period. "
        f"It is {arrived[count] - most * (count + 1):,} short."
    )


def _lots_that_fit(plant: Plant, needs: Requirements, number: int) -> str | None:
    item, routes = plant.items[number], [plant.routes[each] for each in plant.routes_of[number]]
    most = _most_started(plant, number)
    if most is None:
        return None
    arrived = needs.arrived[number][item.lead_time :]
    start, short = _worst(need - can for need, can in zip(arrived, most, strict=False))
    if short <= 0:
        return None
    machines = listed([plant.machines[route.machine].name for route in routes if route.machine is not None])
    return (
        f"{item.name} needs lots of {arrived[start]:,} in all by {period(plant, start + item.lead_time)}, but the lots "
        f"that fit into the periods of {machines} come to {most[start]:,}. It is {short:,} short."
    )


def _in_batches(route: Route, most: int) -> int:
    return most - most % route.batch if most >= smallest_lot(route) else 0


def _most_started(plant: Plant, number: int) -> list[int] | None:
    """By the end of each period, if the item had its machines to itself. None if there is no limit."""
    totals = [0] * len(plant.periods)
    for route in (plant.routes[each] for each in plant.routes_of[number]):
        if route.machine is None or not route.unit_time:
            if route.max_lot is None:
                return None
            totals = [total + _in_batches(route, route.max_lot) for total in totals]
            continue
        machine, known = plant.machines[route.machine], {}
        for when, capacity in enumerate(map(whole, machine.capacity)):
            if (key := (capacity, machine.carry_over and when > 0)) not in known:
                fitting = (machine.most_load(when) - (0 if key[1] else route.setup_time)) // route.unit_time
                known[key] = _in_batches(route, fitting if route.max_lot is None else min(fitting, route.max_lot))
            totals[when] += known[key]
    return [*accumulate(totals)]


def _storage(plant: Plant, needs: Requirements, number: int) -> str | None:
    item = plant.items[number]
    if item.max_inventory is None:
        return None
    if item.max_inventory < item.min_inventory and not item.may_be_late(len(plant.periods) - 1):
        return (
            f"{item.name} must hold its min_inventory of {amount(item.min_inventory)}, "
            f"but its max_inventory is {amount(item.max_inventory, math.floor)}."
        )
    arrived = needs.arrived[number]
    stock = [
        has + lots - gone for has, lots, gone in zip(needs.given[number], arrived, needs.demanded[number], strict=True)
    ]
    for usage in plant.usages_of[number]:
        if (most := _most_started(plant, usage.parent)) is None:
            return None
        ratio = whole(usage.quantity)
        stock = [own - ratio * started for own, started in zip(stock, most, strict=True)]
    when, peak = _worst(stock)
    if peak <= item.max_inventory:
        return None
    cause = "its opening stock and receipts"
    if arrived[when]:
        cause += f" and the {arrived[when]:,} that it needs in whole lots (min_lot, batch)"
    return (
        f"{item.name} holds at least {amount(peak)} in {period(plant, when)}, from {cause}, but its max_inventory is "
        f"{amount(item.max_inventory, math.floor)}. That is {amount(peak - item.max_inventory)} too little."
    )
