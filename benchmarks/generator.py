"""Draws feasible instances of a class, repeatably."""

from collections import defaultdict
from random import Random

from benchmarks.classes import CLASSES, PEAK_CAPACITY, PEAK_DEMAND, InstanceClass
from benchmarks.errors import BenchmarkError
from benchmarks.item import Item

# The paper's e: what a unit costs in a full lot, setup included.
_FULL_LOT_UNIT_COST = 10
_MOST_DRAWS = 1000


def generate(class_name: str, number: int, seed: int = 0) -> Item:
    """An instance depends on these three arguments alone, so a short run holds the first instances of a long one."""
    return draw_feasible(CLASSES[class_name], Random(f"{class_name}/{number}/{seed}"))


def draw_feasible(parameters: InstanceClass, random: Random) -> Item:
    """Under Q/R, a run of high demands can leave no plan. Such a draw is replaced."""
    for _ in range(_MOST_DRAWS):
        item = draw(parameters, random)
        if is_feasible(item):
            return item
    raise BenchmarkError(f"no feasible instance in {_MOST_DRAWS} draws of {parameters}")


def draw(parameters: InstanceClass, random: Random) -> Item:
    # Of Random's methods, only random() is promised to give the same numbers in every version of Python.
    spread, (least_share, most_share) = parameters.demand_spread, parameters.setup_share
    demand, capacity, shares = [], [], []
    for period in range(1, parameters.periods + 1):
        is_peak = period in parameters.peak_periods
        usual_demand = parameters.mean_demand - spread + int(random.random() * (2 * spread + 1))
        demand.append(PEAK_DEMAND if is_peak else usual_demand)
        capacity.append(PEAK_CAPACITY if is_peak else parameters.capacity_factor * parameters.mean_demand)
        shares.append(least_share + random.random() * (most_share - least_share))
    return Item(
        demand=demand,
        unit_cost=[round(_FULL_LOT_UNIT_COST * (1 - share)) for share in shares],
        holding_cost=[1] * parameters.periods,
        setup_cost=[round(_FULL_LOT_UNIT_COST * share * lot) for share, lot in zip(shares, capacity, strict=True)],
        max_production=capacity,
        max_inventory=[*capacity[:-1], 0],
        levels=list(parameters.levels) or [(0, max(capacity))],
        min_idle=parameters.spacing[0],
        max_idle=parameters.spacing[1],
    )


def is_feasible(item: Item) -> bool:
    """Uses none of the solvers under test, so that their faults cannot choose the instances."""
    # Maps (idle periods in a row, periods until a setup is allowed) to the reachable stocks, as a set of bits.
    reachable = {(0, 0): 1}
    for period in item.periods:
        following: defaultdict[tuple[int, int], int] = defaultdict(int)
        for (idle, wait), stocks in reachable.items():
            if item.may_idle and (not item.max_idle or idle < item.max_idle):
                following[min(idle + 1, item.max_idle), max(wait - 1, 0)] |= stocks
            if wait == 0:
                for low, high in item.lot_ranges(period):
                    following[0, item.min_idle] |= _add_range(stocks, low, high)
        allowed = (2 << item.max_inventory[period]) - 1
        reachable = {state: (stocks >> item.demand[period]) & allowed for state, stocks in following.items()}
    return any(reachable.values())


def _add_range(members: int, low: int, high: int) -> int:
    """The bit set of every sum of a member and a number in low..high."""
    sums, covered = members << low, 1
    while step := min(covered, high - low + 1 - covered):
        sums |= sums << step
        covered += step
    return sums
