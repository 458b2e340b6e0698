"""Chooses what a plant's quantities and times are counted in: exactly where that fits, and else to many digits."""

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from fzn_solver.api.plants.data import Machine, Plant
from fzn_solver.floats.recovery import common_unit, power_of_ten

# An item's steps and its price for one share 64 bits. This many steps, times the root of its units, spoil both least.
_STEPS = 2 * 10**7
# An exact step is worth a digit of the prices.
_EXACT_BONUS = 10
# With more items times periods, the solver needs echelon stock to find a plan. It then gets up to so many steps of an
# item, and an item with no parents keeps its components' steps coarse by costing lateness in hundredths.
_FEW_STOCKS = 200
_MOST_ECHELON_STEPS = 10**12
_LATE_STEP = Fraction(1, 100)
# The loads of thousands of routes still add up in 64 bits.
_MOST_TICKS = 10**14
# For the shortest time, where times are rounded. Pricing gives a tick a whole price, so more weaken the bound.
_ROUNDED_TICKS = 10**8
# More would leave a step of overtime too cheap to have a whole price.
_MOST_OVERTIME_STEPS = 10**9
# A long decimal this close to a fraction with such a denominator, as 0.33333333 is, most likely means it.
_CLOSE = Fraction(1, 10**7)
_SIMPLE_DENOMINATOR = 10**4


class ItemGrid(NamedTuple):
    step: Fraction
    # All its lots are multiples of this.
    lot_unit: int
    # Roughly how much of it is needed in all.
    need: Fraction
    # Then it counts its parents in their steps, as echelon stock needs. Else it counts them in their lot units.
    is_in_echelon: bool

    def unit_for(self, component: "ItemGrid") -> Fraction:
        return self.step if component.is_in_echelon else Fraction(self.lot_unit)


def item_grids(plant: Plant) -> list[ItemGrid]:
    grids: dict[int, ItemGrid] = {}
    for number in plant.parents_first:
        grids[number] = _item_grid(
            plant, number, [(each.quantity, grids[each.parent]) for each in plant.usages_of[number]]
        )
    return [grids[number] for number in range(len(plant.items))]


def _item_grid(plant: Plant, number: int, parents: list[tuple[Fraction, ItemGrid]]) -> ItemGrid:
    item, routes = plant.items[number], [plant.routes[each] for each in plant.routes_of[number]]
    lot_unit = math.gcd(*(route.batch for route in routes))
    need = sum(filter(None, (*item.demand, *item.receipts)), item.initial_inventory + item.min_inventory)
    need += max(max(route.min_lot, route.batch) for route in routes) + sum(ratio * own.need for ratio, own in parents)
    units = max([need / lot_unit, *(own.need / own.lot_unit for _, own in parents)])
    finest = need / (_STEPS * math.isqrt(math.ceil(units)))

    # What no lot can change may lie between two steps. It then costs the same in every plan, unless it may be late.
    given = {Fraction(lot_unit)}
    if item.backlog_cost is not None:
        given |= {*item.demand, *item.receipts, item.initial_inventory, item.min_inventory}
    is_large = len(plant.items) * len(plant.periods) > _FEW_STOCKS
    if is_large and not parents and common_unit(given) < (coarse := min(_LATE_STEP, power_of_ten(need / 10**5))):
        return ItemGrid(Fraction(coarse), lot_unit, need, True)
    taken = {ratio * own.lot_unit for ratio, own in parents}
    step = common_unit(given | {ratio * own.step for ratio, own in parents})
    if step >= finest or (is_large and step * _MOST_ECHELON_STEPS >= need):
        return ItemGrid(Fraction(step), lot_unit, need, True)
    if (step := common_unit(given | taken)) * _EXACT_BONUS < finest:
        step = Fraction(lot_unit, _parts([each / lot_unit for each in given | taken], lot_unit / finest))
    return ItemGrid(Fraction(step), lot_unit, need, False)


def ticks_of(machine: Machine, times: Iterable[tuple[Fraction, Fraction]]) -> int:
    """In a unit of time. Each of `times` is a time from the tables, and the share of it that the model counts."""
    own = {*times, *((time, Fraction(1)) for time in (*machine.capacity, machine.max_overtime))}
    counted = [time * share for time, share in own if time] or [Fraction(1)]
    most, enough = _MOST_TICKS / max(counted), _ROUNDED_TICKS / min(counted)
    if (exact := math.lcm(*(time.denominator for time in counted))) <= min(most, enough * _EXACT_BONUS):
        return exact
    return _parts([_meant(time) * share for time, share in own], min(most, enough))


def overtime_step(overtime: Fraction, ticks: int) -> int:
    """In ticks."""
    return int(power_of_ten(max(1, 10 * overtime * ticks // _MOST_OVERTIME_STEPS)))


def _parts(numbers: Collection[Fraction], most: Fraction) -> int:
    """Into how many to divide 1, so that the simplest of the numbers, or what they mean, are whole."""
    parts = 1
    for denominator in sorted({_meant(number).denominator for number in numbers}):
        if math.lcm(parts, denominator) * 10 <= most:
            parts = math.lcm(parts, denominator)
    return parts * int(power_of_ten(max(1, most // parts)))


def _meant(number: Fraction) -> Fraction:
    simple = number.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - number) * simple.denominator <= _CLOSE else number
