"""Runs solvers on instances, and keeps each run in a file, from which a later command resumes."""

import sys
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks import store
from benchmarks.contest import FAILED, OUTRUN, PEERS, PROVED, TEXTBOOK, TIGHTENED, Contest, Point, Run
from benchmarks.errors import BenchmarkError


class Key(NamedTuple):
    family: str
    group: str
    instance: str
    # Of its files, so that a run is not taken for one on other data of the same name.
    checksum: int = 0


class Entry(NamedTuple):
    key: Key
    # For each solver, a run within so many seconds.
    runners: Mapping[str, Callable[[float], Run]]


def checksum(files: Iterable[Path]) -> int:
    return zlib.crc32(b"".join(file.read_bytes() for file in files))


class Tournament:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "runs.jsonl"
        self._winners: set[str] = set()
        # Ctrl-C also reaches the solvers, whose runs must then not be kept.
        self._is_over = False

    def note(self, header: str) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        store.append(self._path, {"header": header})

    def headers(self) -> list[str]:
        return [record["header"] for record in store.read(self._path) if "header" in record]

    def contests(self) -> dict[Key, Contest]:
        """A solver's latest run counts."""
        runs: dict[Key, dict[str, Run]] = {}
        for record in store.read(self._path):
            if "run" in record:
                run = Run(**record["run"])
                points = [Point(*point) for point in run.points]
                runs.setdefault(Key(*record["key"]), {})[record["solver"]] = run._replace(points=points)
        return {
            key: Contest(key.family, key.group, key.instance, max(run.time_limit for run in each.values()), each)
            for key, each in runs.items()
        }

    def save(self, key: Key, solver: str, run: Run) -> None:
        store.append(self._path, {"key": key, "solver": solver, "run": run._asdict()})
        _, cost, bound = run.at(run.time_limit)
        figures = "" if cost is None else f", cost {cost:,}" + ("" if bound is None else f", bound {bound:,.0f}")
        print(f"{key.family}, {key.instance}, {solver}: {run.status} at {run.seconds:.2f} s{figures}", file=sys.stderr)

    def play(self, entries: Sequence[Entry], time_limit: float, is_race: bool, jobs: int) -> None:
        stored = {key: contest.runs for key, contest in self.contests().items()}
        # Threads are enough, since each run is a process.
        pool = ThreadPoolExecutor(jobs)
        try:
            list(pool.map(lambda entry: self._play(entry, stored.get(entry.key, {}), time_limit, is_race), entries))
        except BaseException:
            self._is_over = True
            raise
        finally:
            pool.shutdown(cancel_futures=True)

    def _play(self, entry: Entry, runs: dict[str, Run], time_limit: float, is_race: bool) -> None:
        # Within a family the same peer tends to win, and a race is shorter if it goes first.
        for solver in sorted(entry.runners, key=lambda solver: (solver in PEERS, solver not in self._winners)):
            if solver in runs and _still_holds(runs[solver], time_limit, is_race):
                continue
            rivals = next((group for group in (TEXTBOOK, TIGHTENED) if solver in group), ())
            proofs = [runs[rival].seconds for rival in rivals if rival in runs and runs[rival].status == PROVED]
            limit = min([time_limit, *proofs]) if is_race else time_limit
            try:
                run = entry.runners[solver](limit)
            except BenchmarkError as error:
                print(f"error: {str(error).strip()}", file=sys.stderr)
                run = Run(FAILED, 0)
            if self._is_over:
                return
            if run.status == PROVED and rivals and run.seconds <= min(proofs, default=run.seconds):
                self._winners = self._winners - set(rivals) | {solver}
            elif run.status not in (PROVED, FAILED) and limit < time_limit:
                run = run._replace(status=OUTRUN, seconds=limit)
            runs[solver] = run._replace(time_limit=time_limit)
            self.save(entry.key, solver, runs[solver])


def _still_holds(run: Run, time_limit: float, is_race: bool) -> bool:
    if run.status == OUTRUN:
        return is_race
    return run.is_proved or (run.status != FAILED and run.time_limit >= time_limit)
