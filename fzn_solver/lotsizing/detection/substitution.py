"""Gaussian elimination of the variables that only name a sum, such as a cost, a load or a component's own stock."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain, filterfalse

from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.lotsizing.detection.sums import Sum

# Substitution may add so many terms, and so many for each that the rows had, which keeps it linear. After that, a
# variable with a long definition keeps its equation as a row. Only long chains of running totals get there.
_FILL = 500_000
_FILL_PER_TERM = 8
_SHORT_DEFINITION = 32


class Substitution:
    """Each of the rows is at most, or exactly, 0. No row and no definition holds a variable that is defined."""

    def __init__(self, problem: Problem, placed: set[int], rows: list[Row], first: Iterable[Row] = ()) -> None:
        """No placed variable is defined. The rows that are also in `first` have the first pick of the others."""
        self._problem, self._placed = problem, placed
        self.definitions: dict[int, Sum] = {}
        sums = [Sum.of(problem, row.terms, -row.bound) for row in rows]
        unplaced = [list(filterfalse(placed.__contains__, total.terms)) for total in sums]
        # For each of those variables, at least as many as the rows and definitions that hold it.
        self._uses = Counter(chain.from_iterable(unplaced))
        self._row_count = len(rows)
        self._fill_left = _FILL + _FILL_PER_TERM * sum(len(total.terms) for total in sums)
        # Parts before wholes: an item's cost is defined by its own row, and not by the sum of all costs.
        early = set(map(id, first))
        equations = [number for number, row in enumerate(rows) if row.relation == EQUAL]
        equations.sort(key=lambda number: 0 if id(rows[number]) in early else len(unplaced[number]))
        spent = {number for number in equations if self._define(self.expand(sums[number]))}
        self.rows = [(sums[number], row.relation == EQUAL) for number, row in enumerate(rows) if number not in spent]
        # A definition holds only variables that were defined later.
        for total in reversed(self.definitions.values()):
            self.expand(total)
        for total, _ in self.rows:
            self.expand(total)

    def expand(self, total: Sum) -> Sum:
        """In place."""
        terms, definitions = total.terms, self.definitions
        while defined := terms.keys() & definitions.keys():
            for variable in sorted(defined):
                if variable in terms:
                    total.add(definitions[variable], terms.pop(variable))
        return total

    def _merit(self, variable: int) -> tuple[bool, int, int]:
        """The bounds of the objective and of a wide variable need no row, and a rare variable causes little fill."""
        domain = self._problem.domains[variable]
        return variable == self._problem.objective, domain[-1][1] - domain[0][0], -self._uses[variable]

    def _define(self, total: Sum) -> bool:
        terms = total.terms
        others = list(filterfalse(self._placed.__contains__, terms))
        candidates = [variable for variable in others if abs(terms[variable]) == 1]
        if not candidates:
            return False
        variable = max(candidates, key=self._merit)
        copies = self._uses[variable] - 1
        if copies and len(terms) > _SHORT_DEFINITION and copies * len(terms) > self._fill_left:
            return False
        self._fill_left -= copies * len(terms)
        for other in others:
            self._uses[other] = min(self._uses[other] + copies, self._row_count)
        if terms.pop(variable) > 0:
            total = Sum({other: -coefficient for other, coefficient in terms.items()}, -total.constant)
        self.definitions[variable] = total
        return True
