"""Each fault is one line with its place, and one run finds all."""

import random
import re
import zipfile
from datetime import datetime, time
from pathlib import Path

import pandas
import pytest

from fzn_solver.api.plants.data import PlantError, Usage
from fzn_solver.api.plants.reading import limits
from fzn_solver.api.plants.reading.plant import read_plant
from support.saved_tables import (
    PLANT,
    SAMPLE,
    faults,
    sample,
    save_folder,
    save_texts,
    save_workbook,
    typed,
    with_cells,
)


def test_all_faults_come_in_one_run(tmp_path):
    save_texts(
        tmp_path,
        items="Our items / item,machine,holdng_cost,lead_time,batch / "
        "Chair,Saw,1,0.5, / Leg,Sow,1,,0 /  / Chair,,,, / ,Saw,,,",
        machines="machine,capacity,carry_over / Saw,,maybe",
        demand="item,period,quantity / Chiar,1,5 / Chiar,2,5 / Leg,3,-4",
        routes="item,machine / Leg,Saw / Leg,Saw",
        components="parent,component,quantity / Chair,Leg,4 / Leg,Chair,1",
        calendar="machine,period,capacity / Saw,1,4 / Saw,1,5",
        reciepts="item,period,quantity",
    )
    assert faults(tmp_path) == [
        f"{tmp_path} has a file 'reciepts.csv': did you mean receipts.csv? "
        "Rename it, or put # before its name to leave it out",
        "calendar.csv, row 3, capacity (cell C3): row 2 gives this machine and period another",
        "components.csv, row 3, component (cell B3): the components go in a circle: "
        "'Leg' takes 'Chair' (row 3), which takes 'Leg' (row 2)",
        "demand.csv, row 2, item (cell A2): 'Chiar' is not in the table items: did you mean 'Chair'? (also in A3)",
        "demand.csv, row 4, quantity (cell C4): -4 is negative",
        "items.csv, row 2, column name (cell C2): 'holdng_cost' is not a column: did you mean holding_cost? "
        "Rename it, or put # before its header to leave the column out",
        "items.csv, row 3, lead_time (cell D3): 0.5 is not a whole number of periods",
        "items.csv, row 4, machine (cell B4): 'Sow' is not in the table machines: did you mean 'Saw'?",
        "items.csv, row 4, batch (cell E4): it must be above 0, or blank",
        "items.csv, row 6, item (cell A6): 'Chair' is also in row 3: list an item's machines in the table routes",
        "items.csv, row 7, item (cell A7): it is blank",
        "machines.csv, row 2, capacity (cell B2): it is blank",
        "machines.csv, row 2, carry_over (cell C2): 'maybe' is neither yes nor no",
        "routes.csv, row 3, machine (cell B3): this item and machine are also in row 2",
    ]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"items": None}, "has no file items.csv: it has 'demand.csv'"),
        ({"items": ""}, "items.csv has no rows"),
        ({"items": "A,1 / B,2"}, "items.csv has no header"),
        ({"items": "sku,batch / A,1"}, "'sku' is not a column: did you mean item?"),
        ({"items": "code,batch / A,1"}, "items.csv, row 1: there is no column item"),
        ({"items": "item,Safety stock / A,1"}, "did you mean min_inventory?"),
        ({"items": "item,lead time (days) / A,1"}, "did you mean lead_time?"),
        ({"items": "item,batch,Batch / A,1,2"}, "(cell C1): there are two columns batch"),
        ({"items": "item,batch / A,1 / Total,1"}, "(cell A3): it looks like totals"),
        ({"items": "item,machine / A,Saw"}, "'Saw' is not in the table machines"),
        ({"items": "item,initial_inventory / A,-1"}, "only an item with a backlog_cost"),
        ({"items": "item / A / B\x1b[0m"}, "'B\\x1b[0m' holds a control character"),
        ({"items": "item / A / #REF!"}, "(cell A3): it holds the spreadsheet error #REF!"),
        ({"items": "item / A / " + "B" * 201}, "longer than the limit of 200 characters"),
        ({"items": "item / A / Bolt, M8"}, "(cell B3): the row has more cells than the header"),
        ({"items": "item,unit_cost,batch / B,1,5, / A,1,"}, "(cell D2): the row has more cells"),
        ({"items": "item,unit_cost,batch / A,1, / B,1,5,"}, "(cell D3): the row has more cells"),
        ({"items": 'item,note / A,"left open / B,'}, "items.csv, row 2: a cell's quotes do not match"),
        ({"items": "item / 007", "demand": "item,1 / 7,1"}, "did you mean '007'? A code keeps its zeros"),
        ({"Items ": "item / A"}, "has both 'Items .csv' and 'items.csv': keep one"),
        ({"BOM": "parent,component,quantity"}, "did you mean components.csv?"),
        ({"routes": "item,machine,lead_time"}, "lead_time belongs in the table items"),
        ({"components": "parent,component,quantity / A,A,1"}, "circle: 'A' takes 'A' (row 2)"),
        ({"components": "parent,component,quantity / A,B,"}, "(cell C2): it is blank"),
        ({"demand": "item,period,quantity"}, "demand.csv has no rows"),
        ({"demand": "item,period / A,1"}, "there is no column quantity"),
        ({"demand": "item,week,quantity / A,1,5"}, "'week' is not a column: did you mean period?"),
        ({"demand": "item,wk,orders / A,1,5 / A,2,5"}, "must have the columns item, period and quantity"),
        ({"demand": "item,when,orders / A,2027-01-04,5"}, "must have the columns item, period and quantity"),
        ({"demand": "A,1,2 / B,3,4"}, "must have the columns item, period and quantity"),
        ({"demand": ",1,2 / 1,3,4", "items": "item / 1"}, "must have the columns item, period and quantity"),
        ({"demand": "item,1,2 / A,3,4 / B,5,x"}, "demand.csv, row 3, quantity (cell C3): 'x' is not a number"),
        ({"demand": "item,1" + " / A,-1" * 10}, "-1 is negative (also in B3, B4, B5, B6, B7, B8, B9 and 2 more)"),
        ({"demand": "item,1,1 / A,3,4"}, "(cell C1): there are two columns '1'"),
        ({"demand": "item,1,,3 / A,3,4,5"}, "(cell C1): a column of numbers has no header"),
        ({"demand": "item,overdue,1 / A,3,4"}, "(cell B1): 'overdue' is not like the other periods"),
        ({"demand": "period,A,b / 1,3,4"}, "row 1, item (cell C1): 'b' is not in the table items: did you mean 'B'?"),
    ],
)
def test_one_fault_is_one_line(tables, cause, tmp_path):
    [fault] = faults(save_texts(tmp_path, **tables))
    assert cause in fault


