"""Bad arguments stop the compilation with advice."""

import pytest

GOOD_ARGUMENTS = {
    "production": "production",
    "inventory": "inventory",
    "setup": "setup",
    "demand": "[1, 2, 3]",
    "unit_cost": "[1, 1, 1]",
    "holding_cost": "[1, 1, 1]",
    "setup_cost": "[5, 5, 5]",
    "initial_inventory": "0",
    "totals": "cost",
}
DECLARATIONS = """
include "lot_sizing.mzn";
include "sequence.mzn";
enum MONTH = {Jan, Feb, Mar};
array[MONTH] of var 0..9: production;
array[MONTH] of var 0..9: inventory;
array[MONTH] of var bool: setup;
array[MONTH] of var float: tonnes;
var int: cost;
var float: decimal_cost;
var bool: switch;
"""


def lot_sizing(**changes):
    return f"lot_sizing({', '.join((GOOD_ARGUMENTS | changes).values())})"


def message(compiler, constraint):
    return compiler.error(f"{DECLARATIONS} constraint {constraint};", "-c", "--no-output-ozn")


@pytest.mark.parametrize("name", ["inventory", "setup", "demand", "unit_cost", "holding_cost", "setup_cost"])
def test_an_array_of_another_length(compiler, name):
    text = message(compiler, lot_sizing(**{name: "[1, 1]"}))
    assert f"lot_sizing: {name} is indexed by 1..2, but production by 1..3. Give every array one entry" in text


def test_an_array_with_another_offset(compiler):
    text = message(compiler, lot_sizing(demand="array1d(0..2, [1, 2, 3])"))
    assert "demand is indexed by 0..2, but production by 1..3. Give both the same index set" in text


@pytest.mark.parametrize("context", ["{}", "switch -> {}", "not {}"])
def test_a_negative_demand_is_named_by_its_period(compiler, context):
    text = message(compiler, context.format(lot_sizing(demand="[cost, -2, 3]")))
    assert "the demand in period Feb is -2, but must be 0 or more" in text


def test_a_negative_initial_inventory(compiler):
    assert "initial_inventory is -4, but must be 0 or more" in message(compiler, lot_sizing(initial_inventory="-4"))


@pytest.mark.parametrize("floats", [{"totals": "decimal_cost"}, {"inventory": "tonnes"}], ids=["costs", "quantities"])
@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"unit_cost": "[1.5, 1]"}, "unit_cost is indexed by 1..2, but production by 1..3"),
        ({"demand": "[1, -2, 3]"}, "the demand in period Feb is -2"),
        ({"initial_inventory": "-4"}, "initial_inventory is -4"),
    ],
)
def test_the_same_checks_with_floats(compiler, floats, changes, advice):
    assert advice in message(compiler, lot_sizing(**floats, **changes))


@pytest.mark.parametrize(
    ("backlog", "demand", "backlog_cost", "advice"),
    [
        ("[]", "[1, 2, 3]", "[1, 1, 1]", "backlog is indexed by"),
        ("inventory", "[1, 2, 3]", "[1, 1]", "backlog_cost is indexed by 1..2, but production by 1..3"),
        ("inventory", "[1, -2, 3]", "[1, 1, 1]", "the demand in period 2 is -2"),
        ("inventory", "[1, 2, 3]", "[1.5, 1.0]", "backlog_cost is indexed by 1..2, but production by 1..3"),
        ("[]", "[1.5, 2, 3]", "[1, 1, 1]", "backlog is indexed by"),
    ],
)
def test_backlog_arguments(compiler, backlog, demand, backlog_cost, advice):
    costs = f"[1, 1, 1], [1, 1, 1], {backlog_cost}, [5, 5, 5]"
    call = f"lot_sizing_backlog(production, inventory, {backlog}, setup, {demand}, {costs}, 0, cost)"
    assert advice in message(compiler, call)


@pytest.mark.parametrize("call", ["sequence(0, 1, 0, setup)", "sequence(0, 1, 0, production, {1})"])
def test_an_empty_window(compiler, call):
    assert "sequence: the window is 0, but must be at least 1" in message(compiler, call)


def test_a_negative_spacing(compiler):
    assert "setup_spacing: q is -1 and r is 2" in message(compiler, "setup_spacing(-1, 2, setup)")
