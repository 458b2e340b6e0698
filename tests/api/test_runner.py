"""Interrupts, progress, and the surroundings that a run must not depend on."""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import fzn_solver
from fzn_solver.api.diagnostics import Diagnostic
from fzn_solver.registration import write_configuration

# A plant with no quick proof. Each run marks the folder once it has reported a plan and a bound, and the interrupt
# comes when all have. A shell's background job starts with SIGINT ignored.
SCRIPT = """
import _thread, multiprocessing, os, pathlib, random, signal, threading, time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
import fzn_solver
from fzn_solver.api import batch, constraints, runner

folder = pathlib.Path(__file__).parent
draw = random.Random(1)
demand = [[draw.randint(50, 150) for _ in range(30)] for _ in range(12)]
hard = dict(demand=demand, setup_cost=900, holding_cost=1, setup_time=20, capacity=1600)

def mark(run):
    if (run.objective or 0) > 1 and run.bound is not None:
        (folder / f"{{id(run)}}-{{os.getpid()}}.seen").touch()

def interrupt():
    while len(list(folder.glob("*.seen"))) < {running}:
        time.sleep(0.05)
    {interrupt}

signal.signal(signal.SIGINT, signal.default_int_handler)
constraints.run_model = lambda *given, **named: runner.run_model(*given, **named | {{"on_progress": mark}})
batch.cores = lambda: {running}
if __name__ == "__main__":
    threading.Thread(target=interrupt, daemon=True).start()
    for plan in {plans}:
        print(plan.status, plan.message or 0 < plan.bound <= plan.cost)
"""
TERMINAL = "os.killpg(0, signal.SIGINT)"
NOTEBOOK = "_thread.interrupt_main()"


def interrupted(folder, plans, interrupt, running=1):
    """In a session of its own, so that the signal to its group reaches nothing else."""
    script = folder / "script.py"
    script.write_text(SCRIPT.format(plans=plans, interrupt=interrupt, running=running))
    return subprocess.check_output(
        [sys.executable, script], text=True, start_new_session=True, timeout=120
    ).splitlines()


@pytest.mark.parametrize("interrupt", [TERMINAL, NOTEBOOK])
def test_an_interrupt_returns_the_best_plan_and_its_bound(tmp_path, interrupt):
    assert interrupted(tmp_path, "[fzn_solver.solve(**hard)]", interrupt) == ["feasible True"]


@pytest.mark.parametrize(
    ("executor", "interrupt", "running"),
    [
        ("None", TERMINAL, 2),
        ("ProcessPoolExecutor(1, multiprocessing.get_context('spawn'))", NOTEBOOK, 1),
        ("ProcessPoolExecutor(1, multiprocessing.get_context('spawn'))", TERMINAL, 1),
    ],
)
def test_an_interrupt_keeps_the_finished_and_the_running_scenarios(tmp_path, executor, interrupt, running):
    scenarios = f"[dict(demand=[1], setup_cost=1, holding_cost=1), *[hard] * {running + 2}]"
    plans = f"fzn_solver.solve_many({scenarios}, executor={executor}, progress=False)"
    expected = ["optimal True", *["feasible True"] * running, *["error interrupted"] * 2]
    assert interrupted(tmp_path, plans, interrupt, running) == expected


def cost():
    return fzn_solver.solve([2, 3], setup_cost=10, holding_cost=1).cost


@pytest.mark.parametrize("folder", ["on the path", ".minizinc/solvers"])
def test_a_stale_registration_is_not_used(tmp_path, monkeypatch, folder):
    path = write_configuration(tmp_path / folder)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"executable": "/gone/fzn", "mznlib": "/gone/mzn"}))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path / "on the path"))
    assert cost() == 13


def test_an_event_loop_without_subprocesses_does_no_harm(monkeypatch):
    """Such is the selector loop on Windows."""

    def refuse(*arguments, **options):
        raise NotImplementedError

    monkeypatch.setattr(asyncio.BaseEventLoop, "subprocess_exec", refuse)
    assert cost() == 13


def test_a_folder_may_have_a_shells_characters_in_its_name(tmp_path, monkeypatch):
    folder = tmp_path / "R&D é's"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", os.fspath(folder))
    assert cost() == 13
    assert not list(Path(folder).iterdir())


@pytest.mark.parametrize(
    ("text", "is_undefined"),
    [
        ("undefined result becomes false in Boolean context\n  (division by zero)", True),
        ("Array access out of bounds, array has index set 1..3, but given index is 4", True),
        ("model inconsistency detected", False),
        ("variable `t` shadows variable with the same name in line 3.1", False),
    ],
)
def test_a_warning_is_placed_by_its_fields(text, is_undefined):
    files = [(r"C:\R&D\constraints.mzn", 2), ("/std/stdlib_internal.mzn", 90)]
    stack = [{"location": {"firstLine": line, "filename": file}} for file, line in files]
    warning = Diagnostic.from_message({"type": "warning", "stack": stack, "message": text})
    assert (warning.line_in("constraints.mzn"), warning.is_undefined_result) == (2, is_undefined)
