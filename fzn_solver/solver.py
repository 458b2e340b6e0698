"""From a parsed model to a stream of solutions and a final status."""

from fzn_solver.common.options import Options
from fzn_solver.cp.constraints.registry import validate
from fzn_solver.cp.presolve.passes import presolve
from fzn_solver.cp.search.portfolio import Team
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Ending, Report


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    validate(model.constraints)
    problem = presolve(model, options)
    is_complete = problem.is_infeasible or Team(model, problem, options, report).run()
    if is_complete and not report.solutions and problem.items:
        from fzn_solver.lotsizing.detection.diagnosis import explain

        report.explanation = explain(model, problem)
    return Ending.COMPLETE if is_complete else Ending.STOPPED
