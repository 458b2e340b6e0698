"""Runs one solver on one plant. Every clock starts when flattening does."""

import json
import math
import re
import sys
import time
from pathlib import Path

from benchmarks.compare.contest import INEXACT, OPEN, PROVED
from benchmarks.minizinc_run import HANG_SECONDS, is_complete, read_statistics
from benchmarks.plants.instances import Plant
from benchmarks.plants.linear import read_milp, rounded_cost
from benchmarks.plants.peer import read_journal
from benchmarks.plants.trace import GRACE_SECONDS, Point, Trace, improvements
from benchmarks.process import Finished, run_process

_PROGRESS = re.compile(r" best (-?\d*)  bound (-?\d*) ")


def run_build(configuration: Path, plant: Plant, time_limit: float) -> Trace:
    # MiniZinc 2.6 takes quadratic time to align the columns of its default output.
    flags = ["-s", "--verbose-solving", "--output-mode", "json", "--time-limit", str(math.ceil(1000 * time_limit))]
    command: list[str | Path] = ["minizinc", "--solver", configuration, *flags, plant.model, plant.data_file]
    finished = run_process(command, time_limit + HANG_SECONDS, measures_memory=True)
    sign = -1 if read_statistics(finished.output).get("method") == '"maximize"' else 1
    # A plan that never reaches the user is no plan.
    has_plan = "----------" in finished.output.splitlines()
    reports = []
    for seconds, line in finished.log:
        if progress := _PROGRESS.search(line):
            cost, bound = (None if text == "-" else sign * int(text) for text in progress.groups())
            reports.append(Point(seconds, cost if has_plan else None, bound))
    status = PROVED if is_complete(finished.output) else OPEN
    return Trace(status, finished.wall_seconds, improvements(reports), finished.megabytes)


def flatten_to_rows(plant: Plant, textbook: Path, flat_file: Path, time_limit: float) -> Finished:
    configuration = flat_file.with_suffix(".msc")
    # MiniZinc wants an executable, though it only compiles.
    linear = {
        "id": "benchmark.rows",
        "name": "rows",
        "version": "1",
        "mznlib": "-Glinear",
        "executable": sys.executable,
    }
    configuration.write_text(json.dumps(linear), encoding="utf-8")
    # MIP domains would leave constraints that only MiniZinc's built-in solvers take.
    flags: list[str | Path] = ["-c", "-D", "fMIPdomains=false", "-I", textbook, "--no-output-ozn", "--fzn", flat_file]
    command: list[str | Path] = ["minizinc", "--solver", configuration, *flags, plant.model, plant.data_file]
    return run_process(command, time_limit, measures_memory=True)


def run_peer(peer: str, flat_file: Path, flattening: Finished, time_limit: float) -> Trace:
    """The peers share one flattening, and each is charged for it."""
    if flattening.timed_out:
        return Trace(OPEN, flattening.wall_seconds, [], flattening.megabytes)
    journal = flat_file.with_suffix(".journal")
    journal.unlink(missing_ok=True)
    started = time.time() - flattening.wall_seconds
    module = [sys.executable, "-m", "benchmarks.plants.peer"]
    timeout = time_limit - flattening.wall_seconds + GRACE_SECONDS
    finished = run_process([*module, peer, flat_file, str(started + time_limit), journal], timeout, True)
    status = PROVED if not finished.timed_out and json.loads(finished.output.splitlines()[-1]) else OPEN
    reports, milp, is_exact = [], None, True
    for moment, values, bound in read_journal(journal):
        cost = None
        if values is not None:
            milp = milp or read_milp(flat_file)
            cost = rounded_cost(milp, values)
            is_exact = cost is not None
        reports.append(Point(moment - started, cost, bound))
    seconds = flattening.wall_seconds + finished.wall_seconds
    megabytes = max(flattening.megabytes or 0, finished.megabytes or 0) or None
    return Trace(status if is_exact else INEXACT, seconds, improvements(reports), megabytes)
