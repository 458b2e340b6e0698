"""Runs a build of pylotsize or a peer on one instance, and follows its plans and bounds."""

import json
import math
import re
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.contest import GRACE_SECONDS, INEXACT, OPEN, PROVED, TIGHTENED, Point, Run, improvements
from benchmarks.minizinc_run import HANG_SECONDS, is_complete, read_statistics
from benchmarks.peer import read_journal, read_problem
from benchmarks.process import run_process

_PROGRESS = re.compile(r" best (\S+)  bound (\S+) ")


def run_build(configuration: Path, arguments: Sequence[str | Path], time_limit: float, measures_memory: bool) -> Run:
    # MiniZinc 2.6 takes quadratic time to align the columns of its default output.
    flags = ["-s", "--output-mode", "json", "--fzn-flags", f"-v -t {math.ceil(1000 * time_limit)}"]
    command = ["minizinc", "--solver", configuration, *flags, *arguments]
    finished = run_process(command, time_limit + HANG_SECONDS, measures_memory)
    statistics = read_statistics(finished.output)
    sign = -1 if statistics.get("method") == '"maximize"' else 1
    # A plan that never reaches the user is no plan.
    has_plan = "----------" in finished.output.splitlines()
    texts = [(seconds, found[1], found[2]) for seconds, line in finished.log if (found := _PROGRESS.search(line))]
    texts.append((finished.wall_seconds, statistics.get("objective", "-"), statistics.get("objectiveBound", "-")))

    def number(text: str) -> float | None:
        return None if text == "-" else sign * (int(text) if text.lstrip("-").isdigit() else float(text))

    reports = [Point(seconds, number(cost) if has_plan else None, number(bound)) for seconds, cost, bound in texts]
    status = PROVED if is_complete(finished.output) else OPEN
    return Run(status, finished.wall_seconds, improvements(reports), megabytes=finished.megabytes)


def run_peer(peer: str, problem_file: Path, time_limit: float, measures_memory: bool, spent: float = 0) -> Run:
    """`spent` seconds of the limit went into making the file."""
    # Imported here, so that our own builds run without highspy.
    from benchmarks.highs import exact_cost

    with tempfile.TemporaryDirectory() as scratch:
        journal, started = Path(scratch) / "journal", time.time() - spent
        command = [sys.executable, "-m", "benchmarks.peer", peer, problem_file, str(started + time_limit), journal]
        finished = run_process([str(word) for word in command], time_limit - spent + GRACE_SECONDS, measures_memory)
        status = PROVED if not finished.timed_out and json.loads(finished.output.splitlines()[-1]) else OPEN
        reports, milp, is_exact = [], None, True
        for moment, values, bound in read_journal(journal):
            cost = None
            if values is not None:
                milp = milp or read_problem(problem_file, peer in TIGHTENED)
                cost = exact_cost(milp, values)
                is_exact = cost is not None
            reports.append(Point(moment - started, cost, bound))
    seconds = spent + finished.wall_seconds
    return Run(status if is_exact else INEXACT, seconds, improvements(reports), megabytes=finished.megabytes)
