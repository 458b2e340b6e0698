"""Finds the equations that only add up the objective, directly or through subtotals."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from math import inf
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY
from fzn_solver.flatzinc.model import Constraint, Model, Variable


class Subtotal(NamedTuple):
    """A variable that equals `constant + terms`. It occurs nowhere else, except in the subtotals before it."""

    variable: int
    terms: dict[int, int]  # by variable; none is fixed
    constant: int
    # The place of its equation among the model's constraints.
    equation: int


def find_subtotals(model: Model, objective: int, scopes: Sequence[Sequence[int]]) -> list[Subtotal]:
    """The objective comes first, if there is any. `scopes` holds the open variables of each constraint."""
    equations = [place for place, constraint in enumerate(model.constraints) if constraint.name == "int_lin_eq"]
    uses = Counter(chain.from_iterable(scopes))
    # Once a variable has one use left, this is the place of its equation, counted from 1, or else 0.
    homes = [0] * len(model.variables)
    for place in equations:
        for variable in scopes[place]:
            homes[variable] += place + 1
    subtotals, candidates = [], [objective]
    while candidates:
        variable = candidates.pop()
        if uses[variable] != 1 or not homes[variable]:
            continue
        place = homes[variable] - 1
        subtotal = _solved_for(variable, model.constraints[place], place)
        if subtotal and (variable == objective or not _is_restriction(model, subtotal)):
            subtotals.append(subtotal)
            for other in scopes[place]:
                uses[other] -= 1
                homes[other] -= place + 1
            candidates += subtotal.terms
    return subtotals


def _solved_for(variable: int, equation: Constraint, place: int) -> Subtotal | None:
    coefficients, terms, total = equation.arguments
    if len(coefficients) != len(terms):
        return None
    factors: Counter[int] = Counter()
    constant = 0
    for coefficient, term in [*zip(coefficients, terms, strict=True), (-1, total)]:
        if not isinstance(term, Variable):
            constant += coefficient * term
        elif term.domain[0][0] == term.domain[-1][1]:
            constant += coefficient * term.domain[0][0]
        else:
            factors[term.index] += coefficient
    sign = -factors.pop(variable)
    if abs(sign) != 1:
        return None
    return Subtotal(variable, {other: sign * factor for other, factor in factors.items()}, sign * constant, place)


def _is_restriction(model: Model, subtotal: Subtotal) -> bool:
    """Whether its domain cuts into the range of its terms, as that of a budget or of idle time does.

    Where that range has no end, a bound is more likely a generous guess.
    """
    least: float = subtotal.constant
    most = least
    for variable, factor in subtotal.terms.items():
        domain = model.variables[variable].domain
        ends = [factor * (end * inf if abs(end) == INFINITY else end) for end in (domain[0][0], domain[-1][1])]
        if factor:
            least, most = least + min(ends), most + max(ends)
    domain = model.variables[subtotal.variable].domain
    return len(domain) > 1 or -inf < least < domain[0][0] or domain[-1][1] < most < inf
