"""`fzn_solver.solve`, with no solver registered."""

import asyncio
import itertools
import subprocess
import sys
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import fzn_solver

DEMAND = [4, 0, 5, 3]
COSTS = {"setup_cost": 10, "holding_cost": 1}


def cheapest(is_allowed, backlog_cost=None):
    costs = []
    for lots in itertools.product(range(16), repeat=4):
        stocks = np.cumsum(np.subtract(lots, DEMAND)).tolist()
        if stocks[-1] >= 0 and (backlog_cost or min(stocks) >= 0) and is_allowed(lots, stocks):
            costs.append(
                sum(10 * (lot > 0) + max(s, -s * (backlog_cost or 0)) for lot, s in zip(lots, stocks, strict=True))
            )
    return min(costs)


@pytest.mark.parametrize(
    ("arguments", "is_allowed"),
    [
        ({"max_lot": [4, 9, 3, 3]}, lambda x, s: x[0] <= 4 and max(x[2:]) <= 3 and x[1] <= 9),
        ({"min_lot": 7, "max_inventory": 8}, lambda x, s: all(lot == 0 or lot >= 7 for lot in x) and max(s) <= 8),
        ({"batch": 5, "min_inventory": 1}, lambda x, s: all(lot % 5 == 0 for lot in x) and min(s) >= 1),
        ({"min_idle": 2, "final_inventory": 2}, lambda x, s: x[1] == x[2] == 0 and s[3] == 2),
        ({"max_idle": 0, "min_lot": 1}, lambda x, s: min(x) > 0),
        ({"backlog_cost": 0.25}, lambda x, s: True),
        ({"capacity": 3.5, "unit_time": 0.5, "setup_time": 1}, lambda x, s: max(x) <= 5),
        ({"constraints": "production[1] <= 0.5 * production[3]"}, lambda x, s: 2 * x[0] <= x[2]),
        ({"constraints": "production[3] = 0"}, lambda x, s: x[2] == 0),
        ({"constraints": "constraint inventory[T] > demand[1]; % rule"}, lambda x, s: s[3] > 4),
    ],
)
def test_each_rule_against_brute_force(arguments, is_allowed):
    plan = fzn_solver.solve(DEMAND, **COSTS, **arguments)
    assert plan.status == "optimal"
    assert plan.cost == plan.bound == sum(plan.costs.values()) == cheapest(is_allowed, arguments.get("backlog_cost"))
    assert is_allowed(plan.production.tolist(), (plan.inventory - plan.backlog).tolist())


def test_decimal_costs_are_exact():
    plan = fzn_solver.solve(
        np.array([1.0, 1.0]), setup_cost=0.1 + 0.2, holding_cost=np.float32(0.299), unit_cost=Decimal("0.07")
    )
    assert (plan.production.tolist(), plan.cost) == ([2, 0], 0.739)
    assert plan.costs == {"production": 0.14, "holding": 0.299, "setup": 0.3, "backlog": 0}


@pytest.mark.parametrize(
    ("demand", "arguments", "production", "cost"),
    [
        ([100] * 6, {"setup_cost": 400, "holding_cost": 0.333333333}, [600, 0, 0, 0, 0, 0], 899.9999995),
        ([100] * 3, {"setup_cost": 400, "holding_cost": 1, "capacity": 99, "unit_time": 0.329999999}, [300, 0, 0], 700),
        ([3 * 10**9, 10], {"setup_cost": 100, "holding_cost": 1, "max_lot": 4 * 10**9}, [3 * 10**9 + 10, 0], 110),
        (
            [10**10],
            {"setup_cost": 0, "holding_cost": 1, "unit_cost": 3, "initial_inventory": 2**32},
            [5705032704],
            17115098112,
        ),
    ],
)
def test_numbers_past_32_bits_arrive_whole(demand, arguments, production, cost):
    plan = fzn_solver.solve(demand, **arguments)
    assert (plan.production.tolist(), plan.cost, plan.bound) == (production, cost, cost)


@pytest.mark.parametrize("time_limit", [np.int64(60), Decimal(60), timedelta(minutes=1), float("inf")])
def test_other_forms_of_arguments(time_limit):
    rules = ["production[1] = 4 % a constraint", "constraint setup[2];"]
    plan = fzn_solver.solve({"Jan": 2, "Feb": 3}, **COSTS, constraints=rules, time_limit=time_limit)
    assert (plan.periods, plan.production.tolist()) == (["Jan", "Feb"], [4, 1])


def test_several_items_from_a_data_frame():
    demand = pd.DataFrame({"nuts": [3, 3, 3], "bolts": [0, 4, 4]}, index=["Jan", "Feb", "Mar"])
    plan = fzn_solver.solve(
        demand,
        setup_cost=pd.Series({"bolts": 20, "nuts": 10}),
        holding_cost=[1, [2, 2, 2]],
        capacity=9,
        constraints="not setup[1, 2]",
    )
    assert plan.production.tolist() == [[9, 0, 0], [0, 8, 0]]
    assert plan.to_dataframe().loc[("bolts", "Feb")].tolist() == [4, True, 8, 4, 0]
    assert [panel.get_title("left") for panel in plan.plot().axes] == ["nuts", "bolts"]


