"""Reads the objective through its subtotals. It only guides choices, so it need not be exact."""

from collections import Counter, defaultdict
from collections.abc import Container
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.lotsizing.detection.sums import Sum, largest

# Two stocks, two backlogs and a flow or two. One with more terms is taken for a balance only on other grounds.
LONGEST_BALANCE = 6


class Objective(NamedTuple):
    # What a unit of each variable costs.
    weights: dict[int, float]
    # The `id` of each equation that adds up costs, and so is no balance.
    subtotals: set[int]


def read_objective(problem: Problem, lots: Container[int]) -> Objective:
    weights: dict[int, float] = defaultdict(float)
    subtotals: set[int] = set()
    if problem.objective is None:
        return Objective(weights, subtotals)
    homes: dict[int, list[Row]] = defaultdict(list)
    for row in problem.rows:
        for _, variable in row.terms if row.relation == EQUAL and not row.control else ():
            homes[variable].append(row)
    left = Counter({variable: len(rows) for variable, rows in homes.items()})
    weights[problem.objective], waiting = 1.0, [problem.objective]
    while waiting:
        variable = waiting.pop()
        if left[variable] != 1:
            continue
        row = next(row for row in homes[variable] if id(row) not in subtotals)
        own = next(factor for factor, other in row.terms if other == variable)
        if variable == problem.objective or _is_subtotal(problem, row, variable, lots):
            subtotals.add(id(row))
            rate = weights.pop(variable) / own
            for factor, other in row.terms:
                left[other] -= 1
                if other != variable:
                    weights[other] -= rate * factor
                    waiting.append(other)
    return Objective(weights, subtotals)


def _is_subtotal(problem: Problem, row: Row, variable: int, lots: Container[int]) -> bool:
    """A last stock is in one equation too. But its terms are of a size, and its floor binds or it is beside a lot."""
    sizes = len({abs(factor) for factor, _ in row.terms})
    if sizes == 1 and len(row.terms) <= LONGEST_BALANCE and any(other in lots for _, other in row.terms):
        return False
    own = next(factor for factor, other in row.terms if other == variable)
    others = Sum({other: factor for factor, other in row.terms if other != variable}, -row.bound)
    floor = problem.domains[variable][0][0]
    return sizes > 2 or floor == -INFINITY or largest(problem, others, 1 if own > 0 else -1) <= -abs(own) * floor
