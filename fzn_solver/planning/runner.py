"""Runs a model on our solver through the `minizinc` package, without registering it."""

import asyncio
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

from fzn_solver import kernels
from fzn_solver.errors import SolverError
from fzn_solver.planning.plan import Status
from fzn_solver.registration import require_minizinc, write_configuration

_STATUSES: dict[str, Status] = {"OPTIMAL_SOLUTION": "optimal", "SATISFIED": "feasible", "UNSATISFIABLE": "infeasible"}
_POLL_SECONDS = 0.1


class Run:
    """What has arrived so far."""

    def __init__(self) -> None:
        self.status: Status = "unknown"
        self.solution: Any = None
        self.statistics: dict[str, Any] = {}
        self.is_cancelled = False


def run_model(model: str, constraints: str, data: dict[str, Any], time_limit: float | None) -> Run:
    _prepare()
    run = Run()
    # On a thread of its own, so that it works inside a notebook's event loop, and so that Ctrl-C lands here.
    with ThreadPoolExecutor(1) as thread, tempfile.TemporaryDirectory() as folder:
        future = thread.submit(asyncio.run, _follow(run, Path(folder), model, constraints, data, time_limit))
        try:
            future.result()
        except KeyboardInterrupt:
            run.is_cancelled = True
            future.exception()
            if run.solution is None:
                raise
    return run


@cache
def _prepare() -> None:
    """A first compilation of the kernels shows its progress here, and does not eat the time limit."""
    try:
        require_minizinc()
        kernels.load()
    except SolverError as error:
        raise RuntimeError(str(error)) from None


async def _follow(
    run: Run, folder: Path, model: str, constraints: str, data: dict[str, Any], time_limit: float | None
) -> None:
    import minizinc

    async def collect() -> None:
        instance = minizinc.Instance(minizinc.Solver.load(write_configuration(folder)))
        for name, text in (("plant.mzn", model), ("constraints.mzn", constraints)):
            (folder / name).write_text(text, encoding="utf-8")
            instance.add_file(folder / name)
        for name, value in data.items():
            instance[name] = value
        limit = None if time_limit is None else timedelta(seconds=max(time_limit, 0.001))
        async for result in instance.solutions(time_limit=limit, intermediate_solutions=True):
            run.status = _STATUSES.get(result.status.name, "unknown")
            run.solution = run.solution if result.solution is None else result.solution
            run.statistics |= result.statistics

    task = asyncio.ensure_future(collect())
    while not (await asyncio.wait([task], timeout=_POLL_SECONDS))[0]:
        if run.is_cancelled:
            task.cancel()
    try:
        await task
    except minizinc.MiniZincError as error:
        cause = " ".join(str(error).split()).removeprefix("pylotsize: error: ")
        if error.location and str(error.location.file).endswith("constraints.mzn"):
            raise ValueError(f"constraints, line {error.location.lines[0]}: {cause}") from None
        raise RuntimeError(cause) from None
