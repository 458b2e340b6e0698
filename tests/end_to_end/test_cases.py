"""Small inputs with known answers, through `minizinc`. Each stands for a kind of fault that solvers are prone to."""

import itertools
from pathlib import Path

import pytest

from support.flatzinc_runner import read_answer

CASES = Path(__file__).parents[1] / "cases"
COMPLETE, UNSATISFIABLE = "==========", "=====UNSATISFIABLE====="

SOLUTIONS = {
    "mod_alias.fzn": [],
    "mod_negative.fzn": [(-7,), (-4,), (-1,)],
    "pow_negative.fzn": [(-2, 0), (-1, -1), (1, 1), (2, 0)],
    "empty_arrays.fzn": [(1, 0)],
    "table_repeat.mzn": [(3, 2)],
    "reif_gcd.fzn": [(0, 1), (1, 1)],
    "ground_reif.mzn": [(0,)],
    "sliding_reif.mzn": [(0, 0, 0), (0, 0, 1), (0, 1, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1)],
    "unbounded.fzn": [(5000000, 5000000000), (5000001, 5000001000)],
    "constant_objective.fzn": [()],
    "root_solved.fzn": [(4,)],
    "root_failed.fzn": [],
    "num_solutions.fzn": [(1,), (2,), (3,), (4,), (5,)],
    "repeated_argument.mzn": [],
    "wide_cycle.mzn": [],
}
OPTIMA = {
    "false_overflow.mzn": 568,
    "lookup_in_variables.mzn": 500,
    "no_first_plan.mzn": 0,
    "product_of_quantities.mzn": 3168,
}


def answer_of(minizinc, model, *flags):
    process = minizinc.run(model, "--non-unique", *flags)
    assert process.returncode == 0, process.stderr
    return read_answer(process.stdout)


@pytest.mark.parametrize("name", SOLUTIONS)
def test_lists_the_known_solutions(minizinc, name):
    answer = answer_of(minizinc, CASES / name, "-a")
    assert sorted(answer.solutions) == SOLUTIONS[name]
    assert answer.last_line == (COMPLETE if SOLUTIONS[name] else UNSATISFIABLE)


@pytest.mark.parametrize("name", OPTIMA)
def test_proves_the_known_optimum(minizinc, name):
    answer = answer_of(minizinc, CASES / name)
    assert (answer.solutions[-1], answer.last_line) == ((OPTIMA[name],), COMPLETE)


def test_a_circuit_may_start_at_zero(minizinc):
    tours = [dict(itertools.pairwise([0, *order, 0])) for order in itertools.permutations([1, 2, 3])]
    found = [solution["nx"] for solution in minizinc.all_solutions(CASES / "circuit_offset.mzn")]
    assert sorted(found) == sorted([tour[node] for node in range(4)] for tour in tours)


def test_a_solution_limit_counts_only_what_is_printed(minizinc):
    answer = answer_of(minizinc, CASES / "num_solutions.fzn", "-n", "3")
    assert (len(answer.solutions), len(set(answer.solutions)), answer.last_line) == (3, 3, None)


def test_the_time_limit_keeps_the_best_solution(minizinc):
    answer = answer_of(minizinc, CASES / "timeout.mzn", "-t", "2000")
    assert sorted(answer.solutions[-1]) == list(range(1, 15))
    assert answer.last_line in (None, COMPLETE)


def test_a_decimal_coefficient(minizinc):
    assert sorted(solution["k"] for solution in minizinc.all_solutions(CASES / "floats.mzn")) == [4, 5]


@pytest.mark.parametrize(("use", "name"), [("x * y", "times"), ("x / y", "div"), ("sqrt(x)", "sqrt"), ("ln(x)", "ln")])
def test_other_uses_of_floats_are_refused_by_name(minizinc, use, name):
    (line,) = minizinc.error(f"var 1.0..9.0: x; var 1.0..9.0: y; constraint {use} + y = 3.5;").splitlines()
    assert f"float_{name} is not supported" in line


@pytest.mark.parametrize(
    ("model", "count"),
    [
        ("var set of 1..4: s; var set of 2..5: t; constraint s subset t /\\ card(s) = 2;", 12),
        ("var set of 1..3: s; var set of 1..3: t; constraint s union t = 1..3 /\\ s intersect t = {};", 8),
        ("var set of 1..3: s; var 1..2: i; constraint s = [{1}, {2, 3}][i];", 2),
        ("var 0..3: x; var bool: b; constraint x in {1, 100000} \\/ b;", 5),
    ],
)
def test_set_variables_become_booleans(minizinc, model, count):
    assert len(minizinc.all_solutions(model)) == count