def test_a_plan_prints_as_a_table():
    assert str(fzn_solver.solve(pd.Series([2, 3], index=["Jan", "Feb"]), **COSTS)).splitlines() == [
        "period  demand  setup  production  inventory",
        "   Jan       2    yes           5          3",
        "   Feb       3      -           0          0",
        "optimal: cost 13 = holding 3 + setup 10",
    ]


def test_no_plan_is_explained_in_the_users_words():
    short = "demand so far is 37, but at most 30 can be supplied"
    assert str(fzn_solver.solve([5, 5, 27, 1], max_lot=10, **COSTS)) == f"infeasible: period 3: {short}"
    plan = fzn_solver.solve([10_010, 20], batch=25, max_inventory=10, **COSTS)
    assert "period 1: no allowed lot fits a demand of 10010: the smallest that is enough leaves 15" in plan.message
    demand = pd.DataFrame({"nuts": [1, 1, 1], "bolts": [5, 5, 27]}, index=["Jan", "Feb", "Mar"])
    plan = fzn_solver.solve(demand, max_lot=10, **COSTS)
    assert (plan.status, plan.cost, plan.message) == ("infeasible", None, f"item bolts, period Mar: {short}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demand": [1, float("nan")]}, "demand in period 2 is nan"),
        ({"demand": pd.Series([1, 2.5], index=["Jan", "Feb"])}, "demand in period Feb is 2.5, but must be a whole"),
        ({"demand": pd.Series([1, None], dtype="Int64")}, "demand in period 2 must be a number"),
        ({"demand": {"a": [1, 2], "b": [1, -2]}}, "demand of item b in period 2 is -2"),
        ({"demand": [[1, 2], [1]]}, "demand of item 2 has 1 values for 2 periods: period 2 has none"),
        ({"demand": []}, "at least one period"),
        ({"holding_cost": [1] * 5}, "holding_cost has 5 values for 4 periods: the last is period 4"),
        ({"demand": {"a": [1]}, "setup_cost": {"b": 1}}, "setup_cost has no value for item a"),
        ({"unit_cost": "3"}, "unit_cost must be a number"),
        ({"demand": [10**400]}, "demand in period 1 is 1000.*at most"),
        ({"demand": iter([1])}, "demand must list"),
        ({"unit_cost": {1, 2, 3, 4}}, "unit_cost must be a number"),
        ({"demand": pd.DataFrame([[1, 2]], columns=["a", "a"])}, "demand names the item a twice"),
        ({"demand": pd.Series([1, 2])[::-1], "unit_cost": pd.Series([1, 2])}, "unit_cost has the label 0 where"),
        (
            {"demand": pd.Series([1, None], index=[1, None]), "unit_cost": pd.Series([1, 2], index=[1, None])},
            "demand in",
        ),
        ({"batch": 0}, "batch in period 1 is 0"),
        ({"min_inventory": [0, 5, 0, 0], "max_inventory": 4}, "min_inventory in period 2 is 5"),
        ({"final_inventory": 5, "max_inventory": 4}, "final_inventory in period 4 is 5"),
        ({"constraints": "not setup[11]"}, "constraints, line 1: array access out of bounds"),
        ({"constraints": ["true", "production[0] = 0"]}, "constraints, line 2: array access out of bounds"),
        ({"constraints": "production[1] = 9; production[2] = 0"}, 'start each one with "constraint"'),
        ({"constraints": "sin(production[1]) <= 0.5"}, "constraints: .*float_sin"),
        ({"continuous": "yes"}, "continuous must be True or False"),
        ({"continuous": True, "min_idle": 0.5}, "min_idle is 0.5, but must be a whole number$"),
        ({"constraints": 3}, "constraints must be MiniZinc text"),
        ({"time_limit": "5"}, "time_limit must be a positive"),
        ({"rel_gap": "1%"}, "rel_gap must be a number"),
        ({"abs_gap": -1}, "abs_gap must be a number, 0 or more"),
        ({"time_limit": 0}, "time_limit must be a positive"),
        ({"constraints": "constraint true;\nconstraint prodution[1] = 0;"}, "constraints, line 2: .*prodution"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        fzn_solver.solve(**{"demand": DEMAND} | COSTS | arguments)


def test_it_works_inside_an_event_loop():
    async def in_notebook():
        return fzn_solver.solve(DEMAND, **COSTS)

    assert asyncio.run(in_notebook()).cost == 23


HARD = """import fzn_solver, random
draw = random.Random(1)
demand = [[draw.randint(50, 150) for _ in range(30)] for _ in range(12)]
plan = fzn_solver.solve(demand, setup_cost=900, holding_cost=1, setup_time=20, capacity=1600, {})
print(plan.status, plan.cost > 0)
"""


@pytest.mark.parametrize(("gap", "allowed"), [("rel_gap=0.5", "0.5 * plan.cost"), ("abs_gap=1e7", "1e7")])
def test_a_gap_ends_the_search_before_its_proof(gap, allowed):
    script = HARD.format(f"{gap}, time_limit=60") + f"print(0 < plan.cost - plan.bound <= {allowed})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "optimal True\nTrue\n"


def test_a_time_limit_keeps_the_best_plan():
    script = HARD.format("time_limit=3") + "print(plan.bound <= plan.cost)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "feasible True\nTrue\n"
