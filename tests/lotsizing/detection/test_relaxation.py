"""Every priced row holds in every solution, and conditions come out as a modeller would linearise them."""

import pytest

from fzn_solver.common.intset import contains
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import EQUAL
from fzn_solver.debug.claims import extend
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from support.flatzinc_runner import solve
from support.random_plants import Plant


def test_each_row_holds_in_each_solution():
    derived = 0
    for seed in range(400):
        plant = Plant(seed)
        found = analyse(parse_text(plant.text("satisfy")), Options())
        problem = found.problem
        solutions = plant.solutions()
        if problem.is_infeasible:
            assert not solutions, seed
            continue
        placed = {variable for item in found.items for array in item.arrays()[:5] for variable in array}
        rows = [row for row in linear_relaxation(found, found.beyond_choices(), placed, []) if row not in problem.rows]
        derived += len(rows)
        fixed = {v: value for v in range(len(problem.domains)) if (value := problem.value(v)) is not None}
        for solution in solutions:
            extend(problem, values := fixed | dict(enumerate(solution)))
            assert all(map(contains, problem.domains, solution)), seed
            for row in rows:
                total = sum(factor * values[variable] for factor, variable in row.terms)
                assert total == row.bound if row.relation == EQUAL else total <= row.bound, (seed, row)
    assert derived > 500


PLANT = """
include "lot_sizing.mzn";
set of int: I = 1..3;
set of int: P = 1..6;
array[I, P] of int: d = [| 9, 20, 38, 83, 70, 46 | 0, 54, 49, 33, 23, 60 | 5, 36, 70, 49, 78, 22 |];
array[I, P] of var int: x;
array[I, P] of var 0..600: stock;
array[I, P] of var bool: y;
array[I] of var int: cost;
array[P] of var int: load = [sum(x[.., t]) | t in P];
constraint forall(i in I)(lot_sizing(x[i, ..], stock[i, ..], y[i, ..], d[i, ..],
                                     [0 | t in P], [i | t in P], [300 | t in P], 0, cost[i]));
constraint forall(i in I, t in P)(x[i, t] <= 300);
constraint forall(t in P)({rule});
solve minimize sum(cost) + sum(t in P)({charge});
"""
SETUP_TIMES = "sum(i in I)(x[i, t] + 15 * y[i, t]) <= 230"


@pytest.mark.parametrize(
    ("written", "linear"),
    [
        (("sum(i in I)(if y[i, t] then 15 + x[i, t] else 0 endif) <= 230", 0), (SETUP_TIMES, 0)),
        (("sum(i in I)(y[i, t] * (15 + x[i, t])) <= 230", 0), (SETUP_TIMES, 0)),
        (("x[2, t] > 0 -> y[3, t]", 0), ("x[2, t] <= 300 * y[3, t]", 0)),
        (("true", "4 * if load[t] > 170 then load[t] - 170 else 0 endif"), ("true", "4 * max(0, load[t] - 170)")),
        (
            ("true", "sum(i in I where t > 1)(90 * (y[i, t] /\\ not y[i, t - 1]))"),
            ("true", "sum(i in I where t > 1)(90 * max(0, y[i, t] - y[i, t - 1]))"),
        ),
        (
            ("true", "80 * ((load[t] + 99) div 100)"),
            ("true", "let { var 0..9: trucks; constraint 100 * trucks >= load[t] } in 80 * trucks"),
        ),
    ],
)
def test_a_rule_bounds_as_well_as_its_linear_twin(compiler, written, linear):
    ours, twin = (
        solve(compiler.flatten(PLANT.format(rule=rule, charge=charge))).statistics for rule, charge in (written, linear)
    )
    assert ours["objective"] == twin["objective"]
    # Or both could be equally weak.
    assert int(twin["rootBound"]) >= 0.9 * int(twin["objective"])
    assert int(twin["pricingRounds"]) > 0
    assert int(ours["rootBound"]) >= 0.995 * int(twin["rootBound"])
