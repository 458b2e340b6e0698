"""Runs MiniZinc files on our solver, without registering it, and follows the run as it goes.

It reads `minizinc --json-stream` on plain threads. The `minizinc` package would drop the bound at an interrupt, hide
the compiler's warnings, and need an event loop of a kind that Jupyter does not set on Windows.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from fzn_solver.api.deadline import Deadline
from fzn_solver.api.diagnostics import Diagnostic, ModelError
from fzn_solver.api.plan import Status
from fzn_solver.common.errors import SolverError
from fzn_solver.jit import loader
from fzn_solver.registration import find_minizinc, require_minizinc, write_configuration

# A notebook's interrupt, and Ctrl-C on Windows, are seen only between two waits.
POLL_SECONDS = 0.05
# The solver answers an interrupt at once. This is for a machine under load, before MiniZinc is killed.
_GRACE_SECONDS = 5.0
# MiniZinc looks at its clock only between some of its steps. With no solution, it is stopped this long after the limit.
_OVERRUN_SECONDS = 0.3
# MiniZinc takes the first configuration with an id, even over the file that it is given, so ours has its own.
_PRIVATE_ID = "org.pylotsize.unregistered"
_FLAGS = ("--json-stream", "--output-mode", "json", "--output-objective", "-i", "-s", "--verbose-solving")
_STATUSES: dict[str, Status] = {"OPTIMAL_SOLUTION": "optimal", "UNSATISFIABLE": "infeasible"}
_PROGRESS_LINE = re.compile(r"\s*[\d.]+ s  nodes \d+(?:.* bound (-?\d\S*))?")

# Ctrl-C reaches only the main thread. A run elsewhere is stopped by setting this around it.
should_stop: ContextVar[Callable[[], bool]] = ContextVar("should_stop", default=lambda: False)


@dataclass
class Run:
    """What has arrived so far. `objective` and `bound` are in the model's own units."""

    status: Status = "unknown"
    solution: dict[str, Any] | None = None
    objective: float | None = None
    bound: float | None = None
    statistics: dict[str, Any] = field(default_factory=dict)
    is_interrupted: bool = False


def run_model(
    files: Mapping[str, str],
    time_limit: float | None = None,
    *,
    flags: Sequence[str] = (),
    on_progress: Callable[[Run], None] = lambda run: None,
    is_fatal: Callable[[Diagnostic], bool] = lambda warning: False,
) -> Run:
    """Solve until the end, the time limit or an interrupt.

    Args:
        files: The text of each model and data file, by name.
        time_limit: Seconds, compilation included.
        flags: More arguments for `minizinc`.
        on_progress: Called on this thread when the objective or the bound has changed.
        is_fatal: Which of the compiler's warnings are errors.

    Raises:
        ModelError: MiniZinc or the solver refused the model, or failed.
        KeyboardInterrupt: Ctrl-C came before any solution.
    """
    program = prepare()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")
        limit = [] if time_limit is None else ["--time-limit", str(max(1, round(time_limit * 1000)))]
        solver = ["--solver", str(write_configuration(folder, _PRIVATE_ID))]
        command = [program, *solver, *_FLAGS, *limit, *flags, *(str(folder / file) for file in files)]
        return _Session(is_fatal, Deadline.after(time_limit).moved(_OVERRUN_SECONDS)).follow(command, on_progress)


@cache
def prepare() -> str:
    """A first compilation of the kernels shows its progress here, and does not eat the time limit."""
    try:
        require_minizinc()
        loader.load()
        return find_minizinc()
    except SolverError as error:
        raise RuntimeError(str(error)) from None


