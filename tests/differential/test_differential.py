"""The short run. `make differential` is the long one."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from differential.flatzinc_check import check_flatzinc
from differential.float_check import check_floats
from differential.minizinc_check import check_minizinc
from differential.table_check import check_tables
from support.flatzinc_runner import solve


@pytest.mark.parametrize("first_seed", range(0, 600, 100))
def test_random_flatzinc(first_seed):
    outcomes = {check_flatzinc(seed) for seed in range(first_seed, first_seed + 100)}
    assert outcomes >= {"solved", "unsatisfiable", "Gecode agrees"}
    assert "Gecode differs from brute force" not in outcomes


def test_an_unbounded_variable_does_not_repeat_a_failure_for_ever():
    text = """var 0..2: ones :: output_var; var 1..4: x :: var_is_introduced; var int: spare;
        constraint pylotsize_count([x,x],1,ones); solve maximize ones;"""
    assert solve(text).solutions == [(2,)]


@pytest.mark.parametrize("first_seed", range(0, 40, 10))
def test_random_minizinc(first_seed):
    outcomes = [check_minizinc(seed) for seed in range(first_seed, first_seed + 10)]
    # A wrong answer that is blamed on the compiler raises nothing, so those must stay rare.
    assert outcomes.count("solved") + outcomes.count("unsatisfiable") >= 9
    assert outcomes.count("solved") >= 5


@pytest.mark.parametrize("first_seed", [0, 60])
def test_random_plants(first_seed):
    # OR-Tools and highspy each bring their own HiGHS, so they stay in separate processes.
    command = [sys.executable, "-m", "differential", "--plants", "60", "--first-seed", str(first_seed)]
    process = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stdout + process.stderr
    outcomes = ast.literal_eval(process.stdout.splitlines()[0].partition(": ")[2])
    assert outcomes["solved"] >= 35
    assert outcomes["unsatisfiable"] >= 1


@pytest.mark.parametrize("first_seed", [0, 100])
def test_random_floats(first_seed):
    outcomes = {check_floats(seed) for seed in range(first_seed, first_seed + 100)}
    assert outcomes >= {"solved", "solved exactly", "unsatisfiable", "unbounded"}


def test_random_tables():
    outcomes = [check_tables(seed) for seed in [*range(7), 18, 27, 104]]
    assert outcomes.count("solved") >= 7
    assert "unproved" not in outcomes


FORMER_FAULTS = {
    "an equality between irrational numbers": [634, 849, 898, 962, 1020, 2011, 2364, 2611],
    "an irrational cost on integers with no declared bound": [311, 334, 549, 4078],
    "a float whose unit is too fine for its own equation": [1006, 2442, 2571],
    "a strict row of small numbers": [505, 1181],
    "a total of rounded subtotals": [3401],
    "a search for a ray among rows of many sizes": [246, 2234, 3383],
}


@pytest.mark.parametrize("fault", FORMER_FAULTS)
def test_former_faults_with_floats(fault):
    assert {check_floats(seed) for seed in FORMER_FAULTS[fault]} <= {"solved", "unsatisfiable", "unbounded"}
