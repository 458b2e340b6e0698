"""Rules on single lots reach the DP however the user writes them."""

import pytest

from fzn_solver.common.intset import intersection
from fzn_solver.common.options import Options
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse

PLAN = """
include "lot_sizing.mzn";
array[1..3] of var 0..100: lot;
array[1..3] of var 0..200: stock;
array[1..3] of var {setup_type}: setup;
var int: cost;
constraint lot_sizing(lot, stock, setup, [10, 20, 30], [1, 1, 1], [1, 1, 1], [50, 50, 50], 0, cost);
constraint forall(t in 1..3)({rule});
solve minimize cost;
"""


def presolved(compiler, rule, setup_type="bool"):
    return analyse(parse_text(compiler.flatten(PLAN.format(rule=rule, setup_type=setup_type))), Options())


@pytest.mark.parametrize(
    ("rule", "batch"),
    [
        ("lot[t] mod 12 = 0", 12),
        ("lot[t] mod 12 = 8", 4),
        ("lot[t] mod 4 = 0 /\\ lot[t] mod 6 = 0", 12),
        ("lot[t] = 12 * (lot[t] div 12)", 12),
        ("let { var 0..9: crates } in lot[t] = 12 * crates", 12),
        ("lot[t] mod 12 <= 1", 1),
    ],
)
def test_finds_batches(compiler, rule, batch):
    assert presolved(compiler, rule).items[0].batch == [batch] * 3


@pytest.mark.parametrize(
    ("rule", "setup_type"),
    [
        ("lot[t] = 0 \\/ lot[t] >= 40", "bool"),
        ("lot[t] > 0 -> lot[t] >= 40", "bool"),
        ("setup[t] -> lot[t] >= 40", "bool"),
        ("if setup[t] then lot[t] >= 40 else lot[t] = 0 endif", "bool"),
        ("setup[t] = 1 -> lot[t] >= 40", "0..1"),
        ("lot[t] >= 40 * setup[t]", "0..1"),
    ],
)
def test_finds_minimum_lots(compiler, rule, setup_type):
    plant = presolved(compiler, rule, setup_type)
    for lot in plant.items[0].production:
        assert intersection(plant.problem.domains[lot], ((0, 40),)) == ((0, 0), (40, 40))
