"""Numbers with more digits than the model can count."""

import math
from fractions import Fraction

import pytest

from fzn_solver.api.constraints import Constraints
from fzn_solver.api.plants.additions import Additions
from fzn_solver.api.plants.data import Route, Usage
from fzn_solver.api.plants.encoding import Encoding
from fzn_solver.api.plants.solving import search
from support.tiny_plants import exact_cost, item, machine, plant_of

THIRD, TWO_THIRDS, ROOT = map(Fraction, ("0.333333333333333", "0.666666666666667", "1.41421356237309"))


def planned(plant, rules=""):
    return search(plant, None, 0, 1, additions=Additions(Constraints("rules", rules)))


def test_decimal_demand_is_counted_in_whole_lots_and_costed_exactly():
    plant = plant_of([item("Roll", ROOT, ROOT, holding_cost=2)], [Route(0, None, setup_cost=Fraction(1))])
    assert Encoding(plant).steps == [1]
    plan = planned(plant, 'constraint stock("Roll", 1) >= 1.5;')
    assert [row.quantity for row in plan._lots] == [3]
    assert plan.cost == float(1 + 2 * (6 - 3 * ROOT))
    assert (plan.status, plan.bound) == ("optimal", pytest.approx(plan.cost))


def test_odd_quantities_do_not_compound_down_a_chain():
    items = [item("Top", 1000, holding_cost=1), *(item(f"Part {level}", 0, holding_cost=1) for level in range(5))]
    usages = [Usage(level, level + 1, ROOT) for level in range(5)]
    plant = plant_of(items, [Route(each, None, unit_cost=Fraction(1)) for each in range(6)], usages=usages)
    plan = planned(plant)
    assert [row.quantity for row in plan._lots] == [1000, 1415, 2002, 2832, 4006, 5666]
    assert plan.cost == exact_cost(plant, plan)


@pytest.mark.parametrize(
    ("times", "capacity", "status"),
    [([THIRD] * 3, 1, "optimal"), ([THIRD, TWO_THIRDS], 1, "optimal"), ([TWO_THIRDS] * 3, 2, "unknown")],
)
def test_a_machine_that_is_full_to_the_last_digit(times, capacity, status):
    items = [item(f"Roll {each}", 1) for each in range(len(times))]
    routes = [Route(each, 0, unit_time=time) for each, time in enumerate(times)]
    plan = planned(plant_of(items, routes, [machine("Oven", capacity)]))
    assert plan.status == status
    assert ("Give Oven 0.000000000000001 more hours" in plan.message) == (status == "unknown")


def test_rounded_prices_prove_no_optimum():
    items = [item("Dust", 3, holding_cost=ROOT), item("Gold", 1, backlog_cost=10**15, unmet_cost=0)]
    plan = planned(plant_of(items, [Route(0, None, min_lot=5), Route(1, None)]))
    assert (plan.status, plan.cost) == ("feasible", float(2 * ROOT))
    assert 0 < plan.bound < plan.cost


def test_a_larger_plant_stays_in_echelon_stock():
    """Its forecast has all its digits and may be late, and a yield is applied on two levels."""
    top = item("Top", *[60 * ROOT] * 70, backlog_cost=1, holding_cost=1)
    items = [top, item("Part", *[0] * 70), item("Raw", *[0] * 70)]
    usages = [Usage(level, level + 1, Fraction("1.037")) for level in range(2)]
    plant = plant_of(items, [Route(each, None, unit_cost=Fraction(each == 0)) for each in range(3)], usages=usages)
    assert Encoding(plant).data()["parent_steps"] == [1, 1]
    plan, stocks = search(plant, None, 0.01, 1), [60 * ROOT * count for count in range(1, 71)]
    optimum = sum(abs(each - round(each)) for each in stocks[:-1]) + 2 * math.ceil(stocks[-1]) - stocks[-1]
    assert plan.bound <= float(optimum) <= plan.cost == exact_cost(plant, plan)
