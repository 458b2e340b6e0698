"""Typical sizes of the variables, by which the LP divides them. A domain says little: it is often wide or endless."""

from collections import defaultdict

from fzn_solver.branch_and_cut.formulation import Formulation, Range
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.relaxation import FEW_VALUES

# A continuous variable's grid is fine, so a row that suggests fewer steps only shows how it was rounded.
_FEWEST_STEPS = 100
# Where no row says anything of a continuous variable.
_USUAL_STEPS = 1e6
# The LP's tolerance must not hide one unit of an integer, so a larger size is cut down, by this factor at most.
_UNITS = 1e3
# Sizes spread from row to row in waves. Later ones would only guess from guesses.
_WAVES = 8


def typical_sizes(problem: Problem, formulation: Formulation, continuous: set[int]) -> dict[int, float]:
    """In each of its rows, a term is taken to be as large as the bound or the largest known term. The median counts."""
    domains = problem.domains
    reach = {variable: max(1, -domains[variable][0][0], domains[variable][-1][1]) for variable in formulation.variables}
    sizes = {variable: 1.0 for variable, most in reach.items() if most < FEW_VALUES}
    # A big M is often careless, so it counts only where nothing else does.
    trusted = [row for row in formulation.rows if len(row.terms) > 2 or not any(map(problem.is_binary, row.terms))]
    for rows in (trusted, formulation.rows):
        _spread(sizes, rows, reach, continuous)
    for variable, most in reach.items():
        if variable in continuous:
            sizes.setdefault(variable, min(most, _USUAL_STEPS))
        else:
            size = sizes.get(variable, 1.0)
            sizes[variable] = max(min(size, _UNITS), size / _UNITS)
    return sizes


def _spread(sizes: dict[int, float], rows: list[Range], reach: dict[int, int], continuous: set[int]) -> None:
    for _ in range(_WAVES):
        rows = [row for row in rows if not row.terms.keys() <= sizes.keys()]
        guesses = defaultdict(list)
        for row in rows:
            size = max(_size_of_bound(row), *(abs(factor) * sizes.get(v, 0.0) for v, factor in row.terms.items()))
            for variable, factor in row.terms.items():
                if variable not in sizes and size >= abs(factor) * (_FEWEST_STEPS if variable in continuous else 1):
                    guesses[variable].append(size / abs(factor))
        if not guesses:
            break
        sizes |= {v: min(reach[v], sorted(own)[(len(own) - 1) // 2]) for v, own in guesses.items()}


def _size_of_bound(row: Range) -> int:
    return min((abs(side) for side in (row.low, row.high) if abs(side) < INFINITY), default=0)
