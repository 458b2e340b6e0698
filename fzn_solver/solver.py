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
    plant = analyse(model, options)
    for note in plant.notes:
        report.note(note)
    problem = plant.problem
    is_complete = problem.is_infeasible or Portfolio(model, problem, LotSizingExtension(plant), options, report).run()
    if is_complete and not report.solutions and plant.items:
        from fzn_solver.lotsizing.detection.diagnosis import explain

        report.explanation = explain(model, plant)
    return Ending.COMPLETE if is_complete else Ending.STOPPED


def meaning_of(name: str, arity: int) -> Callable[..., bool]:
    return _REGISTRY.find(name, arity).holds
