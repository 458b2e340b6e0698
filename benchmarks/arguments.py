"""Command-line options that the benchmarks share, and their types."""

import argparse
import math
from collections.abc import Callable, Sequence
from pathlib import Path


def positive(convert: Callable[[str], float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < (value := convert(text)) < math.inf:
            raise argparse.ArgumentTypeError(f"must be a positive number, not {text}")
        return value

    return positive_number


def add_solver_options(parser: argparse.ArgumentParser, solvers: Sequence[str]) -> None:
    parser.add_argument(
        "--solvers",
        nargs="+",
        type=lambda text: next((name for name in solvers if name.lower() == text.lower()), text),
        choices=solvers,
        default=solvers,
        metavar="SOLVER",
        help=f"to run on lot sizing, of {', '.join(solvers)} (default: all)",
    )
    parser.add_argument(
        "--baseline", type=Path, metavar="FILE.msc", help="another build of pylotsize, to run as one more peer"
    )
