"""Hidden variables, wide domains, and the last line."""

import pytest

from fzn_solver.common.errors import SolverError
from support.flatzinc_runner import solve

HIDDEN = "var 1..3: h; var 1..4: x :: output_var; var 1..3: g; constraint int_lin_le([1,1],[h,x],4);"


@pytest.mark.parametrize("annotation", ["", ":: int_search([h,x],input_order,indomain_min,complete)"])
def test_hidden_variables_repeat_nothing(annotation):
    text = f"{HIDDEN} solve {annotation} satisfy;"
    everything, two = solve(text, all_solutions=True), solve(text, solution_limit=2)
    assert (sorted(everything.solutions), everything.last_line) == ([(1,), (2,), (3,)], "==========")
    assert (len(set(two.solutions)), two.last_line) == (2, None)
    assert solve(text, solution_limit=0).solutions == everything.solutions
    assert (len(solve(text).solutions), solve(text).last_line) == (1, None)


@pytest.mark.parametrize(
    "text",
    [
        "var int: x; solve minimize x;",
        "var int: x; constraint int_le(0,x); solve maximize x;",
        "var int: x; constraint int_le(0,x); solve :: int_search([x],input_order,indomain_min,complete) maximize x;",
        "var int: x; var int: y; var int: z; constraint int_le(0,x); constraint int_lin_le([1,-1],[x,y],3);"
        "constraint int_lin_eq([5,2,-1],[x,y,z],1); solve maximize z;",
        "var int: x; var int: y; var bool: b; constraint int_lin_le_reif([3,-7],[x,y],-1,b);"
        "constraint int_lin_ne([1,-1],[x,x],4); constraint bool_eq(b,false); solve maximize y;",
    ],
)
def test_an_objective_without_a_bound(text):
    answer = solve(text)
    assert (answer.solutions, answer.last_line) == ([], "=====UNBOUNDED=====")


@pytest.mark.parametrize(
    "text",
    [
        "var int: x; var int: y; constraint int_le(0,x); constraint int_abs(x,y); solve maximize y;",
        "array [1..2] of var int: x; array [1..2] of var int: i; array [1..2] of var bool: y; var int: c;"
        "constraint pylotsize_lot_sizing(x,i,[],y,[3,4],[1,-5],[1,1],[],[9,9],0,[c],1,[]); solve minimize c;",
    ],
)
def test_an_objective_that_only_looks_unbounded_is_no_proof(text):
    with pytest.raises(SolverError, match="objective looks unbounded"):
        solve(text)


@pytest.mark.parametrize("annotation", ["", ":: int_search([x,y],input_order,indomain_min,complete)"])
def test_a_wide_objective_does_not_improve_one_by_one(annotation):
    text = f"""var 0..{10**15}: x :: output_var; var 0..{10**15}: y :: output_var; var int: z :: output_var;
        constraint int_lin_le([1,-1],[x,y],-5); constraint int_lin_eq([1,1,-1],[x,y,z],0);
        solve {annotation} maximize z;"""
    answer = solve(text)
    assert (answer.solutions, answer.last_line) == ([(10**15 - 5, 10**15, 2 * 10**15 - 5)], "==========")


def test_a_bound_that_only_search_finds_is_not_called_unbounded():
    text = f"""var int: x :: output_var; var bool: a; var bool: b; constraint int_le_reif(x,{10**12},a);
        constraint int_lin_le_reif([1,1],[x,k],{10**13},b); constraint bool_clause([a,b],[]); solve maximize x;"""
    answer = solve("var 0..9: k;" + text)
    assert (answer.solutions, answer.last_line) == ([(10**13,)], "==========")


def test_an_overflow_before_the_first_solution_does_not_spoil_the_proof():
    text = """var bool: a; var int: x :: output_var; var int: y;
        constraint int_le(1,x); constraint int_le(x,y); constraint int_lin_le_reif([2,-1],[y,x],0,a);
        solve :: bool_search([a],input_order,indomain_max) minimize x;"""
    answer = solve(text)
    assert (answer.solutions, answer.last_line) == ([(1,)], "==========")
