"""From a parsed model to a stream of solutions and a final status."""

from fzn_solver.constraints.registry import validate
from fzn_solver.flatzinc.model import Model
from fzn_solver.options import Options
from fzn_solver.presolve.passes import presolve
from fzn_solver.presolve.problem import InfeasibleError
from fzn_solver.report import Ending, Report
from fzn_solver.search.team import Team


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    validate(model.constraints)
    try:
        problem = presolve(model, options)
    except InfeasibleError:
        return Ending.COMPLETE
    return Ending.COMPLETE if Team(model, problem, options, report).run() else Ending.STOPPED
