"""The benchmark of plans and bounds over time, on plants that take no time."""

import csv
import itertools
import json
import math
import random
import sys

import pytest

from benchmarks.compare.contest import OPEN, PROVED
from benchmarks.dzn import write_dzn
from benchmarks.plants.command import main
from benchmarks.plants.instances import find_plants
from benchmarks.plants.linear import read_milp, rounded_cost
from benchmarks.plants.tables import cells
from benchmarks.plants.trace import FAILED, Point, Trace, improvements

MODEL = """
include "lot_sizing.mzn";
array[1..3] of int: demand;
array[1..3] of var 0..6: lot;
array[1..3] of var 0..20: stock;
array[1..3] of var bool: setup;
var int: cost;
constraint lot_sizing(lot, stock, setup, demand, [0, 0, 0], [1, 1, 1], [5, 5, 5], 0, cost);
solve maximize 100 - cost;
"""
TEXTBOOK = """
predicate lot_sizing(array[int] of var int: x, array[int] of var int: s, array[int] of var bool: y,
                     array[int] of int: d, array[int] of int: p, array[int] of int: h, array[int] of int: f,
                     int: s0, var int: cost) =
  forall(t in index_set(x))(s[t] = if t = 1 then s0 else s[t - 1] endif + x[t] - d[t] /\\ x[t] <= ub(x[t]) * y[t]) /\\
  cost = sum(t in index_set(x))(p[t] * x[t] + h[t] * s[t] + f[t] * y[t]);
"""
# Lots of 5, 0 and 4: two setups, and 3 units held once.
OPTIMUM = 13 - 100


@pytest.fixture
def folder(tmp_path):
    for name in ("models/textbook", "models/factory", "instances/large"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "models/factory/tiny.mzn").write_text(MODEL)
    (tmp_path / "models/textbook/lot_sizing.mzn").write_text(TEXTBOOK)
    write_dzn(tmp_path / "instances/large/tiny.dzn", {"demand": [2, 3, 4]})
    return tmp_path


def run(folder, *arguments):
    return main([str(folder), "--only", "large/*", "--time-limit", "200", "--output", str(folder / "out"), *arguments])


def last_rows(folder):
    with (folder / "out/progress.csv").open() as file:
        return {row["solver"]: row for row in csv.DictReader(file) if row["status"]}


def baseline_that_runs(folder, solver_dir, code):
    """It has the id and the version of the real build."""
    script = folder / "backend"
    script.write_text(f"#!{sys.executable}\nimport sys\n{code}\n")
    script.chmod(0o755)
    configuration = json.loads((solver_dir / "pylotsize.msc").read_text()) | {"executable": "backend"}
    (folder / "other.msc").write_text(json.dumps(configuration))
    return ["--baseline", str(folder / "other.msc")]


def test_every_solver_proves_the_optimum_and_all_files_are_written(folder, solver_dir):
    assert run(folder, "--baseline", str(solver_dir / "pylotsize.msc")) == 0
    rows = last_rows(folder)
    assert list(rows) == ["pylotsize", "baseline", "HiGHS", "CP-SAT"]
    for row in rows.values():
        assert (row["status"], int(row["cost"]), round(float(row["bound"]))) == (PROVED, OPTIMUM, OPTIMUM)
        assert int(row["megabytes"]) > 0
    assert (folder / "out/table.md").read_text().count("| -87 | -87 | 0.00% |") == 4
    assert (folder / "out/gaps.png").read_bytes().startswith(b"\x89PNG")


def test_a_false_bound_of_the_baseline_is_caught_beside_an_installed_build(folder, solver_dir, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solver_dir))
    code = "print('0.1 s  nodes 0  best -  bound 86  gap -', file=sys.stderr); print('=====UNKNOWN=====')"
    assert run(folder, "--solvers", "pylotsize", *baseline_that_runs(folder, solver_dir, code)) == 1
    assert "cost -87, but baseline gave a lower bound of -86" in (folder / "out/table.md").read_text()


def test_a_failed_run_does_not_end_the_others(folder):
    write_dzn(folder / "instances/large/tiny.dzn", {"demand": [2]})
    assert run(folder, "--solvers", "highs", "cp-sat") == 1
    assert [row["status"] for row in last_rows(folder).values()] == [FAILED, FAILED]


def test_bad_input_stops_before_any_run(folder, capsys):
    assert run(folder, "--only", "small/*") == 1
    assert "matches small/*" in capsys.readouterr().err
    assert run(folder, "--solvers", "highs", "--baseline", str(folder / "models/factory/tiny.mzn")) == 1
    assert "is not a solver configuration" in capsys.readouterr().err
    (folder / "instances/large/other.dzn").touch()
    assert run(folder) == 1
    assert "other.dzn has no model" in capsys.readouterr().err


def test_the_model_of_a_set_comes_first(folder):
    (folder / "models/large.mzn").touch()
    assert [(plant.name, plant.model.name) for plant in find_plants(folder, ["*"])] == [("large/tiny", "large.mzn")]


def test_the_table_leaves_out_what_is_late():
    reports = [
        Point(1, None, -math.inf),
        Point(2, None, 90),
        Point(3, 120),
        Point(4, 100, 80),
        Point(5, 110),
        Point(40, 95),
    ]
    points = improvements(reports)
    assert points == [(2, None, 90), (3, 120, 90), (4, 100, 90), (40, 95, 90)]
    assert cells(Trace(OPEN, 41, points, 7), 30) == [OPEN, "3.0", "100", "90", "10.00%", "41.0", "7"]


@pytest.mark.parametrize("seed", range(30))
def test_substituting_totals_keeps_each_plan_and_its_cost(tmp_path, seed):
    draw = random.Random(seed)
    a, b, c, d, e = (draw.randint(-3, 3) for _ in range(5))
    inner, outer = draw.choice([3, 30]), draw.choice([6, 300])
    (tmp_path / "rows.fzn").write_text(
        f"var 0..3: x; var 0..3: y; var {-inner}..{inner}: part; var {-outer}..{outer}: total;"
        f"constraint int_lin_eq([{a}, {b}, -1], [x, y, part], {c});"
        f"constraint int_lin_eq([1, {d}, {e}, 1], [total, part, x, 2], 0);"
        "constraint int_lin_le([1, 1], [x, y], 5); solve minimize total;"
    )
    milp = read_milp(tmp_path / "rows.fzn")
    for x, y in itertools.product(range(5), repeat=2):
        part = a * x + b * y - c
        total = -d * part - e * x - 2
        holds = max(x, y) <= 3 and x + y <= 5 and abs(part) <= inner and abs(total) <= outer
        is_substituted = milp.columns[2].high == 0
        plan = [x + 1e-7, y - 1e-7, 0 if is_substituted else part, 0, 1]
        assert rounded_cost(milp, plan) == (total if holds else None)
