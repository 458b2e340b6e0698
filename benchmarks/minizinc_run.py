"""Runs a model on pylotsize through `minizinc`, and reads its statistics."""

import json
import math
import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.errors import BenchmarkError
from benchmarks.process import run_process
from benchmarks.result import Result

MODEL_DIR = Path(__file__).resolve().parent / "models"
PYLOTSIZE = (sys.executable, "-c", "import sys; from fzn_solver.cli.main import main; sys.exit(main())")

# The solver keeps its own time limit. This margin only ends a hung run.
HANG_SECONDS = 60


def register_solver(folder: Path) -> Path:
    """Return a solver configuration in the folder. Registering compiles the kernels, so no timed run does."""
    run_process([*PYLOTSIZE, "register", "--dir", folder])
    return copy_configuration(folder / "pylotsize.msc", folder / "pylotsize.msc")


def copy_configuration(source: Path, target: Path) -> Path:
    """The copy has an id of its own. Given a file, MiniZinc runs any installed solver of that file's id and version."""
    try:
        configuration = json.loads(source.read_text(encoding="utf-8"))
        for key in ("executable", "mznlib"):
            if (path := source.absolute().parent / configuration[key]).exists():
                configuration[key] = str(path)
    except (ValueError, KeyError, TypeError):
        raise BenchmarkError(f"{source} is not a solver configuration of pylotsize") from None
    target.write_text(json.dumps(configuration | {"id": f"benchmark.{target.stem}-build"}), encoding="utf-8")
    return target


def read_statistics(output: str) -> dict[str, str]:
    return dict(re.findall(r"^%%%mzn-stat: (\w+)=(.*)$", output, re.MULTILINE))


def is_complete(output: str) -> bool:
    return not {"==========", "=====UNSATISFIABLE====="}.isdisjoint(output.splitlines())


def solve_with_minizinc(solver: Path, files: Sequence[Path], time_limit: float, flags: Sequence[str] = ()) -> Result:
    # Through --fzn-flags, MiniZinc also passes the flags that the configuration does not declare.
    backend_flags = shlex.join(["-t", str(math.ceil(1000 * time_limit)), *flags])
    command = ["minizinc", "--solver", str(solver), "-s", "--fzn-flags", backend_flags, *map(str, files)]
    output = run_process(command, time_limit + HANG_SECONDS).output
    statistics = read_statistics(output)

    def integer(name: str) -> int | None:
        return int(statistics[name]) if name in statistics else None

    return Result(
        is_proved=is_complete(output),
        cost=integer("objective"),
        seconds=float(statistics.get("solveTime", time_limit)),
        nodes=integer("nodes"),
        root_bound=integer("rootBound"),
    )
