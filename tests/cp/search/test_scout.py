"""A conflict among the last lots is not repeated under every choice of the setups."""

import pytest

from support.flatzinc_runner import solve

MODEL = """
include "lot_sizing.mzn";
set of int: P = 1..12;
array[1..3, P] of var 0..30: x;
array[1..3, P] of var 0..60: stock;
array[1..3, P] of var bool: y;
array[1..3] of var int: cost;
constraint forall(i in 1..3)(lot_sizing(x[i, ..], stock[i, ..], y[i, ..], [7 * t * i mod 9 | t in P],
                                        [1 | t in P], [i | t in P], [20 | t in P], 0, cost[i]));
constraint forall(i, j in 1..3 where i < j)(x[i, 11] mod {values} != x[j, 11] mod {values});
solve {goal};
"""


@pytest.mark.parametrize("goal", ["satisfy", "minimize sum(cost)"])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_late_conflict_is_proved(compiler, goal, workers):
    answer = solve(compiler.flatten(MODEL.format(values=2, goal=goal)), workers=workers)
    assert answer.last_line == "=====UNSATISFIABLE====="
    assert workers > 1 or int(answer.statistics["nodes"]) < 100_000


def test_a_solution_is_still_found(compiler, monkeypatch):
    text = compiler.flatten(MODEL.format(values=3, goal="satisfy"))
    monkeypatch.setattr("fzn_solver.cp.search.scout._FAILURES", 0)
    assert len(solve(text).solutions) == 1
