"""`pylotsize plan` and `pylotsize template`."""

import json
import os
import pty
import random
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from fzn_solver.api import runner
from fzn_solver.api.plants import solving
from fzn_solver.cli import main as cli
from fzn_solver.cli import progress
from support.bakery import ODD_NAME, bakery, write_plant

PYLOTSIZE = Path(sys.executable).with_name("pylotsize")


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bakery(tmp_path / "plant")


def plan(*flags):
    return cli.main(["plan", "plant", "--threads", "1", *flags])


def saved(name="plan.json"):
    return json.loads(Path(name).read_text())


def hard_plant():
    """A first plan comes at once, and a proof never."""
    draw, names = random.Random(1), [f"I{number}" for number in range(30)]
    columns = ("item", "machine", "holding_cost", "setup_cost", "setup_time")
    write_plant(
        Path("plant"),
        demand=[("item", "period", "quantity"), *((i, t, draw.randint(50, 150)) for i in names for t in range(2, 22))],
        items=[columns, *((name, "Oven", 1, draw.randint(600, 1200), draw.randint(20, 60)) for name in names)],
        machines=[("machine", "capacity"), ("Oven", 3800)],
        calendar=[("machine", "period", "capacity"), ("Oven", 2, 5000)],
    )


def test_each_output_is_written_and_the_export_runs(capsys, minizinc):
    bakery(Path("plant"), name=ODD_NAME)
    Path("rules.mzn").write_text("constraint lot(items[1], 11) = 25;")
    names = ["plan.json", "plan.csv", "plan.xlsx", "plan.html"]
    assert plan("--rules", "rules.mzn", "--export", "model", *(f"--out={name}" for name in names)) == 0
    printed = capsys.readouterr().out
    assert re.search(r"Cost +120.00 = setup 100.00 \+ holding 20.00", printed)
    assert all(f"Wrote {name}" in printed and Path(name).stat().st_size for name in names)
    assert [(row["item"], row["quantity"]) for row in saved()["lots"]] == [(ODD_NAME, 25), (ODD_NAME, 5)]
    lines = minizinc.run(Path("model/plant.mzn").read_text() + Path("model/plant.dzn").read_text()).stdout.splitlines()
    assert [line.removeprefix(ODD_NAME).split() for line in lines] == [
        ["item", "machine", "period", "quantity", "setup"],
        ["Oven", "11", "25", "new"],
        ["Oven", "13", "5", "new"],
        ["cost", "=", "120.0000"],
        ["----------"],
        ["=========="],
    ]


def test_the_flags_reach_the_solver(monkeypatch):
    calls, run_with = [], solving.run_with
    monkeypatch.setattr(solving, "run_with", lambda *given: calls.append(given) or run_with(*given))
    bakery(Path("plant"), {"2027-01-05": 4, "2027-01-07": 6, "2027-01-12": 10})
    Path("old.csv").write_text("item,machine,period,quantity\nRoll,Oven,2027-01-04,11")
    flags = ["--gap", "0.5", "--threads", "2", "--time-limit", "50", "--every", "week"]
    assert plan(*flags, "--start", "old.csv", "--freeze", "1", "--out", "plan.json") == 0
    [(_, _, time_limit, solver_flags, _)] = calls
    assert solver_flags == ["--relGap", "0.005", "-p", "2"]
    assert 0 < time_limit < 50
    assert [(row["period"], row["quantity"]) for row in saved()["lots"]] == [("2027-01-04", 11), ("2027-01-11", 9)]


def test_with_no_plan_only_the_json_is_written(capsys):
    bakery(Path("plant"), capacity=2)
    Path("plan.csv").write_text("last week's")
    assert plan("--out", "plan.json", "--out", "plan.csv") == 1
    assert (saved()["status"], saved()["cost"], saved()["lots"]) == ("infeasible", None, [])
    assert "Oven" in saved()["message"]
    assert "Left plan.csv as it was" in capsys.readouterr().out
    assert Path("plan.csv").read_text() == "last week's"


def test_no_plan_never_replaces_the_start():
    bakery(Path("plant"), capacity=2)
    lot = {"item": "Roll", "machine": "Oven", "period": 11, "quantity": 4}
    text = json.dumps({"format": 1, "stock": [], "lots": [lot]})
    Path("plan.json").write_text(text)
    assert plan("--start", "plan.json", "--out", "plan.json") == 1
    assert Path("plan.json").read_text() == text


