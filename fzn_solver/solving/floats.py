"""Solves a model with floats through its translation to integers."""

from collections.abc import Callable, Sequence

from fzn_solver.common.errors import OverflowRiskError, SolverError, UnboundedError
from fzn_solver.common.options import Options
from fzn_solver.cp.search.completion import Completion
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.floats.translation import Translation

# No leaps drive a continuous objective into an overflow. Looking for a ray costs an LP, so it is done ever more seldom.
_RAY_SEARCHES = {0, *(4**power for power in range(1, 16))}

Search = Callable[[Model, Options, Report, Completion | None], Ending]


def solve_floats(model: Model, options: Options, report: Report, search: Search, has_grid: bool = True) -> Ending:
    report.reading = translation = Translation(model, lambda: report.best_cost, has_grid)
    report.note(translation.summary())
    if options.debug_solution:
        raise SolverError("a debug solution needs a model without floats")
    completion = translation.completion

    def look_for_ray(values: Sequence[int]) -> None:
        if report.solutions in _RAY_SEARCHES:
            from fzn_solver.unbounded import is_unbounded

            if is_unbounded(model, translation, values):
                raise UnboundedError

    if completion:
        completion.on_solution = look_for_ray
    try:
        return search(translation.model, options, report, completion)
    except OverflowRiskError:
        if not (completion and has_grid):
            raise
    report.note("the grid's values grow too large, so the search starts again without it")
    report.last_solution = ()
    return solve_floats(model, options, report, search, has_grid=False)
