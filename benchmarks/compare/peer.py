"""A peer's whole process: `python -m benchmarks.compare.peer PEER FILE.dzn SECONDS` prints its answer as JSON.

This process is timed, so it imports one solver and little else, and leaves checking the answer to its parent.
"""

import json
import sys
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from benchmarks.compare.problems import standard_milp
from benchmarks.dzn import read_dzn


class Peer(NamedTuple):
    package: str
    module: str


PEERS = {
    "HiGHS": Peer("highspy", "benchmarks.highs"),
    "SCIP": Peer("pyscipopt", "benchmarks.scip"),
    "CP-SAT": Peer("ortools", "benchmarks.cp_sat"),
}


def main(peer: str, data_file: str, time_limit: str) -> None:
    milp = standard_milp(read_dzn(Path(data_file)))
    print(json.dumps(import_module(PEERS[peer].module).solve(milp, float(time_limit))))


if __name__ == "__main__":
    main(*sys.argv[1:])
