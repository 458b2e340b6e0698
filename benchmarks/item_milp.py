"""The paper's two MILPs for one item (section 2.1), with its rows for levels and for Q/R (section 7)."""

from benchmarks.item import Item
from benchmarks.milp import CONSTANT, Lots, Milp


def aggregated_milp(item: Item) -> Milp:
    milp = Milp()
    add_item(milp, item)
    return milp


def facility_location_milp(item: Item) -> Milp:
    """Every unit is assigned to a demand, so the last stock is 0."""
    milp = Milp(has_floats=True)
    production, _, setup, *_ = add_item(milp, item)
    served = [due for due in item.periods if item.demand[due]]
    share = {(made, due): milp.add_column(0, 1) for due in served for made in range(due + 1)}
    for due in served:
        milp.add_equation({share[made, due]: 1 for made in range(due + 1)}, 1)
    for (made, _), column in share.items():
        milp.add_row({column: 1, setup[made]: -1}, high=0)
    for made in item.periods:
        amounts = {share[made, due]: item.demand[due] for due in served if due >= made}
        milp.add_equation(amounts | {production[made]: -1}, 0)
    return milp


def add_item(milp: Milp, item: Item) -> Lots:
    """Quantities are continuous: once the binaries are fixed, what is left is a flow with whole optima."""
    production = [milp.add_column(0, item.max_production[t], item.unit_cost[t]) for t in item.periods]
    inventory = [milp.add_column(0, item.max_inventory[t], item.holding_cost[t]) for t in item.periods]
    setup = [milp.add_binary(cost) for cost in item.setup_cost]
    for t in item.periods:
        carried = {inventory[t - 1]: 1} if t else {}
        milp.add_equation(carried | {production[t]: 1, inventory[t]: -1}, item.demand[t])
        milp.add_row({production[t]: 1, setup[t]: -item.max_production[t]}, high=0)
        if item.lot_ranges(t) != [(0, item.max_production[t])]:
            _add_levels(milp, production[t], item.lot_ranges(t))
    if item.min_idle:
        for window in _windows(setup, item.min_idle + 1):
            milp.add_row(window, high=1)
    if item.max_idle:
        for window in _windows(setup, item.max_idle + 1):
            milp.add_row(window, low=1)
    milp.items.append(Lots(production, inventory, setup, [{CONSTANT: amount} for amount in item.demand]))
    return milp.items[-1]


def _add_levels(milp: Milp, lot: int, ranges: list[tuple[int, int]]) -> None:
    choices = {milp.add_binary(): level for level in ranges}
    milp.add_equation(dict.fromkeys(choices, 1), 1)
    milp.add_row({lot: 1} | {choice: -low for choice, (low, _) in choices.items()}, low=0)
    milp.add_row({lot: 1} | {choice: -high for choice, (_, high) in choices.items()}, high=0)


def _windows(columns: list[int], length: int) -> list[dict[int, int]]:
    return [dict.fromkeys(columns[start : start + length], 1) for start in range(len(columns) - length + 1)]
