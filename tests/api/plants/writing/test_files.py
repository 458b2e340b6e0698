import csv
import errno
import json
import os
from pathlib import Path

import pytest

from fzn_solver import PlantPlan
from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.start import read_start
from fzn_solver.api.plants.writing.files import check_output
from support.sample_plans import ODD_NAMES, WEEKS, bakery, lot_for_lot

SUFFIXES = (".json", ".csv", ".xlsx", ".html")


@pytest.mark.parametrize("name", ["format_1.json", "format_1.csv"])
def test_the_stored_format_stays(name, tmp_path):
    """Users' programs read these files. If this fails, raise FORMAT, and keep reading the old sample as a start."""
    bakery().save(tmp_path / name)
    assert (tmp_path / name).read_text() == Path(__file__).with_name(name).read_text()


@pytest.mark.parametrize("name", ["format_1.json", "format_1.csv"])
def test_the_stored_format_is_a_start(name):
    plant, _ = lot_for_lot(["cake"], ["oven"], WEEKS)
    lots = read_start(Path(__file__).with_name(name), plant, 0).lots
    assert lots == {(0, 0): (8, False), (0, 1): (5, True), (0, 3): (7, False)}


def test_json_without_a_plan(tmp_path):
    PlantPlan("infeasible", "Why.").save(tmp_path / "plan.json")
    empty = {"cost": None, "bound": None, "costs": {}, "lots": [], "stock": [], "load": []}
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved == {"format": 1, "status": "infeasible", "message": "Why.", **empty}


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("periods", [(1, 2), WEEKS, ("=W1", "007")])
def test_odd_names_come_back_as_a_start(suffix, periods, tmp_path):
    # A workbook can hold a control character only as an escape.
    names = [name for name in ODD_NAMES if suffix != ".xlsx" or "\x00" not in name]
    plant, plan = lot_for_lot(names, names, periods)
    plan.save(tmp_path / f"plan{suffix}")
    lots = read_start(tmp_path / f"plan{suffix}", plant, 0).lots
    assert [lot.quantity for _, lot in sorted(lots.items())] == plan.lots.quantity.tolist()


def test_no_cell_of_a_csv_starts_a_formula(tmp_path):
    lot_for_lot(ODD_NAMES, ODD_NAMES, ["=W1"])[1].save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(newline="", encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    assert [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))] == []
    assert tuple(row[0].strip() for row in rows) == ODD_NAMES


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_earlier_file(suffix, step, tmp_path, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / f"plan{suffix}"
    path.write_text("earlier")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(PlantError, match=r"^cannot write .*: No space left on device$"):
        bakery().save(path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "earlier")]


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "week.csv", tmp_path / "latest.CSV"
    target.write_text("earlier")
    target.chmod(0o640)
    link.symlink_to(target)
    bakery().save(link)
    assert link.is_symlink()
    assert target.read_text().startswith("item,")
    assert target.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.pdf", "must end in .html, .xlsx, .csv or .json"),
        ("missing/plan.csv", "there is no folder"),
        ("folder.csv", "it is a folder"),
        ("x" * 300 + ".csv", "too long"),
    ],
    ids=["suffix", "no folder", "folder", "long"],
)
def test_a_bad_path_is_found_early(name, cause, tmp_path):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(PlantError, match=cause):
        check_output(tmp_path / name)


def test_the_early_check_leaves_nothing(tmp_path):
    check_output(tmp_path / "plan.html")
    assert [*tmp_path.iterdir()] == []
