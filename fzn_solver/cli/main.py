"""The `pylotsize` command, which connects the solver and its library to MiniZinc."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from fzn_solver.cli import registration
from fzn_solver.common.errors import SolverError

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = _build_parser().parse_args(arguments)
        if options.command == "register":
            _register(options.dir)
        else:
            print(registration.PORTABLE_DIR)
    except SolverError as error:
        print(f"pylotsize: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


class _OneLineParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SolverError(f"{message}; see `{self.prog} --help`")


def _build_parser() -> argparse.ArgumentParser:
    parser = _OneLineParser(
        prog="pylotsize",
        description="Lot-sizing constraints for MiniZinc, and a solver that propagates them natively.",
        epilog="Run `pylotsize register` once, then `minizinc --solver pylotsize MODEL.mzn`.",
    )
    parser.add_argument("--version", action="version", version=f"pylotsize {registration.package_version()}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    register = commands.add_parser(
        "register",
        help="make the solver known to MiniZinc, and compile its kernels",
        description="Write the solver's configuration file for MiniZinc, and compile its kernels. Safe to repeat.",
    )
    register.add_argument("--dir", type=Path, help="the folder to write to (default: MiniZinc's user folder)")
    commands.add_parser(
        "include-dir",
        help="print the folder that lets other solvers run the same models",
        description='Print the folder for: minizinc --solver gecode -I "$(pylotsize include-dir)" MODEL.mzn',
    )
    return parser


def _register(folder: Path | None) -> None:
    minizinc_version = registration.require_minizinc()
    path = registration.write_configuration(folder.expanduser() if folder else registration.user_solver_dir())
    print(f"Registered pylotsize for MiniZinc {minizinc_version} in {path}", flush=True)

    # Imported late, so that the other commands do not wait for numba.
    from fzn_solver.jit import loader

    loader.load(show_progress=True)
    solver = shlex.quote(str(path)) if folder else "pylotsize"
    print(f"The solver is ready. Next, run: minizinc --solver {solver} MODEL.mzn")
    if folder:
        print(f"For `--solver pylotsize` to work too, add {path.parent} to MZN_SOLVER_PATH.")
