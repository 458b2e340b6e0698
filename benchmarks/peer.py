"""A peer's whole process: `python -m benchmarks.peer PEER FILE DEADLINE JOURNAL` prints whether it proved.

It is timed, so it imports one solver and little else. Plans and bounds go to the journal as they come, so a run that
must be killed keeps them. The parent checks them later.
"""

import json
import math
import pickle
import sys
import time
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from benchmarks.contest import TIGHTENED
from benchmarks.errors import BenchmarkError
from benchmarks.milp import Milp
from benchmarks.tightening import tighten

# A solver's package, and our module for it.
_BACKENDS = {"HiGHS": ("highspy", "highs"), "SCIP": ("pyscipopt", "scip"), "CP-SAT": ("ortools", "cp_sat")}


def package_of(peer: str) -> str:
    return _BACKENDS[peer.removesuffix("-tight")][0]


def read_problem(path: Path, is_tight: bool) -> Milp:
    """From a .dzn or a .fzn file, still without the rows that tighten it."""
    if path.suffix == ".dzn":
        from benchmarks.compare.problems import standard_milp
        from benchmarks.dzn import read_dzn

        return standard_milp(read_dzn(path), is_tight)
    from benchmarks.plants.continuous import relax_quantities
    from benchmarks.plants.linear import read_milp

    milp = read_milp(path)
    if is_tight:
        relax_quantities(milp)
    return milp


def read_journal(path: Path) -> Iterator[tuple[float, Sequence[float] | None, float]]:
    """The time of day, the plan and the bound of each entry. A kill may have cut the last one short."""
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError), path.open("rb") as journal:
        while True:
            yield pickle.load(journal)


def main(peer: str, problem_file: str, deadline: str, journal_file: str) -> None:
    solve = import_module(f"benchmarks.{_BACKENDS[peer.removesuffix('-tight')][1]}").solve
    milp = read_problem(Path(problem_file), peer in TIGHTENED)
    width, best_bound = len(milp.columns), -math.inf
    if peer in TIGHTENED:
        tighten(milp)
    with Path(journal_file).open("wb") as journal:

        def watch(values: Sequence[float] | None, bound: float) -> None:
            nonlocal best_bound
            if values is not None or bound > best_bound:
                best_bound = max(best_bound, bound)
                pickle.dump(
                    (time.time(), None if values is None else array("d", values)[:width], float(bound)), journal
                )
                journal.flush()

        answer = solve(milp, max(float(deadline) - time.time(), 0), watch)
        watch(answer.values, answer.bound)
    print(json.dumps(answer.is_proved))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except BenchmarkError as error:
        sys.exit(str(error))
