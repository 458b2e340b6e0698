import pytest

from fzn_solver import PlantPlan
from fzn_solver.api.plants.writing.summary import amount
from support.sample_plans import ODD_NAMES, bakery, lot_for_lot

SUMMARY = """\
Status      feasible
Cost        160.15 = production 43.75 + setup 28.00 + holding 9.40 + backlog 15.00 + unmet 60.00 + overtime 4.00
Bound       140.00 (gap 12.58%)
Late        1 of 3 items: cake (up to 3); 1 item still short at the end
Bottleneck  oven: 92% of its capacity, full in 2 of 3 open periods, overtime 1
The time ran out before a proof."""


def test_the_summary():
    assert str(bakery()) == SUMMARY


def test_without_a_plan_it_is_the_reason():
    assert str(PlantPlan("infeasible", "The oven is short.\nAdd 2.")) == "infeasible: The oven is short.\nAdd 2."
    assert str(PlantPlan("unknown")) == "unknown: No plan was found."


def test_without_machines():
    assert str(lot_for_lot(["a"], [], [1])[1]).endswith("Bottleneck  none: the plant has no machines")


def test_only_the_worst_late_items_are_named():
    _, plan = lot_for_lot("abcde", [], [1])
    plan._stock = [row._replace(late=late) for row, late in zip(plan._stock, (1, 4, 0, 2, 3), strict=True)]
    assert "4 of 5 items: b (up to 4), e (up to 3), d (up to 2) and 1 more;" in str(plan)


def test_no_name_acts_on_the_terminal():
    for name in ODD_NAMES:
        lines = str(lot_for_lot([name], [name], [1])[1]).split("\n")
        assert len(lines) == 4
        assert all(line.isprintable() for line in lines)


@pytest.mark.parametrize(("value", "text"), [(0, "0"), (1200, "1,200"), (10.5, "10.5"), (0.0004, "0.0004")])
def test_amounts(value, text):
    assert amount(value) == text
