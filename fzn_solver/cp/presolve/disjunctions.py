"""Moves what follows from every side of a disjunction, as in `x = 0 \\/ x >= 100000`, into the domains."""

from collections.abc import Iterable

from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import Problem


def fold_disjunctions(problem: Problem, implications: Implications, flags: Iterable[int] = ()) -> None:
    """The disjunctions are the clauses, and the two values of each flag."""
    cases = [clause.literals for clause in problem.clauses if clause.control is None]
    cases += [[(flag, 0), (flag, 1)] for flag in flags]
    for literals in cases:
        for variable, members in implications.of_any(literals).items():
            problem.restrict(variable, members)
