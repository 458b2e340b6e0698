"""The long run: `python -m differential`, with tests/ on PYTHONPATH."""

import argparse
import re
import shlex
import sys
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path

from differential.flatzinc_check import check_flatzinc
from differential.jobs import run_checks
from differential.minizinc_check import check_minizinc
from fzn_solver.jit import loader

_COUNTS = {"flatzinc": 20000, "minizinc": 1000, "plants": 5000, "floats": 5000, "tables": 1000}


def _parse_arguments():
    parser = argparse.ArgumentParser(prog="differential", description="Hold the solver against brute force and peers.")
    for kind, count in _COUNTS.items():
        parser.add_argument(f"--{kind}", type=int, metavar="COUNT", help=f"{count} if no count at all is given")
    parser.add_argument("--first-seed", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=1, metavar="COUNT", help="processes")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write each plant and CP-SAT's solution there")
    parser.add_argument(
        "--compiler",
        type=shlex.split,
        default=[],
        metavar="COMMAND",
        help="another MiniZinc compiler: `COMMAND LIBRARY_DIR MODEL.mzn` must print FlatZinc",
    )
    arguments = parser.parse_args()
    if all(getattr(arguments, kind) is None for kind in _COUNTS):
        vars(arguments).update(_COUNTS)
    return arguments


def _kind_of(fault):
    found = re.search(r"^AssertionError: (wrong answer|invalid bound)", fault, re.MULTILINE)
    return found[1].upper() if found else "ERROR"


def _imported(module, check, seed, **arguments):
    """OR-Tools and highspy each bring their own HiGHS, so only the process that runs a check imports it."""
    return getattr(import_module(f"differential.{module}"), check)(seed, **arguments)


def main():
    arguments = _parse_arguments()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    runs = [
        ("FlatZinc models", arguments.flatzinc, check_flatzinc),
        ("MiniZinc models", arguments.minizinc, partial(check_minizinc, compiler=arguments.compiler)),
        ("plants", arguments.plants, partial(_imported, "plant_check", "check_plant", folder=arguments.keep)),
        (
            "float models",
            arguments.floats,
            partial(_imported, "float_check", "check_floats", compiler=arguments.compiler),
        ),
        ("plants as tables", arguments.tables, partial(_imported, "table_check", "check_tables")),
    ]
    loader.load()  # compiling would count as a hang
    faults = 0
    for name, count, check in [run for run in runs if run[1]]:
        outcomes, unproved = Counter(), []
        seeds = range(arguments.first_seed, arguments.first_seed + count)
        for seed, outcome, fault in run_checks(check, seeds, max(1, arguments.jobs)):
            outcomes[outcome or _kind_of(fault)] += 1
            unproved += [seed] * (outcome == "unproved")
            if fault:
                faults += 1
                print(f"{name}, seed {seed}:\n{fault}", flush=True)
        print(f"{count} {name}: {dict(outcomes.most_common())}", flush=True)
        if unproved:
            print("the first unproved seeds:", *sorted(unproved)[:20], flush=True)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
