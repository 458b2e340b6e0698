"""Linear expressions over a problem's variables."""

from collections.abc import Iterable

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.problem import Problem


class Sum:
    """The terms give each variable's coefficient, which is never 0."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, int] | None = None, constant: int = 0) -> None:
        self.terms = terms or {}
        self.constant = constant

    @staticmethod
    def of(problem: Problem, terms: Iterable[tuple[int, int]], constant: int = 0) -> "Sum":
        """From coefficients and variables. The fixed variables go into the constant."""
        domains = problem.domains
        own: dict[int, int] = {}
        for coefficient, variable in terms:
            domain = domains[variable]
            if domain[0][0] == domain[-1][1]:
                constant += coefficient * domain[0][0]
            elif variable in own:
                own[variable] += coefficient
            else:
                own[variable] = coefficient
        return Sum(own if all(own.values()) else {v: factor for v, factor in own.items() if factor}, constant)

    def add(self, other: "Sum", times: int = 1) -> None:
        terms = self.terms
        self.constant += times * other.constant
        if times == 1 and terms.keys().isdisjoint(other.terms.keys()):
            terms.update(other.terms)
            return
        for variable, coefficient in other.terms.items():
            if total := terms.get(variable, 0) + times * coefficient:
                terms[variable] = total
            else:
                terms.pop(variable, None)


def largest(problem: Problem, total: Sum, sign: int = 1) -> int:
    """The most that the domains allow of `sign * total`, or INFINITY if one of them sets no limit."""
    domains, most = problem.domains, total.constant
    for variable, coefficient in total.terms.items():
        end = domains[variable][-1][1] if sign * coefficient > 0 else domains[variable][0][0]
        if abs(end) == INFINITY:
            return INFINITY
        most += coefficient * end
    return sign * most


def extremes(problem: Problem, total: Sum) -> tuple[int, int]:
    return -largest(problem, total, -1), largest(problem, total)
