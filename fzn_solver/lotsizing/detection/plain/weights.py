"""Reads the objective through its subtotals. It only guides choices, so it need not be exact."""

from collections import defaultdict
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.plain.equations import LONGEST_BALANCE, Equation
from fzn_solver.lotsizing.detection.sums import Sum, extremes


class Objective(NamedTuple):
    # What a unit of each variable costs.
    weights: dict[int, float]
    # The `id` of each row that adds up costs, and so is no balance.
    subtotals: set[int]
    # The subtotals whose bounds follow from those of their terms.
    implied: set[int]


def read_objective(problem: Problem, equations: list[Equation], kinds: list[set[int]]) -> Objective:
    """`kinds` holds the candidates for lots, the surest first."""
    lots = set[int]().union(*kinds)
    weights, subtotals, implied = objective = Objective(defaultdict(float), set(), set())
    if problem.objective is None:
        return objective
    homes = defaultdict(list)
    for equation in equations:
        for variable in equation.terms:
            homes[variable].append(equation)
    left = {variable: len(own) for variable, own in homes.items()}
    weights[problem.objective], waiting = 1.0, [problem.objective]
    while waiting:
        variable = waiting.pop()
        if left.get(variable) != 1 or (variable in kinds[0] and variable != problem.objective):
            continue
        terms, bound, rows = next(each for each in homes[variable] if id(each.rows[0]) not in subtotals)
        # A last stock is in one equation too. But its terms are of a size, and it is beside a lot or its floor binds.
        sizes = len(set(map(abs, terms.values())))
        is_balance = len(terms) <= LONGEST_BALANCE and not lots.isdisjoint(terms)
        is_balance = is_balance and len({abs(factor) for v, factor in terms.items() if v not in kinds[0]}) == 1
        keeps_floor, keeps_top = _implied_bounds(problem, terms, bound, variable)
        if variable == problem.objective or (not is_balance and (sizes > 2 or keeps_floor)):
            subtotals.update(map(id, rows))
            implied.update([variable] if keeps_floor and keeps_top else [])
            rate = weights.pop(variable) / terms[variable]
            for other, factor in terms.items():
                left[other] -= 1
                if other != variable:
                    weights[other] -= rate * factor
                    waiting.append(other)
    return objective


def _implied_bounds(problem: Problem, terms: dict[int, int], bound: int, variable: int) -> tuple[bool, bool]:
    """Whether the equation alone keeps the variable to its lower bound, and to its upper bound."""
    size, sign, domain = abs(terms[variable]), 1 if terms[variable] > 0 else -1, problem.domains[variable]
    low, high = extremes(
        problem, Sum({v: -sign * factor for v, factor in terms.items() if v != variable}, sign * bound)
    )
    floor, top = domain[0][0], domain[-1][1]
    return floor == -INFINITY or low >= size * floor, top == INFINITY or high <= size * top
