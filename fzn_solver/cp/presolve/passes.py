"""The order of the passes."""

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.arithmetic import linearise
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import EQUAL, InfeasibleError, Problem, Row
from fzn_solver.cp.presolve.simplification import simplify
from fzn_solver.cp.presolve.translation import translate
from fzn_solver.flatzinc.model import Model
from fzn_solver.lotsizing.detection.coupling import find_coupling
from fzn_solver.lotsizing.detection.lifting import add_lifted_rows
from fzn_solver.lotsizing.detection.lot_rules import find_lot_rules, fold_disjunctions
from fzn_solver.lotsizing.detection.spacing import find_spacing


def presolve(model: Model, options: Options) -> Problem:
    problem = Problem(model)
    try:
        _run_passes(problem, model, options)
    except InfeasibleError:
        problem.is_infeasible = True
    return problem


def _run_passes(problem: Problem, model: Model, options: Options) -> None:
    if not all(problem.domains):
        raise InfeasibleError
    translate(problem, model.constraints)
    if model.objective is not None:
        problem.objective = problem.index(model.objective)
        if model.goal == "maximize":
            problem.objective = _negated(problem, problem.objective)
    simplify(problem)
    if linearise(problem):
        simplify(problem)
    if problem.items or (problem.memberships and problem.clauses):
        implications = Implications(problem)
        fold_disjunctions(problem, implications)
        find_lot_rules(problem, implications)
        if not options.separate_spacing:
            find_spacing(problem, implications)
        if any(item.setup for item in problem.items) and options.lot_filter in ("auto", "dp"):
            problem.coupling = find_coupling(problem, implications)
    if problem.coupling:
        add_lifted_rows(problem, problem.coupling)


def _negated(problem: Problem, variable: int) -> int:
    domain = problem.domains[variable]
    negated = problem.add_variable(((-domain[-1][1], -domain[0][0]),))
    problem.rows.append(Row([(1, variable), (1, negated)], EQUAL, 0))
    return negated
