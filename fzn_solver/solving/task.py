"""A model in integers, or a part of one, made ready to search."""

from typing import TYPE_CHECKING

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.linearisation import linear_share
from fzn_solver.cp.search.interfaces import Extension
from fzn_solver.cp.search.portfolio import Portfolio
from fzn_solver.cp.search.strategy import has_free_search
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Report
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.extension import LotSizingExtension

if TYPE_CHECKING:
    from fzn_solver.cp.search.completion import Completion

ITEMS = "lotSizingItems"
# With less in its sight, an LP costs an integer model more than it prunes.
_MOSTLY_LINEAR = 0.9


class Task:
    """It presolves, detects and chooses the relaxation. `known` is its debug solution."""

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
        report.findings[ITEMS] += len(self.plant.items)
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
