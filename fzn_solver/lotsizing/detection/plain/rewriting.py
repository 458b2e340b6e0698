"""Replaces variables of the model by sums of an item's own, so that the detectors see a model that declared it."""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Clause, Literal, Problem, Row
from fzn_solver.lotsizing.detection.sums import Sum, extremes, largest


def as_row(total: Sum, relation: int, like: Row | None = None) -> Row:
    """The sum is at most, or exactly, 0, under the control of `like`."""
    terms = [(factor, variable) for variable, factor in total.terms.items()]
    return Row(terms, relation, -total.constant, *(like[3:] if like else (None, False)))


def is_in_range(total: Sum) -> bool:
    return max(map(abs, (total.constant, *total.terms.values()))) <= MAX_VALUE


def new_variable(problem: Problem, low: int, high: int) -> int:
    """A bound that is out of range is left out."""
    low, high = (-INFINITY if low < -MAX_VALUE else min(low, MAX_VALUE)), (INFINITY if high > MAX_VALUE else high)
    return problem.index(low) if low == high else problem.add_variable(((low, high),))


def variable_for(problem: Problem, total: Sum) -> int:
    """One that equals a sum which is never negative."""
    if not total.terms:
        return problem.index(total.constant)
    if not total.constant and [*total.terms.values()] == [1]:
        return next(iter(total.terms))
    variable = new_variable(problem, *extremes(problem, total))
    problem.rows.append(as_row(Sum({**total.terms, variable: -1}, total.constant), EQUAL))
    return variable


class Rewriter:
    """Each replaced variable keeps the equation that defines it, so the solutions stay the same."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # No sum holds a variable that is replaced.
        self.sums: dict[int, Sum] = {}
        self._literals: dict[int, Literal] = {}
        self._pending: set[int] = set()

    def is_free(self, variable: int) -> bool:
        return variable not in self.sums and variable != self.problem.objective

    def replace(self, variable: int, terms: list[tuple[int, int]], constant: int = 0) -> None:
        self.sums[variable] = Sum.of(self.problem, terms, constant)
        self._pending.add(variable)

    def replace_literal(self, literal: Literal, flag: int) -> None:
        """The literal is true exactly where the flag is 1."""
        variable, truth = literal
        self.replace(variable, [(2 * truth - 1, flag)], 1 - truth)
        self._literals[variable] = flag, truth

    def apply(self) -> None:
        problem, pending = self.problem, self._pending
        if not pending:
            return
        rows = (row if pending.isdisjoint([v for _, v in row.terms]) else self._rewritten(row) for row in problem.rows)
        problem.rows = [row for row in rows if row]
        if not pending.isdisjoint(self._literals):
            renamed = self._renamed
            problem.rows = [row._replace(control=renamed(row.control)) if row.control else row for row in problem.rows]
            problem.memberships = [each._replace(control=renamed(each.control)) for each in problem.memberships]
            problem.clauses = [
                Clause([*map(renamed, literals)], result and renamed(result)) for literals, result in problem.clauses
            ]
        pending.clear()

    def finish(self) -> None:
        self.apply()
        for variable, total in self.sums.items():
            self.problem.rows.append(as_row(Sum({**total.terms, variable: -1}, total.constant), EQUAL))

    def _renamed(self, literal: Literal) -> Literal:
        flag, truth = self._literals.get(literal[0], (literal[0], 1))
        return flag, int(literal[1] == truth)

    def _rewritten(self, row: Row) -> Row | None:
        """None if it has come to say nothing."""
        total = Sum.of(self.problem, [term for term in row.terms if term[1] not in self.sums], -row.bound)
        for factor, variable in row.terms:
            if variable in self.sums:
                total.add(self.sums[variable], factor)
        if row.relation == AT_MOST and not row.control and largest(self.problem, total) <= 0:
            return None
        return as_row(total, row.relation, row) if is_in_range(total) else row
