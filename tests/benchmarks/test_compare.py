"""The comparison with other solvers, on instances that take no time."""

import math

import pytest

from benchmarks.compare.command import main
from benchmarks.compare.plain import SIZES, run_plain
from benchmarks.compare.tables import report
from benchmarks.contest import PEERS, PROVED, US
from benchmarks.dzn import write_dzn
from benchmarks.item import Item
from benchmarks.tournament import Tournament

ITEM = Item([2, 5, 1, 6], [1, 3, 1, 4], [1, 2, 1, 1], [6, 4, 9, 2], [9] * 4, [8] * 4, [(0, 9)]).to_data()
PLANT = {
    "T": 3,
    "N": 2,
    "M": 1,
    "demand": [[1, 2, 4], [1, 0, 3]],
    "holding_cost": [3, 1],
    "setup_cost": [9, 14],
    "unit_time": [2, 1],
    "setup_time": [1, 2],
    "resource": [1, 1],
    "capacity": [[16, 15, 14]],
}
RULES = {"batch": 4, "few_setups": 2, "stock_budget": 3, "ramp": 2}
BILL_OF_MATERIALS = PLANT | {"uses": [[0, 1], [0, 0]]}


def compare(folder, instances, *arguments):
    """Return the runs of a comparison in which no answers contradict each other."""
    for name, data in instances.items():
        write_dzn(folder / f"{name}.dzn", data)
    assert main([str(folder), *arguments, "--time-limit", "200", "--output", str(folder / "out")]) == 0
    return stored_runs(folder / "out")


def stored_runs(folder):
    return [pair for contest in Tournament(folder).contests().values() for pair in contest.runs.items()]


def test_every_solver_proves_the_same_optimum_and_all_files_are_written(tmp_path):
    runs = compare(tmp_path, {"item": ITEM | {"Q": 1}}, "startup", "--repeats", "1")
    assert [run.status for _, run in runs] == [PROVED] * (1 + len(PEERS) + 2)
    assert all(run.at(math.inf).cost for _, run in runs[:-2])
    tables = (tmp_path / "out" / "tables.md").read_text()
    for text in ("Hardware", "answers agree", "### single item", "| textbook | tightened |", "## Start-up"):
        assert text in tables
    assert (tmp_path / "out" / "proofs.png").read_bytes().startswith(b"\x89PNG")
    assert main(["--report", "--output", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out" / "tables.md").read_text() == tables


def test_the_milp_of_each_other_kind_has_our_optimum(tmp_path):
    instances = {rule: ITEM | {"rule": rule, "limit": limit} for rule, limit in RULES.items()}
    instances |= {"plant": PLANT, "bill": BILL_OF_MATERIALS}
    runs = compare(tmp_path, instances, "--solvers", US, "highs-tight", "--multi-level", "direct", "--jobs", "2")
    assert [(run.status, bool(run.at(math.inf).cost)) for _, run in runs] == [(PROVED, True)] * 2 * len(instances)


def test_another_build_is_a_peer(tmp_path, solver_dir):
    runs = compare(tmp_path, {"item": ITEM}, "--solvers", US, "--baseline", str(solver_dir / "pylotsize.msc"))
    assert [(solver, run.status) for solver, run in runs] == [(US, PROVED), ("baseline", PROVED)]
    assert "| we prove | our time | baseline |" in (tmp_path / "out" / "tables.md").read_text()


def test_the_scale_suite_reports_memory(tmp_path):
    assert main(["scale", "--solvers", US, "--time-limit", "0.2", "--output", str(tmp_path)]) == 0
    assert [run.megabytes > 0 for _, run in stored_runs(tmp_path)] == [True] * 6
    assert "Peak megabytes" in (tmp_path / "tables.md").read_text()


@pytest.mark.parametrize("name", SIZES)
def test_a_plain_model_has_the_same_answer_on_gecode(solver_dir, tmp_path, name):
    result = run_plain(solver_dir / "pylotsize.msc", name, 20 if name == "clauses" else 4, 200, 1)
    assert [(run.status, bool(run.answer)) for run in result.runs.values()] == [(PROVED, True)] * 2
    assert result.contradictions() == []
    assert f"| {name} " in report([result], tmp_path)[-1]


def test_bad_targets_stop_before_any_run(tmp_path, capsys):
    assert main([str(tmp_path)]) == 1
    assert "is not a .dzn file, a folder that holds some" in capsys.readouterr().err
    write_dzn(tmp_path / "short.dzn", {"T": 3})
    assert main([str(tmp_path)]) == 1
    assert "lacks 'demand'" in capsys.readouterr().err
