"""Every way of saving the sample gives the same plant."""

import csv
import random
import subprocess
import sys
import unicodedata
from datetime import date
from decimal import Decimal

import pandas
import pytest

from fzn_solver.api.plants.reading.plant import read_plant
from support.saved_tables import (
    CREME,
    PLANT,
    SAMPLE,
    is_amount,
    is_date,
    sample,
    save_folder,
    save_workbook,
    typed,
    with_cells,
)

BY_ITEMS = [
    ["item", "2027-01-04", "2027-01-11", "2027-01-25"],
    [CREME, "120", "1250", "80.5"],
    ["Tart", "40", "", "65"],
]
BY_PERIODS = [["period", CREME, "Tart"], *map(list, [*zip(*BY_ITEMS, strict=True)][1:])]


def each_table(change):
    return lambda tables: {name: change(rows) for name, rows in tables.items()}


def each_header(change):
    return each_table(lambda rows: [[*map(change, rows[0])], *rows[1:]])


def each_date(pattern):
    def respelt(cell):
        return pattern.format(date.fromisoformat(cell)) if is_date(cell) else cell

    return lambda tables: with_cells(tables, respelt)


def demand(rows, corner=None):
    return lambda tables: tables | {"demand": [[rows[0][0] if corner is None else corner, *rows[0][1:]], *rows[1:]]}


def shuffled(seed):
    return each_table(lambda rows: [rows[0], *random.Random(seed).sample(rows[1:], len(rows) - 1)])


TITLED = each_table(lambda rows: [["Plan for January"], ["Exported", "4 Jan"], [], *rows])
LAYOUTS = {
    "clean": lambda tables: tables,
    "headers in capitals": each_header(str.upper),
    "headers as words": each_header(lambda name: f" {name.replace('_', ' ').title()} "),
    "headers run together": each_header(lambda name: name.title().replace("_", "")),
    "wrapped headers": each_header(lambda name: name.replace("_", "\n")),
    "tables in capitals": lambda tables: {f"{name.upper()} ": rows for name, rows in tables.items()},
    "another table first": lambda tables: {"notes": [["Ask about the oven"]], "#routes old": [["x"]], **tables},
    "title rows": TITLED,
    "a title that names a column": each_table(lambda rows: [["Item"], *rows]),
    "empty rows": each_table(lambda rows: [line for row in rows for line in (row, [], [""] * len(row), [" "])]),
    "an empty first column": each_table(lambda rows: [["", *row] for row in rows]),
    "extra columns": each_table(
        lambda rows: (
            [["No", *rows[0], "Item name", "#batch"], *(["7", *row, "a, b; c", "#N/A"] for row in rows[1:])]
            if "item" in rows[0]
            else rows
        )
    ),
    "columns reversed": each_table(lambda rows: [row[::-1] for row in rows]),
    "rows reversed": each_table(lambda rows: [rows[0], *rows[:0:-1]]),
    **{f"rows shuffled {seed}": shuffled(seed) for seed in range(2)},
    "a row of totals": lambda tables: tables | {"demand": [*tables["demand"], ["Total", "", "1555.5"]]},
    "spaces around cells": lambda tables: with_cells(tables, lambda cell: f" {cell}\xa0"),
    "accents apart": lambda tables: (
        tables | with_cells({"items": tables["items"]}, lambda cell: unicodedata.normalize("NFD", cell))
    ),
    "a space that does not break": lambda tables: (
        tables | with_cells({"machines": tables["machines"]}, lambda cell: cell.replace(" ", "\xa0"))
    ),
    "demand in repeated rows": lambda tables: (
        tables | {"demand": [*tables["demand"][:-1], ["Tart", "2027-01-25", "60"], ["Tart", "2027-01-25", "5"]]}
    ),
    "items by periods": demand(BY_ITEMS),
    "periods by items": demand(BY_PERIODS),
    **{f"items by periods under {word!r}": demand(BY_ITEMS, word) for word in ("", "SKU", "period", "Row Labels")},
    **{f"periods by items under {word!r}": demand(BY_PERIODS, word) for word in ("", "Week", "item")},
    "items by periods with a title": lambda tables: TITLED(demand(BY_ITEMS, "")(tables)),
    "periods by items with a title": lambda tables: TITLED(demand(BY_PERIODS)(tables)),
    "items by periods with notes and totals": demand(
        [
            ["Group", "Item", "Colour", "2027-01-25", "2027-01-04", "2027-01-11", "#price", "Grand Total"],
            ["1", "Tart", "red", "65", "40", "-", "3", "105"],
            ["2", CREME, "", "80.5", "120", "1250", "4", "1450.5"],
            ["Total", "", "", "145.5", "160", "1250", "", "1555.5"],
        ]
    ),
    "periods by items with notes and totals": demand(
        [[*BY_PERIODS[0], "Total", "Why"], *([*row, "9", "fair"] for row in BY_PERIODS[1:]), ["Sum", "1", "2"]]
    ),
    **{
        f"dates as {pattern}": each_date(pattern)
        for pattern in (
            "{:%d.%m.%Y}",
            "{:%d.%m.%y}",
            "{:%d/%m/%Y}",
            "{:%d-%m-%Y}",
            "{0.month}/{0.day}/{0.year}",
            "{:%m/%d/%y 12:00 AM}",
            "{:%Y/%m/%d}",
            "{:%Y%m%d}",
            "{:%d-%b-%y}",
            "{0.day} {0:%B %Y}",
            "{:%A, %B %d, %Y}",
            "{} 00:00:00",
            "{}T00:00:00+01:00",
        )
    },
}


