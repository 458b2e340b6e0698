"""The models in models/, and the table that they print."""

import re
from pathlib import Path

import pytest

from fzn_solver.registration import PORTABLE_DIR
from support.minizinc_runner import MiniZinc

EXAMPLES = sorted((Path(__file__).parents[2] / "models").glob("*.mzn"))


def printed_optimum(solver, model):
    """The sum of the costs under the tables."""
    process = solver.run(model)
    assert process.stdout.endswith("==========\n"), process.stderr
    return sum(map(int, re.findall(r"^cost: (\d+) = ", process.stdout, re.MULTILINE)))


@pytest.mark.parametrize("model", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_has_the_same_optimum_on_gecode(minizinc, model):
    gecode_as_documented = MiniZinc(("--solver", "gecode", "-I", str(PORTABLE_DIR)))
    optimum = minizinc.solve(model).objective
    assert printed_optimum(minizinc, model) == printed_optimum(gecode_as_documented, model) == optimum


def test_columns_widen_to_fit_and_periods_keep_their_names(minizinc):
    process = minizinc.run("""
        include "lot_sizing_output.mzn";
        enum MONTH = {August, September};
        array[MONTH] of var int: production = [123456789, 0];
        array[MONTH] of var 0..1: setup = [1, 0];
        output [show_plan(production, [9, 0], setup, [123456780, 9], [1, 1], [2, 2], [-5, 7])];
    """)
    assert process.stdout.splitlines()[:4] == [
        "period        demand  setup    produce  stock",
        "August     123456780    yes  123456789      9",
        "September          9      -          0      0",
        "cost: 123456802 = production 123456789 + holding 18 + setups -5",
    ]


def test_backlog_has_a_column_and_a_cost(minizinc):
    process = minizinc.run("""
        include "lot_sizing_output.mzn";
        function array[int] of int: yearly(int: value) = array1d(2030..2030, [value]);
        output [show_plan(yearly(1), yearly(0), yearly(3), yearly(1), yearly(4),
                          yearly(2), yearly(1), yearly(5), yearly(7))];
    """)
    assert process.stdout.splitlines()[:3] == [
        "period  demand  setup  produce  stock  backlog",
        "2030         4    yes        1      0        3",
        "cost: 24 = production 2 + holding 0 + backlog 15 + setups 7",
    ]
