"""A plant as the data of model.mzn, which has only whole numbers.

Prices that need too many digits are rounded down, so that bounds hold. Times and components' quantities are rounded
up, so that each solution is a plan. A lenient encoding rounds those down instead, so that each plan is a solution.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from fzn_solver.api.plants.data import ZERO, Item, Plant
from fzn_solver.api.plants.grids import item_grids, overtime_step, ticks_of
from fzn_solver.floats.recovery import Number, whole

# Totals up to this leave pricing its bits.
_LARGEST_TOTAL = 2**56
# Prices that must be rounded anyway leave it this many times more, which gives a stronger bound.
_HEADROOM = 8
# Only rules see the fixed cost so rounded. All its digits would take pricing's bits for nothing.
_FIXED_COST_PLACES = 4


class _Balance(NamedTuple):
    """By period: an item's stock above min_inventory if nothing is made, in whole steps and what is left over."""

    steps: list[int]
    rests: list[Number]


class Encoding:
    def __init__(self, plant: Plant, is_lenient: bool = False) -> None:
        self._plant, self._is_lenient = plant, is_lenient
        self._grids = item_grids(plant)
        # By item: what it counts its quantities in.
        self.steps = [grid.step for grid in self._grids]
        self._balances = [*map(_balance, plant.items, self.steps)]
        self._routes_on: list[list[int]] = [[] for _ in plant.machines]
        for number, route in enumerate(plant.routes):
            if route.machine is not None:
                self._routes_on[route.machine].append(number)
        self._ticks = [self._ticks_of(machine) for machine in range(len(plant.machines))]
        self._overtimes = [self._useful_overtime(machine) for machine in range(len(plant.machines))]
        self._overtime_steps = [*map(overtime_step, self._overtimes, self._ticks)]
        exact, largest = self._cost_scales()
        self.cost_scale = exact if exact <= largest else max(1, largest // _HEADROOM)
        late = (own for item, own in zip(plant.items, self._balances, strict=True) if item.backlog_cost is not None)
        self.rounds_costs = exact > largest or any(any(own.rests) for own in late)

    def data(self) -> dict[str, Any]:
        plant = self._plant
        return {
            "period_names": [*map(str, plant.periods)],
            "item_names": [item.name for item in plant.items],
            "machine_names": [machine.name for machine in plant.machines],
            "cost_scale": self.cost_scale,
            "fixed_cost": math.floor(self._fixed_cost * self.cost_scale),
            **self._items(),
            **self._machines(),
            **self._routes(),
            **self._usages(),
            **self._rounded,
        }

    def in_money(self, cost: float) -> float:
        return float((Fraction(cost) + self._fixed_cost * self.cost_scale % 1) / self.cost_scale)

    def loses_plans(self) -> bool:
        """Whether a plan that only just keeps a limit may be no solution."""
        return self._rounded != Encoding(self._plant, not self._is_lenient)._rounded

    def stock_rests(self) -> list[list[float]]:
        """By item and period: the stock that is too little to count in steps."""
        rows = zip(self._plant.items, self.steps, self._balances, strict=True)
        return [[float(item.min_inventory % step + rest) for rest in own.rests] for item, step, own in rows]

    def _items(self) -> dict[str, Any]:
        items, steps = self._plant.items, self.steps
        net, most_spare = [], []
        for item, step, own in zip(items, steps, self._balances, strict=True):
            opening = item.initial_inventory // step - item.min_inventory // step
            net.append([before - after for before, after in pairwise([opening, *own.steps])])
            room = None if item.max_inventory is None else item.max_inventory - item.min_inventory
            most_spare.append([0 if room is None else (room - rest) // step for rest in own.rests])
        return {
            "step_count": [step.denominator for step in steps],
            "step_units": [step.numerator for step in steps],
            "demand": [[max(0, each) for each in row] for row in net],
            "due": [[*accumulate((max(0, -each) for each in row[::-1]), initial=0)][::-1] for row in net],
            **{name: self._prices(items, name, steps) for name in ("holding_cost", "backlog_cost", "unmet_cost")},
            **{name: _amounts(items, name, steps) for name in ("initial_inventory", "min_inventory")},
            "has_max_inventory": [item.max_inventory is not None for item in items],
            "most_spare": most_spare,
            "lead_time": [min(item.lead_time, len(self._plant.periods)) for item in items],
        }

    def _machines(self) -> dict[str, Any]:
        machines, ticks = self._plant.machines, self._ticks
        return {
            "ticks": ticks,
            "capacity": [[int(each * own) for each in row.capacity] for row, own in zip(machines, ticks, strict=True)],
            "overtime_step": self._overtime_steps,
            "overtime_cost": self._prices(machines, "overtime_cost", map(Fraction, self._overtime_steps, ticks)),
            "carry_over": [machine.carry_over for machine in machines],
            "routes_on": [{number + 1 for number in own} for own in self._routes_on],
        }

    def _routes(self) -> dict[str, Any]:
        routes = self._plant.routes
        steps = [self.steps[route.item] for route in routes]
        return {
            "route_item": [route.item + 1 for route in routes],
            "route_machine": [0 if route.machine is None else route.machine + 1 for route in routes],
            "unit_cost": self._prices(routes, "unit_cost", steps),
            "setup_cost": self._prices(routes, "setup_cost", [1] * len(routes)),
            "min_lot": [-(-route.min_lot // step) for route, step in zip(routes, steps, strict=True)],
            **{name: _amounts(routes, name, steps) for name in ("max_lot", "batch")},
            "routes_of": [{number + 1 for number in own} for own in self._plant.routes_of],
        }

    def _usages(self) -> dict[str, Any]:
        usages, grids = self._plant.usages, self._grids
        places: list[set[int]] = [set() for _ in grids]
        for place, usage in enumerate(usages, 1):
            places[usage.component].add(place)
        return {
            "parent": [usage.parent + 1 for usage in usages],
            "parent_steps": [grids[u.parent].unit_for(grids[u.component]) // self.steps[u.parent] for u in usages],
            "usages_of": places,
        }

    @cached_property
    def _rounded(self) -> dict[str, Any]:
        """All that depends on the direction of the rounding."""
        plant, grids, steps = self._plant, self._grids, self.steps
        up, down = (math.floor, math.ceil) if self._is_lenient else (math.ceil, math.floor)
        ticks = [0 if route.machine is None else self._ticks[route.machine] for route in plant.routes]
        routes = [*zip(plant.routes, ticks, strict=True)]
        machines = zip(plant.machines, self._ticks, self._overtime_steps, strict=True)
        taken = [u.quantity * grids[u.parent].unit_for(grids[u.component]) / steps[u.component] for u in plant.usages]
        return {
            "unit_time": [up(route.unit_time * steps[route.item] * own) for route, own in routes],
            "setup_time": [up(route.setup_time * own) for route, own in routes],
            "max_overtime": [down(machine.max_overtime * own / step) for machine, own, step in machines],
            "usage": [*map(up, taken)],
            "overstated": [up(each) - down(each) for each in taken],
            "receipts": [self._receipts(number) for number in range(len(plant.items))],
        }

    def _receipts(self, number: int) -> list[int]:
        """They limit what parents take of an item that may be late, with the stock of the period before."""
        item, step = self._plant.items[number], self.steps[number]
        if item.backlog_cost is None or not self._plant.usages_of[number]:
            return [0] * len(item.receipts)
        if not self._is_lenient:
            return [each // step for each in item.receipts]
        rests = [item.initial_inventory % step, *(item.min_inventory % step + x for x in self._balances[number].rests)]
        return [(each + rest) // step for each, rest in zip(item.receipts, rests, strict=False)]

    @cached_property
    def _fixed_cost(self) -> Fraction:
        """The least that the rests cost. Where the item may be late, they may make it less so."""
        total = ZERO
        for item, step, own in zip(self._plant.items, self.steps, self._balances, strict=True):
            total += item.holding_cost * (item.min_inventory % step) * len(own.rests)
            if item.backlog_cost is None:
                total += item.holding_cost * sum(own.rests)
            else:
                total -= item.backlog_cost * sum(own.rests) + (item.unmet_cost or 0) * own.rests[-1]
        return total

    def _prices(self, rows: Sequence[Any], name: str, steps: Iterable[Number]) -> list[int]:
        return _amounts(rows, name, [1 / Fraction(step * self.cost_scale) for step in steps])

    def _ticks_of(self, number: int) -> int:
        routes = [self._plant.routes[each] for each in self._routes_on[number]]
        times = [(route.unit_time, self.steps[route.item]) for route in routes]
        return ticks_of(self._plant.machines[number], times + [(route.setup_time, Fraction(1)) for route in routes])

    def _useful_overtime(self, number: int) -> Fraction:
        """A limit such as 999999 stands for none, and must not take the prices' digits."""
        routes = [self._plant.routes[each] for each in self._routes_on[number]]
        work = sum((route.setup_time + route.unit_time * self._grids[route.item].need for route in routes), ZERO)
        return min(work, self._plant.machines[number].max_overtime)

    def _cost_scales(self) -> tuple[int, int]:
        """The least that makes all prices whole, and the largest that is allowed."""
        plant, length, total = self._plant, len(self._plant.periods), Fraction(1)
        prices = [round(self._fixed_cost, _FIXED_COST_PLACES)]
        for item, grid in zip(plant.items, self._grids, strict=True):
            own = [item.holding_cost, item.backlog_cost or ZERO, item.unmet_cost or ZERO]
            prices += [each * grid.step for each in own]
            total += grid.need * ((own[0] + own[1]) * length + own[2])
        for route in plant.routes:
            prices += [route.unit_cost * self.steps[route.item], route.setup_cost]
            total += route.unit_cost * self._grids[route.item].need + route.setup_cost * length
        for number, machine in enumerate(plant.machines):
            prices.append(machine.overtime_cost * self._overtime_steps[number] / self._ticks[number])
            total += machine.overtime_cost * self._overtimes[number] * length
        return math.lcm(*{price.denominator for price in prices}), max(1, _LARGEST_TOTAL // total)


def _balance(item: Item, step: Fraction) -> _Balance:
    changes = (whole(received) - whole(demanded) for received, demanded in zip(item.receipts, item.demand, strict=True))
    _, *spare = accumulate(changes, initial=whole(item.initial_inventory - item.min_inventory))
    pairs = [divmod(each * step.denominator, step.numerator) for each in spare]
    return _Balance([count for count, _ in pairs], [rest and Fraction(rest, step.denominator) for _, rest in pairs])


def _amounts(rows: Sequence[Any], name: str, steps: Sequence[Fraction]) -> list[int]:
    values = (getattr(row, name) for row in rows)
    return [-1 if value is None else value // step for value, step in zip(values, steps, strict=True)]