def test_a_wide_header_is_one_fault_however_many_rows_are_below_it(tmp_path):
    [fault] = faults(save_texts(tmp_path, demand="period,A,Z / 1,3,4 / 2,3,4"))
    assert fault.endswith("'Z' is not in the table items")


def test_what_looks_like_a_fault_and_is_none(tmp_path):
    items = 'item,initial_inventory,backlog_cost,setup_type,unit / Total,,,x,kg / =1+1,-2,1 / """; solve" / <b> / #1!'
    components = "parent,component,quantity / <b>,Total,1 / <b>,Total,0.5 / Total,<b>,0"
    demand = "item,period,quantity / <b>,1, / Total,1,3"
    plant = read_plant(save_texts(tmp_path, items=items, components=components, demand=demand, receipts=""))
    assert [item.name for item in plant.items] == ['"; solve', "#1!", "<b>", "=1+1", "Total"]
    assert (plant.items[3].initial_inventory, plant.items[4].demand, plant.usages) == (-2, (3,), (Usage(2, 4, 1.5),))


def test_a_frames_rows_go_by_their_labels():
    demand = pandas.DataFrame({"item": ["A", "A"], "period": [1, 2], "quantity": [float("inf"), [1]]}, index=[7, 9])
    assert faults({"demand": demand, "items": pandas.DataFrame({"item": ["A"]}), "machines": [1]}) == [
        "machines must be a DataFrame, not list",
        "demand, row 7, quantity: 'inf' is not a finite number: a blank means no limit",
        "demand, row 9, quantity: it holds a list, not a number, a date or text",
    ]


