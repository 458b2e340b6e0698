"""Reads the tables of a plan that `save` wrote, which a spreadsheet may have saved again."""

import json
from pathlib import Path
from typing import NamedTuple

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.limits import LARGEST_JSON
from fzn_solver.api.plants.reading.sheets import Cell, Sheet, Unreadable, as_cell, as_text
from fzn_solver.api.plants.reading.sources import cannot_read
from fzn_solver.api.plants.reading.text_files import read_text_file
from fzn_solver.api.plants.reading.workbooks import Workbook
from fzn_solver.api.plants.writing.contents import LotRow
from fzn_solver.api.plants.writing.plain import FORMAT

# By column, of those that a lot has.
Records = list[dict[str, str]]

_NO_PLAN = "it is not a plan as `--out` saves it"


class SavedPlan(NamedTuple):
    lots: Records
    # If it was saved too. It names the items and periods that have no lots.
    stock: Records | None


def read_saved_plan(path: Path) -> SavedPlan:
    read = {".json": _from_json, ".csv": _from_csv, ".xlsx": _from_workbook}.get(path.suffix.lower())
    if read is None:
        raise PlantError(f"{path}: a start is a plan that was saved as .json, .csv or .xlsx")
    try:
        return read(path)
    except OSError as error:
        raise PlantError(cannot_read(path, error)) from None


def as_record(row: dict[str, object]) -> dict[str, str]:
    return {column: as_text(as_cell(row[column])) for column in LotRow._fields if column in row}


def _from_json(path: Path) -> SavedPlan:
    with path.open("rb") as file:
        data = file.read(LARGEST_JSON + 1)
    if len(data) > LARGEST_JSON:
        raise PlantError(f"{path} is larger than the limit of {LARGEST_JSON // 10**6} MB")
    try:
        saved = json.loads(data)
        if saved["format"] == FORMAT:
            return SavedPlan(*([as_record(dict(row)) for row in saved[table]] for table in SavedPlan._fields))
    except (ValueError, LookupError, TypeError, RecursionError):
        raise PlantError(f"{path}: {_NO_PLAN}") from None
    raise PlantError(f"{path}: it has format {saved['format']}, and this version reads format {FORMAT}")


def _from_csv(path: Path) -> SavedPlan:
    return SavedPlan(_records(path, read_text_file(path, LotRow._fields)), None)


def _from_workbook(path: Path) -> SavedPlan:
    book = Workbook(path)
    titles = {title.lower(): title for title in book.titles}
    if "lots" not in titles:
        raise PlantError(f"{path}: {_NO_PLAN}")
    stock = _records(path, book.sheet(titles["stock"])) if "stock" in titles else None
    return SavedPlan(_records(path, book.sheet(titles["lots"])), stock)


def _records(path: Path, sheet: Sheet) -> Records:
    if not sheet.rows:
        raise PlantError(f"{path}: {_NO_PLAN}")
    header, *rows = sheet.rows
    names = [as_text(cell).lower() for cell in header.cells]
    columns = {name: column for column, name in enumerate(names) if name in LotRow._fields}

    def text(cell: Cell, row: int, name: str) -> str:
        if isinstance(cell, Unreadable):
            raise PlantError(f"{path}: {sheet.place(row, columns[name], name)}: {cell.reason}")
        return as_text(cell)

    return [{name: text(row.at(column), row.number, name) for name, column in columns.items()} for row in rows]
