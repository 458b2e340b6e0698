"""The `pylotsize` command, which connects the solver and its library to MiniZinc."""

import argparse
import errno
import os
import platform
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from fzn_solver import registration
from fzn_solver.common.errors import SolverError

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = _build_parser().parse_args(arguments)
        if options.command == "register":
            _register(options.dir)
        else:
            _say(str(registration.PORTABLE_DIR))
    except SolverError as error:
        print(f"pylotsize: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        # argparse leaves the help and the version in the buffer.
        _say("", end="")
    return 0


def _say(text: str, end: str = "\n") -> None:
    """A reader that has left, as in `pylotsize register | true`, does not stop the work."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # Windows reports a closed pipe as an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            sys.exit(f"pylotsize: cannot write the output: {error.strerror}")


def _quoted(path: str) -> str:
    """For the user's shell. cmd.exe knows only double quotes, which no Windows path contains."""
    return f'"{path}"' if platform.system() == "Windows" else shlex.quote(path)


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
    _say(f"Registered pylotsize for MiniZinc {minizinc_version} in {path}")
    if rival := registration.rival_configuration(path):
        _say(f"Warning: MiniZinc may take {rival} instead. Delete that file if it is out of date.")

    # Imported late, so that the other commands do not wait for numba.
    from fzn_solver.jit import loader

    loader.load(show_progress=True)
    solver = _quoted(str(path)) if folder else "pylotsize"
    program = "minizinc" if shutil.which("minizinc") else _quoted(registration.find_minizinc())
    _say(f"The solver is ready. Next, run: {program} --solver {solver} MODEL.mzn")
    if folder:
        _say(f"For `--solver pylotsize` to work too, add {path.parent} to MZN_SOLVER_PATH.")
