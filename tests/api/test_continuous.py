"""`solve(..., continuous=True)`."""

import math

import numpy as np
import pytest

import fzn_solver

AMOUNTS = {"initial_inventory", "final_inventory", "min_inventory", "max_inventory", "min_lot", "max_lot", "batch"}
DEMAND = np.array([4, 0, 5, 3])


@pytest.mark.parametrize(
    "rules",
    [
        {"max_lot": 5, "initial_inventory": 1},
        {"min_lot": 7, "max_inventory": 8},
        {"batch": 5, "min_inventory": 1},
        {"min_idle": 2, "final_inventory": 2},
        {"backlog_cost": 0.25, "initial_inventory": -2},
    ],
    ids=lambda rules: next(iter(rules)),
)
def test_one_item_in_sevenths_costs_what_it_does_in_whole_units(rules):
    """Once its setups are fixed, one item is a flow, whose optimum is whole."""
    whole = fzn_solver.solve(DEMAND, setup_cost=10, holding_cost=1, **rules)
    factors = dict.fromkeys(AMOUNTS, 1 / 7) | {"backlog_cost": 7}
    rules = {name: value * factors.get(name, 1) for name, value in rules.items()}
    plan = fzn_solver.solve(DEMAND / 7, setup_cost=10, holding_cost=7, continuous=True, **rules)
    assert (plan.status, plan.cost, plan.bound) == ("optimal", pytest.approx(whole.cost), pytest.approx(whole.cost))
    net = rules.get("initial_inventory", 0) + np.cumsum(plan.production - plan.demand)
    assert plan.inventory - plan.backlog == pytest.approx(net, abs=1e-9)


def test_a_shared_capacity_splits_a_lot_at_no_finite_decimal():
    demand = {"resin": [1, 4], "wax": [0, 2.5]}
    costs = {"setup_cost": 1, "holding_cost": {"resin": 1, "wax": 9}}
    plan = fzn_solver.solve(demand, **costs, capacity=12.5, unit_time={"resin": 3, "wax": 1}, continuous=True)
    assert plan.production == pytest.approx(np.array([[5 / 3, 10 / 3], [0, 2.5]]))
    assert plan.to_dataframe().loc[("wax", 2), "demand"] == 2.5
    assert str(plan).splitlines()[:3] == [
        " item  period  demand  setup  production  inventory",
        "resin       1     1.0    yes     1.66667   0.666667",
        "resin       2     4.0    yes     3.33333   0.000000",
    ]


def test_scenarios_and_rules_of_ones_own():
    scenarios = [{"constraints": "production[1] <= 0.5 * production[2]"}, {"max_lot": 1}, {}]
    common = {"demand": [0.5, math.pi], "setup_cost": 5, "holding_cost": 1, "continuous": True}
    plans = fzn_solver.solve_many(scenarios, **common, progress=False)
    assert [plan.status for plan in plans] == ["optimal", "infeasible", "optimal"]
    assert [plans[0].cost, plans[2].cost] == pytest.approx([10, 5 + math.pi])


def test_a_forecast_with_all_its_digits_is_proved():
    demand = np.random.default_rng(1).uniform(20, 100, (4, 15))
    rules = {"setup_cost": 200, "holding_cost": 1.3, "capacity": 400.5, "setup_time": 7, "continuous": True}
    plan, rounded = (fzn_solver.solve(each, **rules) for each in (demand, demand.round(4)))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(rounded.cost, rel=1e-5))
