"""The order of the passes. Each may raise InfeasibleError."""

from fzn_solver.cp.presolve.arithmetic import linearise
from fzn_solver.cp.presolve.disjunctions import fold_disjunctions
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import EQUAL, InfeasibleError, Problem, Row
from fzn_solver.cp.presolve.simplification import simplify
from fzn_solver.cp.presolve.translation import translate
from fzn_solver.flatzinc.model import Model


def state_problem(problem: Problem, model: Model) -> None:
    """Fill a new problem with the model's constraints and its objective."""
    if not all(problem.domains):
        raise InfeasibleError
    translate(problem, model.constraints)
    if model.objective is not None:
        problem.objective = problem.index(model.objective)
        if model.goal == "maximize":
            problem.objective = _negated(problem, problem.objective)


def reduce_problem(problem: Problem) -> None:
    simplify(problem)
    if linearise(problem):
        simplify(problem)
    if problem.memberships and problem.clauses:
        fold_disjunctions(problem, Implications(problem))


def _negated(problem: Problem, variable: int) -> int:
    domain = problem.domains[variable]
    negated = problem.add_variable(((-domain[-1][1], -domain[0][0]),))
    problem.rows.append(Row([(1, variable), (1, negated)], EQUAL, 0))
    return negated
