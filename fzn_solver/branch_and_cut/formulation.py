"""The relaxation's rows and costs, before they are laid out for kernels."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row


class Range(NamedTuple):
    terms: dict[int, int]  # variable: coefficient
    low: int
    high: int


class Formulation(NamedTuple):
    variables: list[int]
    rows: list[Range]
    costs: dict[int, int]
    constant: int


def formulate(problem: Problem, rows: Iterable[Row], kept: list[int]) -> Formulation:
    """A variable goes if it is in one equation alone, or is a multiple of another, unless it is `kept`.

    Its cost and its bounds pass to the others.
    """
    ranges = dict(enumerate(_paired(map(_as_range, rows))))
    uses = defaultdict(set)
    for number, row in ranges.items():
        for variable in row.terms:
            uses[variable].add(number)
    costs, constant = defaultdict(int, {} if problem.objective is None else {problem.objective: 1}), 0
    staying = set(kept)
    for number in [number for number, row in ranges.items() if len(row.terms) == 2 and row.low == row.high]:
        if aliases := [v for v, factor in ranges[number].terms.items() if abs(factor) == 1 and v not in staying]:
            _substitute(ranges, uses, number, aliases[0])
    waiting = [variable for variable, own in uses.items() if len(own) == 1]
    while waiting:
        variable = waiting.pop()
        if variable in staying or len(uses[variable]) != 1:
            continue
        [number] = uses[variable]
        terms, low, high = ranges[number]
        sign, cost = terms[variable], costs.get(variable, 0)
        if low != high or abs(sign) != 1 or abs(cost) * max(abs(low), *map(abs, terms.values())) > MAX_VALUE // 1024:
            continue
        del terms[variable], uses[variable]
        costs.pop(variable, None)
        constant += cost * sign * low
        for other, coefficient in terms.items() if cost else ():
            costs[other] -= cost * sign * coefficient
        ranges[number] = _within(problem, terms, low, sign, variable)
        # Propagation passes bounds on to a single variable.
        if (
            variable == problem.objective
            or len(terms) == 1
            or (ranges[number].low, ranges[number].high) == (-INFINITY, INFINITY)
        ):
            del ranges[number]
            for other in terms:
                uses[other].discard(number)
            waiting += terms
    variables = [*dict.fromkeys([*kept, *(variable for variable, own in uses.items() if own), *costs])]
    return Formulation(variables, [*ranges.values()], dict(costs), constant)


def _substitute(ranges: dict[int, Range], uses: dict[int, set[int]], number: int, alias: int) -> None:
    """Take it out of all rows but its equation. Big Ms and switches only show on the 0..1 variable itself."""
    definition = ranges[number]
    for other in sorted(uses[alias] - {number}) if len(definition.terms) == 2 else ():
        terms, low, high = ranges[other]
        times, terms = terms[alias] * definition.terms[alias], {**terms}
        for variable, factor in definition.terms.items():
            terms[variable] = terms.get(variable, 0) - times * factor
        sides = [side if abs(side) == INFINITY else side - times * definition.low for side in (low, high)]
        finite = [new for new, old in zip(sides, (low, high), strict=True) if abs(old) < INFINITY]
        if max(map(abs, [*finite, *terms.values()])) <= MAX_VALUE:
            ranges[other] = Range({variable: factor for variable, factor in terms.items() if factor}, *sides)
            for variable in definition.terms:
                (uses[variable].add if terms[variable] else uses[variable].discard)(other)


def _as_range(row: Row) -> Range:
    terms: dict[int, int] = {}
    for coefficient, variable in row.terms:
        terms[variable] = terms.get(variable, 0) + coefficient
    terms = {variable: coefficient for variable, coefficient in terms.items() if coefficient}
    return Range(terms, row.bound if row.relation == EQUAL else -INFINITY, row.bound)


def _paired(rows: Iterable[Range]) -> Iterable[Range]:
    """Rows with the same terms, or with the opposite ones, become one, unless they contradict each other."""
    paired: list[Range] = []
    places: dict[frozenset[tuple[int, int]], int] = {}
    for row in rows:
        key = frozenset(row.terms.items())
        mirror = frozenset((variable, -factor) for variable, factor in key)
        key, low, high = (mirror, -row.high, -row.low) if mirror in places else (key, row.low, row.high)
        place = places.setdefault(key, len(paired))
        if place < len(paired) and (low := max(low, paired[place].low)) <= (high := min(high, paired[place].high)):
            paired[place] = Range(paired[place].terms, low, high)
        else:
            paired.append(row)
    return paired


def _within(problem: Problem, terms: dict[int, int], bound: int, sign: int, slack: int) -> Range:
    """`terms + sign * slack = bound`, without the sides that the domains imply."""

    def most(factor: int, variable: int) -> float:
        end = problem.domains[variable][-1][1] if factor > 0 else problem.domains[variable][0][0]
        return float("inf") if abs(end) == INFINITY else factor * end

    sides = []
    for side in (-1, 1):
        limit = side * bound + most(-side * sign, slack)
        is_implied = limit >= sum(most(side * factor, variable) for variable, factor in terms.items())
        sides.append(side * (INFINITY if is_implied or abs(limit) > MAX_VALUE else int(limit)))
    return Range(terms, *sides)
