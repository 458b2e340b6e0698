"""The library's forms for decimal costs and for float quantities."""

import re
from itertools import product

import pytest

from mzn.test_decompositions import BOOL, check_call

DECLARATIONS = """
include "lot_sizing.mzn";
include "lot_sizing_output.mzn";
enum MONTH = {Jan, Feb};
array[MONTH] of var 0..9: lots; array[MONTH] of var 0..9: stock; array[MONTH] of var 0..9: late;
array[MONTH] of var float: free; array[MONTH] of var 0.0..9.0: tonnes; array[MONTH] of var 0.0..9.0: held;
array[MONTH] of var 0.0..9.0: owed; array[MONTH] of var bool: setup; array[MONTH] of var 0..1: open;
var 0.0..99.0: euros;
"""
SOLVERS = ["gecode", "minizinc"]
CONTEXTS = ["{}", "not {}", "switch <-> {}"]


def names(flatzinc):
    return re.findall(r"^constraint (\w+)", flatzinc, re.MULTILINE)


def test_any_mix_of_whole_and_decimal_costs_keeps_the_native_call(compiler):
    calls = []
    for number, (setups, *costs) in enumerate(product(["setup", "open"], *[["[1, 2]", "[0.5, 2]"]] * 3)):
        rest = f"{setups}, [1, {number}], {', '.join(costs)}"
        calls += [
            f"lot_sizing(lots, stock, {rest}, 0, euros)",
            f"lot_sizing(lots, stock, {rest}, 1, euros, euros, euros, euros)",
            f"lot_sizing_backlog(lots, stock, late, {rest}, [3, 3], -1, euros)",
        ]
    flatzinc = compiler.flatten(DECLARATIONS + "".join(f"constraint {call};" for call in calls))
    assert names(flatzinc).count("pylotsize_lot_sizing") == len(calls)


@pytest.mark.parametrize(("lots", "switch"), [("tonnes", "float_lin_le"), ("free", "float_le_imp")])
def test_float_quantities_are_rows_with_no_boolean_to_decide(compiler, lots, switch):
    call = f"lot_sizing({lots}, held, setup, [1.5, 2], [1, 1], [1, 1], [5, 5], 0.5, euros)"
    found = names(compiler.flatten(f"{DECLARATIONS} constraint {call};"))
    assert found.count(switch) == 2
    assert set(found) <= {switch, "float_le", "float_lin_eq", "int2float", "bool2int", "bool_not"}


# Quarters are exact in floats, and integers determine them, so that any solver can list the solutions.
@pytest.mark.parametrize("context", CONTEXTS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_decimal_costs(request, solver, context):
    def holds(x, i, y, made, cost):
        return i == x - 1 >= 0 and y == 1 and (made, cost) == (x, x + 2 * i + 3)

    domains = {"x": (0, 1, 2), "i": (-1, 0, 1), "y": (0, 1, 2), "made": (1, 2), "c": (4, 7)}
    call = "lot_sizing([x], [i], [y], [1], [0.25], [0.5], [0.75], 0, made * 0.25, i * 0.5, 0.75, c * 0.25)"
    check_call(request.getfixturevalue(solver), context, call, domains, holds)


@pytest.mark.parametrize("context", CONTEXTS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_float_quantities_with_backlog(request, solver, context):
    def holds(x, i, b, y, cost):
        allowed = x >= 0 and min(i, b) == 0 and (y or x == 0)
        return allowed and i - b == -1 + x - 1 and cost == x + 2 * i + 3 * b + y

    domains = {"x": (-1, 0, 1, 3), "i": (-1, 0, 1), "b": (-1, 0, 1, 2), "y": BOOL, "cost": (5, 6, 7, 10)}
    call = (
        "lot_sizing_backlog([x * 0.25], [i * 0.25], [b * 0.25], [y], [0.25], [1], [2], [3], [0.25], -0.25, cost * 0.25)"
    )
    check_call(request.getfixturevalue(solver), context, call, domains, holds)


@pytest.mark.parametrize("context", ["{}", "open[Jan] = 1 /\\ (open[Jan] = 1 -> {})"])
@pytest.mark.parametrize(("lots", "cost"), [("tonnes", 4.0), ("free", 4.0), ("lots", 4.5)])
def test_a_fractional_demand(minizinc, context, lots, cost):
    call = f"lot_sizing({lots}, held, setup, [1.5, 2], [0, 0], [0.5, 0.5], [3, 3], 0, euros)"
    result = minizinc.solve(f"{DECLARATIONS} constraint {context.format(call)}; solve minimize euros;")
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", pytest.approx(cost))


def test_show_plan_gives_each_column_the_decimals_that_it_needs(gecode):
    model = """include "lot_sizing_output.mzn"; enum MONTH = {Jan, Feb};
        array[MONTH] of var 3..3: lots;
        output [show_plan(lots, [1.75, 1 / 3], [-1e-12, 0], [1, 1], [1.25, 4], [0.1, 0.2], [0, 0], [1, 1], [2, 2])];"""
    assert gecode.run(model).stdout.splitlines()[:4] == [
        "period  demand  setup  produce     stock  backlog",
        "Jan       1.25    yes        3  1.750000        0",
        "Feb       4.00    yes        3  0.333333        0",
        "cost: 4.9 = production 0.9 + holding 0.0 + backlog 0.0 + setups 4.0",
    ]
