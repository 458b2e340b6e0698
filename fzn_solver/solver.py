"""From a parsed model to a stream of checked solutions and a final status."""

import gc
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, cast

from fzn_solver import floats, lotsizing
from fzn_solver.common.errors import OverflowRiskError, RunawayError, SolverError, UnboundedError
from fzn_solver.common.options import Options
from fzn_solver.cp.constraints.registry import FAMILIES, Registry
from fzn_solver.cp.presolve.components import Split, split_model
from fzn_solver.cp.presolve.linearisation import linear_share
from fzn_solver.cp.search.interfaces import Extension
from fzn_solver.cp.search.portfolio import Portfolio
from fzn_solver.cp.search.strategy import has_free_search
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.extension import LotSizingExtension

if TYPE_CHECKING:
    from fzn_solver.cp.search.completion import Completion
    from fzn_solver.floats.translation import Translation

_REGISTRY = Registry(FAMILIES, floats.FAMILIES, lotsizing.FAMILIES)
_ITEMS = "lotSizingItems"
# With less in its sight, an LP costs an integer model more than it prunes.
_MOSTLY_LINEAR = 0.9
_RAY_SEARCHES = {0, *(4**power for power in range(1, 16))}


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    report.start(model, meaning_of)
    report.findings[_ITEMS] = 0
    if model.has_floats:
        from fzn_solver.floats.builtins import refuse_other_uses

        refuse_other_uses(model)
    _REGISTRY.validate(model.constraints)
    try:
        return _solve_floats(model, options, report) if model.has_floats else _solve_integers(model, options, report)
    except UnboundedError:
        return Ending.UNBOUNDED
    except (RunawayError, OverflowRiskError):
        if not _is_unbounded(model, report, report.last_solution):
            raise
        return Ending.UNBOUNDED


def _is_unbounded(model: Model, report: Report, values: Sequence[int]) -> bool:
    from fzn_solver.unbounded import is_unbounded

    return is_unbounded(model, cast("Translation | None", report.reading), values)


def _solve_floats(model: Model, options: Options, report: Report, has_grid: bool = True) -> Ending:
    from fzn_solver.floats.translation import Translation

    report.reading = translation = Translation(model, lambda: report.best_cost, has_grid)
    report.note(translation.summary())
    if options.debug_solution:
        raise SolverError("a debug solution needs a model without floats")
    completion = translation.completion
    if completion is None:
        return _solve_integers(translation.model, options, report)

    def look_for_ray(values: Sequence[int]) -> None:
        # No leaps drive a continuous objective into an overflow. Looking costs an LP, so it is done ever more seldom.
        if report.solutions in _RAY_SEARCHES and _is_unbounded(model, report, values):
            raise UnboundedError

    completion.on_solution = look_for_ray
    try:
        return _solve_integers(translation.model, options, report, completion)
    except OverflowRiskError:
        if not has_grid:
            raise
    report.note("the grid's values grow too large, so the search starts again without it")
    report.last_solution = ()
    return _solve_floats(model, options, report, has_grid=False)


def _solve_integers(model: Model, options: Options, report: Report, completion: "Completion | None" = None) -> Ending:
    known = None
    if options.debug_solution:
        from fzn_solver.debug.reading import read_solution

        known = read_solution(options.debug_solution, model, meaning_of)
    split = None if completion else split_model(model)
    is_complete = _solve_apart(model, split, known, options, report) if split else None
    plant = None
    if is_complete is None:
        if split:
            split = None
            gc.collect()  # the parts' engines
        report.findings[_ITEMS] = 0
        whole = _Task(model, known, options, report, completion=completion)
        plant = whole.plant
        is_complete = plant.problem.is_infeasible or whole.portfolio().run()
        whole.check_search()
    if is_complete and not report.solutions:
        from fzn_solver.lotsizing.detection.diagnosis import explain

        report.explanation = explain(model, plant or analyse(model, options))
    return Ending.COMPLETE if is_complete else Ending.STOPPED


def _solve_apart(model: Model, split: Split, known: list[int] | None, options: Options, report: Report) -> bool | None:
    """Whether the search is complete, or None if the model has to be solved whole after all."""
    from fzn_solver.cp.search.parts import PartsSearch

    report.note(f"parts that share no constraint: {len(split.parts)}")
    tasks = []
    for number, part in enumerate(split.parts, 1):
        tasks.append(_Task(part.model, known and part.share_of(known), options, report, f"part {number}: "))
        if tasks[-1].plant.problem.is_infeasible:
            return True
    search = PartsSearch(model, split, report)
    is_complete = search.run([task.portfolio() for task in tasks])
    for task in tasks:
        task.check_search()
    if search.obstacle and not is_complete:
        report.note(f"the parts are joined again, because {search.obstacle}")
        return None
    return is_complete


class _Task:
    """A model, or a part of one, after presolve and detection. `known` is its debug solution."""

    def __init__(
        self,
        model: Model,
        known: list[int] | None,
        options: Options,
        report: Report,
        label: str = "",
        completion: "Completion | None" = None,
    ) -> None:
        self._model, self._report, self._completion = model, report, completion
        self._debug = None
        if known is not None:
            from fzn_solver.debug.solution import DebugSolution

            self._debug = DebugSolution(model, known)
        self.plant = analyse(model, options, self._debug.check_step if self._debug else None)
        self._extension = _extension_for(model, self.plant, completion)
        report.findings[_ITEMS] += len(self.plant.items)
        if self._debug and not isinstance(self._extension, LotSizingExtension):
            self._debug.check_step("the linear relaxation", self.plant)
        for note in self.plant.notes:
            report.note(label + note)

    def portfolio(self) -> Portfolio:
        plant, completion = self.plant, self._completion
        portfolio = Portfolio(self._model, plant.problem, self._extension, plant.options, self._report, completion)
        if self._debug:
            portfolio.on_new_explorer = self._debug.watch
        return portfolio

    def check_search(self) -> None:
        """One worker's proof hides another's error."""
        if self._debug:
            self._debug.check_search()


def _extension_for(model: Model, plant: Plant, completion: "Completion | None") -> Extension:
    problem = plant.problem
    if not plant.items and not problem.is_infeasible:
        may_lead = problem.objective is not None and has_free_search(model, problem, plant.options)
        share = linear_share(problem, may_lead)
        if share > (0.0 if completion else _MOSTLY_LINEAR):
            from fzn_solver.branch_and_cut.extension import LinearExtension

            continuous = set(map(problem.representative, completion.continuous if completion else ()))
            return LinearExtension(problem, may_lead and share > _MOSTLY_LINEAR, continuous, plant.notes)
    return LotSizingExtension(plant)


def meaning_of(name: str, arity: int) -> Callable[..., bool]:
    return _REGISTRY.find(name, arity).holds