class _Session:
    """One `minizinc` process. Two threads read its output, so that an interrupt on the caller's loses no message."""

    def __init__(self, is_fatal: Callable[[Diagnostic], bool], deadline: Deadline) -> None:
        self._run = Run()
        self._deadline, self._is_overdue = deadline, False
        self._is_fatal = is_fatal
        self._errors: list[Diagnostic] = []
        self._other_lines: list[str] = []
        self._logged_bound: float | None = None

    def follow(self, command: Sequence[str], on_progress: Callable[[Run], None]) -> Run:
        run, interrupt = self._run, None
        with _start(command) as process, ThreadPoolExecutor(2) as threads:
            assert process.stdout
            assert process.stderr
            readers: list[Future[None]] = []
            try:
                readers.append(threads.submit(self._read_messages, process.stdout))
                readers.append(threads.submit(self._read_log, process.stderr))
                self._watch(readers, on_progress)
            except KeyboardInterrupt as error:
                run.is_interrupted, interrupt = True, error
            finally:
                _finish(process, readers)
        # Only now, since a first solution may have been on its way.
        if interrupt and run.solution is None:
            raise interrupt
        for reader in readers:
            reader.result()
        if not self._errors and process.returncode != 0 and not run.is_interrupted and not self._is_overdue:
            cause = " ".join(self._other_lines).strip().rpartition("pylotsize: error: ")[2]
            self._errors.append(Diagnostic(cause or f"MiniZinc ended with exit code {process.returncode}"))
        if self._errors:
            raise ModelError(self._errors[0])
        run.bound = run.statistics.get("objectiveBound", self._logged_bound)
        return run

    def _watch(self, readers: Sequence["Future[None]"], on_progress: Callable[[Run], None]) -> None:
        run, shown = self._run, (self._run.objective, self._run.bound)
        while wait(readers, POLL_SECONDS).not_done and not self._errors:
            run.bound = self._logged_bound
            if (run.objective, run.bound) != shown:
                shown = (run.objective, run.bound)
                on_progress(run)
            if should_stop.get()():
                run.is_interrupted = True
                return
            if run.solution is None and self._deadline.left() == 0:
                self._is_overdue = True
                return

    def _read_messages(self, lines: Iterable[str]) -> None:
        run = self._run
        for line in lines:
            try:
                message = json.loads(line, strict=False)
            except ValueError:
                # A blank line, or the last one of a process that was killed.
                continue
            match message:
                case {"type": "solution", "output": {"json": dict(solution)}}:
                    run.solution, run.objective, run.status = solution, solution.get("_objective"), "feasible"
                case {"type": "status", "status": status}:
                    run.status = _STATUSES.get(status, run.status)
                case {"type": "statistics", "statistics": statistics}:
                    run.statistics |= statistics
                case {"type": "warning" | "error" as kind}:
                    diagnostic = Diagnostic.from_message(message)
                    if kind == "error" or self._is_fatal(diagnostic):
                        self._errors.append(diagnostic)

    def _read_log(self, lines: Iterable[str]) -> None:
        """The solver's `-v` lines. As they keep coming, a broken pipe also ends a run whose Python was killed."""
        for line in lines:
            if not (found := _PROGRESS_LINE.match(line)):
                self._other_lines.append(line.strip())
            elif found[1]:
                self._logged_bound = json.loads(found[1])


def _start(command: Sequence[str]) -> "subprocess.Popen[str]":
    """Out of reach of the terminal's Ctrl-C: MiniZinc gets one signal, from us, since a second can cut its output."""
    apart: dict[str, Any]
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
    else:
        apart = {"start_new_session": True}
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env={name: value for name, value in os.environ.items() if name != "MZN_SOLVER_PATH"},
        **apart,
    )


def _finish(process: "subprocess.Popen[str]", readers: Sequence["Future[None]"]) -> None:
    """Have a solver that still runs print its last solution and its bound. Another Ctrl-C does not wait for that."""
    deadline = time.monotonic() + _GRACE_SECONDS
    with suppress(KeyboardInterrupt):
        if not readers or not all(reader.done() for reader in readers):
            _interrupt(process)
        while time.monotonic() < deadline:
            with suppress(subprocess.TimeoutExpired):
                process.wait(POLL_SECONDS)
                return
    process.kill()


def _interrupt(process: "subprocess.Popen[str]") -> None:
    if sys.platform == "win32":
        # There `terminate` kills outright. MiniZinc stops when this pipe closes, if it has begun to read by then.
        with suppress(OSError), open(rf"\\.\pipe\minizinc-{process.pid}", "wb"):
            time.sleep(POLL_SECONDS)
            return
    process.terminate()
