"""The short run. `make differential` is the long one."""

import pytest

from differential.flatzinc_check import check_flatzinc
from differential.minizinc_check import check_minizinc


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_random_flatzinc(first_seed):
    outcomes = {check_flatzinc(seed) for seed in range(first_seed, first_seed + 100)}
    assert outcomes >= {"solved", "unsatisfiable", "Gecode agrees"}


@pytest.mark.parametrize("first_seed", range(0, 40, 10))
def test_random_minizinc(first_seed):
    assert "solved" in {check_minizinc(seed) for seed in range(first_seed, first_seed + 10)}
