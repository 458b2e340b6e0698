"""Why a plant has no plan."""

from dataclasses import replace
from fractions import Fraction
from unittest.mock import Mock

import pytest

from fzn_solver import solve_plant
from fzn_solver.api.plants.data import Route, Usage
from fzn_solver.api.plants.reasons import relaxing
from fzn_solver.api.plants.reasons.counting import shortfall
from fzn_solver.api.plants.reasons.relaxing import explain
from fzn_solver.api.plants.reasons.workloads import tightest
from fzn_solver.api.plants.solving import search
from support.bakery import write_plant
from support.tiny_plants import item, machine, milp_cost, plant_of, tiny_plant

OVEN, BOUGHT = Route(0, 0), Route(0, None)

COUNTS = {
    "Oven needs 111% of its time by period 2: at least 20 hours (1 for setups), where it has 18 with all overtime. "
    "It is 2 hours short.": plant_of(
        [item("Roll", 4, 15, 1)], [replace(OVEN, setup_time=Fraction(1))], [machine("Oven", 8, 8, 8, max_overtime=1)]
    ),
    "A and B together need 125% of their time by period 1: at least 5 hours, where they have 4. "
    "They are 1 hour short.": plant_of([item("Roll", 5)], [OVEN, Route(0, 1)], [machine("A", 2), machine("B", 2)]),
    "Roll needs lots of 25 in all by period 2, which is 13 a period, but its max_lot allows 10 a period. "
    "It is 5 short.": plant_of([item("Roll", 5, 20)], [replace(BOUGHT, max_lot=10)]),
    "Flour needs 7.5 by period 1, but its stock and receipts come to 2, and with a lead_time of 1 no lot arrives by "
    "then. It is 5.5 short.": plant_of(
        [item("Roll", 5, 0), item("Flour", 0, 0, initial_inventory=2, lead_time=1)],
        [BOUGHT, Route(1, None)],
        usages=[Usage(0, 1, Fraction("1.5"))],
    ),
    "Roll holds at least 7 in period 1, from its opening stock and receipts and the 10 that it needs in whole lots "
    "(min_lot, batch), but its max_inventory is 4. That is 3 too little.": plant_of(
        [item("Roll", 3, max_inventory=4)], [replace(BOUGHT, min_lot=10)]
    ),
    "Roll needs lots of 5 in all by period 2, but the lots that fit into the periods of Oven come to 0. "
    "It is 5 short.": plant_of([item("Roll", 0, 3)], [replace(OVEN, batch=5)], [machine("Oven", 4, 4)]),
}


@pytest.mark.parametrize("message", COUNTS, ids=range(len(COUNTS)))
def test_a_count_names_the_cause(message):
    assert shortfall(COUNTS[message]) == message
    assert milp_cost(COUNTS[message]) is None


def test_a_full_machine_is_only_a_hint():
    plant = plant_of([item("Roll", 4, 12)], [OVEN], [machine("Oven", 8, 8)])
    assert shortfall(plant) is None
    assert tightest(plant) == "Oven needs at least 100% of its time by period 2."
    assert tightest(replace(plant, machines=(machine("Oven", 20, 20),))) is None


def test_no_count_fires_on_a_plant_with_a_plan():
    refused = [plant for plant in map(tiny_plant, range(400)) if shortfall(plant)]
    assert len(refused) > 80
    assert [milp_cost(plant) for plant in refused] == [None] * len(refused)


def test_hours_that_only_the_search_shows_to_be_short(tmp_path):
    """The count has one setup for each item, but with no room for stock each period needs both."""
    write_plant(
        tmp_path,
        demand=[("item", "period", "quantity"), ("Roll", 1, 2), ("Roll", 2, 2), ("Bun", 1, 2), ("Bun", 2, 3)],
        items=[("item", "machine", "setup_time", "max_inventory"), ("Roll", "Oven", 1.5, 0), ("Bun", "Oven", 1, 0)],
        machines=[("machine", "capacity"), ("Oven", 6.5)],
    )
    plan = solve_plant(tmp_path, threads=1)
    assert plan.status == "infeasible"
    assert plan.message == "No plan keeps all limits. This change gives one:\nGive Oven 1 more hour: 1 in period 2."


def test_a_little_more_room_is_preferred_to_many_hours():
    plant = plant_of([item("Roll", 0, 40, max_inventory=39)], [replace(OVEN, batch=40)], [machine("Oven", 40, 0)])
    assert shortfall(plant) is None
    assert explain(plant, None, 1).splitlines()[1:] == ["Raise the max_inventory of Roll from 39 to 40, for period 1."]


def test_with_no_time_left_no_mend_is_made_up():
    assert "The time ran out" in explain(next(iter(COUNTS.values())), 0, 1)


def test_ctrl_c_keeps_the_mend_that_was_found(monkeypatch):
    def only_once(*arguments, **options):
        monkeypatch.setattr(relaxing, "search", Mock(side_effect=KeyboardInterrupt))
        return search(*arguments, **options)

    monkeypatch.setattr(relaxing, "search", only_once)
    assert explain(plant_of([item("Roll", 10)], [OVEN], [machine("Oven", 8)]), None, 1).splitlines() == [
        "No plan keeps all limits. This change gives one, though less may do:",
        "Give Oven 2 more hours: 2 in period 1.",
    ]
