"""The benchmark of plans and bounds over time, on plants that take no time."""

import itertools
import json
import math
import random
import sys

import pytest

from benchmarks.contest import BASELINE, FAILED, PEERS, PROVED, TWO_THREADS, US
from benchmarks.dzn import write_dzn
from benchmarks.plants.command import main
from benchmarks.plants.instances import find_plants
from benchmarks.plants.linear import read_milp
from benchmarks.tournament import Tournament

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
# The same plant in tenths, with continuous lots.
FLOATS = """
array[1..3] of int: demand;
array[1..3] of var 0.0..0.6: lot;
array[1..3] of var 0..1: setup;
array[1..3] of var float: stock = [sum(u in 1..t)(lot[u] - demand[u] / 10) | t in 1..3];
constraint forall(t in 1..3)(stock[t] >= 0.0 /\\ lot[t] <= 0.6 * setup[t]);
solve minimize sum(stock) + 0.5 * sum(setup);
"""
# Lots of 5, 0 and 4: two setups, and 3 units held once.
OPTIMUM = 13 - 100


@pytest.fixture
def folder(tmp_path):
    for name in ("models/factory", "instances/large"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "models/factory/tiny.mzn").write_text(MODEL)
    write_dzn(tmp_path / "instances/large/tiny.dzn", {"demand": [2, 3, 4]})
    return tmp_path


def run(folder, *arguments):
    return main([str(folder), "--only", "large/*", "--time-limit", "200", "--output", str(folder / "out"), *arguments])


def stored_runs(folder):
    return next(iter(Tournament(folder / "out").contests().values())).runs


def baseline_that_runs(folder, solver_dir, code):
    """It has the id and the version of the real build."""
    script = folder / "backend"
    script.write_text(f"#!{sys.executable}\nimport sys\n{code}\n")
    script.chmod(0o755)
    configuration = json.loads((solver_dir / "pylotsize.msc").read_text()) | {"executable": "backend"}
    (folder / "other.msc").write_text(json.dumps(configuration))
    return ["--baseline", str(folder / "other.msc")]


def test_every_solver_proves_the_optimum_and_all_files_are_written(folder, solver_dir):
    solvers = [US, TWO_THREADS, *PEERS]
    assert run(folder, "--solvers", *solvers, "--baseline", str(solver_dir / "pylotsize.msc")) == 0
    assert stored_runs(folder).keys() == {*solvers, BASELINE}
    for each in stored_runs(folder).values():
        _, cost, bound = each.at(math.inf)
        assert (each.status, cost, round(bound), each.megabytes > 0) == (PROVED, OPTIMUM, OPTIMUM, True)
    tables = (folder / "out/tables.md").read_text()
    assert tables.count("| -87 | -87 | 0.00% |") == len(solvers) + 1
    assert "## Two threads" in tables


@pytest.mark.usefixtures("solver_dir")
def test_floats_as_a_spelling_and_as_a_model_with_its_own_data(folder):
    (folder / "tenths.mzn").write_text(FLOATS)
    (folder / "models/factory/whole.mzn").write_text(f"{FLOATS} demand = [2, 3, 4];")
    assert run(folder, "--only", "factory/whole", "--solvers", US, "highs", "scip") == 0
    assert [each.at(math.inf).cost for each in stored_runs(folder).values()] == pytest.approx([1.3] * 3)
    assert run(folder, "--solvers", US, "--spellings", str(folder / "tenths.mzn")) == 0
    assert "| tenths | 1/1 |" in (folder / "out/tables.md").read_text()


@pytest.mark.usefixtures("solver_dir")
def test_plants_as_tables(folder):
    for name, max_lot in {"roomy": 20, "tight": 5}.items():
        (tables := folder / "plants" / name).mkdir(parents=True)
        (tables / "demand.csv").write_text("item,period,quantity\nRoll,1,10\nRoll,2,10\n")
        (tables / "items.csv").write_text(f"item,setup_cost,holding_cost,max_lot\nRoll,50,1.25,{max_lot}\n")
    assert run(folder, "--only", "plants/*", "--solvers", US, "--jobs", "2") == 0
    lines = (folder / "out/tables.md").read_text()
    assert "| roomy | pylotsize | 62.5 |" in lines
    assert "Roll" in lines.partition("| tight | pylotsize |")[2]


def test_a_false_bound_of_the_baseline_is_caught_beside_an_installed_build(folder, solver_dir, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solver_dir))
    code = "print('0.1 s  nodes 0  best -  bound 86  gap -', file=sys.stderr); print('=====UNKNOWN=====')"
    assert run(folder, "--solvers", "pylotsize", *baseline_that_runs(folder, solver_dir, code)) == 1
    assert "cost -87, but baseline gave a lower bound of -86" in (folder / "out/tables.md").read_text()


def test_a_failed_run_does_not_end_the_others(folder):
    write_dzn(folder / "instances/large/tiny.dzn", {"demand": [2]})
    assert run(folder, "--solvers", "highs", "cp-sat") == 1
    assert [each.status for each in stored_runs(folder).values()] == [FAILED, FAILED]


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
        assert milp.rounded_cost(plan) == (total if holds else None)
