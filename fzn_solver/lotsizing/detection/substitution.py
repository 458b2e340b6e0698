"""Gaussian elimination of the variables that only name a sum, such as a cost, a load or a component's own stock."""

from collections import Counter

from fzn_solver.cp.presolve.problem import EQUAL, Problem, Row
from fzn_solver.lotsizing.detection.sums import Sum

# Substitution may add so many terms, and so many for each that the rows had, which keeps it linear. After that, a
# variable with a long definition keeps its equation as a row. Only long chains of running totals get there.
_FILL = 500_000
_FILL_PER_TERM = 8
_SHORT_DEFINITION = 32


class Substitution:
    """Each of the rows is at most, or exactly, 0. No row and no definition holds a variable that is defined."""

    def __init__(self, problem: Problem, placed: set[int], rows: list[Row]) -> None:
        """The earlier equations have the first pick of a variable to define. None of the placed ones is."""
        self._problem, self._placed = problem, placed
        self.definitions: dict[int, Sum] = {}
        sums = [Sum.of(problem, row.terms, -row.bound) for row in rows]
        self._uses = Counter(variable for total in sums for variable in total.terms if variable not in placed)
        self._fill_left = _FILL + _FILL_PER_TERM * sum(len(total.terms) for total in sums)
        self.rows = [
            (total, row.relation == EQUAL)
            for row, total in zip(rows, sums, strict=True)
            if row.relation != EQUAL or not self._define(self.expand(total))
        ]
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
        others = [variable for variable in terms if variable not in self._placed]
        candidates = [variable for variable in others if abs(terms[variable]) == 1]
        if not candidates:
            return False
        variable = max(candidates, key=self._merit)
        copies = self._uses[variable] - 1
        if copies and len(terms) > _SHORT_DEFINITION and copies * len(terms) > self._fill_left:
            return False
        self._fill_left -= copies * len(terms)
        for other in others:
            self._uses[other] += copies
        if terms.pop(variable) > 0:
            total = Sum({other: -coefficient for other, coefficient in terms.items()}, -total.constant)
        self.definitions[variable] = total
        return True
