"""The aggregated MILP for several items that share capacity, with or without a bill of materials."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from benchmarks.milp import CONSTANT, Lots, Milp


def plant_milp(data: Mapping[str, Any]) -> Milp:
    """`data` is as models/plant.mzn declares it, and may hold `uses`."""
    items, periods = range(data["N"]), range(data["T"])
    uses = data.get("uses")
    parents = [{i: uses[i][j] for i in items if uses[i][j]} if uses else {} for j in items]
    # With one level and unit times of 1, fixed setups leave a flow, whose optima are whole anyway.
    needs_whole_lots = any(parents) or set(data["unit_time"]) != {1}
    largest_capacity = max(map(max, data["capacity"]))

    @cache
    def remaining_demand(j: int, t: int) -> int:
        own: int = sum(data["demand"][j][t:])
        return own + sum(count * remaining_demand(i, t) for i, count in parents[j].items())

    def largest_lot(j: int, t: int) -> int:
        time_left = data["capacity"][data["resource"][j] - 1][t] - data["setup_time"][j]
        fitting: int = time_left // data["unit_time"][j] if data["unit_time"][j] else largest_capacity
        return max(0, min(fitting, remaining_demand(j, t)))

    milp = Milp()
    production = [[milp.add_column(0, largest_lot(j, t), 0, needs_whole_lots) for t in periods] for j in items]
    inventory = [
        [milp.add_column(0, remaining_demand(j, t + 1), data["holding_cost"][j]) for t in periods] for j in items
    ]
    setup = [[milp.add_binary(data["setup_cost"][j]) for _ in periods] for j in items]
    for j in items:
        demand = [
            {CONSTANT: data["demand"][j][t]} | {production[i][t]: count for i, count in parents[j].items()}
            for t in periods
        ]
        milp.items.append(Lots(production[j], inventory[j], setup[j], demand))
        for t in periods:
            carried = {inventory[j][t - 1]: 1} if t else {}
            consumed = {production[i][t]: -count for i, count in parents[j].items()}
            milp.add_equation(carried | consumed | {production[j][t]: 1, inventory[j][t]: -1}, data["demand"][j][t])
            milp.add_row({production[j][t]: 1, setup[j][t]: -largest_lot(j, t)}, high=0)
    for resource, capacities in enumerate(data["capacity"], 1):
        users = [j for j in items if data["resource"][j] == resource]
        for t in periods:
            running = {production[j][t]: data["unit_time"][j] for j in users}
            milp.add_row(running | {setup[j][t]: data["setup_time"][j] for j in users}, high=capacities[t])
    return milp
