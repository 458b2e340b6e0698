"""Merges equal variables, folds constants, and turns what concerns one variable into its domain."""

from math import gcd

from fzn_solver.common.errors import OverflowRiskError
from fzn_solver.common.intset import EMPTY, INFINITY, INTEGERS, MAX_VALUE, IntSet, complement, contains, intersection
from fzn_solver.cp.presolve.problem import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Clause,
    InfeasibleError,
    Literal,
    Membership,
    Problem,
    Row,
    negation,
)

# A round can expose further links, but real models need two or three.
_ROUNDS = 6


def simplify(problem: Problem) -> None:
    """Afterwards only representatives occur, each once in a row, and rows have two variables or more."""
    for rounds_left in reversed(range(_ROUNDS)):
        merges = problem.merges
        _Round(problem, may_merge=rounds_left > 0).run()
        if problem.merges == merges:
            break
    if problem.objective is not None:
        problem.objective = problem.representative(problem.objective)


class _Round:
    def __init__(self, problem: Problem, may_merge: bool) -> None:
        self._problem = problem
        self._may_merge = may_merge

    def run(self) -> None:
        problem = self._problem
        rows, clauses, memberships = problem.rows, problem.clauses, problem.memberships
        problem.rows, problem.clauses, problem.memberships = [], [], []
        for membership in memberships:
            self._add_membership(*membership)
        for row in rows:
            self._add_row(*row)
        for clause in clauses:
            self._add_clause(*clause)

    def _resolve(self, literal: Literal) -> tuple[Literal, bool | None]:
        """The literal over its representative, and its truth if that is known."""
        variable = self._problem.representative(literal[0])
        value = self._problem.value(variable)
        return (variable, literal[1]), None if value is None else value == literal[1]

    def _require(self, literal: Literal) -> None:
        self._problem.restrict(literal[0], ((literal[1], literal[1]),))

    def _conclude(self, holds: bool, control: Literal | None, is_half: bool) -> None:
        """Deal with a constraint whose truth is known."""
        if control is None:
            if not holds:
                raise InfeasibleError
        elif not (holds and is_half):
            self._require(control if holds else negation(control))

    def _add_row(
        self, terms: list[tuple[int, int]], relation: int, bound: int, control: Literal | None, is_half: bool
    ) -> None:
        problem = self._problem
        if control:
            control, truth = self._resolve(control)
            if truth is False:
                if is_half:
                    return
                if relation == AT_MOST:
                    terms, bound = [(-coefficient, variable) for coefficient, variable in terms], -bound - 1
                else:
                    relation = EQUAL + UNEQUAL - relation
            if truth is not None:
                control = None

        coefficients: dict[int, int] = {}
        domains, representative = problem.domains, problem.representative
        for coefficient, original in terms:
            variable = representative(original)
            domain = domains[variable]
            if domain[0][0] == domain[-1][1]:
                bound -= coefficient * domain[0][0]
            else:
                coefficients[variable] = coefficients.get(variable, 0) + coefficient
        divisor = gcd(*coefficients.values())
        if divisor == 0 or (relation != AT_MOST and bound % divisor):
            holds = bound >= 0 if relation == AT_MOST else (bound == 0) == (relation == EQUAL)
            self._conclude(holds, control, is_half)
            return
        terms = [(coefficient // divisor, variable) for variable, coefficient in coefficients.items() if coefficient]
        bound //= divisor
        if relation == UNEQUAL and not control and len(terms) == 2 and all(problem.is_binary(v) for _, v in terms):
            (first, one), (second, other) = terms
            if (first + second, bound) == (0, 0):  # `not`, as an equation that later passes can use
                terms, relation, bound = [(1, one), (1, other)], EQUAL, 1

        if len(terms) == 1:
            members = self._solutions(*terms[0], relation, bound)
            self._add_membership(terms[0][1], members, control or (problem.index(1), 1), is_half)
        elif abs(bound) > MAX_VALUE or max(map(abs, coefficients.values())) // divisor > MAX_VALUE:
            raise OverflowRiskError
        elif (
            len(terms) == 2
            and self._may_merge
            and (relation, bound, control, terms[0][0]) == (EQUAL, 0, None, -terms[1][0])
        ):
            problem.merge(terms[0][1], terms[1][1])
        else:
            problem.rows.append(Row(terms, relation, bound, control, is_half))

    def _solutions(self, sign: int, variable: int, relation: int, bound: int) -> IntSet:
        value, domain = sign * bound, self._problem.domains[variable]
        if abs(value) > MAX_VALUE:
            if abs(domain[-1][1] if value > 0 else domain[0][0]) == INFINITY:
                raise OverflowRiskError
            return INTEGERS if relation == UNEQUAL or (relation == AT_MOST and bound > 0) else EMPTY
        if relation == AT_MOST:
            return ((-INFINITY, value),) if sign > 0 else ((value, INFINITY),)
        return ((value, value),) if relation == EQUAL else complement(((value, value),))

    def _add_membership(self, variable: int, members: IntSet, control: Literal, is_half: bool) -> None:
        problem = self._problem
        variable = problem.representative(variable)
        control, truth = self._resolve(control)
        if truth is not None:
            if truth or not is_half:
                problem.restrict(variable, members if truth else complement(members))
            return
        domain = problem.domains[variable]
        hull = ((domain[0][0], domain[-1][1]),)
        common = intersection(hull, members)
        if common in (hull, EMPTY):
            self._conclude(common == hull, control, is_half)
        elif self._may_merge and not is_half and problem.is_binary(variable) and contains(members, control[1]):
            problem.merge(variable, control[0])
        else:
            problem.memberships.append(Membership(variable, members, control, is_half))

    def _add_clause(self, literals: list[Literal], control: Literal | None) -> None:
        is_required: bool | None = True
        if control:
            control, is_required = self._resolve(control)
        resolved = dict(map(self._resolve, literals))
        literals = [literal for literal, truth in resolved.items() if truth is None]
        if True in resolved.values() or any(negation(literal) in resolved for literal in literals):
            self._conclude(True, control, False)
        elif not literals:
            self._conclude(False, control, False)
        elif is_required is False:
            for literal in literals:
                self._require(negation(literal))
        elif is_required and len(literals) == 1:
            self._require(literals[0])
        else:
            self._problem.clauses.append(Clause(literals, None if is_required else control))
