"""Runs one command to its end or to a deadline, and times it."""

import os
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.errors import BenchmarkError

# `python -m benchmarks...` must work in the child, wherever the parent was started.
_CHECKOUT = Path(__file__).resolve().parent.parent
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_SECONDS_TO_QUIT = 5


class Finished(NamedTuple):
    output: str
    wall_seconds: float
    timed_out: bool
    megabytes: int | None = None


def run_process(command: Sequence[str | Path], timeout: float | None = None, measures_memory: bool = False) -> Finished:
    """Runs in the checkout, so paths must be absolute. Raises if the command fails before the timeout."""
    words = [str(word) for word in command]
    if measures_memory:
        words = [sys.executable, "-S", str(Path(__file__).with_name("peak_memory.py")), *words]
    started = time.perf_counter()
    try:
        process = subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            cwd=_CHECKOUT,
            env=os.environ | _ONE_THREAD,
        )
    except OSError as error:
        raise BenchmarkError(f"cannot run {words[0]}: {error.strerror}") from None
    with process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            return Finished(_stop(process), time.perf_counter() - started, timed_out=True)
    if process.returncode != 0:
        raise BenchmarkError(f"`{shlex.join(words)}` ended with code {process.returncode}:\n{errors}{output[-2000:]}")
    return Finished(output, time.perf_counter() - started, False, int(errors.split()[-1]) if measures_memory else None)


def _stop(process: subprocess.Popen[str]) -> str:
    # MiniZinc passes SIGTERM on to its solver, which SIGKILL would leave running.
    process.terminate()
    try:
        return process.communicate(timeout=_SECONDS_TO_QUIT)[0]
    except subprocess.TimeoutExpired:
        process.kill()
        return ""
