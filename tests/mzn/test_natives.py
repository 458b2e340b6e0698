"""What the solver's own library hands to the backend."""

import re

import pytest

from fzn_solver.registration import PORTABLE_DIR

PLAN = """
include "lot_sizing.mzn";
include "sequence.mzn";
array[PERIOD] of var 0..9: production;
array[PERIOD] of var 0..9: inventory;
array[PERIOD] of var bool: setup;
array[PERIOD] of int: ones = array1d(PERIOD, [1, 1]);
var int: cost;
"""
CALL = "lot_sizing(production, inventory, setup, ones, ones, ones, ones, 0, cost)"
FROM_2030 = "set of int: PERIOD = 2030..2031;"


def constraint_names(flatzinc):
    return sorted(re.findall(r"^constraint (\w+)", flatzinc, re.MULTILINE))


@pytest.mark.parametrize("flags", [(), ("-I", str(PORTABLE_DIR))], ids=["alone", "with the portable folder"])
def test_each_predicate_is_one_native_call_with_no_new_variables(compiler, flags):
    flatzinc = compiler.flatten(f"{FROM_2030} {PLAN} constraint {CALL} /\\ sequence(0, 1, 2, setup);", *flags)
    assert constraint_names(flatzinc) == ["pylotsize_lot_sizing", "pylotsize_sequence"]
    assert len(re.findall(r"^var ", flatzinc, re.MULTILINE)) == 3 * 2 + 1


def test_backlog_is_one_native_call(compiler):
    call = "lot_sizing_backlog(production, inventory, late, setup, ones, ones, ones, ones, ones, -4, cost)"
    flatzinc = compiler.flatten(f"{FROM_2030} {PLAN} array[PERIOD] of var 0..9: late; constraint {call};")
    assert constraint_names(flatzinc) == ["pylotsize_lot_sizing"]


def test_integer_periods_pass_their_offset_and_no_labels(compiler):
    assert ",2030,[]);" in compiler.flatten(f"{FROM_2030} {PLAN} constraint {CALL};")


def test_enum_periods_pass_their_names(compiler):
    assert '["Jan","Feb"]' in compiler.flatten(f"enum PERIOD = {{Jan, Feb}}; {PLAN} constraint {CALL};")


def test_enum_periods_need_not_start_at_the_first_name(compiler):
    periods = "enum MONTH = {Jan, Feb, Mar}; set of MONTH: PERIOD = Feb..Mar;"
    assert '["Feb","Mar"]' in compiler.flatten(f"{periods} {PLAN} constraint {CALL};")


def test_a_fixed_condition_keeps_the_native_call(compiler):
    flatzinc = compiler.flatten(f"{FROM_2030} {PLAN} int: q = 1; constraint q > 0 -> setup_spacing(q, 1, setup);")
    assert constraint_names(flatzinc) == ["pylotsize_sequence"] * 2


@pytest.mark.parametrize("context", ["not {}", "switch -> {}", "switch <-> {}"])
def test_a_call_that_may_be_false_is_decomposed(compiler, context):
    constraints = [f"constraint {context.format(call)};" for call in (CALL, "sequence(1, 1, 2, setup)")]
    assert "pylotsize_" not in compiler.flatten(f"{FROM_2030} {PLAN} var bool: switch; {' '.join(constraints)}")


def test_set_variables_become_booleans(compiler):
    flatzinc = compiler.flatten("var set of 1..3: chosen; constraint card(chosen) = 2;")
    assert "var set" not in flatzinc
    assert len(re.findall(r"^var bool", flatzinc, re.MULTILINE)) == 3


def test_a_constant_set_stays_a_set(compiler):
    flatzinc = compiler.flatten("var 0..100000: x; var bool: b; constraint x in {1, 100000} \\/ b;")
    assert "set_in_reif" in constraint_names(flatzinc)
    assert len(flatzinc) < 1000
