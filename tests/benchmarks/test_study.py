"""The study's command, its tables, and its check that the methods agree."""

import sys

import pytest

from benchmarks.classes import PAPER_CLASSES
from benchmarks.errors import BenchmarkError
from benchmarks.process import run_process
from benchmarks.result import Result, agreed_optimum
from benchmarks.study.command import main
from benchmarks.study.figures import paper_figures
from benchmarks.study.methods import Runner, methods_for
from benchmarks.study.tables import format_tables
from benchmarks.study.trial import Trial


@pytest.mark.usefixtures("solver_dir")
def test_a_tiny_study_writes_its_tables(tmp_path):
    arguments = ["--classes", "C1Disj", "--instances", "2", "--jobs", "2", "--methods", "CP_LS", "CP_LS_paper", "DP"]
    printed = run_process([sys.executable, "-m", "benchmarks.study", *arguments, "--output", tmp_path]).output
    assert printed == (tmp_path / "tables.md").read_text()
    assert f"`python -m benchmarks.study {' '.join(arguments)}" in printed
    assert "Hardware: " in printed
    assert printed.count("| 2/2 (10/10) |") == 4
    assert printed.count("| 2/2 |") == 2


def test_the_decomposition_runs_without_the_dp(tmp_path):
    arguments = ["--classes", "C1LS", "--instances", "1", "--time-limit", "1", "--methods", "CP_LS", "CP_Basic"]
    assert main([*arguments, "--output", str(tmp_path)]) == 0
    row = next(line for line in (tmp_path / "tables.md").read_text().splitlines() if "CP_Basic" in line)
    # With the DP, the root's bound would be the optimum.
    assert "| 0.0% " not in row


def test_methods_run_by_default_where_the_paper_ran_them():
    runs = {(name, method) for name, parameters in PAPER_CLASSES.items() for method in methods_for(parameters, None)}
    assert runs == paper_figures().keys() | {(name, "CP_LS") for name in PAPER_CLASSES}


def test_tables_hold_means_beside_the_papers():
    proved = Trial(100, {"MILP_AGG": Result(True, 100, 1, nodes=10, root_bound=99, relaxation_bound=90)})
    stopped = Trial(200, {"MILP_AGG": Result(False, 210, 5, nodes=30, root_bound=194, relaxation_bound=160)})
    tables = format_tables({"C1LS": [proved, stopped], "C2LS": [proved, proved]})
    assert "| C1LS | MILP_AGG | 20 (580) | 3.0 (0.1) | 2.0% (1%) | 15.0% (10%) | 1/2 (10/10) |" in tables
    assert "| LS | MILP_AGG | 15 (970) |" in tables
    assert "| 3/4 (20/20) |" in tables


@pytest.mark.parametrize(
    "other",
    [Result(True, 101, 0), Result(True, None, 0), Result(False, 99, 0), Result(False, None, 0, root_bound=101)],
    ids=["other optimum", "no plan", "cheaper plan", "higher bound"],
)
def test_a_contradiction_is_an_error(other):
    with pytest.raises(BenchmarkError, match="WRONG ANSWER on tiny"):
        agreed_optimum("tiny", {"first": Result(True, 100, 0), "second": other})


def test_an_unproved_plan_is_no_contradiction():
    stopped = {"stopped": Result(False, 120, 0, root_bound=90)}
    assert agreed_optimum("tiny", stopped) is None
    assert agreed_optimum("tiny", stopped | {"proved": Result(True, 100, 0)}) == 100


@pytest.mark.usefixtures("solver_dir")
def test_a_study_resumes_with_the_same_settings(monkeypatch, tmp_path, capsys):
    calls = []
    monkeypatch.setattr(Runner, "run", lambda runner, _: calls.append(runner.data_file.stem) or Result(True, 7, 0))
    arguments = ["--classes", "C1LS", "--methods", "DP", "--output", str(tmp_path), "--instances"]
    assert [main([*arguments, count]) for count in "12"] == [0, 0]
    assert calls == ["C1LS_1", "C1LS_2"]
    assert "| 2/2 (10/10) |" in capsys.readouterr().out
    assert [main([*arguments, "2", "--report", "--seed", seed]) for seed in "01"] == [0, 1]


@pytest.mark.usefixtures("solver_dir")
def test_a_disagreement_fails_the_study(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(Runner, "run", lambda _, method: Result(True, len(method), 0))
    assert main(["--classes", "C1LS", "--instances", "1", "--methods", "CP_LS", "DP", "--output", str(tmp_path)]) == 1
    printed = capsys.readouterr()
    assert "WRONG ANSWER on C1LS_1" in printed.err
    assert not printed.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--classes", "C6LS"], "called C6LS"), (["--classes", "QR", "--methods", "DP"], "nothing to run")],
)
def test_bad_choices_are_explained(arguments, message, capsys):
    assert main(arguments) == 1
    assert message in capsys.readouterr().err


def test_a_process_that_hangs_is_stopped_and_one_that_fails_is_an_error():
    assert run_process([sys.executable, "-c", "import signal; signal.pause()"], timeout=0.1).timed_out
    with pytest.raises(BenchmarkError, match="code 3"):
        run_process([sys.executable, "-c", "raise SystemExit(3)"])