def test_a_time_limit_that_ends_before_the_search():
    assert plan("--time-limit", "0.001", "--out", "plan.json") == 1
    assert saved()["status"] == "unknown"
    assert "The time ran out" in saved()["message"]


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ("--gap -1", "--gap: must be a number, 0 or more"),
        ("--gap nan", "--gap: must be a number"),
        ("--time-limit 0", "--time-limit: must be a number"),
        ("--threads 1.5", "--threads: must be a whole number"),
        ("--every year", "--every: invalid choice"),
        ("--colour", "unrecognized arguments: --colour"),
        ("--freeze 2", "freeze needs a start"),
        ("--start none.json", "cannot read none.json"),
        ("--rules none.mzn", "cannot read none.mzn"),
        ("--rules bad.mzn", "bad.mzn, line 2: "),
        ("--out plan.pdf", "must end in"),
        ("--out none/plan.csv", "there is no folder"),
        ("--out plant/demand.csv", "would replace the plant's own data"),
        ("--export bad.mzn", "cannot export to bad.mzn"),
    ],
)
def test_bad_input_gets_one_line(capsys, flags, fault):
    Path("bad.mzn").write_text("constraint true;\nconstraint lots > 3;")
    assert plan(*flags.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("pylotsize: ")
    assert fault in line


def test_a_missing_minizinc_is_named(capsys, monkeypatch, tmp_path):
    runner.prepare.cache_clear()
    monkeypatch.setenv("PATH", str(tmp_path))
    assert plan("--out", "plan.json") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line == f"pylotsize: {saved()['message']}"
    assert "MiniZinc is not on PATH" in line


def test_a_template_replaces_nothing(capsys):
    assert cli.main(["template", "new"]) == 0
    assert "pylotsize plan new" in capsys.readouterr().out
    assert cli.main(["template", "plant"]) == 2
    assert "exists already" in capsys.readouterr().err


def test_a_log_gets_whole_lines(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0.01)
    logged = ""
    with closing(progress.ProgressLine(time.monotonic())) as line:
        line.update(2000, 1500)
        while "\n" not in logged:
            time.sleep(0.01)
            logged += capsys.readouterr().err
    assert re.match(r" *\d+ s  cost 2,000.00  bound 1,500.00  gap 25.00%\n", logged)


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_plan():
    hard_plant()
    ours, theirs = pty.openpty()
    command = [PYLOTSIZE, "plan", "plant", "--gap", "0", "--threads", "1", "--time-limit", "100", "--out", "plan.json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, start_new_session=True) as process:
        os.close(theirs)
        shown = ""
        while not (found := re.search(r"cost ([\d,.]+)  bound [\d,.]+  gap [\d.]+%.*?\r", shown)):
            shown += os.read(ours, 4096).decode()
        os.killpg(process.pid, signal.SIGINT)
    os.close(ours)
    assert "\n" not in shown
    assert (process.returncode, saved()["status"]) == (0, "feasible")
    assert 0 < saved()["bound"] < saved()["cost"] <= float(found[1].replace(",", ""))
    assert "interrupted" in saved()["message"]


def test_ctrl_c_while_the_model_is_compiled(tmp_path):
    """The rule takes minutes to compile, and a stand-in for `minizinc` says when that begins."""
    Path("slow.mzn").write_text("constraint forall(i, j, k in 1..2000 where i + j + k = 0)(false);")
    script = tmp_path / "minizinc"
    script.write_text(f'#!/bin/sh\n[ $# -gt 1 ] && echo $$ > pid\nexec "{shutil.which("minizinc")}" "$@"\n')
    script.chmod(0o755)
    command = [PYLOTSIZE, "plan", "plant", "--rules", "slow.mzn", "--out", "plan.json"]
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, start_new_session=True) as process:
        while process.poll() is None and not (Path("pid").exists() and Path("pid").read_text()):
            time.sleep(0.02)
        time.sleep(0.2)
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert (process.returncode, saved()["status"]) == (1, "unknown")
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_the_time_limit_also_ends_a_slow_compilation():
    Path("slow.mzn").write_text("constraint forall(i, j, k in 1..2000 where i + j + k = 0)(false);")
    assert plan("--rules", "slow.mzn", "--time-limit", "0.5", "--out", "plan.json") == 1
    assert "The time ran out" in saved()["message"]
