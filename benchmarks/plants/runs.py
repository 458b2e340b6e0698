"""The runs that only plants have: a peer on a flattened model, and `pylotsize plan` on tables."""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.contest import OPEN, PROVED, TIGHTENED, Point, Run
from benchmarks.errors import BenchmarkError
from benchmarks.minizinc_run import HANG_SECONDS, MODEL_DIR, PYLOTSIZE
from benchmarks.process import Finished, run_process
from benchmarks.runs import run_peer


def flatten_to_rows(
    model: Path, data_files: Sequence[Path], is_tight: bool, flat_file: Path, time_limit: float
) -> Finished:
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
    flags: list[str | Path] = ["-c", "-D", "fMIPdomains=false", "-I", MODEL_DIR / "rows", "--no-output-ozn"]
    if is_tight and (tightened := MODEL_DIR / "tightened" / f"{model.stem}_tight.mzn").is_file():
        flags, model = [*flags, "-I", model.parent], tightened
    command = ["minizinc", "--solver", configuration, *flags, "--fzn", flat_file, model, *data_files]
    return run_process([str(word) for word in command], time_limit, measures_memory=True)


def flatten_and_run(peer: str, model: Path, data_files: Sequence[Path], time_limit: float) -> Run:
    """The clock starts when flattening does."""
    with tempfile.TemporaryDirectory() as scratch:
        flat_file = Path(scratch) / "rows.fzn"
        flattening = flatten_to_rows(model, data_files, peer in TIGHTENED, flat_file, time_limit)
        if flattening.timed_out:
            return Run(OPEN, flattening.wall_seconds, megabytes=flattening.megabytes)
        run = run_peer(peer, flat_file, time_limit, True, flattening.wall_seconds)
    return run._replace(megabytes=max(flattening.megabytes or 0, run.megabytes or 0) or None)


def run_plan(tables: Path, threads: int, saved: Path, time_limit: float) -> Run:
    """Leaves the plan in the file `saved`. The command shows its progress only every 10 s, so only its end is known."""
    saved.unlink(missing_ok=True)
    flags = ["--gap", "0", "--threads", str(threads), "--time-limit", str(time_limit), "--out", str(saved)]
    # 1 says that there is no plan.
    finished = run_process([*PYLOTSIZE, "plan", tables, *flags], time_limit + HANG_SECONDS, True, codes=(0, 1))
    if not saved.exists():
        raise BenchmarkError(f"pylotsize plan saved nothing for {tables}")
    plan = json.loads(saved.read_text(encoding="utf-8"))
    if plan["status"] == "error":
        raise BenchmarkError(f"pylotsize plan failed on {tables}: {plan['message']}")
    status = PROVED if plan["status"] in ("optimal", "infeasible") else OPEN
    points = [Point(finished.wall_seconds, plan.get("cost"), plan.get("bound"))]
    reason = plan["message"] if plan["status"] == "infeasible" else None
    return Run(status, finished.wall_seconds, points, answer=reason, megabytes=finished.megabytes)
