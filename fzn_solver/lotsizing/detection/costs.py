"""Gives an item that has no costs of its own those that the objective puts on its variables."""

from fzn_solver.common.intset import INTEGERS, MAX_VALUE
from fzn_solver.cp.presolve.problem import EQUAL, Row
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant
from fzn_solver.lotsizing.detection.sums import Sum


def costless(plant: Plant) -> list[LotSizing]:
    return [item for item in plant.items if not any(map(any, item.rates()))]


def adopt_costs(plant: Plant, objective: Sum) -> None:
    """`objective` is the problem's, over the items' variables. It gets a second, redundant row, over their totals."""
    problem, rest = plant.problem, dict(objective.terms)
    if problem.objective is None or abs(objective.constant) > MAX_VALUE:
        return
    totals = []
    for item in costless(plant):
        arrays = item.arrays()[:4]
        terms = {variable: rest[variable] for array in arrays for variable in array if variable in rest}
        if terms:
            item.unit_cost, item.holding_cost, item.backlog_cost, item.setup_cost = (
                [rest.pop(variable, 0) for variable in array] for array in arrays
            )
            item.totals = [problem.add_variable(INTEGERS)]
            problem.rows.append(Row([*((rate, v) for v, rate in terms.items()), (-1, item.totals[0])], EQUAL, 0))
            totals.append((1, item.totals[0]))
    whole = Sum.of(problem, [*totals, *((rate, v) for v, rate in rest.items()), (-1, problem.objective)])
    if totals:
        bound = -objective.constant - whole.constant
        problem.rows.append(Row([(rate, variable) for variable, rate in whole.terms.items()], EQUAL, bound))
