"""Runs a model on our solver through the `minizinc` package, without registering it."""

import asyncio
import json
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

from fzn_solver.api.plan import Status
from fzn_solver.cli.registration import require_minizinc, write_configuration
from fzn_solver.common.errors import SolverError
from fzn_solver.jit import loader

_STATUSES: dict[str, Status] = {"OPTIMAL_SOLUTION": "optimal", "SATISFIED": "feasible", "UNSATISFIABLE": "infeasible"}
_POLL_SECONDS = 0.1
_FILES = ("plant.mzn", "constraints.mzn", "data.dzn")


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
        loader.load()
    except SolverError as error:
        raise RuntimeError(str(error)) from None


async def _follow(
    run: Run, folder: Path, model: str, constraints: str, data: dict[str, Any], time_limit: float | None
) -> None:
    import minizinc

    configuration = write_configuration(folder)
    for name, text in zip(_FILES, (model, constraints, _as_dzn(data)), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    if constraints:
        _check_definedness(folder, configuration)

    async def collect() -> None:
        instance = minizinc.Instance(minizinc.Solver.load(configuration))
        for name in _FILES:
            instance.add_file(folder / name, parse_data=False)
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
            advice = '; start each one with "constraint"' if "expecting ':'" in cause else ""
            raise ValueError(f"constraints, line {error.location.lines[0]}: {cause}{advice}") from None
        if constraints and "float" in cause:
            raise ValueError("constraints: use whole numbers, as in 2 * x <= y for x <= 0.5 * y") from None
        raise RuntimeError(cause) from None


def _as_dzn(data: dict[str, Any]) -> str:
    """Not JSON, in which MiniZinc 2.6 silently cuts integers to 32 bits."""

    def literal(value: Any) -> str:
        if isinstance(value, list) and isinstance(value[0], list):
            return "[|" + "|".join(",".join(map(str, row)) for row in value) + "|]"
        return str(value).lower()

    return "".join(f"{name} = {literal(value)};\n" for name, value in data.items())


def _check_definedness(folder: Path, configuration: Path) -> None:
    """MiniZinc takes an index out of range as false, with a warning that its Python package gives us no hold of."""
    files = [folder / name for name in _FILES]
    command: list[str | Path] = ["minizinc", "--solver", configuration, "--compile", "--json-stream", *files]
    for line in subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines():
        if "undefined result" in line and (found := re.search(r'constraints\.mzn", "firstLine": (\d+)', line)):
            cause = json.loads(line)["message"].rpartition("\n")[2].strip(" ()")
            raise ValueError(f"constraints, line {found[1]}: {cause}")
