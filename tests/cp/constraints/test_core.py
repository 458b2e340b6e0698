import pytest

from fzn_solver.common.errors import OverflowRiskError
from support.core_cases import CASES, lot_sizing
from support.flatzinc_runner import solve
from support.propagator_check import check_consistency, check_solutions, root_domains


@pytest.mark.parametrize("name", CASES)
def test_lists_what_brute_force_finds(name):
    check_solutions(CASES[name], range(400 if "pylotsize" in name else 80))


@pytest.mark.parametrize(
    "name",
    [
        "pylotsize_sequence",
        "pylotsize_regular",
        "set_in_reif",
        "set_in_imp",
        "bool_clause",
        "bool_clause_reif",
        "int_eq",
        "int_ne",
    ],
)
def test_is_domain_consistent(name):
    check_consistency(CASES[name], "domain", range(300))


@pytest.mark.parametrize("name", ["int_lin_le", "int_lin_le_reif", "int_le_reif", "int_plus"])
def test_is_bounds_consistent(name):
    check_consistency(CASES[name], "bounds")


@pytest.mark.parametrize("backlog", [False, True])
def test_lot_sizing_without_costs_is_domain_consistent(backlog):
    check_consistency(lambda draw: lot_sizing(draw, backlog, "[0]", (0, 0)), "domain", range(400))


def test_a_row_bounds_its_only_unbounded_variable():
    text = "var int: x; var 2..9: y; var 0..5: z; constraint int_lin_eq([2,3,-1],[x,y,z],1); solve satisfy;"
    assert root_domains(text)[0] == ((-13, 0),)


def test_large_terms_that_fit_are_exact():
    big = 10**18
    text = f"""var 0..{big}: x :: output_var; var 0..{big}: y :: output_var; var 0..{big}: z :: output_var;
        constraint int_lin_le([1000,999,7],[x,y,z],{big}); solve maximize x;"""
    answer = solve(text)
    assert (answer.solutions[-1][0], answer.last_line) == (10**15, "==========")


@pytest.mark.parametrize("relation", ["eq", "le", "ne"])
def test_a_sum_that_overflows_is_an_error(relation):
    low = 10**17
    text = f"""var {low}..{low + 1}: x; var {low}..{low + 1}: y;
        constraint int_lin_{relation}([1000,-1001],[x,y],1); solve satisfy;"""
    with pytest.raises(OverflowRiskError):
        solve(text)
