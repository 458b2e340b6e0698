"""A plant as the data of model.mzn, which has only whole numbers."""

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from fzn_solver.api.plants.data import ZERO, Plant
from fzn_solver.floats.recovery import common_unit

# Totals up to this leave pricing its bits. Past it, costs are rounded down and times up.
_LARGEST_TOTAL = 2**56
_LARGEST_LOAD = 10**14


class Encoding:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        # By item: what it counts its quantities in, and roughly how much of it is needed in all.
        self.steps = [ZERO] * len(plant.items)
        self._needs = [ZERO] * len(plant.items)
        for item in plant.parents_first:
            self._choose_step(item)
        self._routes_on: list[list[int]] = [[] for _ in plant.machines]
        for number, route in enumerate(plant.routes):
            if route.machine is not None:
                self._routes_on[route.machine].append(number)
        self._ticks = [self._ticks_of(machine) for machine in range(len(plant.machines))]
        self.cost_scale = self._cost_scale()

    def data(self) -> dict[str, Any]:
        plant, steps, ticks = self._plant, self.steps, self._ticks
        items, routes, machines = plant.items, plant.routes, plant.machines
        route_steps = [steps[route.item] for route in routes]
        route_ticks = [0 if route.machine is None else ticks[route.machine] for route in routes]

        def amounts(rows: Sequence[Any], name: str, own: Sequence[Fraction], rounding: Any = math.floor) -> list[int]:
            values = (getattr(row, name) for row in rows)
            return [-1 if value is None else rounding(value / step) for value, step in zip(values, own, strict=True)]

        def prices(rows: Sequence[Any], name: str, own: Iterable[Fraction | int]) -> list[int]:
            return amounts(rows, name, [1 / Fraction(each * self.cost_scale) for each in own])

        def series(name: str) -> list[list[int]]:
            pairs = zip(items, steps, strict=True)
            return [[int(value / step) if value else 0 for value in getattr(item, name)] for item, step in pairs]

        receipts = series("receipts")
        net = [[*map(operator.sub, *rows)] for rows in zip(series("demand"), receipts, strict=True)]
        usages = [usage for own in plant.usages_of for usage in own]
        places = {id(usage): place for place, usage in enumerate(usages, 1)}
        return {
            "period_names": [*map(str, plant.periods)],
            "item_names": [item.name for item in items],
            "machine_names": [machine.name for machine in machines],
            "cost_scale": self.cost_scale,
            "step_count": [step.denominator for step in steps],
            "step_units": [step.numerator for step in steps],
            "receipts": receipts,
            "demand": [[max(0, each) for each in row] for row in net],
            "due": [[*accumulate((max(0, -each) for each in row[::-1]), initial=0)][::-1] for row in net],
            **{name: prices(items, name, steps) for name in ("holding_cost", "backlog_cost", "unmet_cost")},
            **{name: amounts(items, name, steps) for name in ("initial_inventory", "min_inventory", "max_inventory")},
            "lead_time": [min(item.lead_time, len(plant.periods)) for item in items],
            "ticks": ticks,
            "capacity": [[int(each * own) for each in row.capacity] for row, own in zip(machines, ticks, strict=True)],
            "max_overtime": [int(row.max_overtime * own) for row, own in zip(machines, ticks, strict=True)],
            "overtime_cost": prices(machines, "overtime_cost", (Fraction(1, own) for own in ticks)),
            "carry_over": [machine.carry_over for machine in machines],
            "route_item": [route.item + 1 for route in routes],
            "route_machine": [0 if route.machine is None else route.machine + 1 for route in routes],
            "unit_cost": prices(routes, "unit_cost", route_steps),
            "setup_cost": prices(routes, "setup_cost", [1] * len(routes)),
            "unit_time": [
                math.ceil(route.unit_time * step * own)
                for route, step, own in zip(routes, route_steps, route_ticks, strict=True)
            ],
            "setup_time": [math.ceil(route.setup_time * own) for route, own in zip(routes, route_ticks, strict=True)],
            "min_lot": amounts(routes, "min_lot", route_steps, math.ceil),
            **{name: amounts(routes, name, route_steps) for name in ("max_lot", "batch")},
            "routes_of": [{number + 1 for number in own} for own in plant.routes_of],
            "routes_on": [{number + 1 for number in own} for own in self._routes_on],
            "parent": [usage.parent + 1 for usage in usages],
            "usage": [int(usage.quantity * steps[usage.parent] / steps[usage.component]) for usage in usages],
            "usages_of": [{places[id(usage)] for usage in own} for own in plant.usages_of],
        }

    def _choose_step(self, number: int) -> None:
        """A parent's step takes whole steps of its components, which lets the solver plan them in echelon stock."""
        plant = self._plant
        item, usages = plant.items[number], plant.usages_of[number]
        amounts = {*item.demand, *item.receipts, item.initial_inventory, item.min_inventory}
        amounts |= {Fraction(plant.routes[route].batch) for route in plant.routes_of[number]}
        amounts |= {usage.quantity * self.steps[usage.parent] for usage in usages}
        self.steps[number] = Fraction(common_unit(amounts))
        need = sum(item.demand) + sum(item.receipts) + item.initial_inventory + item.min_inventory
        need += max(max(plant.routes[route].min_lot, plant.routes[route].batch) for route in plant.routes_of[number])
        self._needs[number] = need + sum(usage.quantity * self._needs[usage.parent] for usage in usages)

    def _ticks_of(self, number: int) -> int:
        machine, routes = self._plant.machines[number], [self._plant.routes[each] for each in self._routes_on[number]]
        times = [*machine.capacity, machine.max_overtime, *(route.setup_time for route in routes)]
        times += [route.unit_time * self.steps[route.item] for route in routes]
        return _scale(times, Fraction(_LARGEST_LOAD, max(times) or 1))

    def _cost_scale(self) -> int:
        plant, length, total = self._plant, len(self._plant.periods), Fraction(1)
        prices: list[Fraction] = []
        for item, step, need in zip(plant.items, self.steps, self._needs, strict=True):
            own = [item.holding_cost, item.backlog_cost or ZERO, item.unmet_cost or ZERO]
            prices, total = prices + [each * step for each in own], total + need * (own[0] + own[1] + own[2])
        for route in plant.routes:
            prices += [route.unit_cost * self.steps[route.item], route.setup_cost]
            total += route.unit_cost * self._needs[route.item] + route.setup_cost * length
        for machine, ticks in zip(plant.machines, self._ticks, strict=True):
            prices.append(machine.overtime_cost / ticks)
            total += machine.overtime_cost * min(machine.max_overtime, max(machine.capacity)) * length
        return _scale(prices, _LARGEST_TOTAL / total / length)


def _scale(numbers: Iterable[Fraction], most: Fraction) -> int:
    """The least that makes them whole, or else the largest that is allowed."""
    return min(math.lcm(*{number.denominator for number in numbers}), max(1, int(most)))
