"""An earlier plan, read from what `save` wrote and matched to a plant by name."""

import csv
import io
import json
import os
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import datetime, time
from pathlib import Path
from typing import Any, NamedTuple

from fzn_solver.api.plants.accounting import Lot, Lots
from fzn_solver.api.plants.data import Plant, PlantError
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.writing.plain import FORMAT

Source = PlantPlan | str | os.PathLike[str]
_Rows = Sequence[Mapping[str, Any]]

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
    name = "start" if isinstance(source, PlantPlan) else str(source)
    try:
        return _match(plant, *_tables(source), frozen)
    except OSError as error:
        raise PlantError(f"cannot read {name}: {error.strerror or error}") from None
    except PlantError as error:
        raise PlantError(f"{name}: {error}") from None


def _tables(source: Source) -> tuple[_Rows, _Rows | None]:
    """The lots, and the stock if that was saved too. It names the items and periods that have no lots."""
    if isinstance(source, PlantPlan):
        return [row._asdict() for row in source._lots], [row._asdict() for row in source._stock]
    path = Path(source).expanduser()
    read = {".json": _from_json, ".csv": _from_csv, ".xlsx": _from_workbook}.get(path.suffix.lower())
    if read is None:
        raise PlantError("a start is a plan that was saved as .json, .csv or .xlsx")
    try:
        return read(path.read_bytes())
    except PlantError:
        raise
    except (ValueError, LookupError, TypeError, SyntaxError, RecursionError, csv.Error, zipfile.BadZipFile):
        raise PlantError("it is not a plan as `--out` saves it") from None


def _from_json(data: bytes) -> tuple[_Rows, _Rows]:
    saved = json.loads(data)
    if saved["format"] != FORMAT:
        raise PlantError(f"it has format {saved['format']}, and this version reads format {FORMAT}")
    return [*map(dict, saved["lots"])], [*map(dict, saved["stock"])]


def _from_csv(data: bytes) -> tuple[_Rows, None]:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    return _records(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)), None


def _from_workbook(data: bytes) -> tuple[_Rows, _Rows | None]:
    from openpyxl import load_workbook

    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        sheets = {sheet.title.lower(): sheet for sheet in book.worksheets}
        stock = _records(sheets["stock"].iter_rows(values_only=True)) if "stock" in sheets else None
        return _records(sheets["lots"].iter_rows(values_only=True)), stock


def _records(lines: Iterable[Sequence[Any]]) -> _Rows:
    header, *rows = (line for line in lines if any(map(_text, line)))
    names = [_text(cell).lower() for cell in header]
    return [dict(zip(names, row, strict=False)) for row in rows]


def _text(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return "" if cell is None else str(cell).strip()


def _match(plant: Plant, rows: _Rows, stock: _Rows | None, frozen: int) -> Start:
    if not rows and not stock:
        raise PlantError("it holds no plan")
    if missing := [column for column in _COLUMNS if rows and column not in rows[0]]:
        raise PlantError(f"its lots have no column {missing[0]}")
    items = {item.name: number for number, item in enumerate(plant.items)}
    periods = {str(label): number for number, label in enumerate(plant.periods)}

    def known(column: str, numbers: Mapping[str, int]) -> frozenset[int]:
        names = dict.fromkeys(_text(row.get(column)) for row in (*rows, *(stock or ())))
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
        name, machine, label, amount = (_text(row.get(column)) for column in _COLUMNS)
        if name not in items or label not in periods:
            continue
        quantity, route = _quantity(amount, f"{name} in period {label}"), routes.get((items[name], machine))
        if route is not None:
            other = lots.get((route, periods[label]), Lot(0, False))
            lots[route, periods[label]] = Lot(other.quantity + quantity, _text(row.get("setup")) == "carried")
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
