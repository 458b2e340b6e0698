"""A linear relaxation of the model around its items: plain rows, and the rows that other constraints imply."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from fzn_solver.common.intset import MAX_VALUE, intersection
from fzn_solver.cp.presolve.cases import Cases
from fzn_solver.cp.presolve.problem import AT_MOST, UNEQUAL, Clause, Problem, Row, negation
from fzn_solver.flatzinc.model import Constraint, Term
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.spacing import SPACING_RULES
from fzn_solver.lotsizing.detection.sums import Sum

# More sides of a table's hull would slow the master more than they raise the bound.
_HULL_SIDES = 32
# Each lookup reads all the entries that it can reach.
_ELEMENT_ENTRIES = 2048

_Group = TypeVar("_Group")


def linear_relaxation(plant: Plant, problem: Problem, placed: set[int], notes: list[str]) -> list[Row]:
    """The rows that hold a variable of an item, or lead to one through other rows. `problem` may be a part."""
    implications = plant.implications
    rows = [row for row in problem.rows if row.control is None and row.relation != UNEQUAL]
    plain = len(rows)
    summed = {variable for row in rows for _, variable in row.terms}
    summed.update([] if problem.objective is None else [problem.objective])
    cases = Cases(problem, implications, rows, placed)
    splits = cases.beyond_domains(placed)
    counted = (summed | splits) - placed
    for clause in _connected(problem.clauses, [_variables(clause) - placed for clause in problem.clauses], counted):
        counted |= _variables(clause)
    splits |= counted & cases.conditions - placed
    unbounded = 0
    for variable in sorted(splits):
        cases.bound_results(variable)
        rows += (own := cases.rows(variable))
        unbounded += not own and bool(cases.subjects(variable))
    # A condition with no rows is free in the relaxation, so its clauses would bind nothing.
    free = cases.conditions - splits - {setup for item in plant.items for setup in item.setup}
    clauses = (clause for clause in problem.clauses if id(clause) not in problem.restated)
    rows += [row for clause in clauses if free.isdisjoint(_variables(clause)) for row in _clause_rows(clause)]
    summed.update(variable for row in rows[plain:] for _, variable in row.terms)
    rows += _function_rows(problem, summed)
    rows = _without_definitions(problem, rows, placed)
    _note_unpriced(plant, problem, unbounded, notes)
    return _connected(rows, [{variable for _, variable in row.terms} for row in rows], placed)


def _without_definitions(problem: Problem, rows: list[Row], placed: set[int]) -> list[Row]:
    """A variable whose equation implies its bounds goes with that equation, if at most one other row holds it."""
    if not problem.definitions:
        return rows
    kept = {id(row): row for row in rows}
    uses: dict[int, set[int]] = {variable: set() for variable in problem.definitions.keys() - placed}
    for key, row in kept.items():
        for variable in (variable for _, variable in row.terms if variable in uses):
            uses[variable].add(key)
    changed: dict[int, Sum] = {}
    # An index is defined after its subscripts, and must go before them.
    for variable, definition in reversed(problem.definitions.items()):
        own = id(definition)
        holders = uses.get(variable, ())
        if variable == problem.objective or own not in holders or len(holders) > 2 or own in changed:
            continue
        others, total = uses.pop(variable) - {own}, Sum.of(problem, kept.pop(own).terms, -definition.bound)
        for other in (other for _, other in definition.terms if other in uses):
            uses[other].discard(own)
            uses[other].update(others)
        for key in others if variable in total.terms else ():
            if key not in changed:
                changed[key] = Sum.of(problem, kept[key].terms, -kept[key].bound)
            changed[key].add(total, -changed[key].terms.get(variable, 0) * total.terms[variable])
    for key, total in changed.items():
        terms = [(factor, variable) for variable, factor in total.terms.items()]
        kept[key] = Row(terms, kept[key].relation, -total.constant)
        if not terms or max(abs(total.constant), *map(abs, total.terms.values())) > MAX_VALUE:
            del kept[key]
    return [*kept.values()]


def _note_unpriced(plant: Plant, problem: Problem, unbounded: int, notes: list[str]) -> None:
    in_automata = SPACING_RULES if any(item.automaton for item in plant.items) else ()
    names = Counter(
        call.name.removeprefix("pylotsize_")
        for call in problem.calls
        if call.name not in in_automata and not _has_rows(problem, call)
    )
    names.update(
        "!=" for row in problem.rows if row.relation == UNEQUAL and not row.control and id(row) not in problem.restated
    )
    if names:
        listed = ", ".join(f"{count} {name}" for name, count in names.most_common())
        notes.append(f"enforced but not priced, for want of a linear form: {listed}")
    if unbounded:
        notes.append(f"conditions enforced but not priced, for want of bounds on their variables: {unbounded}")


def _has_rows(problem: Problem, call: Constraint) -> bool:
    name, arguments = call
    if id(call) in problem.restated:
        return True
    if name == "int_times" and any(map(problem.is_binary, problem.indices(arguments[:2]))):
        return True
    return _sides(problem, call) is not None


def _connected(groups: Sequence[_Group], members: Sequence[set[int]], variables: set[int]) -> list[_Group]:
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
        if sum(high - low + 1 for low, high in runs) <= _ELEMENT_ENTRIES:
            hull = [*_hull([(place, table[place - 1]) for low, high in runs for place in range(low, high + 1)])]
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
