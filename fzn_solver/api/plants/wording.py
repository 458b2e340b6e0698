"""Amounts, periods and lists, as a message gives them."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from fzn_solver.api.plants.data import Plant
from fzn_solver.floats.recovery import Number

# As many as a planner takes in at a glance.
_MOST_NAMED = 8


def amount(number: Number, rounding: Callable[[Fraction], int] = math.ceil) -> str:
    """Two decimals, or three digits if that is more. What is lacking is rounded up, so that it is enough."""
    places = 2
    while 0 < abs(number) * 10**places < 100:
        places += 1
    return f"{Decimal(f'{rounding(Fraction(number) * 10**places)}e-{places}'):,f}".rstrip("0").rstrip(".")


def hours(number: Number, adjective: str = "") -> str:
    return " ".join(filter(None, (amount(number), adjective, "hour" if amount(number) == "1" else "hours")))


def period(plant: Plant, number: int) -> str:
    return f"period {plant.periods[number]}"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def lines(sentences: Sequence[str]) -> str:
    rest = len(sentences) - _MOST_NAMED
    return "\n".join([*sentences[:_MOST_NAMED], f"And {rest} more like these."] if rest > 1 else sentences)
