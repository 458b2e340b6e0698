"""A small plant to fill in, which uses every table and column."""

import csv
import io
import os
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.schema import TABLES

_WEEKS = [date(2027, 1, 4) + timedelta(weeks=week) for week in range(8)]
_DEMAND = {
    "Chair": [120, 80, 140, 160, 90, 180, 110, 150],
    "Stool": [40, 60, 0, 90, 70, 50, 100, 60],
    "Table": [20, 35, 25, 0, 45, 30, 40, 35],
}
# By column, with a value for each row. `_` is a blank.
_: object = None
_COLUMNS: dict[str, dict[str, list[object]]] = {
    "demand": {
        "item": [item for item in _DEMAND for week in _WEEKS],
        "period": [*_WEEKS] * len(_DEMAND),
        "quantity": [quantity for row in _DEMAND.values() for quantity in row],
    },
    "items": {
        "item": ["Chair", "Stool", "Table", "Leg", "Board"],
        "machine": ["Assembly", _, "Assembly", "Lathe", _],
        "holding_cost": [0.8, 0.5, 2, 0.05, 0.2],
        "backlog_cost": [_, 3, 12, _, _],
        "unmet_cost": [_, 40, _, _, _],
        "initial_inventory": [150, 50, 25, 600, 180],
        "min_inventory": [20, _, _, _, _],
        "max_inventory": [_, _, 120, _, _],
        "lead_time": [_, _, _, _, 1],
        "unit_cost": [9, 6, 25, 0.7, 11.5],
        "setup_cost": [220, 120, 260, 150, 90],
        "unit_time": [0.1, 0.08, 0.3, 0.02, _],
        "setup_time": [2, 1.5, 3, 2.5, _],
        "min_lot": [_, _, 20, _, 100],
        "max_lot": [320, _, _, _, _],
        "batch": [_, _, _, 50, _],
    },
    "routes": {
        "item": ["Stool", "Stool"],
        "machine": ["Assembly", "Bench"],
        "unit_cost": [_, 7.5],
        "setup_cost": [_, 40],
        "unit_time": [_, 0.2],
    },
    "machines": {
        "machine": ["Assembly", "Bench", "Lathe"],
        "capacity": [32, 16, 36],
        "max_overtime": [6, _, _],
        "overtime_cost": [45, _, _],
        "carry_over": ["yes", "no", "no"],
    },
    "calendar": {"machine": ["Assembly", "Lathe"], "period": [_WEEKS[4], _WEEKS[5]], "capacity": [16, 0]},
    "components": {
        "parent": ["Chair", "Chair", "Stool", "Stool", "Table", "Table"],
        "component": ["Leg", "Board"] * 3,
        "quantity": [4, 0.5, 3, 0.25, 4, 2],
    },
    "receipts": {"item": ["Board"], "period": [_WEEKS[1]], "quantity": [100]},
}
# Whole columns have a format, so that a code which is typed later keeps its zeros.
_FORMATS = {"name": "@", "period": "yyyy-mm-dd"}


def write_template(path: str | os.PathLike[str]) -> None:
    """Writes a workbook if the name ends in .xlsx, and else a folder of CSV files. It replaces nothing."""
    target = Path(path).expanduser()
    try:
        if target.suffix.lower() == ".xlsx":
            _create({target: _workbook()})
        elif target.suffix[1:].isalpha() and not target.is_dir():
            raise PlantError(f"cannot write {path}: give a name that ends in .xlsx, or a folder's name for CSV files")
        else:
            _create({target / f"{table}.csv": _csv(table) for table in TABLES})
    except FileExistsError as error:
        raise PlantError(f"{error.filename} exists already, and a template replaces nothing: give a new name") from None
    except OSError as error:
        raise PlantError(f"cannot write {path}: {error.strerror or error}") from None


def _create(files: dict[Path, bytes]) -> None:
    """All of them or none."""
    with ExitStack() as undo:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                undo.callback(path.unlink)
                file.write(data)
        undo.pop_all()


def _rows(table: str) -> list[list[object]]:
    given = _COLUMNS[table]
    blanks = [None] * len(next(iter(given.values())))
    return [[*TABLES[table]], *map(list, zip(*(given.get(column, blanks) for column in TABLES[table]), strict=True))]


def _csv(table: str) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(_rows(table))
    return text.getvalue().encode()


def _workbook() -> bytes:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    book = Workbook()
    book.remove(book.worksheets[0])
    for table, columns in TABLES.items():
        sheet = book.create_sheet(table)
        for row in _rows(table):
            sheet.append(row)
        sheet.freeze_panes = "B2"
        for (name, column), (header, *cells) in zip(columns.items(), sheet.iter_cols(), strict=True):
            side = Alignment(horizontal="left" if column.kind in ("name", "period", "flag") else "right")
            whole = sheet.column_dimensions[header.column_letter]
            whole.width = max(len(name) + 3, 13)
            for styled in (whole, header, *cells):
                styled.alignment, styled.number_format = side, _FORMATS.get(column.kind, "General")
            header.font = Font(bold=True, color="FFFFFF" if column.is_required else "1F3864")
            header.fill = PatternFill("solid", fgColor="1F3864" if column.is_required else "D9E1F2")
            note = column.meaning
            if table == "routes" and not column.is_required:
                note = f"{note.partition('. ')[0].rstrip('.')}. A blank takes the item's value."
            header.comment = Comment(
                f"{'Required' if column.is_required else 'Optional'}. {note}", "pylotsize", 90, 280
            )
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