@pytest.fixture
def workbook(tmp_path):
    return save_workbook(tmp_path / "plant.xlsx", with_cells(sample(), typed))


def rewrite(path, part, old, new):
    """openpyxl cannot write all that other programs do."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


# The calendar, whose cell C2 is 0.
CALENDAR, ZERO_CELL = "xl/worksheets/sheet1.xml", b'<c r="C2" t="n"><v>0</v></c>'


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=2*8", "its formula has no stored value"),
        ("#N/A", "it holds the spreadsheet error #N/A"),
        (datetime(2027, 5, 1), "2027-05-01 is a date, not a number"),
        (time(1, 30), "it holds a time, not a number"),
        (True, "'True' is not a number"),
    ],
)
def test_a_workbooks_cell(value, cause, tmp_path):
    tables = with_cells(sample(), typed)
    tables["machines"][2][1] = value
    [fault] = faults(save_workbook(tmp_path / "plant.xlsx", tables))
    assert fault.startswith(f"sheet machines, row 3, capacity (cell B3): {cause}")


def test_a_formula_gives_its_stored_value(workbook):
    rewrite(workbook, CALENDAR, ZERO_CELL, b'<c r="C2"><f>1-1</f><v>0</v></c>')
    assert "(cell C2): its formula has no stored value" in faults(workbook)[0]
    assert read_plant(rewrite(workbook, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")) == PLANT


def test_a_formula_that_gives_no_text_is_blank(workbook):
    row = b'<row r="3"><c r="A3" t="str"><f>""</f><v></v></c></row></sheetData>'
    assert read_plant(rewrite(workbook, CALENDAR, b"</sheetData>", row)) == PLANT


@pytest.mark.parametrize("size", [b"A1", b"A1:XFD1048576"])
def test_a_sheet_that_claims_another_size(size, workbook):
    assert read_plant(rewrite(workbook, CALENDAR, b"A1:C2", size)) == PLANT


@pytest.mark.parametrize(
    "change", [lambda xml: xml.decode().encode("utf-16"), lambda xml: re.sub(rb' r="\w+"', b"", xml)]
)
def test_a_sheet_whose_last_row_is_hard_to_see(change, workbook):
    with zipfile.ZipFile(workbook) as archive:
        demand = archive.read(part := "xl/worksheets/sheet3.xml")
    assert read_plant(rewrite(workbook, part, demand, change(demand))) == PLANT


def test_a_million_empty_rows(workbook, tmp_path):
    rows = b"".join(b'<row r="%d"><c/><c/><c/></row>' % row for row in range(3, limits.MOST_ROWS + 1))
    assert read_plant(rewrite(workbook, CALENDAR, b"</sheetData>", rows + b"</sheetData>")) == PLANT
    with (save_folder(tmp_path, sample()) / "items.csv").open("a") as file:
        file.write(",,,,,,,,,,,,,,,\n" * limits.MOST_ROWS)
    assert read_plant(tmp_path) == PLANT


@pytest.mark.parametrize(
    ("row", "times", "cause"),
    [
        (b"<row><c><v>1</v></c></row>", 700_000, "more than the limit of about 1,000,000 cells"),
        (b'<row r="999999999"><c><v>1</v></c></row>', 1, "more than the limit of 1,048,576 rows"),
    ],
    ids=["cells", "rows"],
)
def test_a_sheet_past_the_limits(row, times, cause, workbook):
    [fault] = faults(rewrite(workbook, CALENDAR, b"</sheetData>", row * times + b"</sheetData>"))
    assert cause in fault


def test_a_small_workbook_that_unpacks_to_a_large_one(workbook):
    with (
        zipfile.ZipFile(workbook, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(10**6))
    assert faults(workbook) == [f"{workbook} is larger than the limit of 200 MB unpacked"]


def test_text_past_the_limits(tmp_path):
    names = [f"\nP{number}" for number in range(limits.MOST_ITEMS)]
    assert faults(save_texts(tmp_path, items="item\nA" + "".join(names))) == [
        "items.csv has 20,001 items, more than the limit of 20,000"
    ]
    assert faults(save_texts(tmp_path, items="item" + "".join(names[:1001]), demand="item,1,2000 / P1,1,1")) == [
        "1,001 items by 2,000 periods are more than the limit of 2,000,000 pairs"
    ]
    assert "more than the limit of 1,048,576 rows" in faults(save_texts(tmp_path, demand="A\n" * 2**21))[0]
    assert "25,000 columns" in faults(save_texts(tmp_path, demand="item" + ",1" * limits.MOST_COLUMNS))[0]
    labels = "item" + "".join(f",x{number}" for number in range(2001)) + " / P1,1"
    assert faults(save_texts(tmp_path, demand=labels)) == ["demand.csv has more than the limit of 2,000 periods"]
    with (tmp_path / "demand.csv").open("wb") as file:
        file.truncate(limits.LARGEST_TEXT_FILE + 1)
    assert faults(tmp_path) == ["demand.csv is larger than the limit of 50 MB"]


def test_the_list_of_faults_ends(tmp_path):
    found = faults(save_texts(tmp_path, demand="item,1" + "".join(f"\nX{number},1" for number in range(999)) + "\nA,1"))
    assert (len(found), found[-1]) == (201, "there are more faults than these 200")


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("plant.xlsx", b"", "is damaged, or is not a workbook"),
        ("plant.xlsx", b"item,period,quantity", "is damaged, or is not a workbook"),
        ("plant.xlsx", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "has a password, or is in the old .xls format"),
        ("plant.xls", b"", ".xls files are not read: save it as .xlsx"),
        ("plant.ods", b"", ".ods files are not read: save it as .xlsx"),
        ("demand.csv", b"", "is one table: give the folder"),
        ("plant.pdf", b"", "is neither an .xlsx workbook nor a folder"),
    ],
)
def test_a_file_that_is_no_plant(name, data, cause, tmp_path):
    (tmp_path / name).write_bytes(data)
    [fault] = faults(tmp_path / name)
    assert fault.startswith(str(tmp_path / name))
    assert cause in fault


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("routes.csv", b"PK\x03\x04", "routes.csv is a workbook under another name"),
        ("routes.csv", b"item\x81", "routes.csv is not text in UTF-8, UTF-16 or cp1252"),
        ("routes.xlsx", b"", "save it as routes.csv"),
    ],
)
def test_a_file_that_is_no_table(name, data, cause, tmp_path):
    (save_texts(tmp_path) / name).write_bytes(data)
    [fault] = faults(tmp_path)
    assert cause in fault


def test_other_sources(workbook, tmp_path, monkeypatch):
    assert faults(tmp_path / "none") == [f"there is no workbook or folder {tmp_path / 'none'}"]
    assert "give its own name" in faults(tmp_path)[0]
    assert faults(pandas.DataFrame())[0].endswith("to DataFrames, not DataFrame")
    assert faults({}) == ["the plant has no table demand", "the plant has no table items"]
    assert "is damaged" in faults(rewrite(workbook, CALENDAR, b"</sheetData>", b""))[0]

    def locked(*arguments):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", locked)
    assert faults(workbook) == [
        f"cannot read {workbook}: Permission denied: if another program has it open, close it there"
    ]


def test_random_slips_raise_no_other_error(tmp_path):
    draw, refused = random.Random(0), 0
    slips = [b"", b",", b";", b'"', b"\n", b"\0", b"-", b"9", b"e9", b"\xff", b"W", b"/", b"#", b"Total", b"item"]
    for trial in range(200):
        (folder := tmp_path / str(trial)).mkdir()
        for path in sorted(SAMPLE.iterdir()):
            data = path.read_bytes()
            for _ in range(draw.choice([0, 0, 0, 1, 3])):
                at = draw.randrange(len(data) + 1)
                data = data[:at] + draw.choice(slips) + data[at + draw.choice([0, 1, 5, 30]) :]
            (folder / path.name).write_bytes(data)
        try:
            read_plant(folder, draw.choice([None, "week"]))
        except PlantError:
            refused += 1
    assert 100 < refused < 200
