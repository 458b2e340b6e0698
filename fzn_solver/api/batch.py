"""`solve_many`: many independent plans at once."""

import os
import tempfile
import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from tqdm.auto import tqdm

from fzn_solver.api.plan import Plan
from fzn_solver.api.runner import POLL_SECONDS, should_stop
from fzn_solver.api.single import solve

# Workers on this machine stop at once. Those on another never do, and are waited for no longer than this.
_GRACE_SECONDS = 5.0


def solve_many(
    scenarios: Iterable[Mapping[str, Any]], *, executor: Executor | None = None, progress: bool = True, **common: Any
) -> list[Plan]:
    """Call `solve` for each scenario, and return the plans in the same order.

    A scenario that fails gives a plan with the status "error" and the cause as its message. At Ctrl-C the running
    scenarios give their best plans so far, and those that have not started give that status too.

    Args:
        scenarios: For each plan, arguments of `solve` by name.
        executor: Where to run them, such as a Dask client's `get_executor()`. Every machine needs pylotsize and
            MiniZinc. By default, this machine's cores.
        progress: Whether to show a progress bar.
        **common: Arguments of `solve` for all scenarios. A scenario's own take precedence.
    """
    scenarios = list(scenarios)
    # A file, since that reaches threads and processes alike, whatever the executor.
    stop_file = Path(tempfile.gettempdir(), f"pylotsize-stop-{uuid.uuid4().hex}")
    futures: list[Future[Plan]] = []
    with ExitStack() as stack:
        # Threads are enough, since each plan is solved by a process of its own.
        pool = executor or ThreadPoolExecutor(cores())
        if pool is not executor:
            stack.callback(pool.shutdown, wait=False)
        bar = stack.enter_context(tqdm(total=len(scenarios), unit="plan", disable=not progress))
        try:
            for scenario in scenarios:
                futures.append(pool.submit(_solve_scenario, scenario, common, stop_file))
            while unfinished := sum(not future.done() for future in futures):
                bar.update(len(futures) - unfinished - bar.n)
                time.sleep(POLL_SECONDS)
            bar.update(len(futures) - bar.n)
        except KeyboardInterrupt:
            _stop(futures, stop_file)
    return [*map(_result, futures), *(_interrupted() for _ in scenarios[len(futures) :])]


def _stop(futures: Sequence["Future[Plan]"], stop_file: Path) -> None:
    """Cancelling comes last, because Dask would also cancel the scenarios that are running."""
    stop_file.touch()
    deadline = time.monotonic() + _GRACE_SECONDS
    with suppress(KeyboardInterrupt):
        while time.monotonic() < deadline:
            if all(future.done() for future in futures):
                return stop_file.unlink()
            time.sleep(POLL_SECONDS)
    for future in futures:
        future.cancel()
    return None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _solve_scenario(scenario: Mapping[str, Any], common: Mapping[str, Any], stop_file: Path) -> Plan:
    token = should_stop.set(stop_file.exists)
    try:
        return _interrupted() if stop_file.exists() else solve(**{**common, **scenario})
    except KeyboardInterrupt:
        return _interrupted()
    finally:
        should_stop.reset(token)


def _interrupted() -> Plan:
    return Plan("error", "interrupted")


def _result(future: "Future[Plan]") -> Plan:
    try:
        return future.result() if future.done() else _interrupted()
    except CancelledError:
        return _interrupted()
    except Exception as error:
        return Plan("error", f"{type(error).__name__}: {error}")
