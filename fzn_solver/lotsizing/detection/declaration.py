"""Turns each call of `lot_sizing` into an item."""

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import NATURALS
from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant

_NAME = "pylotsize_lot_sizing"


def declare_items(plant: Plant) -> None:
    problem = plant.problem
    calls = [call for call in problem.calls if call.name == _NAME]
    problem.calls = [call for call in problem.calls if call.name != _NAME]
    for call in calls:
        plant.items.append(_declare(problem, call))


def _declare(problem: Problem, call: Constraint) -> LotSizing:
    """The costs become ordinary rows, so that the constraint's meaning never rests on the DP."""
    item = LotSizing(problem, call)
    per_period = [*item.arrays()[:5], item.unit_cost, item.holding_cost, item.backlog_cost, item.setup_cost]
    if len(set(map(len, per_period))) != 1 or len(item.totals) not in (1, 4):
        raise SolverError("the arrays of pylotsize_lot_sizing differ in length")
    for variable in item.production + item.inventory + item.backlog + item.demand:
        problem.restrict(variable, NATURALS)
    parts = [
        list(zip(item.unit_cost, item.production, strict=True)),
        list(zip(item.holding_cost, item.inventory, strict=True)),
        list(zip(item.setup_cost, item.setup, strict=True)),
    ]
    terms = list(zip(item.backlog_cost, item.backlog, strict=True))
    for index, part in enumerate(parts):
        if len(item.totals) == 1:
            terms += part
        else:
            problem.rows.append(Row([*part, (-1, item.totals[index])], EQUAL, 0))
            terms.append((1, item.totals[index]))
    problem.rows.append(Row([*terms, (-1, item.totals[-1])], EQUAL, 0))
    return item
