"""What macOS and Windows do differently, forced on this system."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import fzn_solver
from fzn_solver.api import batch, runner
from fzn_solver.cli import main as cli
from fzn_solver.jit import cache
from support.bakery import bakery
from support.flatzinc_runner import read_answer

# Solutions come at once, and the proof never does.
ENDLESS = """
array[1..16] of var 1..30: p;
constraint forall(i, j in 1..16 where i < j)(p[i] != p[j]);
solve minimize max(p);
"""
# Takes away what Windows lacks. SIGUSR1 stands for its Ctrl-Break.
WINDOWS = """
import os, signal, sys, threading
sys.modules["fcntl"] = sys.modules["resource"] = None
del os.killpg, os.setsid, os.fork, signal.SIGHUP
vars(os).pop("sched_getaffinity", None)
signal.SIGBREAK = signal.SIGUSR1
"""
CLOSED_PIPE = """
import errno, io
class Closed(io.RawIOBase):
    def writable(self): return True
    def write(self, data): raise OSError(errno.EINVAL, "Invalid argument")
sys.{} = io.TextIOWrapper(Closed())
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start_backend(text, *flags, setup=""):
    Path("model.fzn").write_text(text)
    script = f"{WINDOWS}{setup}\nfrom fzn_solver.cli.backend import main; main()"
    command = [sys.executable, "-c", script, *flags, "model.fzn"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_ctrl_break_keeps_the_best_solution(compiler):
    with start_backend(compiler.flatten(ENDLESS), "-i", "-s") as process:
        first = process.stdout.readline()
        process.send_signal(signal.SIGUSR1)
        answer = read_answer(first + process.stdout.read())
    assert (process.returncode, answer.last_line) == (0, None)
    assert int(answer.statistics["objective"]) >= 16


@pytest.mark.parametrize(("stream", "status"), [("stdout", 0), ("stderr", 1)])
def test_a_closed_pipe_ends_the_solver_quietly(compiler, stream, status):
    flags = ["-i", "-v"] if stream == "stderr" else ["-i"]
    process = start_backend(compiler.flatten(ENDLESS), *flags, setup=CLOSED_PIPE.format(stream))
    assert (process.communicate(timeout=120)[1], process.returncode) == ("", status)


def test_small_stacks_and_windows_line_ends_do(compiler):
    """A thread gets 8 MB of stack on Linux, and 1 MB by default on Windows."""
    text = compiler.flatten(Path(__file__).parents[1] / "models" / "bakery.mzn").replace("\n", "\r\n")
    process = start_backend(text, "-p", "2", setup="threading.stack_size(1 << 19)")
    assert read_answer(process.communicate()[0]).last_line == "=========="


@pytest.mark.parametrize("has_pipe", [True, False], ids=["ignored", "no pipe"])
def test_an_interrupt_through_minizincs_pipe_keeps_the_best_solution(monkeypatch, has_pipe):
    """Here the pipe's name is that of a plain file, which MiniZinc does not read."""
    start, seen = runner._start, []

    def start_and_turn_to_windows(command):
        process = start(command)
        seen.append(Path(rf"\\.\pipe\minizinc-{process.pid}"))
        if not has_pipe:
            seen[0].mkdir()
        monkeypatch.setattr(runner, "sys", SimpleNamespace(platform="win32"))
        return process

    def interrupt(run):
        if run.solution:
            raise KeyboardInterrupt

    monkeypatch.setattr(runner, "_start", start_and_turn_to_windows)
    monkeypatch.setattr(runner, "_GRACE_SECONDS", 0.2)
    run = runner.run_model({"model.mzn": ENDLESS}, on_progress=interrupt)
    assert (run.status, run.is_interrupted, len(set(run.solution["p"]))) == ("feasible", True, 16)
    assert seen[0].is_file() == has_pipe


def test_minizinc_gets_no_console_on_windows(monkeypatch):
    """Sessions are Unix's way to keep Ctrl-C from it."""
    windows = SimpleNamespace(**vars(subprocess) | {"CREATE_NO_WINDOW": 0x08000000, "Popen": lambda _, **named: named})
    monkeypatch.setattr(runner, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(runner, "subprocess", windows)
    options = runner._start(["minizinc"])
    assert options["creationflags"] == windows.CREATE_NO_WINDOW
    assert "start_new_session" not in options


def test_the_cache_needs_no_lock(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    monkeypatch.setenv("PYLOTSIZE_CACHE", str(tmp_path / "cache"))
    with cache.exclusive():
        assert cache.store("entry", b"data")
    assert cache.load("entry") == b"data"


@pytest.mark.parametrize(("platform", "folder"), [("darwin", "Library/Caches"), ("win32", "AppData/Local")])
def test_the_cache_is_where_the_system_keeps_them(monkeypatch, tmp_path, platform, folder):
    monkeypatch.setattr(cache, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    assert cache.store("entry", b"data")
    assert (tmp_path / folder / "pylotsize" / "entry").exists()
    assert cache.load("entry") == b"data"


def test_cores_are_counted_without_an_affinity(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert batch.cores() == os.cpu_count()


def test_a_plant_is_planned_without_what_only_unix_has():
    bakery(Path("plant"))
    script = f"{WINDOWS}\nfrom fzn_solver.cli.main import main; sys.exit(main())"
    subprocess.run([sys.executable, "-c", script, "plan", "plant", "--out", "plan.json"], check=True)
    assert json.loads(Path("plan.json").read_text())["cost"] == fzn_solver.solve_plant("plant").cost


def test_another_name_of_the_plant_is_not_overwritten(capsys):
    """A hard link stands for a name in another case."""
    assert cli.main(["template", "plant.xlsx"]) == 0
    os.link("plant.xlsx", "other.xlsx")
    assert cli.main(["plan", "plant.xlsx", "--out", "other.xlsx"]) == 2
    assert "would replace the plant's own data" in capsys.readouterr().err


def test_a_file_that_is_open_in_excel_is_refused_before_the_search(capsys, monkeypatch):
    Path("plan.xlsx").touch()
    unlocked = Path.open

    def locked(path, *given, **named):
        if path.name == "plan.xlsx":
            raise PermissionError
        return unlocked(path, *given, **named)

    monkeypatch.setattr(Path, "open", locked)
    assert cli.main(["plan", "not read yet", "--out", "plan.xlsx"]) == 2
    assert capsys.readouterr().err == "pylotsize: cannot write plan.xlsx: close it in the program that has it open\n"
