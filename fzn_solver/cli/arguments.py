"""The backend's command line. It is read by hand, since importing argparse takes longer than most plans."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fzn_solver.common.errors import SolverError
from fzn_solver.common.options import LOT_FILTERS, Options


class Flag(NamedTuple):
    names: tuple[str, ...]
    option: str
    # What the value is called, and how it is read. A switch has neither.
    value: str
    read: Callable[[str], Any] | None
    help: str


def _integer(least: int | None = None) -> Callable[[str], int]:
    def read(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            raise ValueError("a whole number") from None
        if least is not None and value < least:
            raise ValueError(f"at least {least}")
        return value

    return read


def _gap(text: str) -> float:
    """As for MiniZinc's MILP solvers, a negative gap asks for the default."""
    try:
        value = float(text)
    except ValueError:
        raise ValueError("a number") from None
    if not abs(value) < float("inf"):
        raise ValueError("a finite number")
    return max(value, 0.0)


def _lot_filter(text: str) -> str:
    if text not in LOT_FILTERS:
        raise ValueError(f"one of {', '.join(LOT_FILTERS)}")
    return text


FLAGS = (
    Flag(("-a", "--all-solutions"), "all_solutions", "", None, "print all solutions, or every improving one"),
    Flag(("-i", "--intermediate"), "intermediate", "", None, "print every improving solution"),
    Flag(
        ("-n", "--num-solutions"), "solution_limit", "COUNT", _integer(0), "stop after this many solutions; 0 for all"
    ),
    Flag(("-f", "--free-search"), "free_search", "", None, "ignore the model's branching annotations"),
    Flag(("-p", "--parallel"), "workers", "CORES", _integer(0), "search on this many cores"),
    Flag(("-r", "--random-seed"), "seed", "SEED", _integer(), "seed the random choices"),
    Flag(("-s", "--statistics"), "statistics", "", None, "print statistics"),
    Flag(("-t", "--time-limit"), "time_limit", "MS", _integer(), "stop this long after the start; 0 for no limit"),
    Flag(("-v", "--verbose"), "verbose", "", None, "show progress on standard error"),
    Flag(("--relGap",), "relative_gap", "SHARE", _gap, "stop when the gap is at most this share of the best value"),
    Flag(("--absGap",), "absolute_gap", "AMOUNT", _gap, "stop when the best value is this close to the bound"),
    Flag(("--lot-filter",), "lot_filter", "MODE", _lot_filter, f"how lot_sizing prunes: {', '.join(LOT_FILTERS)}"),
    Flag(("--lot-window",), "lot_window", "PERIODS", _integer(1), "the longest window that WISP solves by DP"),
    Flag(("--private-separate-spacing",), "separate_spacing", "", None, ""),
    Flag(("--private-no-recognition",), "no_recognition", "", None, ""),
)


def usage() -> str:
    rows = [(f"{', '.join(flag.names)} {flag.value}", flag.help) for flag in FLAGS if flag.help]
    rows += [("-h, --help", "print this text"), ("--version", "print the version")]
    return (
        "usage: fzn-pylotsize [flags] FILE.fzn\n\n"
        "Solves a FlatZinc file. For a MiniZinc model, run: minizinc --solver pylotsize MODEL.mzn\n\n"
    ) + "".join(f"  {names:<28}{text}\n" for names, text in rows)


def parse_arguments(arguments: Sequence[str]) -> tuple[str, Options]:
    """The FlatZinc file's path, and the options."""
    by_name = {name: flag for flag in FLAGS for name in flag.names}
    paths = []
    settings: dict[str, Any] = {}
    remaining = list(reversed(arguments))
    while remaining:
        argument = remaining.pop()
        name, equals, attached = argument.partition("=")
        flag = by_name.get(name)
        if not argument.startswith("-"):
            paths.append(argument)
        elif flag is None or (equals and flag.read is None):
            raise SolverError(f"unknown flag {argument}: see fzn-pylotsize --help")
        elif flag.read is None:
            settings[flag.option] = True
        elif not equals and not remaining:
            raise SolverError(f"{name} needs a value")
        else:
            text = attached if equals else remaining.pop()
            try:
                settings[flag.option] = flag.read(text)
            except ValueError as error:
                raise SolverError(f"{name} must be {error}, not {text!r}") from None
    if len(paths) != 1:
        raise SolverError(f"expected one FlatZinc file, not {len(paths)}: see fzn-pylotsize --help")
    return paths[0], Options()._replace(**settings)