def test_the_stored_folder():
    assert read_plant(SAMPLE) == PLANT


def test_the_stored_workbook():
    assert read_plant(str(SAMPLE.with_suffix(".xlsx"))) == PLANT


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    tables = LAYOUTS[layout](sample())
    assert read_plant(save_folder(tmp_path, tables)) == PLANT
    assert read_plant(save_workbook(tmp_path / "plant.xlsx", with_cells(tables, typed))) == PLANT


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_separators(encoding, delimiter, tmp_path):
    assert read_plant(save_folder(tmp_path, TITLED(sample()), encoding, delimiter=delimiter)) == PLANT


@pytest.mark.parametrize("dialect", [{"lineterminator": "\n"}, {"lineterminator": "\r"}, {"quoting": csv.QUOTE_ALL}])
def test_line_ends_and_quotes(dialect, tmp_path):
    assert read_plant(save_folder(tmp_path, sample(), **dialect)) == PLANT


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\u202f,", "'.", "\u2019."])
@pytest.mark.parametrize("layout", ["clean", "items by periods under ''"])
def test_decimal_and_thousands_marks(layout, marks, delimiter, tmp_path):
    def respelt(cell):
        return f"{Decimal(cell):,}".translate(str.maketrans(",.", marks)) if is_amount(cell) else cell

    tables = LAYOUTS[layout](sample())
    # Alone in its file, the receipt of 1,000 would be ambiguous.
    tables = with_cells(tables, respelt) | {"receipts": tables["receipts"]}
    assert read_plant(save_folder(tmp_path, tables, delimiter=delimiter)) == PLANT


def test_a_line_that_states_the_separator(tmp_path):
    for path in save_folder(tmp_path, sample(), delimiter=":").iterdir():
        path.write_bytes(b"\xef\xbb\xbfsep=:\r\n" + path.read_bytes())
    assert read_plant(tmp_path) == PLANT


def test_text_that_was_copied_with_its_code_fence(tmp_path):
    assert read_plant(save_folder(tmp_path, each_table(lambda rows: [["```csv"], *rows, ["```"]])(sample()))) == PLANT


def test_other_suffixes_and_other_files(tmp_path):
    save_folder(tmp_path, sample())
    (tmp_path / "demand.csv").rename(tmp_path / "Demand.TXT")
    (tmp_path / "items.csv").rename(tmp_path / "ITEMS.tsv")
    for name in ("._routes.csv", "~$routes.csv", "routes (1).csv", "routes.xlsx", "plan.csv", "lots.csv", "plan.json"):
        (tmp_path / name).write_bytes(b"\x81")
    assert read_plant(tmp_path) == PLANT


