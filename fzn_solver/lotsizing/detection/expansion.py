"""Gives rows to the constraints that have none, unless an item's DP has taken them in."""

from fzn_solver.cp.presolve.problem import AT_MOST
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.spacing import SPACING_RULES


def expand_constraints(plant: Plant) -> None:
    rest = plant.beyond_choices()
    has_calls = any(call.name not in SPACING_RULES for call in rest.calls)
    has_gates = any(clause.control for clause in rest.clauses)
    has_gates |= any(row.control and row.relation != AT_MOST for row in rest.rows)
    if not plant.may_be_priced() or not (has_calls or has_gates or rest.memberships):
        return
    quantities = {variable for item in plant.items for array in item.arrays() for variable in array}
    if not has_calls and not has_gates and quantities.issuperset(each.variable for each in rest.memberships):
        return
    from fzn_solver.cp.presolve.expansion.passes import expand

    balances = [row for item in plant.items for row in item.balances()]
    if too_large := expand(plant.problem, rest, quantities, balances):
        listed = ", ".join(f"{count} {name.removeprefix('pylotsize_')}" for name, count in too_large.most_common())
        plant.notes.append(f"not priced value by value, because they have too many values: {listed}")
