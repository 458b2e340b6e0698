"""The plain suite: models without lot sizing and with a fixed search, which time the engine against Gecode's."""

import math
from pathlib import Path

from benchmarks.contest import OPEN, PROVED, US, Contest, Run
from benchmarks.minizinc_run import HANG_SECONDS, MODEL_DIR, is_complete, read_statistics
from benchmarks.process import run_process

PLAIN = "plain"
GECODE = "Gecode"
# Each model's `size`, at which Gecode takes between a tenth of a second and two seconds.
SIZES = {
    "queens": 24,
    "golomb": 9,
    "knapsack": 24,
    "job_shop_reified": 14,
    "job_shop_disjunctive": 7,
    "project": 10,
    "clauses": 118,
}
# Solvers time to the millisecond or better, and a ratio needs more than 0.
_SHORTEST_SECONDS = 1e-4


def run_plain(configuration: Path, name: str, size: int, time_limit: float, repeats: int) -> Contest:
    """The solvers take turns, and each keeps its fastest run."""
    model = MODEL_DIR / PLAIN / f"{name}.mzn"
    solvers = {US: [str(configuration)], GECODE: ["gecode", "-I", str(MODEL_DIR / PLAIN / "gecode")]}
    rounds = [{key: _run(solver, model, size, time_limit) for key, solver in solvers.items()} for _ in range(repeats)]
    fastest = {key: min((runs[key] for runs in rounds), key=lambda run: run.seconds) for key in solvers}
    return Contest(PLAIN, f"{name} {size}", name, time_limit, fastest)


def _run(solver: list[str], model: Path, size: int, time_limit: float) -> Run:
    flags = ["-s", "--solver-time-limit", str(math.ceil(1000 * time_limit)), "-D", f"size={size}"]
    output = run_process(["minizinc", "--solver", *solver, *flags, model], time_limit + HANG_SECONDS).output
    statistics = read_statistics(output)
    lines = [line for line in output.splitlines() if line and not line.startswith("%")]
    # One solution is the whole answer to a satisfaction problem.
    is_solved = is_complete(output) or (statistics.get("method") == '"satisfy"' and "----------" in lines)
    seconds = max(float(statistics.get("solveTime", time_limit)), _SHORTEST_SECONDS)
    nodes = int(statistics["nodes"]) if "nodes" in statistics else None
    answer = next((line for line in reversed(lines) if line.strip("-=")), None)
    return Run(PROVED if is_solved else OPEN, seconds, nodes=nodes, answer=answer)
