"""A linear relaxation of a problem: its plain rows, and the rows that its other constraints imply."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from fzn_solver.common.intset import MAX_VALUE, intersection, size, values
from fzn_solver.cp.presolve.cases import Cases
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import AT_MOST, UNEQUAL, Clause, Problem, Row, negation
from fzn_solver.flatzinc.model import Constraint, Term

# More sides of a table's hull would slow the master more than they raise the bound.
_HULL_SIDES = 32
# Each lookup reads all the entries that it can reach.
_ELEMENT_ENTRIES = 2048
# Their expansions grow with the model, unlike a table's.
_CHEAP_TO_EXPAND = ("array_var_", "array_bool_element", "pylotsize_count", "pylotsize_global_cardinality")

_Group = TypeVar("_Group")


def linear_share(problem: Problem, will_expand: bool) -> float:
    """The terms that an LP sees better than propagation does, out of those and the ones that it cannot see."""
    seen = unseen = 0
    for terms, relation, _, control, _ in problem.rows:
        if not control and relation != UNEQUAL:
            seen += len(terms) if len(terms) > 2 or abs(terms[0][0]) != abs(terms[-1][0]) else 0
        elif not control or _is_comparison(problem, terms):
            unseen += len(terms)
    for call in problem.calls if seen else ():
        if not has_rows(problem, call) and not (will_expand and call.name.startswith(_CHEAP_TO_EXPAND)):
            unseen += sum(len(each) if isinstance(each, list) else 1 for each in call.arguments)
    return seen / max(1, seen + unseen)


def _is_comparison(problem: Problem, terms: list[tuple[int, int]]) -> bool:
    """Such as which of two tasks goes first. Under a condition, its row is next to idle in an LP."""
    return len(terms) == 2 and terms[0][0] == -terms[1][0] and not any(problem.is_binary(v) for _, v in terms)


def linear_rows(
    problem: Problem, implications: Implications, placed: set[int], switches: Mapping[int, set[int]]
) -> tuple[list[Row], int]:
    """The rows, and how many conditions have none for want of bounds. It may narrow domains.

    The caller's relaxation knows the domains of the `placed` variables, and what each of the `switches` says of the
    variables that it maps to.
    """
    rows = [row for row in problem.rows if row.control is None and row.relation != UNEQUAL]
    plain = len(rows)
    summed = {variable for row in rows for _, variable in row.terms}
    summed.update([] if problem.objective is None else [problem.objective])
    cases = Cases(problem, implications, rows, placed)
    splits = cases.beyond_domains(placed, switches)
    counted = (summed | splits) - placed
    for clause in connected(problem.clauses, [_variables(clause) - placed for clause in problem.clauses], counted):
        counted |= _variables(clause)
    splits |= counted & cases.conditions - placed
    unbounded = 0
    for variable in sorted(splits):
        cases.bound_results(variable)
        rows += (own := cases.rows(variable))
        unbounded += not own and bool(cases.subjects(variable))
    # A condition with no rows is free in the relaxation, so its clauses would bind nothing.
    free = cases.conditions - splits - switches.keys()
    clauses = (clause for clause in problem.clauses if id(clause) not in problem.restated)
    rows += [row for clause in clauses if free.isdisjoint(_variables(clause)) for row in _clause_rows(clause)]
    summed.update(variable for row in rows[plain:] for _, variable in row.terms)
    rows += _function_rows(problem, summed)
    return rows, unbounded


def has_rows(problem: Problem, call: Constraint) -> bool:
    name, arguments = call
    if id(call) in problem.restated:
        return True
    if name == "int_times" and any(map(problem.is_binary, problem.indices(arguments[:2]))):
        return True
    return _sides(problem, call) is not None


def connected(groups: Sequence[_Group], members: Sequence[set[int]], variables: set[int]) -> list[_Group]:
    """The groups that hold one of the variables, or lead to one through other groups."""
    groups_of = defaultdict(list)
    reached, waiting = set(), list[int]()
    for number, own in enumerate(members):
        if own.isdisjoint(variables):
            for variable in own:
                groups_of[variable].append(number)
        else:
            reached.add(number)
            waiting += own - variables
    while waiting:
        for number in groups_of.pop(waiting.pop(), ()):
            if number not in reached:
                reached.add(number)
                waiting += members[number]
    return [groups[number] for number in sorted(reached)]


def _variables(clause: Clause) -> set[int]:
    return {variable for variable, _ in [*clause.literals, *([clause.control] if clause.control else [])]}


def _clause_rows(clause: Clause) -> Iterator[Row]:
    literals, result = clause
    parts = [[*literals, negation(result)], *([negation(each), result] for each in literals)] if result else [literals]
    for part in parts:
        terms = [(1 - 2 * truth, variable) for variable, truth in part]
        yield Row(terms, AT_MOST, sum(1 - truth for _, truth in part) - 1)


def _function_rows(problem: Problem, summed: set[int]) -> Iterator[Row]:
    """For the functions whose results are in some row."""
    for call in problem.calls:
        if id(call) not in problem.restated and (found := _sides(problem, call)) and problem.index(found[0]) in summed:
            for terms, bound in found[1]:
                yield Row([(factor, problem.index(term)) for factor, term in terms if factor], AT_MOST, bound)


def _sides(problem: Problem, call: Constraint) -> tuple[Term, list[tuple[list[tuple[int, Term]], int]]] | None:
    """A function's result and the inequalities that it obeys, if it has a linear form."""
    name, arguments = call
    if name in ("int_max", "int_min", "array_int_maximum", "array_int_minimum"):
        result, parts = (arguments[2], arguments[:2]) if name.startswith("int") else arguments
        sign = 1 if "max" in name else -1
        return result, [([(sign, part), (-sign, result)], 0) for part in parts]
    if name == "int_abs":
        return arguments[1], [([(sign, arguments[0]), (-1, arguments[1])], 0) for sign in (1, -1)]
    if name == "int_div" and (divisor := problem.value(problem.index(arguments[1])) or 0) > 0:
        dividend, _, result = arguments
        overshoot = divisor - 1 if problem.domains[problem.index(dividend)][0][0] < 0 else 0
        return result, [
            ([(1, dividend), (-divisor, result)], divisor - 1),
            ([(-1, dividend), (divisor, result)], overshoot),
        ]
    if name == "int_times" and not any(map(problem.is_binary, problem.indices(arguments[:2]))):
        return (arguments[2], sides) if (sides := [*_envelope(problem, *arguments)]) else None
    if name == "array_int_element":
        index, table, result = arguments
        runs = intersection(problem.domains[problem.index(index)], ((1, len(table)),))
        if size(runs) <= _ELEMENT_ENTRIES:
            hull = [*_hull([(place, table[place - 1]) for place in values(runs)])]
            hull = hull[:: 1 + (len(hull) - 1) // _HULL_SIDES or 1]
            return result, [([(rise, index), (run, result)], bound) for rise, run, bound in hull]
    return None


def _envelope(problem: Problem, left: Term, right: Term, product: Term) -> Iterator[tuple[list[tuple[int, Term]], int]]:
    """McCormick's: the distances of the two factors from a bound each have a product that is not negative."""
    one, other = (problem.domains[problem.index(factor)] for factor in (left, right))
    for first_sign, first in ((1, one[0][0]), (-1, one[-1][1])):
        for second_sign, second in ((1, other[0][0]), (-1, other[-1][1])):
            if max(abs(first), abs(second), abs(first * second)) <= MAX_VALUE // 4:
                sign = first_sign * second_sign
                yield [(sign * second, left), (sign * first, right), (-sign, product)], sign * first * second


def _hull(points: list[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """The sides `a * x + b * y <= c` of the convex hull of points in rising order of x."""
    for path in (points, points[::-1]):
        corners: list[tuple[int, int]] = []
        for x, y in path:
            while len(corners) > 1:
                (x0, y0), (x1, y1) = corners[-2:]
                if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                    break
                corners.pop()
            corners.append((x, y))
        for (x0, y0), (x1, y1) in pairwise(corners):
            yield y1 - y0, x0 - x1, (y1 - y0) * x0 + (x0 - x1) * y0
