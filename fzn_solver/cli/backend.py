"""`fzn-pylotsize`, the process that MiniZinc runs.

The solving happens on a second thread. The main one only waits, so it can answer a time limit or a signal at
once, whatever the other is in the middle of.
"""

import errno
import gc
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from types import FrameType
from typing import TYPE_CHECKING, NoReturn

from fzn_solver.cli.arguments import parse_arguments, usage
from fzn_solver.common.errors import SolverError

if TYPE_CHECKING:
    from fzn_solver.flatzinc.report import Report

_POLL_SECONDS = 0.1


def main() -> NoReturn:
    started = time.monotonic() - _process_age()
    events: SimpleQueue[object] = SimpleQueue()

    def on_signal(number: int, frame: FrameType | None) -> None:
        events.put(signal.Signals(number))

    # SIGBREAK is Ctrl-Break, which only Windows has.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), on_signal)
    # A model is millions of small objects with no cycles among them.
    gc.disable()
    status = 0
    try:
        _run(sys.argv[1:], started, events)
    except BrokenPipeError:
        pass
    except Exception as error:
        status = 1
        with suppress(OSError):
            print(f"pylotsize: error: {_describe(error)}", file=sys.stderr, flush=True)
    # Skips the teardown of a large model, and does not wait for a thread that is still in a kernel.
    os._exit(status)


def _run(arguments: Sequence[str], started: float, events: "SimpleQueue[object]") -> None:
    if "-h" in arguments or "--help" in arguments:
        return _write(usage())
    if "--version" in arguments:
        from importlib.metadata import version

        return _write(f"pylotsize {version('pylotsize')}\n")
    path, options = parse_arguments(arguments)
    options = options._replace(debug_solution=os.environ.get("PYLOTSIZE_DEBUG_SOLUTION"))

    from fzn_solver.flatzinc.parser import parse_file
    from fzn_solver.flatzinc.report import Ending, Report
    from fzn_solver.jit import loader
    from fzn_solver.solver import solve_model

    report = Report(options, _write, started)

    def solve() -> None:
        try:
            events.put(solve_model(parse_file(path), options, report))
        except Exception as error:
            events.put(error)

    Thread(target=solve, daemon=True).start()
    event = _wait(events, report, started + min(options.time_limit or 2**53, 2**53) / 1000)
    if isinstance(event, Exception):
        report.close(None)
        raise event
    if event is None and loader.finish_in_background():
        report.warn("time ran out while the kernels were compiling; that goes on for about a minute, then run again")
    if isinstance(event, signal.Signals):
        # An interrupted MiniZinc blocks on our stderr, and reads no more of our stdout until it closes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    return report.close(event if isinstance(event, Ending) else Ending.STOPPED)


def _wait(events: "SimpleQueue[object]", report: "Report", deadline: float) -> object:
    """The next event, or None in time for the deadline. On Windows a signal ends no wait, so it polls."""
    while (left := deadline - report.seconds_to_close() - time.monotonic()) > 0:
        try:
            return events.get(timeout=min(left, _POLL_SECONDS))
        except Empty:
            report.print_if_due()
    return None


def _write(text: str) -> None:
    # With PYTHONUNBUFFERED, a signal cuts a long write short, and MiniZinc follows SIGINT with SIGTERM.
    data = memoryview(text.encode())
    try:
        while data:
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        raise BrokenPipeError if error.errno == errno.EINVAL else error from None


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    text = str(error).strip().partition("\n")[0]
    if isinstance(error, SolverError | OSError):
        return text
    if os.environ.get("PYLOTSIZE_KERNELS"):
        sys.excepthook(type(error), error, error.__traceback__)
    return f"internal error, please report it: {type(error).__name__}: {text}"


def _process_age() -> float:
    """Seconds since the process began. So far it has only computed, so its CPU time is close to that."""
    return time.process_time()