def test_a_workbook_of_text(tmp_path):
    assert read_plant(save_workbook(tmp_path / "plant.XLSX", sample())) == PLANT


def test_a_code_that_is_a_number_shown_with_zeros(tmp_path):
    def as_number(book):
        book["items"]["A4"] = 123
        book["items"]["A4"].number_format = "00000"

    assert read_plant(save_workbook(tmp_path / "plant.xlsx", with_cells(sample(), typed), as_number)) == PLANT


def test_the_dates_of_an_old_mac(tmp_path):
    from openpyxl.utils.datetime import MAC_EPOCH

    tables = with_cells(sample(), typed)
    assert (
        read_plant(save_workbook(tmp_path / "a.xlsx", tables, lambda book: setattr(book, "epoch", MAC_EPOCH))) == PLANT
    )


def frames(**options):
    codes = {"dtype": dict.fromkeys(("item", "component"), str)}
    return {path.stem: pandas.read_csv(path, **codes | options) for path in SAMPLE.glob("*.csv")}


def dated(frame):
    return frame.assign(period=pandas.to_datetime(frame.period))


DEMANDS = {
    "long": lambda long: long,
    "timestamps": dated,
    "with a time zone": lambda long: long.assign(period=dated(long).period.dt.tz_localize("Asia/Tokyo")),
    "dates": lambda long: long.assign(period=dated(long).period.dt.date),
    "weeks": lambda long: long.assign(period=dated(long).period.dt.to_period("W")),
    "shuffled": lambda long: long.sample(frac=1, random_state=1),
    "a series": lambda long: long.set_index(["item", "period"]).quantity,
    "an index that is also a column": lambda long: long.set_index("item", drop=False),
    "categories": lambda long: long.astype({"item": "category"}),
    "items by periods": lambda long: dated(long).pivot(index="item", columns="period"),
    "periods by items": lambda long: dated(long).pivot(index="period", columns="item", values="quantity"),
    "no names": lambda long: long.pivot(index="period", columns="item", values="quantity").rename_axis(index=None),
}


@pytest.mark.parametrize("shape", DEMANDS)
def test_demand_as_a_frame(shape):
    tables = frames()
    assert read_plant(tables | {"demand": DEMANDS[shape](tables["demand"])}) == PLANT


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), "float32")),
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame if "period" in frame else frame.set_index(frame.columns[0]).rename_axis(index=None),
        lambda frame: frame.assign(carry_over=frame.carry_over == "yes") if "carry_over" in frame else frame,
    ],
    ids=["nullable", "float32", "an index", "an unnamed index", "booleans"],
)
def test_frames(change):
    assert read_plant({name.title(): change(frame) for name, frame in frames().items()}) == PLANT


def test_frames_of_text():
    assert read_plant(frames(dtype=str, keep_default_na=False)) == PLANT


def test_frames_whose_header_is_a_title(tmp_path):
    path = save_workbook(tmp_path / "plant.xlsx", with_cells(TITLED(sample()), typed))
    assert read_plant(pandas.read_excel(path, sheet_name=None, dtype=object)) == PLANT


def test_a_frame_whose_rows_count_the_periods():
    wide = pandas.DataFrame({"Item A": [5, 7], "Item B": [0, 2]})
    plant = read_plant({"demand": wide, "items": pandas.DataFrame({"item": wide.columns}), "routes": None})
    assert (plant.periods, [item.demand for item in plant.items]) == ((0, 1), [(5, 7), (0, 2)])


def test_csv_files_need_no_large_library():
    code = "import sys; from fzn_solver.api.plants.reading.plant import read_plant;"
    code += "read_plant(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, SAMPLE], cwd=SAMPLE.parents[4], text=True).split()
    assert {"pandas", "openpyxl", "numba"} & {*loaded} == set()
