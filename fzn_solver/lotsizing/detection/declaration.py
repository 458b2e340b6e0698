"""Turns each call of `lot_sizing` into an item."""

from itertools import compress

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
    production, inventory, backlog, setup, demand = call.arguments[:5]
    zeros = [0] * len(production)
    arrays = [problem.indices(terms) for terms in (production, inventory, backlog or zeros, setup, demand)]
    item = LotSizing(problem, arrays, call.arguments[9])
    item.unit_cost, item.holding_cost, backlog_cost, item.setup_cost = call.arguments[5:9]
    item.backlog_cost, item.totals, item.call = backlog_cost or zeros, problem.indices(call.arguments[10]), call
    per_period = [*item.arrays()[:5], *item.rates()]
    if len(set(map(len, per_period))) != 1 or len(item.totals) not in (1, 4):
        raise SolverError("the arrays of pylotsize_lot_sizing differ in length")
    domains = problem.domains
    for variable in item.production + item.inventory + item.backlog + item.demand:
        if domains[variable][0][0] < 0:
            problem.restrict(variable, NATURALS)
    parts = [
        _terms(item.unit_cost, item.production),
        _terms(item.holding_cost, item.inventory),
        _terms(item.setup_cost, item.setup),
    ]
    terms = _terms(item.backlog_cost, item.backlog)
    for index, part in enumerate(parts):
        if len(item.totals) == 1:
            terms += part
        else:
            problem.rows.append(Row([*part, (-1, item.totals[index])], EQUAL, 0))
            terms.append((1, item.totals[index]))
    problem.rows.append(Row([*terms, (-1, item.totals[-1])], EQUAL, 0))
    return item


def _terms(rates: list[int], variables: list[int]) -> list[tuple[int, int]]:
    return list(compress(zip(rates, variables, strict=True), rates))
