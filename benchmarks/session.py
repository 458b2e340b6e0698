"""What the commands `compare` and `plants` share: their options, their builds, and how they end."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.arguments import positive
from benchmarks.contest import BASELINE, FAILED, PEERS, TWO_THREADS, US, Contest
from benchmarks.errors import BenchmarkError
from benchmarks.hardware import describe_software
from benchmarks.header import require_packages
from benchmarks.minizinc_run import copy_configuration, register_solver
from benchmarks.peer import package_of
from benchmarks.process import run_process
from benchmarks.tournament import Tournament
from fzn_solver.common.errors import SolverError

_SOLVERS = (US, TWO_THREADS, *PEERS)


def add_options(parser: argparse.ArgumentParser, time_limit: int, output: str) -> None:
    add = parser.add_argument
    add(
        "--time-limit",
        type=positive(float),
        default=time_limit,
        metavar="SECONDS",
        help="for each run (default: %(default)s)",
    )
    add(
        "--solvers",
        nargs="+",
        type=lambda text: next((name for name in _SOLVERS if name.lower() == text.lower()), text),
        choices=_SOLVERS,
        default=(US, *PEERS),
        metavar="SOLVER",
        help=f"to run on lot sizing, of {', '.join(_SOLVERS)} (default: all but {TWO_THREADS}, which has two threads)",
    )
    add("--baseline", type=Path, metavar="FILE.msc", help="another build of pylotsize, to run beside this one")
    add("--race", action="store_true", help="stop a peer once it is slower than another's proof of the same model")
    add("--jobs", type=positive(int), default=1, metavar="COUNT", help="runs at once, at most one a core (default: 1)")
    add(
        "--output",
        type=Path,
        default=Path(output),
        metavar="FOLDER",
        help="runs stored here are not made again (default: %(default)s)",
    )
    add("--report", action="store_true", help="run nothing, and make the tables and plots from the stored runs")


def software(peers: Sequence[str]) -> str:
    packages = list(dict.fromkeys(map(package_of, peers)))
    # HiGHS also checks the other peers' plans.
    require_packages([*packages, *(["highspy"] if peers else [])])
    return describe_software([US, *packages])


def builds(options: argparse.Namespace, scratch: Path) -> dict[str, tuple[Path, list[str]]]:
    """The configuration and the flags of each chosen build."""
    if TWO_THREADS in options.solvers and options.jobs > 1:
        raise BenchmarkError(f"{TWO_THREADS} needs the cores to itself: leave out --jobs")
    baseline = options.baseline and copy_configuration(options.baseline, scratch / f"{BASELINE}.msc")
    flags = {name: each for name, each in {US: [], TWO_THREADS: ["-p", "2"]}.items() if name in options.solvers}
    ours = register_solver(scratch) if flags else scratch
    chosen: dict[str, tuple[Path, list[str]]] = {name: (ours, each) for name, each in flags.items()} | (
        {BASELINE: (baseline, [])} if baseline else {}
    )
    # A first run may compile kernels or bytecode, or read cold files, which no timed run should.
    model = scratch / "warm_up.mzn"
    model.write_text("var 1..3: x; var 1..3: y; constraint x + y >= 3; solve minimize 2 * x + y;", encoding="utf-8")
    for configuration, _ in chosen.values():
        run_process(["minizinc", "--solver", configuration, model])
    for package in {package_of(peer) for peer in PEERS if peer in options.solvers}:
        run_process([sys.executable, "-c", f"import benchmarks.peer, {package}"])
    return chosen


def conduct(
    options: argparse.Namespace,
    measure: Callable[[Tournament, Path], None],
    report: Callable[[Sequence[Contest], Path], Sequence[str]],
) -> int:
    """`measure` gets a scratch folder. `report` draws its plots in the given folder, and returns its sections."""
    tournament = Tournament(options.output)
    try:
        require_packages(["matplotlib"])
        if not options.report:
            with tempfile.TemporaryDirectory() as scratch:
                measure(tournament, Path(scratch))
        if not (contests := list(tournament.contests().values())):
            raise BenchmarkError(f"{options.output} holds no runs")
        header = "\n".join(dict.fromkeys(line for each in tournament.headers() for line in each.splitlines()))
        text = "\n\n".join([header, *report(contests, options.output)]) + "\n"
        (options.output / "tables.md").write_text(text, encoding="utf-8")
    except (BenchmarkError, SolverError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(text, end="")
    print(f"Wrote tables.md and its plots in {options.output}", file=sys.stderr)
    has_failure = any(run.status == FAILED for contest in contests for run in contest.runs.values())
    return int(has_failure or any(contest.contradictions() for contest in contests))
