"""The least time that each machine needs, alone and with those that can take over its items."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from fzn_solver.api.plants.data import Plant, Route
from fzn_solver.api.plants.reasons.requirements import Requirements
from fzn_solver.api.plants.wording import amount, hours, listed, period

Group = frozenset[int]

# The count leaves out most setups, so from this share on a machine may well be full.
_TIGHT = 0.8


class _Workload(NamedTuple):
    """Up to the end of each period. Time is counted in whole ticks, since fractions are slow."""

    group: Group
    ticks: int
    running: list[int]
    setting_up: list[int]
    available: list[int]

    def need(self, when: int) -> int:
        return self.running[when] + self.setting_up[when]


def overloads(plant: Plant, needs: Requirements) -> Iterator[str]:
    """Each proves that there is no plan."""
    named: set[int] = set()
    for load in _workloads(plant, needs):
        excesses = [load.need(when) - has for when, has in enumerate(load.available)]
        if not load.group & named and max(excesses) > 0:
            named |= load.group
            yield _overload(plant, load, excesses.index(max(excesses)))


def tightest(plant: Plant) -> str | None:
    """The likeliest cause, where a search has found neither a plan nor a proof."""
    loads = _workloads(plant, Requirements(plant))
    shares = ((load.need(t) / has, t, load.group) for load in loads for t, has in enumerate(load.available) if has)
    share, when, group = max(shares, key=lambda each: each[0], default=(0, 0, Group()))
    if share < _TIGHT:
        return None
    subject, its, *_ = _words(plant, group)
    return f"{subject} at least {math.floor(100 * share)}% of {its} time by {period(plant, when)}."


def _workloads(plant: Plant, needs: Requirements) -> Iterator[_Workload]:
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
    for group in _groups(work.keys()):
        inside = [each for each in work if each <= group]
        run, setups = _total(running[each] for each in inside), _total(setting_up[each] for each in inside)
        yield _Workload(group, ticks, run, setups, _total(available[machine] for machine in group))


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


def _words(plant: Plant, group: Group) -> tuple[str, str, str, str]:
    names = listed([plant.machines[each].name for each in sorted(group)])
    if len(group) == 1:
        return f"{names} needs", "its", "it has", "It is"
    return f"{names} together need", "their", "they have", "They are"


def _overload(plant: Plant, load: _Workload, when: int) -> str:
    need, setups, has = (
        Fraction(x, load.ticks) for x in (load.need(when), load.setting_up[when], load.available[when])
    )
    subject, its, it_has, it_is = _words(plant, load.group)
    share = f"{round(100 * need / has)}% of {its} time" if has else "time"
    if has and 100 * need < 101 * has:
        share = f"over 100% of {its} time"
    parts = f" ({amount(setups)} for setups)" if setups else ""
    overtime = " with all overtime" if has and any(plant.machines[each].max_overtime for each in load.group) else ""
    return (
        f"{subject} {share} by {period(plant, when)}: at least {hours(need)}{parts}, where {it_has} "
        f"{amount(has, math.floor)}{overtime}. {it_is} {hours(need - has)} short."
    )
