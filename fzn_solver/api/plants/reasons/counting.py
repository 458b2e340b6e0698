"""Exact counts that prove, without a search, that a plant has no plan. Passing them proves nothing."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate

from fzn_solver.api.plants.data import Plant, Route
from fzn_solver.api.plants.reasons.requirements import Requirements, smallest_lot
from fzn_solver.api.plants.wording import amount, lines, listed, period
from fzn_solver.floats.recovery import Number, whole

Group = frozenset[int]


def shortfall(plant: Plant) -> str | None:
    """A line for each limit that no plan can keep. Each amount is a lower bound on what would mend it."""
    needs = Requirements(plant)
    items = range(len(plant.items))
    found = [count(plant, needs, item) for count in (_lead_time, _max_lot, _storage) for item in items]
    reasons = [*filter(None, found), *_machine_time(plant, needs)]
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


def _machine_time(plant: Plant, needs: Requirements) -> Iterator[str]:
    """Time is counted in whole ticks, since fractions are slow."""
    times = [time for route in plant.routes for time in (route.unit_time, route.setup_time)]
    times += [time for machine in plant.machines for time in (*machine.capacity, machine.max_overtime)]
    ticks = math.lcm(*{time.denominator for time in times})
    periods = range(len(plant.periods))
    available = [[*accumulate(int(machine.most_load(t) * ticks) for t in periods)] for machine in plant.machines]
    work: dict[Group, list[tuple[list[int], list[int]]]] = {}
    for own, started in zip(plant.routes_of, needs.started, strict=True):
        routes = [plant.routes[each] for each in own]
        group = frozenset(route.machine for route in routes if route.machine is not None)
        if all(route.machine is not None for route in routes):
            work.setdefault(group, []).append(_least_time(plant, routes, started, ticks))
    running, setting_up = ({group: _total(each[k] for each in own) for group, own in work.items()} for k in (0, 1))
    named: set[int] = set()
    for group in _groups(work.keys()):
        if group & named:
            continue
        inside = [each for each in work if each <= group]
        run, setups = _total(running[each] for each in inside), _total(setting_up[each] for each in inside)
        has = _total(available[machine] for machine in group)
        when, short = _worst(run[t] + setups[t] - has[t] for t in periods)
        if short > 0:
            named |= group
            yield _overload(plant, group, when, *(Fraction(each[when], ticks) for each in (run, setups, has)))


def _total(rows: Iterable[list[int]]) -> list[int]:
    return [*map(sum, zip(*rows, strict=True))]


def _least_time(plant: Plant, routes: list[Route], started: list[int], ticks: int) -> tuple[list[int], list[int]]:
    """To run and to set up, each on the route that is quickest at it."""
    unit_time = int(min(route.unit_time for route in routes) * ticks)
    setup_time = int(min(route.setup_time for route in routes) * ticks)
    may_carry = any(route.machine is not None and plant.machines[route.machine].carry_over for route in routes)
    largest = None if may_carry or not all(r.max_lot for r in routes) else max(r.max_lot or 0 for r in routes)
    setups = [-(-each // largest) if largest else min(each, 1) for each in started]
    return [each * unit_time for each in started], [each * setup_time for each in setups]


def _groups(choices: Iterable[Group]) -> list[Group]:
    """Each item's machines, and those grown again and again by all that share an item with them. Smallest first."""
    neighbours: dict[int, set[int]] = {}
    for choice in (choices := [*choices]):
        for machine in choice:
            neighbours.setdefault(machine, set()).update(choice)
    found: set[Group] = set()
    for choice in choices:
        group = choice
        while group not in found:
            found.add(group)
            group = group.union(*(neighbours[machine] for machine in group))
    return sorted(found, key=lambda group: (len(group), sorted(group)))


def _overload(plant: Plant, group: Group, when: int, run: Fraction, setups: Fraction, has: Fraction) -> str:
    machines = [plant.machines[each] for each in sorted(group)]
    names, need = listed([machine.name for machine in machines]), run + setups
    subject, its, it_has, it_is = (
        (f"{names} needs", "its", "it has", "It is")
        if len(group) == 1
        else (f"{names} together need", "their", "they have", "They are")
    )
    share = f"{round(100 * need / has)}% of {its} time" if has else "time"
    if has and 100 * need < 101 * has:
        share = f"over 100% of {its} time"
    parts = f" ({amount(setups)} for setups)" if setups else ""
    overtime = " with all overtime" if has and any(machine.max_overtime for machine in machines) else ""
    return (
        f"{subject} {share} by {period(plant, when)}: at least {amount(need)} hours{parts}, where {it_has} "
        f"{amount(has, math.floor)}{overtime}. {it_is} {amount(need - has)} hours short."
    )
