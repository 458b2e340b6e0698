"""The comparison with other solvers, on instances that take no time."""

import csv

import pytest

from benchmarks.compare import lot_sizing
from benchmarks.compare.command import main
from benchmarks.compare.contest import OPEN, OUTRUN, PROVED, US, Contest, Run
from benchmarks.compare.instances import data_files, load_instance
from benchmarks.compare.plain import SIZES, run_plain
from benchmarks.compare.tables import format_tables
from benchmarks.dzn import write_dzn
from benchmarks.item import Item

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
    with (folder / "out" / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def contest(**runs):
    return Contest("family", "row", "instance", 20, runs)


def test_every_solver_proves_the_same_optimum_and_all_files_are_written(tmp_path):
    runs = compare(tmp_path, {"item": ITEM | {"Q": 1}, "bill": BILL_OF_MATERIALS}, "startup", "--repeats", "1")
    assert [run["status"] for run in runs] == [PROVED] * (2 * 4 + 2)
    assert all(run["cost"] for run in runs[:8])
    tables = (tmp_path / "out" / "tables.md").read_text()
    for text in ("Hardware", "answers agree", "### single item", "### multi-level, 3 periods, echelon", "## Start-up"):
        assert text in tables
    assert (tmp_path / "out" / "times.png").read_bytes().startswith(b"\x89PNG")


def test_the_milp_of_each_other_kind_has_our_optimum(tmp_path):
    instances = {rule: ITEM | {"rule": rule, "limit": limit} for rule, limit in RULES.items()}
    instances |= {"plant": PLANT, "bill": BILL_OF_MATERIALS}
    runs = compare(tmp_path, instances, "--solvers", US, "highs", "--multi-level", "direct", "--jobs", "2")
    assert [(run["status"], bool(run["cost"])) for run in runs] == [(PROVED, True)] * 2 * len(instances)


def test_another_build_is_a_peer(tmp_path, solver_dir):
    runs = compare(tmp_path, {"item": ITEM}, "--solvers", US, "--baseline", str(solver_dir / "pylotsize.msc"))
    assert [(run["solver"], run["status"]) for run in runs] == [(US, PROVED), ("baseline", PROVED)]
    assert "| pylotsize | baseline | Speed-up |" in (tmp_path / "out" / "tables.md").read_text()


def test_the_scale_suite_reports_memory(tmp_path):
    assert main(["scale", "--solvers", US, "--time-limit", "0.2", "--output", str(tmp_path)]) == 0
    with (tmp_path / "runs.csv").open() as file:
        assert [int(run["megabytes"]) > 0 for run in csv.DictReader(file)] == [True] * 6
    assert "Peak megabytes" in (tmp_path / "tables.md").read_text()


@pytest.mark.parametrize("name", SIZES)
def test_a_plain_model_has_the_same_answer_on_gecode(solver_dir, name):
    result = run_plain(solver_dir / "pylotsize.msc", name, 20 if name == "clauses" else 4, 200, 1)
    assert [(run.status, bool(run.answer)) for run in result.runs.values()] == [(PROVED, True)] * 2
    assert result.contradictions() == []
    assert f"| {name} " in format_tables([result])


def test_a_race_stops_slower_peers_and_starts_with_the_last_winner(tmp_path, monkeypatch):
    seconds, calls = {"HiGHS": 5, "SCIP": 2, "CP-SAT": 3}, []

    def run_peer(peer, instance, time_limit, time_to_beat):
        calls.append((peer, time_to_beat))
        is_outrun = time_to_beat and time_to_beat < seconds[peer]
        return Run(OUTRUN, time_to_beat) if is_outrun else Run(PROVED, seconds[peer], cost=7)

    monkeypatch.setattr(lot_sizing, "_run_peer", run_peer)
    suite = lot_sizing.LotSizingSuite(tmp_path, list(seconds), 20, is_race=True)
    results = [suite.run(load_instance(file, "echelon")) for file in data_files("C1LS", 2, 0, tmp_path)]
    assert calls == [("HiGHS", None), ("SCIP", 5), ("CP-SAT", 2), ("SCIP", None), ("HiGHS", 2), ("CP-SAT", 2)]
    assert "| C1LS | > 3.16 | 2.00 | > 2.00 |" in format_tables(results)


def test_a_run_without_a_proof_counts_as_twice_the_limit():
    result = contest(pylotsize=Run(OPEN, 20, cost=101), HiGHS=Run(PROVED, 10, cost=100), SCIP=Run(OUTRUN, 10))
    assert "| row | 40.00\\* | 10.00 | > 10.00 | 0.25 | +1.00% |" in format_tables([result])
    assert result.contradictions() == []


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Run(PROVED, 1, cost=10), Run(PROVED, 1, cost=11)),
        (Run(PROVED, 1, cost=10), Run(OPEN, 1, cost=9)),
        (Run(PROVED, 1), Run(OPEN, 1, cost=9)),
        (Run(OPEN, 1, bound=10**9 + 1), Run(OPEN, 1, cost=10**9)),
        (Run(PROVED, 1, cost=10), Run(OPEN, 1, bound=10.5)),
        (Run(PROVED, 1, answer="[1]"), Run(PROVED, 1, answer="[2]")),
    ],
)
def test_a_contradiction_is_reported(ours, theirs):
    assert "WRONG ANSWER" in format_tables([contest(pylotsize=ours, HiGHS=theirs)])


def test_bad_targets_stop_before_any_run(tmp_path, capsys):
    assert main([str(tmp_path)]) == 1
    assert "is not a .dzn file, a folder that holds some" in capsys.readouterr().err
    write_dzn(tmp_path / "short.dzn", {"T": 3})
    assert main([str(tmp_path)]) == 1
    assert "lacks 'demand'" in capsys.readouterr().err
