"""`solve_many`: many independent plans at once."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from typing import Any

from tqdm.auto import tqdm

from fzn_solver.api.plan import Plan
from fzn_solver.api.single import solve


def solve_many(
    scenarios: Iterable[Mapping[str, Any]], *, executor: Executor | None = None, progress: bool = True, **common: Any
) -> list[Plan]:
    """Call `solve` for each scenario, and return the plans in the same order.

    A scenario that fails gives a plan with the status "error" and the cause as its message. So do those that
    Ctrl-C keeps from running.

    Args:
        scenarios: For each plan, arguments of `solve` by name.
        executor: Where to run them, such as a Dask client's `get_executor()`. Every machine needs pylotsize and
            MiniZinc. By default, this machine's cores.
        progress: Whether to show a progress bar.
        **common: Arguments of `solve` for all scenarios. A scenario's own take precedence.
    """
    with ExitStack() as stack:
        # Threads are enough, since each plan is solved by a process of its own.
        pool = executor or stack.enter_context(ThreadPoolExecutor(_cores()))
        futures: list[Future[Plan]] = [pool.submit(_solve_scenario, scenario, common) for scenario in scenarios]
        with suppress(KeyboardInterrupt):
            for _ in tqdm(as_completed(futures), total=len(futures), unit="plan", disable=not progress):
                pass
        for future in futures:
            future.cancel()
    return [_result(future) for future in futures]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _solve_scenario(scenario: Mapping[str, Any], common: Mapping[str, Any]) -> Plan:
    return solve(**{**common, **scenario})


def _result(future: "Future[Plan]") -> Plan:
    try:
        return future.result()
    except (CancelledError, KeyboardInterrupt):
        return Plan("error", "interrupted")
    except Exception as error:
        return Plan("error", f"{type(error).__name__}: {error}")
