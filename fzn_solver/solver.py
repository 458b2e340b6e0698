"""From a parsed model to a stream of checked solutions and a final status."""

import gc
from typing import TYPE_CHECKING, cast

from fzn_solver.common.errors import OverflowRiskError, RunawayError, UnboundedError
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.components import split_model
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.solving.builtins import meaning_of, validate
from fzn_solver.solving.parts import solve_apart
from fzn_solver.solving.task import ITEMS, Task

if TYPE_CHECKING:
    from fzn_solver.cp.search.completion import Completion
    from fzn_solver.floats.translation import Translation

__all__ = ["meaning_of", "solve_model"]


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    report.start(model, meaning_of)
    report.findings[ITEMS] = 0
    validate(model)
    try:
        if not model.has_floats:
            return _search(model, options, report)
        from fzn_solver.solving.floats import solve_floats

        return solve_floats(model, options, report, _search)
    except UnboundedError:
        return Ending.UNBOUNDED
    except (RunawayError, OverflowRiskError):
        from fzn_solver.unbounded import is_unbounded

        if not is_unbounded(model, cast("Translation | None", report.reading), report.last_solution):
            raise
        return Ending.UNBOUNDED


def _search(model: Model, options: Options, report: Report, completion: "Completion | None" = None) -> Ending:
    """On a model in integers: its parts apart if it has any, and else whole."""
    known = None
    if options.debug_solution:
        from fzn_solver.debug.reading import read_solution

        known = read_solution(options.debug_solution, model, meaning_of)
    split = None if completion else split_model(model)
    is_complete = solve_apart(model, split, known, options, report) if split else None
    plant = None
    if is_complete is None:
        if split:
            split = None
            gc.collect()  # the parts' engines
        report.findings[ITEMS] = 0
        whole = Task(model, known, options, report, completion=completion)
        plant = whole.plant
        is_complete = plant.problem.is_infeasible or whole.portfolio().run()
        whole.check_search()
    if is_complete and not report.solutions:
        from fzn_solver.lotsizing.detection.diagnosis import explain

        report.explanation = explain(model, plant or analyse(model, options))
    return Ending.COMPLETE if is_complete else Ending.STOPPED
