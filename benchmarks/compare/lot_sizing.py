"""The lot-sizing suite: the whole `minizinc` command against each peer's whole process."""

import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.compare.contest import BASELINE, INEXACT, OPEN, OUTRUN, PROVED, US, Contest, Run
from benchmarks.compare.instances import Instance
from benchmarks.compare.peer import PEERS
from benchmarks.compare.problems import standard_milp
from benchmarks.compare.scale import SCALE
from benchmarks.dzn import read_dzn
from benchmarks.milp import Answer
from benchmarks.minizinc_run import HANG_SECONDS, is_complete, read_statistics
from benchmarks.process import run_process

_WARM_UP_SECONDS = 0.05


class LotSizingSuite:
    def __init__(
        self,
        configuration: Path,
        solvers: Sequence[str],
        time_limit: float,
        is_race: bool,
        baseline: Path | None = None,
    ) -> None:
        self._builds = ({US: configuration} if US in solvers else {}) | ({BASELINE: baseline} if baseline else {})
        # The latest winner comes first, so that a race stops the others early.
        self._peers = [peer for peer in PEERS if peer in solvers]
        self._time_limit = time_limit
        self._is_race = is_race

    def warm_up(self, instance: Instance) -> None:
        """Keeps cold files and missing bytecode out of the first timed runs."""
        for configuration in self._builds.values():
            _run_us(configuration, instance, _WARM_UP_SECONDS)
        for peer in self._peers:
            _run_peer(peer, instance, _WARM_UP_SECONDS, None)

    def run(self, instance: Instance) -> Contest:
        runs = {name: _run_us(build, instance, self._time_limit) for name, build in self._builds.items()}
        winner = None
        for peer in self._peers:
            time_to_beat = runs[winner].seconds if winner else None
            run = runs[peer] = _run_peer(peer, instance, self._time_limit, time_to_beat if self._is_race else None)
            if run.status == PROVED and (time_to_beat is None or run.seconds < time_to_beat):
                winner = peer
        # A new list, since other threads may be looping over the old one.
        self._peers = sorted(self._peers, key=lambda peer: peer != winner)
        in_fixed_order = {solver: runs[solver] for solver in (*self._builds, *PEERS) if solver in runs}
        return Contest(instance.family, instance.group, instance.data_file.stem, self._time_limit, in_fixed_order)


def _run_us(configuration: Path, instance: Instance, time_limit: float) -> Run:
    # JSON, as the peers print. MiniZinc 2.6 takes quadratic time to align the columns of its default output.
    flags = ["-s", "--output-mode", "json", "--fzn-flags", f"-t {math.ceil(1000 * time_limit)}"]
    command: list[str | Path] = ["minizinc", "--solver", configuration, *flags, instance.model, instance.data_file]
    finished = run_process(command, time_limit + HANG_SECONDS, instance.family == SCALE)
    statistics = read_statistics(finished.output)

    def integer(name: str) -> int | None:
        return int(statistics[name]) if name in statistics else None

    return Run(
        status=PROVED if is_complete(finished.output) else OPEN,
        seconds=finished.wall_seconds,
        solver_seconds=float(statistics["solveTime"]) if "solveTime" in statistics else None,
        nodes=integer("nodes"),
        cost=integer("objective"),
        bound=integer("objectiveBound"),
        megabytes=finished.megabytes,
    )


def _run_peer(peer: str, instance: Instance, time_limit: float, time_to_beat: float | None) -> Run:
    # Imported here, so that the other suites run without highspy.
    from benchmarks.highs import exact_cost

    data_file = instance.data_file
    command = [sys.executable, "-m", "benchmarks.compare.peer", peer, str(data_file), str(time_limit)]
    finished = run_process(command, time_to_beat or time_limit + HANG_SECONDS, instance.family == SCALE)
    if finished.timed_out:
        return Run(OUTRUN, time_to_beat) if time_to_beat else Run(OPEN, finished.wall_seconds)
    answer = Answer(*json.loads(finished.output.splitlines()[-1]))
    cost = None if answer.values is None else exact_cost(standard_milp(read_dzn(data_file)), answer.values)
    if answer.values is not None and cost is None:
        return Run(INEXACT, finished.wall_seconds, answer.seconds, answer.nodes, megabytes=finished.megabytes)
    status = PROVED if answer.is_proved else OPEN
    return Run(
        status, finished.wall_seconds, answer.seconds, answer.nodes, cost, float(answer.bound), None, finished.megabytes
    )
