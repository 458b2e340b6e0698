"""The plant benchmark's command line."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

from benchmarks.arguments import add_solver_options, positive
from benchmarks.compare.contest import BASELINE, US
from benchmarks.compare.peer import PEERS
from benchmarks.errors import BenchmarkError
from benchmarks.hardware import describe_software
from benchmarks.header import format_header, require_packages
from benchmarks.minizinc_run import copy_configuration, register_solver
from benchmarks.plants.instances import Plant, find_plants
from benchmarks.plants.runs import flatten_to_rows, run_build, run_peer
from benchmarks.plants.tables import Results, cells, contradictions, format_table, write_csv
from benchmarks.plants.trace import FAILED, Trace
from benchmarks.process import Finished, run_process
from fzn_solver.common.errors import SolverError

_COMMAND = "python -m benchmarks.plants"
_PEERS = ("HiGHS", "CP-SAT")
_DEFAULT_PLANTS = ("large/*", "pharma/*")
_TEXTBOOK = "models/textbook"


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        results = _run_all(arguments, options)
        # Imported only once _header has checked that matplotlib is there.
        from benchmarks.plants.plot import write_plot

        write_plot(options.output / "gaps.png", results, options.time_limit)
        print((options.output / "table.md").read_text(encoding="utf-8"), end="")
    except (BenchmarkError, SolverError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(f"Wrote table.md, progress.csv and gaps.png in {options.output}", file=sys.stderr)
    has_failure = any(trace.status == FAILED for traces in results.values() for trace in traces.values())
    return int(has_failure or bool(contradictions(results)))


def _run_all(arguments: Sequence[str], options: argparse.Namespace) -> Results:
    """Saves after each plant, so that an interrupted benchmark keeps what it has measured."""
    folder, limit = options.folder.absolute(), options.time_limit
    plants = find_plants(folder, options.only)
    peers = [peer for peer in _PEERS if peer in options.solvers]
    if peers and not (folder / _TEXTBOOK / "lot_sizing.mzn").is_file():
        raise BenchmarkError(f"the peers need {folder / _TEXTBOOK / 'lot_sizing.mzn'}, which is missing")
    header = _header(arguments, peers, limit)
    results: Results = {}
    with tempfile.TemporaryDirectory() as scratch:
        builds = _builds(options, Path(scratch))
        options.output.mkdir(parents=True, exist_ok=True)
        flat_file = Path(scratch) / "rows.fzn"
        for plant in plants:
            flatten = cache(partial(flatten_to_rows, plant, folder / _TEXTBOOK, flat_file, limit))
            runs = {name: partial(run_build, build, plant, limit) for name, build in builds.items()}
            runs |= {peer: partial(_flatten_and_run, peer, flat_file, flatten, limit) for peer in peers}
            results[plant.name] = {solver: _attempt(plant, solver, run, limit) for solver, run in runs.items()}
            report = f"{header}- Finished: {len(results)} of {len(plants)}\n\n{format_table(results, limit)}"
            (options.output / "table.md").write_text(report, encoding="utf-8")
            write_csv(options.output / "progress.csv", results)
    return results


def _builds(options: argparse.Namespace, scratch: Path) -> dict[str, Path]:
    builds = {US: register_solver(scratch)} if US in options.solvers else {}
    if options.baseline:
        builds[BASELINE] = copy_configuration(options.baseline, scratch / f"{BASELINE}.msc")
    # A first run may compile kernels, which no timed run should.
    model = scratch / "warm_up.mzn"
    model.write_text("var 1..3: x; var 1..3: y; constraint x + y >= 3; solve minimize 2 * x + y;", encoding="utf-8")
    for configuration in builds.values():
        run_process(["minizinc", "--solver", configuration, model])
    return builds


def _flatten_and_run(peer: str, flat_file: Path, flatten: Callable[[], Finished], time_limit: float) -> Trace:
    return run_peer(peer, flat_file, flatten(), time_limit)


def _attempt(plant: Plant, solver: str, run: Callable[[], Trace], time_limit: float) -> Trace:
    """One run that fails does not end the others."""
    try:
        trace = run()
    except BenchmarkError as error:
        print(f"error: {str(error).strip()}", file=sys.stderr)
        trace = Trace(FAILED, 0, [])
    status, first, cost, _, gap, *_ = cells(trace, time_limit)
    print(f"{plant.name}, {solver}: {status}, first plan {first}, best plan {cost}, gap {gap}", file=sys.stderr)
    return trace


def _header(arguments: Sequence[str], peers: Sequence[str], time_limit: float) -> str:
    packages = [PEERS[peer].package for peer in peers]
    require_packages(["matplotlib", *packages])
    software, settings = describe_software([US, *packages]), f"Time limit: {time_limit:g} s"
    return format_header("Plans and bounds over time", _COMMAND, arguments, software, settings)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        _COMMAND,
        description="Records the time to the first plan and the gap over time, for pylotsize, HiGHS and CP-SAT. "
        "Exits with 1 if a run fails, or if any answers contradict each other.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help=f"holds instances/SET/NAME.dzn, models/ and {_TEXTBOOK}/")
    add(
        "--only",
        nargs="+",
        default=_DEFAULT_PLANTS,
        metavar="GLOB",
        help=f"the plants to run, as SET/NAME (default: {' '.join(_DEFAULT_PLANTS)})",
    )
    add("--time-limit", type=positive(float), default=30, metavar="SECONDS", help="for each run (default: 30)")
    add_solver_options(parser, (US, *_PEERS))
    add("--output", type=Path, default=Path("build/plants"), metavar="FOLDER", help="(default: build/plants)")
    return parser
