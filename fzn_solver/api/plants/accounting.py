"""From a plan's lots to its stocks, loads and costs, in exact numbers."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from fzn_solver.api.plan import Status
from fzn_solver.api.plants.data import ZERO, Plant
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.writing.contents import LoadRow, LotRow, StockRow
from fzn_solver.floats.recovery import Number, whole


class Lot(NamedTuple):
    quantity: int
    is_carried: bool


# By route and period. Each is a setup.
Lots = Mapping[tuple[int, int], Lot]


def account(plant: Plant, lots: Lots, status: Status) -> PlantPlan:
    costs = dict.fromkeys(("production", "setup", "holding", "backlog", "unmet", "overtime"), ZERO)
    plan = PlantPlan(status)
    plan._lots = _lot_rows(plant, lots, costs)
    plan._stock = _stock_rows(plant, lots, costs)
    plan._load = _load_rows(plant, lots, costs)
    plan.cost, plan.costs = float(sum(costs.values())), {name: float(cost) for name, cost in costs.items()}
    return plan


def _lot_rows(plant: Plant, lots: Lots, costs: dict[str, Fraction]) -> list[LotRow]:
    rows = []
    for (number, period), lot in sorted(lots.items(), key=lambda each: (plant.routes[each[0][0]].item, each[0][::-1])):
        route = plant.routes[number]
        costs["production"] += lot.quantity * route.unit_cost
        costs["setup"] += 0 if lot.is_carried else route.setup_cost
        machine = None if route.machine is None else plant.machines[route.machine].name
        name, label = plant.items[route.item].name, plant.periods[period]
        rows.append(LotRow(name, machine, label, lot.quantity, "carried" if lot.is_carried else "new"))
    return rows


def _stock_rows(plant: Plant, lots: Lots, costs: dict[str, Fraction]) -> list[StockRow]:
    started = [[0] * len(plant.periods) for _ in plant.items]
    for (route, period), lot in lots.items():
        started[plant.routes[route].item][period] += lot.quantity
    rows = []
    for item, own, usages in zip(plant.items, started, plant.usages_of, strict=True):
        stock, safety = whole(item.initial_inventory), whole(item.min_inventory)
        held: Number = 0
        waiting: Number = 0
        for period, label in enumerate(plant.periods):
            used = whole(sum((each.quantity * started[each.parent][period] for each in usages), ZERO)) if usages else 0
            arrived = whole(item.receipts[period]) + (own[period - item.lead_time] if period >= item.lead_time else 0)
            demand = whole(item.demand[period])
            stock += arrived - demand - used
            held, waiting = held + max(stock, safety), waiting + max(safety - stock, 0)
            amounts = demand, used, arrived, stock, max(safety - stock, 0)
            rows.append(StockRow(item.name, label, *map(float, amounts)))
        costs["holding"] += held * item.holding_cost
        costs["backlog"] += waiting * (item.backlog_cost or 0)
        costs["unmet"] += max(safety - stock, 0) * (item.unmet_cost or 0)
    return rows


def _load_rows(plant: Plant, lots: Lots, costs: dict[str, Fraction]) -> list[LoadRow]:
    running, setting_up = ([[ZERO] * len(plant.periods) for _ in plant.machines] for _ in range(2))
    for (number, period), lot in lots.items():
        route = plant.routes[number]
        if route.machine is not None:
            running[route.machine][period] += lot.quantity * route.unit_time
            setting_up[route.machine][period] += 0 if lot.is_carried else route.setup_time
    rows = []
    for machine, *times in zip(plant.machines, running, setting_up, strict=True):
        for label, capacity, run, setup in zip(plant.periods, machine.capacity, *times, strict=True):
            overtime = max(ZERO, run + setup - capacity)
            costs["overtime"] += overtime * machine.overtime_cost
            rows.append(LoadRow(machine.name, label, *map(float, (capacity, run + setup, setup, overtime))))
    return rows
