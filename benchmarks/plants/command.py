"""The plant benchmark's command line."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from benchmarks import session
from benchmarks.contest import PEERS, TWO_THREADS, US, Run
from benchmarks.errors import BenchmarkError
from benchmarks.header import format_header
from benchmarks.plants.instances import Plant, find_plants
from benchmarks.plants.runs import flatten_and_run, run_plan
from benchmarks.plants.tables import SPELLING, report
from benchmarks.runs import run_build
from benchmarks.tournament import Entry, Key, Tournament, checksum

_COMMAND = "python -m benchmarks.plants"
_DEFAULT_PLANTS = ("large/*", "pharma/*")


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    return session.conduct(options, partial(_measure, arguments, options), report)


def _measure(arguments: Sequence[str], options: argparse.Namespace, tournament: Tournament, scratch: Path) -> None:
    plants = find_plants(options.folder.absolute(), options.only)
    if missing := [model for model in options.spellings if not model.is_file()]:
        raise BenchmarkError(f"there is no model {missing[0]}")
    if options.spellings and US not in options.solvers:
        raise BenchmarkError(f"--spellings needs {US} among the solvers")
    peers = [peer for peer in PEERS if peer in options.solvers]
    software = session.software(peers)
    builds = session.builds(options, scratch)
    tournament.note(format_header("Plans and bounds over time", _COMMAND, arguments, software))
    entries = [_entry(plant, builds, peers, options.output.absolute()) for plant in plants]
    tournament.play(entries, options.time_limit, options.race, options.jobs)
    contests, spelled = tournament.contests(), []
    for plant, (key, _) in zip(plants, entries, strict=True):
        for model in (each for each in options.spellings if plant.model and contests[key].is_proved_by(US)):
            run = partial(run_build, builds[US][0], [model.absolute(), *plant.data_files], measures_memory=True)
            spelled.append(Entry(key._replace(family=SPELLING + model.stem), {US: run}))
    tournament.play(spelled, options.time_limit, options.race, options.jobs)


def _entry(plant: Plant, builds: dict[str, tuple[Path, list[str]]], peers: Sequence[str], output: Path) -> Entry:
    name, model, data_files = plant
    family, _, instance = name.rpartition("/")
    runners: dict[str, Callable[[float], Run]] = {}
    if model is None:
        for solver in (solver for solver in (US, TWO_THREADS) if solver in builds):
            saved = output / f"{instance}.{solver}.json"
            runners[solver] = partial(run_plan, data_files[0].parent, 1 if solver == US else 2, saved)
    else:
        for solver, (configuration, flags) in builds.items():
            runners[solver] = partial(run_build, configuration, [*flags, model, *data_files], measures_memory=True)
        runners |= {peer: partial(flatten_and_run, peer, model, data_files) for peer in peers}
    return Entry(Key(family, name, instance, checksum([*data_files, *([model] if model else [])])), runners)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        _COMMAND,
        description="Records the first plan, the gap over time and the proof, for pylotsize, HiGHS, SCIP and CP-SAT. "
        "Exits with 1 if a run fails, or if any answers contradict each other.",
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="holds instances/SET/NAME.dzn and models/, or plants/NAME/*.csv")
    add(
        "--only",
        nargs="+",
        default=_DEFAULT_PLANTS,
        metavar="GLOB",
        help=f"the plants to run, as SET/NAME (default: {' '.join(_DEFAULT_PLANTS)})",
    )
    add(
        "--spellings",
        nargs="+",
        type=Path,
        default=(),
        metavar="FILE.mzn",
        help=f"other models of the same data, which {US} runs wherever it proves the plant's own",
    )
    session.add_options(parser, 30, "build/plants")
    return parser
