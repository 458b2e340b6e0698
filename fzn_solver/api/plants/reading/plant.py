"""Builds a `Plant` from its tables."""

import csv
import math
import os
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from fzn_solver.api.plants.data import ZERO, Item, Machine, Plant, PlantError, Route, Usage

Source = str | os.PathLike[str] | Mapping[str, Any]


def read_plant(source: Source, every: str | None = None) -> Plant:
    """Reads a folder of clean CSV files. Raises `PlantError`."""
    if isinstance(source, Mapping) or every or not (Path(source) / "demand.csv").is_file():
        raise PlantError("give a folder with demand.csv and items.csv, whose periods are even")
    folder = Path(source)

    def table(name: str) -> list[dict[str, str]]:
        path = folder / f"{name}.csv"
        rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else []
        return [{column: text for column, text in row.items() if text} for row in rows]

    def numbers(row: dict[str, str], names: str) -> dict[str, Any]:
        return {name: Fraction(row[name]) for name in names.split() if name in row}

    amounts: dict[tuple[str, str, str], Fraction] = defaultdict(Fraction)
    for name in ("demand", "receipts"):
        for row in table(name):
            amounts[name, row["item"], row["period"]] += Fraction(row.get("quantity", 0))
    periods = sorted({key[2] for key in amounts}, key=lambda label: (len(label), label))
    calendar = {(row["machine"], row["period"]): row["capacity"] for row in table("calendar")}
    machines = [
        Machine(
            row["machine"],
            tuple(Fraction(calendar.get((row["machine"], period), row["capacity"])) for period in periods),
            carry_over=row.get("carry_over") == "yes",
            **numbers(row, "max_overtime overtime_cost"),
        )
        for row in table("machines")
    ]
    items, routes, listed = [], [], table("routes")
    places = {machine.name: place for place, machine in enumerate(machines)}
    for place, row in enumerate(table("items")):
        name = row["item"]
        demand, receipts = (tuple(amounts.get((of, name, t), ZERO) for t in periods) for of in ("demand", "receipts"))
        own = numbers(row, "holding_cost backlog_cost unmet_cost initial_inventory min_inventory max_inventory")
        items.append(Item(name, demand, receipts, lead_time=int(row.get("lead_time", 0)), **own))
        for route in [row | each for each in listed if each["item"] == name] or [row]:
            own = numbers(route, "unit_cost setup_cost unit_time setup_time")
            own["min_lot"] = math.ceil(Fraction(route.get("min_lot", 0)))
            own["max_lot"] = math.floor(Fraction(route["max_lot"])) if "max_lot" in route else None
            own["batch"] = Fraction(route.get("batch", 1)).numerator
            routes.append(Route(place, places.get(route.get("machine", "")), **own))
    places = {item.name: place for place, item in enumerate(items)}
    usages = [
        Usage(places[row["parent"]], places[row["component"]], Fraction(row["quantity"])) for row in table("components")
    ]
    return Plant(tuple(periods), tuple(items), tuple(machines), tuple(routes), tuple(usages))
