"""The startup suite: the backend on a trivial file, against importing numpy and lark."""

import json
import statistics
import sys
from pathlib import Path

from benchmarks.contest import PROVED, US, Contest, Run
from benchmarks.errors import BenchmarkError
from benchmarks.process import run_process

STARTUP = "startup"
IMPORTS = "import numpy, lark"
_TRIVIAL_MODEL = "var 1..3: x :: output_var;\nconstraint int_le(2, x);\nsolve minimize x;\n"
_ROUNDS_A_REPEAT = 5


def run_startup(configuration: Path, scratch: Path, time_limit: float, repeats: int) -> Contest:
    """The commands take turns, and each keeps its median, which a cold first run does not move."""
    model = scratch / "trivial.fzn"
    model.write_text(_TRIVIAL_MODEL, encoding="utf-8")
    backend = json.loads(configuration.read_text(encoding="utf-8"))["executable"]
    commands = {US: [backend, str(model)], IMPORTS: [sys.executable, "-c", IMPORTS]}
    rounds = [
        {name: run_process(command) for name, command in commands.items()} for _ in range(_ROUNDS_A_REPEAT * repeats)
    ]
    if "x = 2;" not in (output := rounds[0][US].output):
        raise BenchmarkError(f"WRONG ANSWER on the trivial file: {output}")
    runs = {name: Run(PROVED, statistics.median(each[name].wall_seconds for each in rounds)) for name in commands}
    return Contest(STARTUP, "trivial file", "trivial", time_limit, runs)
