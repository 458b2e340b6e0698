"""The study's command line."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from benchmarks import store
from benchmarks.arguments import positive
from benchmarks.classes import CLASSES, EXTRA_FAMILY, PAPER_CLASSES, PAPER_FAMILIES
from benchmarks.dzn import write_dzn
from benchmarks.errors import BenchmarkError
from benchmarks.generator import generate
from benchmarks.hardware import describe_software
from benchmarks.header import format_header
from benchmarks.minizinc_run import register_solver
from benchmarks.result import Result
from benchmarks.study.methods import METHODS, ON_HIGHS, Runner, methods_for
from benchmarks.study.tables import format_tables
from benchmarks.study.trial import Trial, run_trial
from fzn_solver.common.errors import SolverError

_COMMAND = "python -m benchmarks.study"
_TRIALS = "trials.jsonl"
_FAMILIES = (*PAPER_FAMILIES, EXTRA_FAMILY)


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        plan = _plan(options.classes, options.methods)
        header = _header(arguments, options, plan)
        options.output.mkdir(parents=True, exist_ok=True)
        if not options.report:
            with tempfile.TemporaryDirectory() as scratch:
                _run_missing(plan, options, Path(scratch))
        trials, numbers = _stored(plan, options), range(1, options.instances + 1)
        finished = {
            name: [trials[name, n] for n in numbers] for name in plan if all((name, n) in trials for n in numbers)
        }
        if not finished:
            raise BenchmarkError(f"{options.output} holds no finished class with these settings")
        report = f"{header}- Classes finished: {len(finished)} of {len(plan)}\n\n{format_tables(finished)}"
        (options.output / "tables.md").write_text(report, encoding="utf-8")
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
    return (
        format_header("The paper's study, rerun", _COMMAND, arguments, describe_software(packages)) + f"- {settings}\n"
    )


def _stored(plan: dict[str, list[str]], options: argparse.Namespace) -> dict[tuple[str, int], Trial]:
    """The trials with this command's seed, limit and methods, by class and number."""
    return {
        (name, number): Trial(optimum, {method: Result(*result) for method, result in results.items()})
        for name, number, seed, time_limit, (optimum, results) in store.read(options.output / _TRIALS)
        if (seed, time_limit, list(results)) == (options.seed, options.time_limit, plan.get(name))
    }


def _run_missing(plan: dict[str, list[str]], options: argparse.Namespace, scratch: Path) -> None:
    solver, stored, is_over = register_solver(scratch), _stored(plan, options), Event()
    folder = (options.keep_instances or scratch).absolute()
    folder.mkdir(parents=True, exist_ok=True)

    def run_instance(name: str, number: int) -> None:
        data_file = folder / f"{name}_{number}.dzn"
        write_dzn(data_file, generate(name, number, options.seed).to_data())
        if (name, number) in stored:
            return
        trial = run_trial(data_file.stem, Runner(solver, CLASSES[name], data_file, options.time_limit), plan[name])
        # Ctrl-C also reaches the solvers, whose runs must then not be kept.
        if not is_over.is_set():
            store.append(options.output / _TRIALS, [name, number, options.seed, options.time_limit, trial])
        times = (f"{key} {f'{run.seconds:.4f} s' if run.is_proved else 'open'}" for key, run in trial.results.items())
        print(f"{data_file.stem}: cost {trial.optimum}; {', '.join(times)}", file=sys.stderr, flush=True)

    # Threads are enough, since each run is a process.
    pool = ThreadPoolExecutor(options.jobs)
    try:
        for future in [pool.submit(run_instance, name, n) for name in plan for n in range(1, options.instances + 1)]:
            future.result()
    finally:
        is_over.set()
        pool.shutdown(cancel_futures=True)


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
    add("--jobs", type=positive(int), default=1, metavar="COUNT", help="runs at once, at most one a core (default: 1)")
    add("--seed", type=int, default=0, help="of the instances (default: 0)")
    add(
        "--output",
        type=Path,
        default=Path("build/study"),
        metavar="FOLDER",
        help="trials stored here are not run again (default: %(default)s)",
    )
    add("--report", action="store_true", help="run nothing, and make the tables from the stored trials")
    add("--keep-instances", type=Path, metavar="FOLDER", help="leave the instances' .dzn files here")
    return parser
