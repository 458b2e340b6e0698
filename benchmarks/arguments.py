"""The type of the benchmarks' numeric options."""

import argparse
import math
from collections.abc import Callable


def positive(convert: Callable[[str], float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < (value := convert(text)) < math.inf:
            raise argparse.ArgumentTypeError(f"must be a positive number, not {text}")
        return value

    return positive_number
