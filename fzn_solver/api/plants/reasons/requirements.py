"""The least that any plan must start of each item, exploded through its components."""

import math
from itertools import accumulate

from fzn_solver.api.plants.data import Plant, Route
from fzn_solver.floats.recovery import Number, whole


def smallest_lot(route: Route) -> int:
    return max(1, -(-route.min_lot // route.batch)) * route.batch


class Requirements:
    """Each list is by item and period, and counts from the first period to the end of that one."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.demanded = [[*accumulate(map(whole, item.demand))] for item in plant.items]
        # The opening stock and the receipts.
        self.given = [
            [*accumulate(map(whole, item.receipts), initial=whole(item.initial_inventory))][1:] for item in plant.items
        ]
        # For demand that may not wait, for safety stock and for parents.
        self.needed: list[list[Number]] = [[] for _ in plant.items]
        # In whole lots.
        self.arrived: list[list[int]] = [[] for _ in plant.items]
        self.started: list[list[int]] = [[] for _ in plant.items]
        for number in plant.parents_first:
            self._explode(number)

    def _explode(self, number: int) -> None:
        plant = self._plant
        item, length = plant.items[number], len(plant.periods)
        safety = whole(item.min_inventory)
        needed = [
            0 if item.may_be_late(period) else demanded + safety
            for period, demanded in enumerate(self.demanded[number])
        ]
        for usage in plant.usages_of[number]:
            ratio = whole(usage.quantity)
            needed = [own + ratio * started for own, started in zip(needed, self.started[usage.parent], strict=True)]
        routes = [plant.routes[each] for each in plant.routes_of[number]]
        least, batch = min(map(smallest_lot, routes)), math.gcd(*(route.batch for route in routes))
        lacking = accumulate((need - given for need, given in zip(needed, self.given[number], strict=True)), max)
        arrived = [max(least, -(-each // batch) * batch) if each > 0 else 0 for each in lacking]
        self.needed[number], self.arrived[number] = needed, arrived
        self.started[number] = [arrived[min(period + item.lead_time, length - 1)] for period in range(length)]
