"""From the user's floats to exact fractions, and from those to the solver's 64-bit integers."""

import math
from collections.abc import Sequence
from fractions import Fraction

# A number for each item and period. None stands for no limit.
Grid = list[list[Fraction | None]]

# The relative error that a few operations on floats leave.
_NOISE = Fraction(1, 10**15)
# A fraction whose numerator times denominator is below this seldom comes within the noise by chance.
_SMALL_FRACTION = 10**12
# Up to nine decimals are taken as written.
_DECIMAL_SCALE = 10**9
# Where numbers must be rounded, the smallest keeps this many steps. More would leave the prices no bits.
_STEPS = 10**8
# Totals up to the first leave the DP its headroom. Those up to the second still fit a variable.
_EASY_TOTAL, _LARGEST_TOTAL = 2**53, 2**60


def as_fraction(value: float) -> Fraction:
    """The small fraction that a float was computed from, or else its first 15 digits."""
    exact = Fraction(value)
    if exact:
        small = exact.limit_denominator(max(1, min(_SMALL_FRACTION, math.isqrt(int(_SMALL_FRACTION / abs(exact))))))
        if abs(small - exact) <= _NOISE * abs(exact) and not value.is_integer():
            return small
    return Fraction(f"{value:.15g}")


def scaled(*terms: tuple[Grid, Sequence[int]]) -> tuple[int, list[list[list[int]]]]:
    """A factor, and the grids times that factor. Each grid comes with the most that each of its rows is multiplied by.

    The factor is the common denominator where that fits. Otherwise the numbers are rounded down. They multiply amounts
    that are never negative, so that no plan is lost, and a bound on the rounded cost holds for the true one.
    """
    sizes = [
        (abs(v), most) for grid, amounts in terms for row, most in zip(grid, amounts, strict=True) for v in row if v
    ]
    total = max(1, math.ceil(math.fsum(float(size) * most for size, most in sizes)))
    fine = math.ceil(_STEPS / min((size for size, _ in sizes), default=Fraction(1)))
    factor = 1
    for denominator in {size.denominator for size, _ in sizes}:
        factor = min(math.lcm(factor, denominator), _LARGEST_TOTAL + 1)
        if factor > _LARGEST_TOTAL:
            break
    room = (_LARGEST_TOTAL if _DECIMAL_SCALE % factor == 0 else _EASY_TOTAL) // total
    if factor > min(room, max(fine, _DECIMAL_SCALE)):
        factor = max(1, min(fine, _EASY_TOTAL // total))
    return factor, [[[math.floor((value or 0) * factor) for value in row] for row in grid] for grid, _ in terms]
