"""Plans of made-up plants, from given lots and with no search."""

from fractions import Fraction

from fzn_solver.api.plants.accounting import Lot, account
from fzn_solver.api.plants.data import Item, Machine, Plant, Route, Usage

WEEKS = ("2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25")
# Each means something to a spreadsheet, a page, a template, a model or a terminal.
ODD_NAMES = (
    *("=1+1", "+A1", "-A1", "@A1", "{=A1}", "00123", "1e5", "TRUE", "mailto:x", "<r><t>x</t></r>", "a,b", "a\nb"),
    *("<b>", "</script><script>document.title='ran'</script>", "<!--<script>", "<img src=x>", "&amp;", "{{ 7 * 7 }}"),
    *('"; solve', "__proto__", "crème 抹茶", "a\x00\x07\x1b[2J\u202eb"),
)


def numbers(*values):
    return tuple(map(Fraction, values))


def bakery():
    """It has every part of the cost, a carried setup, a closed week, a lead time and a receipt."""
    none, one = numbers(0, 0, 0, 0), Fraction(1)
    plant = Plant(
        periods=WEEKS,
        items=(
            Item("cake", numbers(4, 6, 5, 8), none, one / 2, backlog_cost=3 * one, unmet_cost=20 * one),
            Item("00123", numbers(0, 2, 0, 0), none, one, min_inventory=one, initial_inventory=one),
            Item("flour", none, numbers(0, "0.5", 0, 0), one / 10, initial_inventory=10 * one, lead_time=1),
        ),
        machines=(
            Machine("mixer", numbers(10, 10, 10, 10)),
            Machine("oven", numbers(8, 8, 0, 8), max_overtime=2 * one, overtime_cost=4 * one, carry_over=True),
        ),
        routes=(
            Route(0, 1, unit_cost=2 * one, setup_cost=10 * one, setup_time=one),
            Route(1, 0, setup_cost=5 * one),
            Route(2, None, unit_cost=one / 4, setup_cost=3 * one),
        ),
        usages=(Usage(0, 2, Fraction("1.25")),),
    )
    lots = {(0, 0): Lot(8, False), (0, 1): Lot(5, True), (0, 3): Lot(7, False), (1, 1): Lot(2, False)}
    plan = account(plant, lots | {(2, 0): Lot(15, False)}, "feasible")
    plan.bound, plan.message = 140.0, "The time ran out before a proof."
    return plan


def lot_for_lot(items, machines, periods):
    """Returns the plant and its plan, in which the last item is one unit short throughout."""
    demand, none, one = numbers(*[2] * len(periods)), numbers(*[0] * len(periods)), Fraction(1)
    plant = Plant(
        tuple(periods),
        tuple(Item(name, demand, none, backlog_cost=one, unmet_cost=one) for name in items),
        tuple(Machine(name, numbers(*[50] * len(periods))) for name in machines),
        tuple(Route(k, k % len(machines) if machines else None, unit_cost=one) for k in range(len(items))),
    )
    lots = {(item, period): Lot(2, False) for item in range(len(items)) for period in range(len(periods))}
    return plant, account(plant, lots | {(len(items) - 1, 0): Lot(1, False)}, "feasible")
