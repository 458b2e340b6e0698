"""Rules that tie each lot to a variable of its own, on a horizon too long for brute force."""

import random

import pytest

from fzn_solver.common.errors import SolverError
from support.flatzinc_runner import solve

MODEL = """
include "lot_sizing.mzn";
set of int: PERIOD = 1..length(demand);
array[int] of int: demand = {demand};
array[PERIOD] of var 0..500: lot;
array[PERIOD] of var 0..500: stock;
array[PERIOD] of var bool: setup;
array[PERIOD] of var 0..300: extra;
var int: own_cost;
constraint lot_sizing(lot, stock, setup, demand, [2 | t in PERIOD], [1 | t in PERIOD], {setup_cost}, 0, own_cost);
constraint forall(t in PERIOD)({rule});
solve minimize own_cost + {extra_cost} * sum(extra);
"""


def flatten(compiler, periods, rule, extra_cost, seed=0):
    draw = random.Random(seed)
    demand = [draw.randint(40, 160) for _ in range(periods)]
    setup_cost = [draw.randint(2000, 3000) for _ in range(periods)]
    text = MODEL.format(demand=demand, setup_cost=setup_cost, rule=rule, extra_cost=extra_cost)
    return compiler.flatten(text), demand, setup_cost


def cheapest_with_overtime(demand, setup_cost):
    least = {0: 0}
    for due, setup in zip(demand, setup_cost, strict=True):
        following = {}
        for stock, spent in least.items():
            for lot in range(max(0, due - stock), min(500, 500 + due - stock) + 1):
                after = stock + lot - due
                cost = spent + after + 2 * lot + 4 * max(0, lot - 250) + setup * (lot > 0)
                following[after] = min(following.get(after, cost), cost)
        least = following
    return min(least.values())


@pytest.mark.parametrize(
    "rule",
    [
        "lot[t] <= 250 + extra[t]",
        "extra[t] = max(0, lot[t] - 250)",
        "let { var 0..250: usual } in lot[t] = usual + extra[t]",
    ],
)
def test_overtime_is_bounded_tightly_at_the_root(compiler, rule):
    text, demand, setup_cost = flatten(compiler, 12, rule, 4)
    statistics = solve(text).statistics
    optimum = cheapest_with_overtime(demand, setup_cost)
    assert int(statistics["objective"]) == optimum
    assert 0.98 * optimum <= int(statistics["rootBound"]) <= optimum


@pytest.mark.parametrize("seed", range(3))
def test_a_degenerate_master_reaches_a_plan(compiler, seed):
    text, _, _ = flatten(compiler, 80, "lot[t] <= 120 * extra[t]", 300, seed)
    answer = solve(text, solution_limit=1)
    assert len(answer.solutions) == 1
    assert 0 < int(answer.statistics["pricingRounds"]) < 5000


PROFIT = """
include "lot_sizing.mzn";
array[1..4] of var {lots}: lot;
array[1..4] of var int: stock;
array[1..4] of var bool: setup;
var int: cost;
constraint lot_sizing(lot, stock, setup, [5, 5, 27, 1], [1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1], 0, cost);
constraint {rule};
solve maximize {objective};
"""


@pytest.mark.parametrize("most", [10**6, 10**9, 10**12])
def test_lots_far_above_the_demands_are_still_priced(compiler, most):
    rule = f"lot[1] + 2 * lot[2] + lot[3] <= {2 * most + 1}"
    text = compiler.flatten(PROFIT.format(lots=f"0..{most}", rule=rule, objective="20 * sum(lot) - cost"))
    statistics = solve(text).statistics
    assert int(statistics["objective"]) == 50 * most + 87
    assert int(statistics["nodes"]) < 1000


def test_an_unbounded_plan_is_an_error(compiler):
    with pytest.raises(SolverError, match="unbounded"):
        solve(compiler.flatten(PROFIT.format(lots="int", rule="true", objective="cost")))


@pytest.mark.parametrize(("amounts", "money"), [(10**7, 1), (1, 10**10)])
def test_the_units_do_not_matter(compiler, amounts, money):
    def statistics(amounts, money):
        demand = [amounts * due for due in (5, 9, 27, 1, 14, 20, 8, 16)]
        text = f"""include "lot_sizing.mzn";
            array[1..8] of var 0..{60 * amounts}: lot; array[1..8] of var int: stock; array[1..8] of var bool: setup;
            var int: cost;
            constraint lot_sizing(lot, stock, setup, {demand}, {[0] * 8}, {[money] * 8},
                                  {[40 * amounts * money] * 8}, 0, cost);
            solve minimize cost + {3 * money} * max(lot);"""
        return solve(compiler.flatten(text)).statistics

    usual, large = statistics(1, 1), statistics(amounts, money)
    assert int(large["objective"]) == pytest.approx(amounts * money * int(usual["objective"]), rel=0.01)
    assert int(large["nodes"]) < 1000
