"""From a parsed model to a stream of solutions and a final status."""

from fzn_solver.constraints.registry import validate
from fzn_solver.flatzinc.model import Model
from fzn_solver.options import Options
from fzn_solver.presolve.passes import presolve
from fzn_solver.report import Ending, Report
from fzn_solver.search.team import Team


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    validate(model.constraints)
    problem = presolve(model, options)
    is_complete = problem.is_infeasible or Team(model, problem, options, report).run()
    if is_complete and not report.solutions and problem.items:
        from fzn_solver.diagnosis import explain

        report.explanation = explain(model, problem)
    return Ending.COMPLETE if is_complete else Ending.STOPPED
