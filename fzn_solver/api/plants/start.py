"""Matches an earlier plan to a plant, by the names of its items, machines and periods."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fzn_solver.api.plants.accounting import Lot, Lots
from fzn_solver.api.plants.data import Plant, PlantError
from fzn_solver.api.plants.reading.saved_plans import Records, as_record, read_saved_plan
from fzn_solver.api.plants.result import PlantPlan

Source = PlantPlan | str | os.PathLike[str]

_COLUMNS = ("item", "machine", "period", "quantity")
_LARGEST_LOT = 10**15


class Start(NamedTuple):
    lots: Lots
    # What the earlier plan speaks of. There, a lot that is not listed is 0.
    items: frozenset[int]
    periods: frozenset[int]
    # The lots of so many periods stay.
    frozen: int


def read_start(source: Source, plant: Plant, frozen: int) -> Start:
    stock: Records | None
    if isinstance(source, PlantPlan):
        lots, stock = ([as_record(row._asdict()) for row in rows] for rows in (source._lots, source._stock))
    else:
        lots, stock = read_saved_plan(Path(source).expanduser())
    try:
        return _match(plant, lots, stock, frozen)
    except PlantError as error:
        raise PlantError(f"{'start' if isinstance(source, PlantPlan) else source}: {error}") from None


def _match(plant: Plant, rows: Records, stock: Records | None, frozen: int) -> Start:
    if not rows and not stock:
        raise PlantError("it holds no plan")
    if missing := [column for column in _COLUMNS if rows and column not in rows[0]]:
        raise PlantError(f"its lots have no column {missing[0]}")
    items = {item.name: number for number, item in enumerate(plant.items)}
    periods = {str(label): number for number, label in enumerate(plant.periods)}

    def known(column: str, numbers: Mapping[str, int]) -> frozenset[int]:
        names = dict.fromkeys(row.get(column, "") for row in (*rows, *(stock or ())))
        if found := frozenset(numbers[name] for name in names if name in numbers):
            return found
        theirs, ours = next(iter(names)), next(iter(numbers))
        raise PlantError(f"it has none of the plant's {column}s: its first is {theirs!r}, and the plant's is {ours!r}")

    known_items, covered = known("item", items), known("period", periods)
    if stock is None:
        # Lots alone do not show where their horizon ended.
        covered = frozenset(range(max(max(covered) + 1, frozen)))
    if (beyond := next((period for period in range(frozen) if period not in covered), None)) is not None:
        raise PlantError(f"it has no period {plant.periods[beyond]}, so that cannot be frozen")
    routes = {
        (route.item, "" if route.machine is None else plant.machines[route.machine].name): number
        for number, route in enumerate(plant.routes)
    }
    lots: dict[tuple[int, int], Lot] = {}
    for row in rows:
        name, machine, label, amount = (row.get(column, "") for column in _COLUMNS)
        if name not in items or label not in periods:
            continue
        quantity, route = _quantity(amount, f"{name} in period {label}"), routes.get((items[name], machine))
        if route is not None:
            other = lots.get((route, periods[label]), Lot(0, False))
            lots[route, periods[label]] = Lot(other.quantity + quantity, row.get("setup") == "carried")
        elif quantity and periods[label] < frozen:
            way = f"made on {machine}" if machine else "bought"
            raise PlantError(f"its lot of {name} in period {label} cannot be frozen, since {name} is no longer {way}")
    return Start(lots, known_items, covered, frozen)


def _quantity(text: str, place: str) -> int:
    try:
        if 0 <= float(text) <= _LARGEST_LOT and float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise PlantError(f"the lot of {place} must be a whole number, 0 or more, not {text!r}")
