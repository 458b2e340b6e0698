from fractions import Fraction

import pytest

from fzn_solver.floats.recovery import common_unit, recover


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (0.1, "1/10"),
        (0.1 + 0.2, "3/10"),
        (1 / 60, "1/60"),
        (0.25 * 17 / 52, "17/208"),
        (0.25 * 17 / 52 * 1.06, "901/10400"),
        (0.333333333333, "0.333333333333"),
        (sum([0.01] * 1000) + 1234.56789, "1244.56789"),
        (1e12 + 0.1 + 0.2, "1000000000000.3"),
        (1e-15 / 3, "3.33333333333333e-16"),
        (3**0.5, "1.73205080756888"),
    ],
)
def test_a_float_is_read_as_what_was_meant(value, meant):
    assert recover(float(f"{value:.16g}")) == recover(value) == Fraction(meant)


def test_a_sum_that_cancels_is_zero():
    assert recover(0.1 * 3 - 0.3, True) == 0


def test_the_common_unit():
    assert common_unit([Fraction(1, 4), Fraction(-5, 6), 2, 0]) == Fraction(1, 12)
    assert common_unit([0]) == 1
