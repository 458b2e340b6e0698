"""The stored sample of a plant's tables, what it means, and ways to save it."""

import csv
import re
from datetime import datetime
from fractions import Fraction
from pathlib import Path

import pytest

from fzn_solver.api.plants.data import Item, Machine, Plant, PlantError, Route, Usage
from fzn_solver.api.plants.reading.plant import read_plant

SAMPLE = Path(__file__).parents[1] / "api" / "plants" / "reading" / "sample"
CREME = "Crème brûlée"


def exact(text):
    return tuple(map(Fraction, text.split()))


PLANT = Plant(
    periods=("2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25"),
    items=(
        Item("00123", exact("0 0 0 0"), exact("0 0 1000 0"), Fraction("0.002"), initial_inventory=500, lead_time=1),
        Item(CREME, exact("120 1250 0 80.5"), exact("0 0 0 0"), *exact("0.1 1.5 12 150 20 2000")),
        Item("Tart", exact("40 0 0 65"), exact("0 0 0 0"), Fraction("0.07"), initial_inventory=45),
    ),
    machines=(Machine("Oven 2", exact("37.5 37.5 37.5 37.5"), 4, 55, True), Machine("Oven 10", exact("16 0 16 16"))),
    routes=(
        Route(0, None, *exact("0.3 25")),
        Route(1, 0, *exact("0.85 1200.5 0.015 0.75"), max_lot=1500),
        Route(2, 0, *exact("1.125 60 0.1 1"), min_lot=10, batch=5),
        Route(2, 1, *exact("1.125 0 0.25 1"), min_lot=10, batch=5),
    ),
    usages=(Usage(1, 0, Fraction("0.04")), Usage(2, 0, Fraction("1.125"))),
)


def sample():
    """By table, its rows of text."""
    paths = sorted(SAMPLE.glob("*.csv"))
    return {path.stem: [*csv.reader(path.read_text(encoding="utf-8").splitlines())] for path in paths}


def is_amount(cell):
    return bool(re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell))


def is_date(cell):
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", cell))


def typed(cell):
    """As a spreadsheet stores it."""
    return float(cell) if is_amount(cell) else datetime.fromisoformat(cell) if is_date(cell) else cell or None


def with_cells(tables, change):
    return {name: [[change(cell) for cell in row] for row in rows] for name, rows in tables.items()}


def save_folder(folder, tables, encoding="utf-8", **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(rows)
    return folder


def save_texts(folder, **texts):
    """A slash with spaces around it ends a line. The items are A and B, unless they are given."""
    for name, text in {"items": "item / A / B", "demand": "item,period,quantity / A,1,5", **texts}.items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return folder


def save_workbook(path, tables, change=lambda book: None):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(path)
    return path


def faults(source, every=None):
    with pytest.raises(PlantError) as caught:
        read_plant(source, every)
    assert str(caught.value).splitlines() == [*caught.value.faults]
    return [*caught.value.faults]
