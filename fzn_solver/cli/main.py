"""The `pylotsize` command, which plans plants, and connects the solver and its library to MiniZinc."""

import argparse
import errno
import io
import math
import os
import platform
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from fzn_solver import registration
from fzn_solver.common.errors import SolverError

NO_PLAN = 1
BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    # So far a new process has only computed, so its CPU time is close to its age.
    began = time.monotonic() - (time.process_time() if arguments is None else 0)
    arguments = sys.argv[1:] if arguments is None else arguments
    is_for_plants = bool(arguments) and arguments[0] in ("plan", "template")
    try:
        options = _build_parser().parse_args(arguments)
        if is_for_plants:
            return _work_on_plant(options, began)
        if options.command == "register":
            _register(options.dir)
        else:
            _say(str(registration.PORTABLE_DIR))
    except SolverError as error:
        print(f"pylotsize: {error}", file=sys.stderr)
        return BAD_INPUT if is_for_plants else 1
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        # argparse leaves the help and the version in the buffer.
        _say("", end="")
    return 0


def _work_on_plant(options: argparse.Namespace, began: float) -> int:
    # Imported late, so that the other commands do not wait for numpy.
    from fzn_solver.api.plants.data import PlantError
    from fzn_solver.api.plants.template import write_template
    from fzn_solver.cli import plan

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the console lacks.
        sys.stdout.reconfigure(errors="replace")
    try:
        if options.command == "template":
            write_template(options.plant)
            _say(f"Wrote {options.plant}. Fill it in, then run:")
            _say(f"pylotsize plan {_quoted(str(options.plant))} --out report.html")
            return 0
        return 0 if plan.run(options, began, _say) else NO_PLAN
    except PlantError as error:
        print("\n".join(f"pylotsize: {fault}" for fault in error.faults), file=sys.stderr)
        return BAD_INPUT
    except (RuntimeError, OSError, MemoryError) as error:
        print(f"pylotsize: {str(error) or 'out of memory'}", file=sys.stderr)
        return NO_PLAN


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
        epilog="For a plant, run `pylotsize template plant.xlsx`, fill it in, and run `pylotsize plan plant.xlsx`. "
        "For a model, run `pylotsize register` once, then `minizinc --solver pylotsize MODEL.mzn`.",
    )
    parser.add_argument("--version", action="version", version=f"pylotsize {registration.package_version()}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    _add_plant_commands(commands.add_parser)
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


def _add_plant_commands(add_command: Callable[..., argparse.ArgumentParser]) -> None:
    plan = add_command(
        "plan",
        help="plan a plant from its tables",
        description="Find the cheapest production plan for a plant, or say why there is none.",
        epilog="The exit status is 0 with a plan, 1 without one, and 2 for bad input.",
    )
    add = plan.add_argument
    add("plant", type=Path, metavar="PLANT", help="a workbook, or a folder with a CSV file for each table")
    add(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="save as .html, .xlsx, .csv or .json; may be repeated",
    )
    add(
        "--time-limit",
        type=_number(float, 1e-3),
        default=60,
        metavar="SECONDS",
        help="for the whole command (default: 60)",
    )
    add(
        "--gap",
        type=_number(float, 0),
        default=0.01,
        metavar="PERCENT",
        help="stop this close to the bound (default: 0.01)",
    )
    add("--threads", type=_number(int, 1), metavar="N", help="default: one for each core, up to 4")
    add("--every", choices=("day", "week", "month"), help="how to group dates into periods")
    add("--rules", type=Path, metavar="FILE.mzn", help="MiniZinc constraints over the plan")
    add("--start", type=Path, metavar="PLAN", help="begin from an earlier plan: a .json, .csv or .xlsx from --out")
    add("--freeze", type=_number(int, 0), default=0, metavar="PERIODS", help="keep its lots in so many first periods")
    add("--export", type=Path, metavar="DIR", help="also write the MiniZinc model and its data")
    template = add_command(
        "template",
        help="write a small plant to fill in",
        description="Write a small plant that uses every table and column. It replaces no file.",
    )
    template.add_argument("plant", type=Path, metavar="PLANT", help="a new .xlsx workbook, or a folder for CSV files")


def _number(kind: type[int] | type[float], least: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        with suppress(ValueError):
            if least <= kind(text) < math.inf:
                return kind(text)
        wanted = "a whole number" if kind is int else "a number"
        raise argparse.ArgumentTypeError(f"must be {wanted}, {least:g} or more, not {text!r}")

    return read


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
