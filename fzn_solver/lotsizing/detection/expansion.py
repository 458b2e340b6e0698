"""Gives rows to the constraints that have none, unless an item's DP has taken them in."""

from fzn_solver.lotsizing.detection.plant import Plant


def expand_constraints(plant: Plant) -> None:
    rest = plant.beyond_choices()
    if not plant.may_be_priced() or not (rest.calls or rest.memberships or rest.clauses):
        return
    from fzn_solver.cp.presolve.expansion.passes import expand

    quantities = {variable for item in plant.items for array in item.arrays() for variable in array}
    if too_large := expand(plant.problem, rest, quantities):
        listed = ", ".join(f"{count} {name.removeprefix('pylotsize_')}" for name, count in too_large.most_common())
        plant.notes.append(f"not priced value by value, because they have too many values: {listed}")
