"""From a float in FlatZinc to the number that its author meant."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache

# Whole numbers stay integers, whose arithmetic is many times quicker.
Number = int | Fraction

# A float with fewer digits was written, and not computed.
_COMPUTED_DIGITS = 14
# What a sum of many floats can be off by: as a share of the result, and in all where its terms cancel.
_NOISE = 1e-12
_CANCELLED = 1e-11
# The share of its size by which a row may be off whose numbers were not recovered.
INEXACTNESS = Fraction(1, 10**12)
# A guess is believed if a random float would fit as well only this seldom.
_CHANCE = 1e-2


def is_computed(value: float) -> bool:
    return len(repr(abs(value)).partition("e")[0].replace(".", "").strip("0")) >= _COMPUTED_DIGITS


def noise(value: float) -> Number:
    """How far it may lie from what was meant."""
    return Fraction(max(_NOISE * abs(value), _CANCELLED)) if is_computed(value) else 0


def is_recovered(value: float, is_sum: bool = False) -> bool:
    """If not, it is only close to what was meant, and no equality may rest on its last digits."""
    return _recovered(value, is_sum) is not None


@cache
def recover(value: float, is_sum: bool = False) -> Number:
    """The decimal as written, or the short decimal or small fraction that it was computed from, or else 15 digits.

    A sum, such as a row's constant, may be mostly noise. A coefficient is right in its first digits, however small.
    """
    number = _recovered(value, is_sum)
    return whole(Fraction(f"{value:.15g}")) if number is None else number


@cache
def _recovered(value: float, is_sum: bool) -> Number | None:
    if not is_computed(value):
        return whole(Fraction(repr(value)))
    exact, most = Fraction(value), max(_NOISE * abs(value), _CANCELLED * is_sum)
    best, least_chance = None, _CHANCE
    for guess, rivals in _guesses(exact):
        error = max(float(abs(guess - exact)), math.ulp(value))
        if error <= most and rivals * error < least_chance:
            best, least_chance = whole(guess), rivals * error
    return best


def _guesses(exact: Fraction) -> Iterator[tuple[Fraction, float]]:
    """Each with how many equally simple numbers there are in a range of width 1."""
    for places in range(16):
        yield round(exact, places), 10.0**places
    numerators, denominators, rest = (0, 1), (1, 0), exact
    while denominators[1] < 10**12:
        quotient, rest = divmod(rest, 1)
        numerators = numerators[1], quotient * numerators[1] + numerators[0]
        denominators = denominators[1], quotient * denominators[1] + denominators[0]
        yield Fraction(numerators[1], denominators[1]), float(denominators[1]) ** 2
        if not rest:
            return
        rest = 1 / rest


def whole(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def magnitude(number: Number) -> Number:
    return -number if number < 0 else number


def divide(left: Number, right: Number) -> Number:
    return left if right == 1 else whole(Fraction(left, right))


def common_unit(numbers: Iterable[Number]) -> Number:
    """The largest number of which all are whole multiples. It is 1 if all are 0."""
    distinct = {(number.numerator, number.denominator) for number in numbers}
    return divide(math.gcd(*(pair[0] for pair in distinct)) or 1, math.lcm(*(pair[1] for pair in distinct)))


def power_of_ten(size: float | Fraction) -> Number:
    """The largest that is no larger."""
    exponent = math.floor(math.log10(size))
    return int(10**exponent) if exponent >= 0 else Fraction(1, 10**-exponent)
