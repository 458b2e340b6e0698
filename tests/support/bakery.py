"""A plant so small that its plans can be worked out by hand. Its cheapest makes 30 rolls in week 11, for 80."""

import csv

# It would end a MiniZinc string, and then start an interpolation.
ODD_NAME = '"; solve satisfy; % \\(1 div 0)'


def write_plant(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


def bakery(folder, demand=None, name="Roll", capacity=20):
    demand = demand or {11: 10, 12: 10, 13: 10}
    return write_plant(
        folder,
        demand=[("item", "period", "quantity"), *((name, *each) for each in demand.items())],
        items=[("item", "machine", "setup_cost", "holding_cost", "unit_time"), (name, "Oven", 50, 1, 0.5)],
        machines=[("machine", "capacity"), ("Oven", capacity)],
    )


def lots_of(plan):
    return {row.period: row.quantity for row in plan._lots}
