from datetime import datetime

import openpyxl
import pandas
import pytest
from openpyxl.utils.escape import unescape

from fzn_solver import PlantPlan
from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.writing import workbook
from support.sample_plans import ODD_NAMES, bakery, lot_for_lot


@pytest.fixture
def saved(tmp_path):
    def save(plan):
        plan.save(tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return save


def facts(book):
    return {row[0]: row[1] for row in book["summary"].values}


@pytest.mark.parametrize("name", ["lots", "stock", "load"])
def test_a_table_is_ready_to_pivot(name, saved):
    plan = bakery()
    sheet, frame = saved(plan)[name], getattr(plan, name)
    header, *rows = sheet.values
    read = pandas.DataFrame(rows, columns=header)
    assert read.assign(period=read.period.dt.strftime("%Y-%m-%d")).fillna("").to_dict() == frame.fillna("").to_dict()
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)


def test_formats_and_widths(saved):
    formats = [cell.number_format for cell in saved(bakery())["stock"][2]]
    assert formats == ["@", "yyyy-mm-dd", "#,##0", "#,##0.00", "#,##0.00", "#,##0.00", "#,##0"]
    assert saved(lot_for_lot(["x" * 30], [], [1])[1])["lots"].column_dimensions["A"].width > 30


def test_the_summary(saved):
    book = saved(bakery())
    assert book.sheetnames == ["summary", "lots", "stock", "load"]
    found = facts(book)
    assert [found[name] for name in ("status", "cost", "bound", "unmet")] == ["feasible", 160.15, 140, 60]
    assert (found["gap"], found["oven"]) == pytest.approx((20.15 / 160.15, 22 / 24))
    assert found["bottleneck"].startswith("oven:")
    assert found["cake"] == datetime(2027, 1, 18)


@pytest.mark.parametrize("periods", [(1, 2027), ("2027-W01", "007"), ("2027-02-28", "2027-02-30"), ("1899-01-01",)])
def test_periods_that_are_no_dates_stay_as_they_are(periods, saved):
    assert tuple(cell.value for cell in saved(lot_for_lot(["a"], [], periods)[1])["lots"]["C"][1:]) == periods


def test_names_stay_text(saved):
    book = saved(lot_for_lot(ODD_NAMES, ODD_NAMES, ["=A1"])[1])
    for name in ("lots", "stock", "load"):
        assert tuple(unescape(cell.value) for cell in book[name]["A"][1:]) == ODD_NAMES
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert [cell for cell in cells if cell.data_type == "f" or cell.hyperlink] == []


def test_without_a_plan(saved):
    book = saved(PlantPlan("infeasible", "=oven is short"))
    assert (facts(book)["status"], facts(book)["message"]) == ("infeasible", "=oven is short")
    assert [book[name].max_row for name in ("lots", "stock", "load")] == [1, 1, 1]


def test_no_row_is_dropped_in_silence(saved, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 11)
    with pytest.raises(PlantError, match="12 rows of stock do not fit"):
        saved(bakery())
