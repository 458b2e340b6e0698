"""A peer's process: `python -m benchmarks.plants.peer PEER FILE.fzn DEADLINE JOURNAL` prints whether it proved.

Plans and bounds go to the journal as they come, so a run that must be killed keeps them. The parent checks them later.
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

from benchmarks.compare.peer import PEERS
from benchmarks.errors import BenchmarkError
from benchmarks.plants.linear import read_milp
from fzn_solver.common.errors import SolverError


def read_journal(path: Path) -> Iterator[tuple[float, Sequence[float] | None, float]]:
    """The time of day, the plan and the bound of each entry. A kill may have cut the last one short."""
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError), path.open("rb") as journal:
        while True:
            yield pickle.load(journal)


def main(peer: str, flat_file: str, deadline: str, journal_file: str) -> None:
    solve = import_module(PEERS[peer].module).solve
    milp = read_milp(Path(flat_file))
    best_bound = -math.inf
    with Path(journal_file).open("wb") as journal:

        def watch(values: Sequence[float] | None, bound: float) -> None:
            nonlocal best_bound
            if values is not None or bound > best_bound:
                best_bound = max(best_bound, bound)
                pickle.dump((time.time(), None if values is None else array("d", values), float(bound)), journal)
                journal.flush()

        answer = solve(milp, max(float(deadline) - time.time(), 0), watch)
        watch(answer.values, answer.bound)
    print(json.dumps(answer.is_proved))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (BenchmarkError, SolverError) as error:
        sys.exit(str(error))
