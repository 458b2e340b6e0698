"""Whole models with floats, through MiniZinc."""

import pytest

from support.flatzinc_runner import solve


def test_decimals_are_exact(minizinc):
    model = "var 0..9: a; var 0..9: b; var float: t = 0.1 * a + b / 60; constraint t = 0.3 \\/ t > 1.0 + 1 / 30;"
    assert sorted((each["a"], each["b"]) for each in minizinc.all_solutions(model)) == [(2, 6), (3, 0), (9, 9)]


def test_a_computed_bound_loses_no_value(minizinc):
    model = "var 1..3: a; var 1..3: b; var float: t = 0.1 * a + 0.7 * b - 0.8; constraint abs(t) != 0.1;"
    assert len(minizinc.all_solutions(model)) == 8


def test_functions_of_exact_floats(minizinc):
    model = """var 1..3: k; var bool: b; var {0.25, 1.5}: p;
        constraint max([0.5 * k, p, 0.7]) + [0.1, p, 0.3][k] + (if b then k / 3 else 0.5 endif) = 2.3 + 0.5;"""
    solutions = {(each["k"], each["b"], each["p"]) for each in minizinc.all_solutions(model)}
    assert solutions == {(3, True, 0.25), (3, True, 1.5)}


def test_each_assignment_of_the_integers_is_listed_once(minizinc):
    solutions = minizinc.all_solutions(
        "var 0..5: k; var 0.0..1.0: x; var 0.0..1.0: y; constraint x != y /\\ x + y > k;"
    )
    assert sorted(each["k"] for each in solutions) == [0, 1]


def test_flags_that_do_not_matter_are_not_enumerated():
    flags = "".join(f"var 0..1: k{n}; var float: f{n}; var 0.0..9.0: y{n};" for n in range(40))
    rows = "".join(f"constraint int2float(k{n},f{n}); constraint float_le(y{n},f{n});" for n in range(40))
    answer = solve(f"""{flags} var float: x; var float: z :: output_var; {rows}
        constraint float_lin_le([-3.0,1.0],[x,z],-1.0); constraint float_lin_le([7.0,-13.0],[x,z],1.0);
        solve minimize z;""")
    assert (answer.last_line, float(answer.statistics["objective"])) == ("==========", 0.125)
    assert int(answer.statistics["nodes"]) < 1000


@pytest.mark.parametrize(
    ("rows", "ending"),
    [
        ("constraint float_lin_le([1.0,-2.5],[x,f],0.0);", "=====UNBOUNDED====="),
        ("constraint float_lin_le([1.0,-2.5],[x,y],0.0); constraint int_le(k,3);", "=====UNBOUNDED====="),
        ("constraint float_lt(x,y); constraint float_lt(y,x); constraint set_in(k,1..3);", "=====UNSATISFIABLE====="),
        (
            "constraint float_lin_le([2.0,-1.0],[x,y],-1.0); constraint float_lin_le([2.0,-1.0],[y,x],-1.0);"
            "constraint float_le(0.0,x); constraint set_in(k,1..3);",
            "=====UNSATISFIABLE=====",
        ),
    ],
)
def test_endings(rows, ending):
    declared = "var int: k; var float: f; var float: x; var float: y; constraint int2float(k,f);"
    assert solve(f"{declared} {rows} solve maximize x;").last_line == ending
