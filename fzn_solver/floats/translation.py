"""From a model with floats to one in integers, and from that one's solutions and bounds back."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from fzn_solver.flatzinc.model import FloatVariable, Model, Output, Variable
from fzn_solver.floats.exact import rewrite_exactly
from fzn_solver.floats.recovery import Number
from fzn_solver.floats.rewriting import Rewriting
from fzn_solver.floats.system import Row, System

if TYPE_CHECKING:
    from fzn_solver.floats.completion import LinearCompletion


class Translation:
    """It is the report's `Reading`."""

    def __init__(self, model: Model, best_cost: Callable[[], float], has_grid: bool = True) -> None:
        """Without a grid, the search knows nothing of the continuous part but what each leaf shows."""
        self._original, system = model, System(model)
        self._aliases, self._hulls = system.aliases, system.hulls
        rewriting = self._rewriting = Rewriting(model, system)
        objective = self._stand_in(model.objective)
        self._objective = objective.index if isinstance(objective, Variable) else None
        rewrite_exactly(model, system, rewriting)
        # What remains, and the constraints that say all the rest, with the continuous variables unbounded.
        self.rows: list[Row] = []
        self.exact_constraints = rewriting.constraints
        self.completion: LinearCompletion | None = None
        if system.rows or system.functions or system.hulls:
            self._relax(system, best_cost, has_grid)
        self._floats = [
            (each.index, index := self._aliases.get(each.index, each.index), *self.unit(index).as_integer_ratio())
            for each in model.variables
            if isinstance(each, FloatVariable)
        ]
        outputs = [
            Output(each.name, [*map(self._stand_in, each.terms)], each.kind, each.index_sets) for each in model.outputs
        ]
        self.model = Model(rewriting.variables, rewriting.constraints, outputs, model.goal, objective, model.search)

    def unit(self, index: int) -> Number:
        return self._rewriting.units[index] or 1

    def summary(self) -> str:
        return f"floats: {len(self._floats)}, continuous: {len(self._hulls)}, rows within a tolerance: {len(self.rows)}"

    def solution(self, values: Sequence[int]) -> tuple[Sequence[float], Any]:
        shown: list[float] = [*values[: len(self._original.variables)]]
        for index, source, numerator, denominator in self._floats:
            shown[index] = values[source] * numerator / denominator
        for index, value in self.completion.take(values).items() if self.completion else ():
            shown[index] = value
        if self._objective is None:
            return shown, self._original.objective
        if self._objective in self._hulls:
            return shown, shown[self._objective]
        return shown, values[self._objective] * self.unit(self._objective)

    def bound(self, bound: int) -> Any:
        return bound if self._objective is None else bound * self.unit(self._objective)

    def _stand_in(self, term: Any) -> Any:
        if isinstance(term, FloatVariable):
            return self._rewriting.variables[self._aliases.get(term.index, term.index)]
        return term

    def _relax(self, system: System, best_cost: Callable[[], float], has_grid: bool) -> None:
        from fzn_solver.floats.completion import LinearCompletion, Objective
        from fzn_solver.floats.disjunctions import convex_rows
        from fzn_solver.floats.grid import Grid

        rewriting, index = self._rewriting, self._objective
        self.rows = convex_rows(system, rewriting)
        self.exact_constraints = [*rewriting.constraints]
        others = (each.domain for each in rewriting.variables if each.index not in system.hulls)
        sign = -1 if self._original.goal == "maximize" else 1
        grid = Grid(rewriting, self.rows, system.hulls)
        if has_grid and any(domain and domain[0][0] < domain[-1][1] for domain in others):
            grid.write(index, sign)
        objective = None if index is None else Objective(index, sign, self.unit(index))
        self.completion = LinearCompletion(self.rows, system.hulls, rewriting.units, objective, best_cost)
        self.completion.continuous = {*system.hulls, *grid.remainders}
