"""The models in spellings/ say lot sizing in different ways. Each is found, and keeps its optimum."""

import math
from pathlib import Path

import pytest

from fzn_solver.common.options import Options
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.floats.translation import Translation
from fzn_solver.lotsizing.detection import passes
from support.flatzinc_runner import solve

FOLDER = Path(__file__).parent / "spellings"
DATA = str(FOLDER / "small.dzn")
# These need more priced rows than one for each period.
WITH_MORE_ROWS = {
    "batches",
    "carry_over",
    "late_sums",
    "pallets",
    "two_lines",
    "average_stock",
    "float_charge",
    "float_net_stock",
}
COMPONENTS = {"component_sums": 1, "float_components": 1, "float_levels": 2}


@pytest.mark.parametrize("model", sorted(set(FOLDER.glob("*.mzn")) - {FOLDER / "data.mzn"}), ids=lambda path: path.stem)
def test_a_spelling(compiler, model, monkeypatch):
    text = compiler.flatten(model, DATA)
    answer = solve(text)
    assert (answer.last_line, answer.statistics["lotSizingItems"]) == ("==========", "3")
    flat = parse_text(text)
    plant = passes.analyse(Translation(flat, lambda: math.inf).model if flat.has_floats else flat, Options())
    assert len(plant.echelons) == COMPONENTS.get(model.stem, 0)
    assert model.stem in {*WITH_MORE_ROWS, *COMPONENTS} or len(plant.coupling.rows) - len(plant.setup_sums) <= 5
    monkeypatch.setattr(passes, "find_items", lambda plant: None)
    as_written = solve(text).statistics
    assert (as_written["objective"], as_written["lotSizingItems"]) == (answer.statistics["objective"], "0")


# A declared part on two machines, its declared component, and one in plain rows that a lot of theirs draws on.
MIXED = """
include "lot_sizing.mzn";
int: drawn;
set of int: T = 1..4;
array[T] of int: zeros = [0 | t in T];
array[1..4, T] of var 0..60: lot;
array[1..4, T] of var bool: on;
array[1..3, T] of var 0..200: stock;
array[1..2] of var int: cost;
constraint forall(k in 1..4, t in T)(lot[k, t] <= 60 * on[k, t]);
constraint lot_sizing([lot[1, t] + lot[2, t] | t in T], stock[1, ..], [on[1, t] \\/ on[2, t] | t in T],
                      [9, 4, 7, 8], zeros, [3 | t in T], zeros, 0, cost[1]);
constraint lot_sizing(lot[3, ..], stock[2, ..], on[3, ..], [2 + lot[1, t] + lot[2, t] | t in T],
                      zeros, [1 | t in T], zeros, 0, cost[2]);
constraint forall(t in T where drawn > 0)(
  stock[3, t] = lot[4, t] - 2 * lot[drawn, t] + if t > 1 then stock[3, t - 1] else 0 endif);
solve minimize sum(cost) + sum(stock[3, ..]) + sum(k in 1..4, t in T)(10 * k * on[k, t] + k * lot[k, t]);
"""


@pytest.mark.parametrize("drawn", [0, 1, 3])
def test_rows_that_tie_variables_to_declared_items_are_no_items(compiler, tmp_path, drawn):
    model = tmp_path / "mixed.mzn"
    model.write_text(f"{MIXED}drawn = {drawn};")
    plant = passes.analyse(parse_text(compiler.flatten(model)), Options())
    assert [len(item.setup) for item in plant.items] == [4] * (2 + (drawn > 0))
