"""The study's command line."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

from benchmarks.arguments import positive
from benchmarks.classes import CLASSES, EXTRA_FAMILY, PAPER_CLASSES, PAPER_FAMILIES
from benchmarks.dzn import write_dzn
from benchmarks.errors import BenchmarkError
from benchmarks.generator import generate
from benchmarks.hardware import describe_software
from benchmarks.header import format_header
from benchmarks.minizinc_run import register_solver
from benchmarks.study.methods import METHODS, ON_HIGHS, Runner, methods_for
from benchmarks.study.tables import format_tables
from benchmarks.study.trial import Trial, run_trial
from fzn_solver.common.errors import SolverError

_COMMAND = "python -m benchmarks.study"
_FAMILIES = (*PAPER_FAMILIES, EXTRA_FAMILY)


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        plan = _plan(options.classes, options.methods)
        report = header = _header(arguments, options, plan)
        _save(options.output, report)
        finished = {}
        with tempfile.TemporaryDirectory() as scratch:
            for name, trials in _run_classes(plan, options, Path(scratch)):
                finished[name] = trials
                report = f"{header}Classes finished: {len(finished)} of {len(plan)}.\n\n{format_tables(finished)}"
                # The study takes hours, so an interrupted one keeps its finished classes.
                _save(options.output, report)
    except (BenchmarkError, SolverError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(report, end="")
    return 0


def _plan(chosen: Sequence[str], methods: Sequence[str] | None) -> dict[str, list[str]]:
    """The methods to run on each class."""
    known = (*CLASSES, *_FAMILIES)
    if unknown := [name for name in chosen if name not in known]:
        raise BenchmarkError(f"no class or family is called {unknown[0]}: choose from {', '.join(known)}")
    plan = {
        name: usable
        for name, parameters in CLASSES.items()
        if (name in chosen or parameters.family in chosen) and (usable := methods_for(parameters, methods))
    }
    if not plan:
        raise BenchmarkError("nothing to run: DP does not solve classes with Q/R")
    return plan


def _header(arguments: Sequence[str], options: argparse.Namespace, plan: dict[str, list[str]]) -> str:
    packages = ["pylotsize"]
    if any(method in ON_HIGHS for methods in plan.values() for method in methods):
        if not find_spec("highspy"):
            raise BenchmarkError('the MILPs need highspy: run `pip install ".[benchmarks]"`, or name other --methods')
        packages.append("highspy")
    settings = (
        f"Instances a class: {options.instances}. Seed: {options.seed}. Time limit: {options.time_limit:g} s. "
        f"Runs at once: {options.jobs}."
    )
    return format_header("The paper's study, rerun", _COMMAND, arguments, describe_software(packages), settings) + "\n"


def _run_classes(
    plan: dict[str, list[str]], options: argparse.Namespace, scratch: Path
) -> Iterator[tuple[str, list[Trial]]]:
    solver = register_solver(scratch)
    folder = (options.keep_instances or scratch).absolute()
    folder.mkdir(parents=True, exist_ok=True)

    def run_instance(name: str, number: int) -> Trial:
        data_file = folder / f"{name}_{number}.dzn"
        write_dzn(data_file, generate(name, number, options.seed).to_data())
        trial = run_trial(data_file.stem, Runner(solver, CLASSES[name], data_file, options.time_limit), plan[name])
        times = (f"{key} {f'{run.seconds:.4f} s' if run.is_proved else 'open'}" for key, run in trial.results.items())
        print(f"{data_file.stem}: cost {trial.optimum}; {', '.join(times)}", file=sys.stderr, flush=True)
        return trial

    # Threads are enough, since each run is a process.
    pool = ThreadPoolExecutor(options.jobs)
    try:
        numbers = range(1, options.instances + 1)
        pending = {name: [pool.submit(run_instance, name, number) for number in numbers] for name in plan}
        for name, futures in pending.items():
            yield name, [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def _save(path: Path | None, report: str) -> None:
    if path:
        path.write_text(report, encoding="utf-8")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(_COMMAND, description="Reruns the paper's study. See docs/paper.md.")
    add = parser.add_argument
    add("--time-limit", type=positive(float), default=200, metavar="SECONDS", help="for each run (default: 200)")
    add("--instances", type=positive(int), default=10, metavar="COUNT", help="in each class (default: 10)")
    add(
        "--classes",
        nargs="+",
        default=list(PAPER_CLASSES),
        metavar="NAME",
        help=f"classes such as C1LS, or the families {', '.join(_FAMILIES)} (default: the paper's 40 classes)",
    )
    add(
        "--methods",
        nargs="+",
        choices=METHODS,
        metavar="METHOD",
        help=f"of {', '.join(METHODS)}, to run on every chosen class (default: each where the paper ran it)",
    )
    add("--jobs", type=positive(int), default=1, metavar="COUNT", help="runs at once, which blurs times (default: 1)")
    add("--seed", type=int, default=0, help="of the instances (default: 0)")
    add("--output", type=Path, metavar="FILE", help="also write the tables here, after each class")
    add("--keep-instances", type=Path, metavar="FOLDER", help="leave the instances' .dzn files here")
    return parser
