"""Fourier-Motzkin elimination, rounded for integers. It finds the bounds that a cycle of rows creeps towards."""

from collections.abc import Container, Iterable, Sequence
from heapq import heapify, heappop, heappush
from math import gcd

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import EQUAL, InfeasibleError, Row

# Pairs of a variable and its coefficient, in order.
_Terms = tuple[tuple[int, int], ...]
# The sum of coefficient times variable is at most the bound.
Inequality = tuple[list[tuple[int, int]], int]
Bounds = dict[int, tuple[int, int]]

# The rows can multiply at each step, so it stops after adding so many terms, and so many for each that it was given.
_EFFORT = 5000
_EFFORT_PER_TERM = 8
# Each case of a disjunction takes an elimination of its own.
_TRIALS = 16


def project(row: Row, kept: Container[int], lower: Sequence[int], upper: Sequence[int]) -> list[Inequality]:
    """What a row says of some variables, with each other one at its most favourable bound."""
    sides: list[Inequality] = []
    for sign in (1, -1) if row.relation == EQUAL else (1,):
        terms = [(sign * factor, variable) for factor, variable in row.terms if factor]
        ends = [(factor, lower[v] if factor > 0 else upper[v]) for factor, v in terms if v not in kept]
        if all(abs(end) < INFINITY for _, end in ends):
            rest = sum(factor * end for factor, end in ends)
            sides.append(([term for term in terms if term[1] in kept], sign * row.bound - rest))
    return sides


def tightest_bounds(disjunctions: Sequence[Sequence[list[Inequality]]], bounds: Bounds) -> Bounds | None:
    """As `implied_bounds`, where one list of each disjunction holds. It splits on one disjunction at a time."""
    rows = [row for cases in disjunctions if len(cases) == 1 for row in cases[0]]
    found = implied_bounds(rows, bounds)
    trials = _TRIALS
    for cases in disjunctions:
        if found is not None and 1 < len(cases) <= trials:
            trials -= len(cases)
            each = [own for case in cases if (own := implied_bounds(rows + case, found)) is not None]
            if not each:
                return None
            found = {v: (min(own[v][0] for own in each), max(own[v][1] for own in each)) for v in found}
    return found


def implied_bounds(rows: Iterable[Inequality], bounds: Bounds) -> Bounds | None:
    """Bounds within those given that hold in every integer solution, or None if it shows that there is none."""
    system = _System(bounds)
    try:
        for terms, bound in rows:
            system.add(terms, bound)
        system.eliminate_all(_EFFORT + (1 + _EFFORT_PER_TERM) * system.effort)
    except InfeasibleError:
        return None
    return system.bounds


class _System:
    def __init__(self, bounds: Bounds) -> None:
        self.bounds = dict(bounds)
        self.effort = 0
        self._rows: dict[_Terms, int] = {}
        # For each variable and sign, the rows in which its coefficient has that sign, with the coefficient's size.
        self._uses: dict[tuple[int, bool], dict[_Terms, int]] = {(v, s): {} for v in bounds for s in (False, True)}

    def add(self, terms: Iterable[tuple[int, int]], bound: int) -> None:
        merged: dict[int, int] = {}
        for factor, variable in terms:
            merged[variable] = merged.get(variable, 0) + factor
        self.effort += 1 + len(merged)
        divisor = gcd(*merged.values()) or 1
        row = tuple(sorted((variable, factor // divisor) for variable, factor in merged.items() if factor))
        bound //= divisor
        if not row and bound < 0:
            raise InfeasibleError
        if len(row) == 1:
            self._narrow(*row[0], bound)
        elif row and bound < self._rows.get(row, bound + 1) and not self._is_redundant(row, bound):
            self._rows[row] = bound
            for variable, factor in row:
                self._uses[variable, factor > 0][row] = abs(factor)

    def eliminate_all(self, most_effort: int) -> None:
        heap = [(self._rank(variable), variable) for variable in self.bounds]
        heapify(heap)
        while heap and self.effort < most_effort:
            rank, variable = heappop(heap)
            if rank < self._rank(variable):
                heappush(heap, (self._rank(variable), variable))
            else:
                self._eliminate(variable, most_effort)

    def _rank(self, variable: int) -> tuple[bool, bool, int]:
        """First those that add no rows, then those that lose nothing by rounding, then those that add fewest."""
        below, above = self._uses[variable, False], self._uses[variable, True]
        pairs = len(below) * len(above)
        return pairs > 0, max(below.values(), default=1) > 1 < max(above.values(), default=1), pairs

    def _eliminate(self, variable: int, most_effort: int) -> None:
        low, high = self.bounds[variable]
        below, above = self._take(variable, False), self._take(variable, True)
        below += [(1, ((variable, -1),), -low)] if low > -INFINITY else []
        above += [(1, ((variable, 1),), high)] if high < INFINITY else []
        for size, row, bound in below:
            for other_size, other, other_bound in above if self.effort < most_effort else ():
                terms = [(other_size * factor, v) for v, factor in row] + [(size * factor, v) for v, factor in other]
                self.add(terms, other_size * bound + size * other_bound)

    def _take(self, variable: int, is_positive: bool) -> list[tuple[int, _Terms, int]]:
        taken = [(size, row, self._rows.pop(row)) for row, size in self._uses[variable, is_positive].items()]
        for _, row, _ in taken:
            for other, factor in row:
                del self._uses[other, factor > 0][row]
        return taken

    def _is_redundant(self, row: _Terms, bound: int) -> bool:
        ends = [(factor, self.bounds[variable][factor > 0]) for variable, factor in row]
        return all(abs(end) < INFINITY for _, end in ends) and sum(factor * end for factor, end in ends) <= bound

    def _narrow(self, variable: int, sign: int, bound: int) -> None:
        """A bound past 64 bits is weakened to the first value that overflows."""
        low, high = self.bounds[variable]
        if bound <= MAX_VALUE:
            bound = max(bound, -MAX_VALUE - 1)
            low, high = (low, min(high, bound)) if sign > 0 else (max(low, -bound), high)
        if low > high:
            raise InfeasibleError
        self.bounds[variable] = low, high
