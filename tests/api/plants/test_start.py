"""`start` and `freeze`."""

import pytest

from fzn_solver import solve_plant
from fzn_solver.api.plants.accounting import Lot, account
from fzn_solver.api.plants.reading.plant import read_plant
from fzn_solver.api.plants.start import read_start
from support.bakery import bakery, lots_of

WEEKS = ["2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25"]


def earlier(folder, lots, periods=(10, 11, 12), name="Roll"):
    plant = read_plant(bakery(folder / "earlier", dict.fromkeys(periods, 10), name))
    return account(plant, {(0, period): Lot(lot, False) for period, lot in enumerate(lots) if lot}, "feasible")


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", None])
@pytest.mark.parametrize(("periods", "name"), [(WEEKS, "=1+1"), ([7, 8, 9, 10], "00123"), (list("dcba"), "Brötchen")])
def test_a_start_is_matched_by_name_though_the_horizon_has_moved(tmp_path, kind, periods, name):
    source = earlier(tmp_path, [10, 0, 1234], periods[:3], name)
    if kind:
        source.save(source := tmp_path / f"plan.{kind}")
    start = read_start(source, read_plant(bakery(tmp_path / "now", dict.fromkeys(periods[1:], 12), name)), 1)
    assert (start.lots, start.periods) == ({(0, 1): Lot(1234, False)}, {0, 1})


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "cp1252"])
def test_a_start_may_be_saved_again_like_any_table(tmp_path, encoding):
    text = "sep=|\r\nItem|Machine|Period|Quantity\r\n\r\nBrötchen\xa0|Oven|12|7\r\n|||\r\n"
    (tmp_path / "plan.csv").write_bytes(text.encode(encoding))
    start = read_start(tmp_path / "plan.csv", read_plant(bakery(tmp_path / "now", {11: 1, 12: 1}, "Brötchen")), 0)
    assert start.lots == {(0, 1): Lot(7, False)}


@pytest.mark.parametrize(
    ("kind", "limit"),
    [("json", "saved_plans.LARGEST_JSON"), ("csv", "text_files.LARGEST_TEXT_FILE"), ("xlsx", "workbooks.MOST_TAGS")],
)
def test_a_start_past_the_limits_of_size_is_refused(tmp_path, monkeypatch, kind, limit):
    plant = read_plant(bakery(tmp_path / "now"))
    earlier(tmp_path, [10, 12, 8]).save(tmp_path / f"plan.{kind}")
    monkeypatch.setattr(f"fzn_solver.api.plants.reading.{limit}", 40)
    with pytest.raises(ValueError, match=rf"plan\.{kind} (is larger|has more) than the limit"):
        read_start(tmp_path / f"plan.{kind}", plant, 0)


def test_a_start_that_no_longer_fits_binds_nothing(tmp_path):
    plan = solve_plant(bakery(tmp_path), gap=0, threads=1, start=earlier(tmp_path, [10, 0, 70]))
    assert (plan.status, lots_of(plan)) == ("optimal", {11: 30})


def test_frozen_lots_stay_and_the_rest_is_planned(tmp_path):
    plan = solve_plant(bakery(tmp_path), gap=0, threads=1, start=earlier(tmp_path, [10, 12, 8]), freeze=1)
    assert (plan.status, lots_of(plan), plan.cost) == ("optimal", {11: 12, 12: 18}, 112)


@pytest.mark.parametrize(
    ("lots", "cause"),
    [
        ([10, 12, 0], "they leave Roll short by 8 in period 12"),
        ([10, 41, 0], "in period 11 they need 20.5 of Oven's time, which is at most 20"),
    ],
)
def test_frozen_lots_that_break_a_limit_are_named(tmp_path, lots, cause):
    plan = solve_plant(bakery(tmp_path), start=earlier(tmp_path, lots), freeze=2)
    assert plan.status == "infeasible"
    assert plan.message.startswith(f"No plan keeps the frozen lots: {cause}.")


def test_frozen_lots_that_leave_too_much_for_later_are_named(tmp_path):
    plant = bakery(tmp_path, {11: 10, 12: 50})
    plan = solve_plant(plant, threads=1, start=earlier(tmp_path, [10, 12, 8]), freeze=1)
    assert plan.status == "infeasible"
    assert plan.message == "No plan keeps the lots that are frozen up to period 11. Without the freeze there is one."


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("plan.json", None, "cannot read"),
        ("plan.txt", "", "saved as .json, .csv or .xlsx"),
        ("plan.json", "[1]", "not a plan"),
        ("plan.json", '{"format": 1, "lots": [3], "stock": []}', "not a plan"),
        ("plan.json", '{"format": 2}', "format 2"),
        ("plan.json", '{"format": 1, "lots": [], "stock": []}', "holds no plan"),
        ("plan.xlsx", "item", "not a workbook"),
        ("plan.csv", "", "not a plan"),
        ("plan.csv", "item,period\nRoll,11", "no column machine"),
        ("plan.csv", "item,machine,period,quantity\nCake,Oven,11,5", "none of the plant's items"),
        ("plan.csv", "item,machine,period,quantity\nRoll,Oven,1,5", "none of the plant's periods"),
        ("plan.csv", "item;machine;period;quantity\nRoll;Oven;11;-5", "Roll in period 11 must be a whole number"),
        ("plan.csv", "item,machine,period,quantity\n#REF!,Oven,11,5", r"row 2, item .* error #REF!"),
        ("plan.csv", "item,machine,period,quantity\nRoll,Pan,11,5", "no longer made on Pan"),
    ],
)
def test_a_bad_start_is_refused(tmp_path, name, text, fault):
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=fault) as error:
        solve_plant(bakery(tmp_path / "plant"), start=tmp_path / name, freeze=1)
    assert name in str(error.value)


@pytest.mark.parametrize(
    ("freeze", "fault"), [(3, "no period 13, so that cannot be frozen"), (4, "only 3 periods"), (1.5, "whole number")]
)
def test_a_freeze_past_the_start_is_refused(tmp_path, freeze, fault):
    with pytest.raises(ValueError, match=fault):
        solve_plant(bakery(tmp_path), start=earlier(tmp_path, [30, 0, 0]), freeze=freeze)
