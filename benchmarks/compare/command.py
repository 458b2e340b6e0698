"""The comparison's command line."""

import argparse
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from benchmarks import session
from benchmarks.arguments import positive
from benchmarks.classes import EXTRA_FAMILY, PAPER_FAMILIES
from benchmarks.compare.instances import MULTI_LEVEL_FORMS, Instance, data_files, load_instance
from benchmarks.compare.plain import PLAIN, SIZES, run_plain
from benchmarks.compare.scale import SCALE, write_scale_instances
from benchmarks.compare.startup import STARTUP, run_startup
from benchmarks.compare.tables import report
from benchmarks.contest import PEERS, Contest, Run
from benchmarks.errors import BenchmarkError
from benchmarks.header import format_header
from benchmarks.minizinc_run import register_solver
from benchmarks.process import run_process
from benchmarks.runs import run_build, run_peer
from benchmarks.tournament import Entry, Key, Tournament, checksum

_COMMAND = "python -m benchmarks.compare"


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    return session.conduct(options, partial(_measure, arguments, options), report)


def _measure(arguments: Sequence[str], options: argparse.Namespace, tournament: Tournament, scratch: Path) -> None:
    instances = _instances(options, scratch)
    peers = [peer for peer in PEERS if instances and peer in options.solvers]
    software = session.software(peers) + _gecode(options.targets)
    builds = session.builds(options, scratch) if instances else {}
    tournament.note(format_header("pylotsize beside other solvers", _COMMAND, arguments, software))
    entries = [_entry(instance, builds, peers) for instance in instances]
    tournament.play(entries, options.time_limit, options.race, options.jobs)
    stored = {key.instance for key in tournament.contests() if key.family == PLAIN}
    for suite in _other_suites(options, stored, scratch):
        contest = suite()
        for solver, run in contest.runs.items():
            key = Key(contest.family, contest.group, contest.instance)
            tournament.save(key, solver, run._replace(time_limit=contest.time_limit))


def _entry(instance: Instance, builds: dict[str, tuple[Path, list[str]]], peers: Sequence[str]) -> Entry:
    family, group, data_file, model = instance
    runners: dict[str, Callable[[float], Run]] = {
        name: partial(run_build, configuration, [*flags, model, data_file], measures_memory=family == SCALE)
        for name, (configuration, flags) in builds.items()
    }
    runners |= {peer: partial(run_peer, peer, data_file, measures_memory=family == SCALE) for peer in peers}
    return Entry(Key(family, group, data_file.stem, checksum([data_file])), runners)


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


def _other_suites(options: argparse.Namespace, stored: set[str], scratch: Path) -> list[Callable[[], Contest]]:
    """In these, the solvers take turns, and nothing else runs."""
    limit, repeats = options.time_limit, options.repeats
    models = [name for name in _plain_models(options.targets) if name not in stored]
    if not models and STARTUP not in options.targets:
        return []
    configuration = register_solver(scratch)
    suites = [partial(run_plain, configuration, name, SIZES[name], limit, repeats) for name in models]
    return [*suites, *([partial(run_startup, configuration, scratch, limit, repeats)] * (STARTUP in options.targets))]


def _gecode(targets: Sequence[str]) -> str:
    if not _plain_models(targets):
        return ""
    if not (gecode := re.search(r"Gecode \d\S*", run_process(["minizinc", "--solvers"]).output)):
        raise BenchmarkError("the plain models need Gecode, which `minizinc --solvers` does not list")
    return f", {gecode[0]}"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        _COMMAND,
        description="Times pylotsize beside HiGHS, SCIP and CP-SAT on lot sizing, and beside Gecode on plain models. "
        "Exits with 1 if a run fails, or if any answers contradict each other.",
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
    session.add_options(parser, 20, "build/compare")
    add("--multi-level", choices=MULTI_LEVEL_FORMS, default="echelon", help="our model of it (default: echelon)")
    add("--instances", type=positive(int), default=1, metavar="COUNT", help="in each generated class (default: 1)")
    add("--seed", type=int, default=0, help="of the generated instances (default: 0)")
    add("--repeats", type=positive(int), default=3, metavar="COUNT", help=f"of {PLAIN} and {STARTUP} (default: 3)")
    return parser
