"""From a parsed model to a stream of checked solutions and a final status."""

from collections.abc import Callable

from fzn_solver import lotsizing
from fzn_solver.common.options import Options
from fzn_solver.cp.constraints.registry import FAMILIES, Registry
from fzn_solver.cp.search.portfolio import Portfolio
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.extension import LotSizingExtension

_REGISTRY = Registry(FAMILIES, lotsizing.FAMILIES)


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    report.start(model, meaning_of)
    _REGISTRY.validate(model.constraints)
    debug = None
    if options.debug_solution:
        from fzn_solver.debug.reading import read_solution
        from fzn_solver.debug.solution import DebugSolution

        debug = DebugSolution(model, read_solution(options.debug_solution, model, meaning_of))
    plant = analyse(model, options, debug.check_step if debug else None)
    for note in plant.notes:
        report.note(note)
    problem = plant.problem
    is_complete = problem.is_infeasible
    if not is_complete:
        portfolio = Portfolio(model, problem, LotSizingExtension(plant), options, report)
        if debug:
            portfolio.on_new_explorer = debug.watch
        is_complete = portfolio.run()
        if debug:
            debug.check_search()  # one worker's proof hides another's error
    if is_complete and not report.solutions and plant.items:
        from fzn_solver.lotsizing.detection.diagnosis import explain

        report.explanation = explain(model, plant)
    return Ending.COMPLETE if is_complete else Ending.STOPPED


def meaning_of(name: str, arity: int) -> Callable[..., bool]:
    return _REGISTRY.find(name, arity).holds
