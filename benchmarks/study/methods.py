"""The study's methods: where each one runs, and how."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.classes import EXTRA_FAMILY, PAPER_FAMILIES, InstanceClass
from benchmarks.dzn import write_dzn
from benchmarks.minizinc_run import HANG_SECONDS, MODEL_DIR, solve_with_minizinc
from benchmarks.process import run_process
from benchmarks.result import Result

# The families on which each method runs unless methods are named. On the paper's families, these follow its tables.
DEFAULT_FAMILIES = {
    "CP_LS": (*PAPER_FAMILIES, EXTRA_FAMILY),
    "CP_LS_paper": PAPER_FAMILIES,
    "CP_Basic": ("LS",),
    "DP": ("LS", "Peaks", "Disj", EXTRA_FAMILY),
    "MILP_AGG": (*PAPER_FAMILIES, EXTRA_FAMILY),
    "MILP_UFL": ("LS",),
}
METHODS = tuple(DEFAULT_FAMILIES)
GIVEN_THE_OPTIMUM = ("CP_LS_paper", "CP_Basic")
ON_HIGHS = ("MILP_AGG", "MILP_UFL")


def methods_for(parameters: InstanceClass, named: Sequence[str] | None) -> list[str]:
    """A method that is named runs on every class that it can solve."""
    chosen = named or [method for method in METHODS if parameters.family in DEFAULT_FAMILIES[method]]
    return [method for method in METHODS if method in chosen and not (method == "DP" and any(parameters.spacing))]


def branching_order(parameters: InstanceClass) -> list[int]:
    """Peaks first, and otherwise by date."""
    return sorted(range(1, parameters.periods + 1), key=lambda period: period not in parameters.peak_periods)


def paper_flags(parameters: InstanceClass) -> list[str]:
    return ["--lot-filter", "wisp" if parameters.peak_periods else "dp", "--private-separate-spacing"]


class Runner(NamedTuple):
    """Runs methods on one instance, each in a fresh process."""

    solver: Path
    parameters: InstanceClass
    data_file: Path
    time_limit: float

    def run(self, method: str) -> Result:
        if method == "CP_LS":
            return solve_with_minizinc(self.solver, [MODEL_DIR / "cp_ls.mzn", self.data_file], self.time_limit)
        command = [sys.executable, "-m", "benchmarks.study.worker", method, str(self.data_file), str(self.time_limit)]
        finished = run_process(command, self.time_limit + HANG_SECONDS)
        return Result(False, None, self.time_limit) if finished.timed_out else Result(**json.loads(finished.output))

    def run_given_optimum(self, method: str, optimum: int) -> Result:
        search_file = self.data_file.with_suffix(".search.dzn")
        write_dzn(search_file, {"optimum": optimum, "branching_order": branching_order(self.parameters)})
        files = [MODEL_DIR / f"{method.lower()}.mzn", self.data_file, search_file]
        flags = paper_flags(self.parameters) if method == "CP_LS_paper" else ["--private-no-recognition"]
        return solve_with_minizinc(self.solver, files, self.time_limit, flags)
