"""Proves that an objective has no bound: from a solution, some direction improves it and never leaves the model.

An LP proposes the direction, and exact arithmetic confirms it. It is rational, so a multiple of it is whole.
"""

import math
from collections.abc import Iterator, Sequence

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import INFINITY, INTEGERS
from fzn_solver.cp.presolve.problem import AT_MOST, Problem
from fzn_solver.cp.presolve.translation import translate
from fzn_solver.flatzinc.model import FloatVariable, Model, Variable
from fzn_solver.floats.recovery import recover
from fzn_solver.floats.system import Terms, negated
from fzn_solver.floats.translation import Translation


def is_unbounded(model: Model, translation: Translation | None, values: Sequence[int]) -> bool:
    """The values are a solution of the model or, if it has floats, of its translation."""
    integers = translation.model if translation else model
    if not isinstance(integers.objective, Variable) or not values:
        return False
    problem = Problem(integers)
    continuous = translation.completion.continuous if translation and translation.completion else ()
    for index in continuous:
        problem.domains[index] = INTEGERS
    translate(problem, translation.exact_constraints if translation else model.constraints)
    signs = {index: [-(own[0][0] == -INFINITY), own[-1][1] == INFINITY] for index, own in enumerate(problem.domains)}
    for index in filter(lambda index: index < len(model.variables), continuous):
        own = model.variables[index]
        assert isinstance(own, FloatVariable)
        signs[index] = [-(own.ranges[0][0] == -math.inf), own.ranges[-1][1] == math.inf]
    for index in _in_other_constraints(problem):
        signs[index] = [0, 0]
    columns = [index for index, own in signs.items() if any(own) and problem.representative(index) == index]
    objective = problem.index(integers.objective)
    if objective not in columns:
        return False
    signs[objective][model.goal != "maximize"] = 0
    return _has_ray(
        [*_cone(problem, values), *(_float_cone(problem, translation, values) if translation else ())],
        {index: signs[index] for index in columns},
        objective,
    )


def _in_other_constraints(problem: Problem) -> Iterator[int]:
    yield from (problem.representative(membership.variable) for membership in problem.memberships)
    for call in problem.calls:
        for argument in call.arguments:
            terms = argument if isinstance(argument, list) else [argument]
            yield from (problem.index(term) for term in terms if isinstance(term, Variable))


def _cone(problem: Problem, values: Sequence[int]) -> Iterator[tuple[Terms, bool]]:
    """Sums that must not grow along the direction, and whether they must not shrink either."""
    for row in problem.rows:
        terms: Terms = {}
        for coefficient, index in row.terms:
            terms[problem.representative(index)] = terms.get(problem.representative(index), 0) + coefficient
        control = row.control and (
            values[row.control[0]] if row.control[0] < len(values) else problem.value(row.control[0])
        )
        if row.control is None or control == row.control[1]:
            yield terms, row.relation != AT_MOST
        elif not row.is_half:
            yield negated(terms), row.relation != AT_MOST


def _float_cone(problem: Problem, translation: Translation, values: Sequence[int]) -> Iterator[tuple[Terms, bool]]:
    continuous = translation.completion.continuous if translation.completion else ()
    for row in translation.rows:
        if row.control is None or values[row.control[0]] == row.control[1]:
            terms: Terms = {}
            for index, coefficient in row.terms.items():
                own, unit = problem.representative(index), 1 if index in continuous else translation.unit(index)
                terms[own] = terms.get(own, 0) + coefficient * unit
            yield terms, row.relation == "eq"


def _has_ray(cone: list[tuple[Terms, bool]], signs: dict[int, list[int]], objective: int) -> bool:
    """Each variable may move down if its first sign is not 0, and up if its second is not."""
    from fzn_solver.floats.linear_program import LinearProgram, Status

    places = {index: place for place, index in enumerate(signs)}
    rows = [({places[key]: each for key, each in terms.items() if key in places and each}, own) for terms, own in cone]
    rows = [row for row in rows if row[0]]
    floats = [{place: float(each) for place, each in terms.items()} for terms, _ in rows]
    program = LinearProgram([*floats, {places[objective]: 1.0}], [0.0] * len(places))
    program.lower[:] = [-math.inf if down else 0.0 for down, _ in signs.values()]
    program.upper[:] = [math.inf if up else 0.0 for _, up in signs.values()]
    program.row_lower[:-1], program.row_upper[:-1] = [0.0 if is_tied else -math.inf for _, is_tied in rows], 0.0
    program.row_lower[-1] = program.row_upper[-1] = sum(signs[objective])
    program.find_sizes([0.0] * len(rows) + [1.0], [])
    try:
        if not any(signs[objective]) or program.solve() is not Status.OPTIMAL:
            return False
    except SolverError:
        return False  # the search can go on without an answer
    ray = [recover(value, True) for value in program.values().tolist()]
    sums = ((sum(each * ray[place] for place, each in terms.items()), is_tied) for terms, is_tied in rows)
    return ray[places[objective]] != 0 and all(total == 0 if is_tied else total <= 0 for total, is_tied in sums)
