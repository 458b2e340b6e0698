"""Runs checks in child processes, since a kernel that hangs or crashes takes its process along."""

import multiprocessing
import signal
import traceback
from multiprocessing.connection import wait

_HANG_SECONDS = 60
_FORK = multiprocessing.get_context("fork")


def run_checks(check, seeds, jobs):
    """Yields each seed with its outcome and None, or with None and what went wrong."""
    seeds, idle, busy = list(reversed(seeds)), [], {}
    while seeds or busy:
        while seeds and len(busy) < jobs:
            pipe, child = idle.pop() if idle else _start(check)
            busy[pipe] = child, seeds.pop()
            pipe.send(busy[pipe][1])
        for pipe in wait(list(busy)):
            child, seed = busy.pop(pipe)
            try:
                result = pipe.recv()
                idle.append((pipe, child))
            except EOFError:
                child.join()
                is_hung = child.exitcode == -signal.SIGALRM
                result = None, f"no answer in {_HANG_SECONDS} s" if is_hung else f"crash, status {child.exitcode}"
            yield seed, *result
    for _, child in idle:
        child.terminate()


def _start(check):
    pipe, childs_end = _FORK.Pipe()
    child = _FORK.Process(target=_serve, args=(check, childs_end, pipe), daemon=True)
    child.start()
    childs_end.close()
    return pipe, child


def _serve(check, pipe, parents_end):
    parents_end.close()
    while True:
        seed = pipe.recv()
        signal.alarm(_HANG_SECONDS)
        try:
            result = check(seed), None
        except Exception:
            result = None, traceback.format_exc()
        signal.alarm(0)
        pipe.send(result)
