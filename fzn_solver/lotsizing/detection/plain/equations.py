"""The equations of a problem, however they are written."""

from collections import defaultdict
from typing import NamedTuple

from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Problem, Row

# Two stocks, two backlogs and a flow or two. A longer equation is taken for a balance only if it holds a lot.
LONGEST_BALANCE = 6


class Equation(NamedTuple):
    terms: dict[int, int]  # variable: coefficient
    bound: int
    rows: list[Row]


def find_equations(problem: Problem) -> list[Equation]:
    """Two opposite inequalities are one too."""
    found = []
    halves: dict[tuple[int, int, int], list[Row]] = defaultdict(list)
    for row in problem.rows:
        if row.control:
            continue
        if row.relation == EQUAL:
            found.append(Equation({variable: factor for factor, variable in row.terms}, row.bound, [row]))
        elif row.relation == AT_MOST:
            digest = sum(factor * variable * variable for factor, variable in row.terms)
            opposites = halves.get((-digest, -row.bound, len(row.terms)))
            if opposites and {(-factor, v) for factor, v in row.terms} == set(opposites[-1].terms):
                found.append(Equation({v: factor for factor, v in row.terms}, row.bound, [row, opposites.pop()]))
            else:
                halves[digest, row.bound, len(row.terms)].append(row)
    return found
