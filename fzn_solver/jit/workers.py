"""Shares the kernels among processes, since numba compiles one at a time in each.

multiprocessing would fork a process that has threads, or else run the user's script again in each worker.
"""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread

# Each takes about 250 MB, and with more the time is mostly LLVM's, on one core.
_MOST_WORKERS = 4
# Fewer kernels do not repay a worker's start.
_LEAST_SHARE = 30
# A worker ends with its parent, when it next writes to the pipe.
_PROGRAM = """
import gc, json, sys
sys.path[:], keys = json.load(sys.stdin)
gc.set_threshold(100_000)
from fzn_solver.jit import compiler, sources
sources.import_kernels()
kernels = compiler.kernels_by_key()
for key in keys:
    print(json.dumps([key, compiler.compile_alone(kernels[key])]), flush=True)
"""


def compile_in_workers(keys: list[str]) -> Iterator[tuple[str, str]]:
    """Yields keys with their compiled kernels. It leaves out those of a worker that fails, and all if they are few."""
    count = min(_cores(), _MOST_WORKERS, len(keys) // _LEAST_SHARE)
    if count < 2 or not sys.executable:
        return
    results: SimpleQueue[tuple[str, str] | None] = SimpleQueue()
    for first in range(count):
        Thread(target=_follow, args=(keys[first::count], results), daemon=True).start()
    for _ in range(count):
        yield from iter(results.get, None)


def _follow(keys: list[str], results: "SimpleQueue[tuple[str, str] | None]") -> None:
    # -P keeps a json.py in the user's folder from being imported.
    command = [sys.executable, "-P", "-c", _PROGRAM]
    try:
        with suppress(OSError, ValueError), Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as worker:
            assert worker.stdin
            assert worker.stdout
            with worker.stdin:
                worker.stdin.write(json.dumps([[*map(str, sys.path)], keys]).encode())
            for line in worker.stdout:
                key, part = json.loads(line)
                results.put((key, part))
    finally:
        results.put(None)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
