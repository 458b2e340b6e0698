"""Finds the unbounded results of `if`: variables of which one of several reified equations must hold."""

from collections import defaultdict
from collections.abc import Iterator

from fzn_solver.common.intset import is_finite
from fzn_solver.cp.presolve.problem import EQUAL, Literal, Problem, Row, negation

# The proof that one equation holds may take so many clauses for each. A chain of `elseif` needs one.
_CLAUSES_PER_EQUATION = 16


def find_alternatives(problem: Problem) -> Iterator[tuple[int, list[Row]]]:
    """Each variable with its equations, in which its coefficient is 1 or -1."""
    equations: dict[int, list[Row]] = defaultdict(list)
    for row in problem.rows:
        if row.control and row.relation == EQUAL:
            for factor, variable in row.terms:
                if abs(factor) == 1 and not is_finite(problem.domains[variable]):
                    equations[variable].append(row)
    if not equations:
        return
    # A branch that is a constant has become a membership.
    for variable, members, control, _ in problem.memberships:
        if variable in equations and members and members[0][0] == members[-1][1]:
            equations[variable].append(Row([(1, variable)], EQUAL, members[0][0], control))
    clauses: dict[Literal, list[list[Literal]]] = defaultdict(list)
    for literals, result in problem.clauses:
        parts = (
            [[*literals, negation(result)], *([negation(each), result] for each in literals)] if result else [literals]
        )
        for part in parts:
            for literal in part:
                clauses[literal].append(part)
    for variable, rows in equations.items():
        if _one_holds([row.control for row in rows if row.control], clauses):
            yield variable, rows


def _one_holds(literals: list[Literal], clauses: dict[Literal, list[list[Literal]]]) -> bool:
    """Whether unit propagation refutes that all are false."""
    false, waiting = set(literals), list(literals)
    effort = _CLAUSES_PER_EQUATION * len(literals)
    for literal in waiting:
        for clause in clauses.get(literal, [])[:effort]:
            effort -= 1
            left = [each for each in clause if each not in false]
            if not left:
                return True
            if len(left) == 1 and negation(left[0]) not in false:
                false.add(negation(left[0]))
                waiting.append(negation(left[0]))
    return False
