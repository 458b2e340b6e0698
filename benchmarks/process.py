"""Runs one command to its end or to a deadline, and times it."""

import os
import shlex
import subprocess
import sys
import threading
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
    # Each line of standard error, after the seconds at which it arrived.
    log: Sequence[tuple[float, str]] = ()


def run_process(
    command: Sequence[str | Path],
    timeout: float | None = None,
    measures_memory: bool = False,
    codes: Sequence[int] = (0,),
) -> Finished:
    """Runs in the checkout, so paths must be absolute. Raises if it ends with none of `codes` before the timeout."""
    words = [str(word) for word in command]
    if measures_memory:
        words = [sys.executable, "-S", str(Path(__file__).with_name("peak_memory.py")), *words]
    log: list[tuple[float, str]] = []
    reading_end, writing_end = os.pipe()
    started = time.perf_counter()
    reader = threading.Thread(target=_read_log, args=(reading_end, started, log), daemon=True)
    reader.start()
    try:
        process = subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=writing_end,
            encoding="utf-8",
            cwd=_CHECKOUT,
            env=os.environ | _ONE_THREAD,
        )
    except OSError as error:
        raise BenchmarkError(f"cannot run {words[0]}: {error.strerror}") from None
    finally:
        os.close(writing_end)
    with process:
        try:
            output, timed_out = process.communicate(timeout=timeout)[0], False
        except subprocess.TimeoutExpired:
            output, timed_out = _stop(process), True
    seconds = time.perf_counter() - started
    reader.join(_SECONDS_TO_QUIT)
    if process.returncode not in codes and not timed_out:
        errors = "".join(line for _, line in (log[:-1] if measures_memory else log))
        raise BenchmarkError(f"`{shlex.join(words)}` ended with code {process.returncode}:\n{errors}{output[-2000:]}")
    peak = log[-1][1].strip() if measures_memory and log else ""
    return Finished(output, seconds, timed_out, int(peak) if peak.isdigit() else None, log)


def _read_log(descriptor: int, started: float, log: list[tuple[float, str]]) -> None:
    with open(descriptor, encoding="utf-8", errors="replace") as lines:
        log.extend((time.perf_counter() - started, line) for line in lines)


def _stop(process: subprocess.Popen[str]) -> str:
    # MiniZinc passes SIGTERM on to its solver, which SIGKILL would leave running.
    process.terminate()
    try:
        return process.communicate(timeout=_SECONDS_TO_QUIT)[0]
    except subprocess.TimeoutExpired:
        process.kill()
        return ""
