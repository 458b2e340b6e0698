"""The comparison's command line."""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.arguments import add_solver_options, positive
from benchmarks.classes import EXTRA_FAMILY, PAPER_FAMILIES
from benchmarks.compare.contest import BASELINE, US, Contest
from benchmarks.compare.instances import MULTI_LEVEL_FORMS, Instance, data_files, load_instance
from benchmarks.compare.lot_sizing import LotSizingSuite
from benchmarks.compare.peer import PEERS
from benchmarks.compare.plain import PLAIN, SIZES, run_plain
from benchmarks.compare.scale import SCALE, write_scale_instances
from benchmarks.compare.startup import STARTUP, run_startup
from benchmarks.compare.tables import format_tables, write_csv
from benchmarks.errors import BenchmarkError
from benchmarks.hardware import describe_software
from benchmarks.header import format_header, require_packages
from benchmarks.minizinc_run import copy_configuration, register_solver
from benchmarks.process import run_process
from fzn_solver.common.errors import SolverError

_COMMAND = "python -m benchmarks.compare"
_SOLVERS = (US, *PEERS)


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            instances = _instances(options, Path(scratch))
            header = _header(arguments, options, [peer for peer in PEERS if instances and peer in options.solvers])
            options.output.mkdir(parents=True, exist_ok=True)
            contests = _run_all(_tasks(options, instances, Path(scratch)), options, header)
        # Imported only once _header has checked that matplotlib is there.
        from benchmarks.compare.plot import write_plot

        write_plot(options.output / "times.png", contests)
        print((options.output / "tables.md").read_text(encoding="utf-8"), end="")
    except (BenchmarkError, SolverError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(f"Wrote tables.md, runs.csv and times.png in {options.output}", file=sys.stderr)
    return int(any(contest.contradictions() for contest in contests))


def _instances(options: argparse.Namespace, scratch: Path) -> list[Instance]:
    targets = [target for target in options.targets if target not in (PLAIN, STARTUP, SCALE, *SIZES)]
    files = [file for target in targets for file in data_files(target, options.instances, options.seed, scratch)]
    instances = [load_instance(file, options.multi_level) for file in dict.fromkeys(files)]
    for file in write_scale_instances(options.seed, scratch) if SCALE in options.targets else ():
        instances.append(load_instance(file, options.multi_level)._replace(family=SCALE))
    # Within a family, the same peer tends to win, which shortens a race.
    families = list(dict.fromkeys(instance.family for instance in instances))
    return sorted(instances, key=lambda instance: families.index(instance.family))


def _plain_models(targets: Sequence[str]) -> list[str]:
    return [name for name in SIZES if name in targets or PLAIN in targets]


def _tasks(options: argparse.Namespace, instances: list[Instance], scratch: Path) -> list[Callable[[], Contest]]:
    baseline = options.baseline and copy_configuration(options.baseline, scratch / f"{BASELINE}.msc")
    configuration = register_solver(scratch)
    limit, repeats = options.time_limit, options.repeats
    suite = LotSizingSuite(configuration, options.solvers, limit, options.race, baseline)
    if instances:
        suite.warm_up(instances[0])
    tasks = [partial(suite.run, instance) for instance in instances]
    for name in _plain_models(options.targets):
        tasks.append(partial(run_plain, configuration, name, SIZES[name], limit, repeats))
    if STARTUP in options.targets:
        tasks.append(partial(run_startup, configuration, scratch, limit, repeats))
    return list(tasks)


def _run_all(tasks: list[Callable[[], Contest]], options: argparse.Namespace, header: str) -> list[Contest]:
    """Saves after each task, so that an interrupted benchmark keeps what it has measured."""
    contests = []
    # Threads are enough, since each run is a process.
    pool = ThreadPoolExecutor(options.jobs)
    try:
        for future in [pool.submit(task) for task in tasks]:
            contests.append(contest := future.result())
            runs = ", ".join(f"{solver} {run.seconds:.2f} s {run.status}" for solver, run in contest.runs.items())
            wrong = [f"WRONG ANSWER on {text}" for text in contest.contradictions()]
            print(f"[{len(contests)}/{len(tasks)}] {contest.instance}: {runs}", *wrong, sep="\n", file=sys.stderr)
            report = f"{header}- Finished: {len(contests)} of {len(tasks)}\n\n{format_tables(contests)}"
            (options.output / "tables.md").write_text(report, encoding="utf-8")
            write_csv(options.output / "runs.csv", contests)
    finally:
        pool.shutdown(cancel_futures=True)
    return contests


def _header(arguments: Sequence[str], options: argparse.Namespace, peers: Sequence[str]) -> str:
    packages = [PEERS[peer].package for peer in peers]
    # HiGHS also checks the other peers' plans.
    require_packages(["matplotlib", *packages, *(["highspy"] if peers else [])])
    software = describe_software([US, *packages])
    if _plain_models(options.targets):
        if not (gecode := re.search(r"Gecode \d\S*", run_process(["minizinc", "--solvers"]).output)):
            raise BenchmarkError("the plain models need Gecode, which `minizinc --solvers` does not list")
        software += f", {gecode[0]}"
    settings = f"Time limit: {options.time_limit:g} s. Runs at once: {options.jobs}."
    return format_header("pylotsize beside other solvers", _COMMAND, arguments, software, settings)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        _COMMAND,
        description="Times pylotsize beside HiGHS, SCIP and CP-SAT on lot sizing, and beside Gecode on plain models. "
        "Exits with 1 if any answers contradict each other.",
    )
    add = parser.add_argument
    add(
        "targets",
        nargs="*",
        default=[*PAPER_FAMILIES, PLAIN, STARTUP],
        metavar="TARGET",
        help=f"a .dzn file or a folder of them; a class to generate, such as C1LS, or one of the families "
        f"{', '.join(PAPER_FAMILIES)}, {EXTRA_FAMILY}; the suite {PLAIN}, or one of its models {', '.join(SIZES)}; "
        f"the suite {STARTUP}; the suite {SCALE} (default: the paper's families, {PLAIN} and {STARTUP})",
    )
    add("--time-limit", type=positive(float), default=20, metavar="SECONDS", help="for each run (default: 20)")
    add_solver_options(parser, _SOLVERS)
    add("--race", action="store_true", help="stop a peer once it is slower than another peer's proof")
    add("--multi-level", choices=MULTI_LEVEL_FORMS, default="echelon", help="our model of it (default: echelon)")
    add("--instances", type=positive(int), default=1, metavar="COUNT", help="in each generated class (default: 1)")
    add("--seed", type=int, default=0, help="of the generated instances (default: 0)")
    add("--repeats", type=positive(int), default=3, metavar="COUNT", help=f"of {PLAIN} and {STARTUP} (default: 3)")
    add("--jobs", type=positive(int), default=1, metavar="COUNT", help="runs at once, which blurs times (default: 1)")
    add("--output", type=Path, default=Path("build/compare"), metavar="FOLDER", help="(default: build/compare)")
    return parser
