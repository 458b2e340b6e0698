"""An LP in floats, solved by HiGHS's simplex from its last basis."""

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from fzn_solver.common.errors import SolverError
from fzn_solver.floats.sizes import Vector, estimate_sizes

# A reduced cost below this share of its terms is rounding noise, and says nothing of a missing bound.
_NOISE = 1e-9
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    # With presolve there is no ray, and no telling infeasible from unbounded.
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e300,
    "infinite_cost": 1e300,
    "infinite_bound": 1e300,
}
# Simplex strategies and tolerances. If a solve ends without an answer: the same again from no basis, then with more
# tolerance, and then the primal simplex.
_ATTEMPTS = ((1, 1e-9), (1, 1e-9), (1, 1e-7), (4, 1e-7))


class Status(Enum):
    OPTIMAL = highspy.HighsModelStatus.kOptimal
    INFEASIBLE = highspy.HighsModelStatus.kInfeasible
    UNBOUNDED = highspy.HighsModelStatus.kUnbounded


class LinearProgram:
    """Minimises. Bounds may be changed in place between solves. It needs a column and a row."""

    def __init__(self, rows: Sequence[Mapping[int, float]], costs: Sequence[float]) -> None:
        self.costs = np.array(costs, dtype=float)
        self.lower, self.upper = np.full(len(costs), -np.inf), np.full(len(costs), np.inf)
        self.row_lower, self.row_upper = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
        lengths = [len(row) for row in rows]
        self._rows = np.repeat(np.arange(len(rows), dtype=np.int32), lengths)
        self._starts = np.cumsum([0, *lengths[:-1]], dtype=np.int32)
        self._columns = np.array([column for row in rows for column in row], dtype=np.int32)
        self._entries = np.array([entry for row in rows for entry in row.values()], dtype=float)
        # HiGHS gets each row and each column divided by its size.
        self.row_sizes, self.sizes = np.ones(len(rows)), np.ones(len(costs))
        self._sent = self.row_lower.copy(), self.row_upper.copy()

    def find_sizes(self, constants: Sequence[float], wholes: Sequence[int]) -> None:
        """Call it before the first solve, once the columns have their bounds. `wholes` are those of size 1."""
        is_whole = np.zeros(len(self.costs), dtype=bool)
        is_whole[wholes] = True
        self.row_sizes, self.sizes = estimate_sizes(
            self._rows, self._columns, self._entries, np.array(constants), np.maximum(-self.lower, self.upper), is_whole
        )

    @cached_property
    def _cost_size(self) -> float:
        return float(np.abs(self.costs * self.sizes).max()) or 1.0

    @cached_property
    def _highs(self) -> Any:
        highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        costs, none = self.costs * self.sizes / self._cost_size, self._columns[:0]
        entries = self._entries * self.sizes[self._columns] / self.row_sizes[self._rows]
        highs.addCols(len(costs), costs, self.lower, self.upper, 0, none, none, entries[:0])
        highs.addRows(len(self._starts), *self._sent, len(entries), self._starts, self._columns, entries)
        return highs

    def solve(self) -> Status:
        highs, count = self._highs, len(self.costs)
        highs.changeColsBounds(
            count, np.arange(count, dtype=np.int32), self.lower / self.sizes, self.upper / self.sizes
        )
        for row in np.flatnonzero((self._sent[0] != self.row_lower) | (self._sent[1] != self.row_upper)):
            size = self.row_sizes[row]
            highs.changeRowBounds(row, self.row_lower[row] / size, self.row_upper[row] / size)
        self._sent = self.row_lower.copy(), self.row_upper.copy()
        for strategy, tolerance in _ATTEMPTS:
            highs.setOptionValue("primal_feasibility_tolerance", tolerance)
            highs.setOptionValue("dual_feasibility_tolerance", tolerance)
            highs.setOptionValue("simplex_strategy", strategy)
            highs.run()
            for status in Status:
                if status.value == highs.getModelStatus():
                    return status
            highs.clearSolver()
        raise SolverError("the continuous part is too badly scaled to solve: use units that keep its numbers near 1")

    def values(self) -> Vector:
        return np.array(self._highs.getSolution().col_value * self.sizes).clip(self.lower, self.upper)

    def multipliers(self, status: Status) -> Vector:
        """The duals of an optimum, or the ray that shows infeasibility. Without one they are 0."""
        if status is Status.OPTIMAL:
            return np.array(self._highs.getSolution().row_dual / self.row_sizes * self._cost_size)
        _, has_ray, ray = self._highs.getDualRay()
        return np.array(ray / self.row_sizes) if has_ray else np.zeros(len(self.row_lower))

    def bound(self, multipliers: Vector, cost_share: float) -> tuple[float, Vector, Vector]:
        """What any multipliers prove of the cost times `cost_share`. Then reduced costs, and the multipliers used."""
        sides = np.where(multipliers > 0, self.row_lower, self.row_upper)
        used = np.where(np.isfinite(sides), multipliers, 0.0)
        products, count = used[self._rows] * self._entries, len(self.costs)
        reduced = cost_share * self.costs - np.bincount(self._columns, products, count)
        sizes = np.abs(self.costs) + np.bincount(self._columns, np.abs(products), count)
        ends = np.where(reduced > 0, self.lower, self.upper)
        reduced[~np.isfinite(ends) & (np.abs(reduced) <= _NOISE * sizes)] = 0.0
        terms = np.concatenate([used[used != 0] * sides[used != 0], reduced[reduced != 0] * ends[reduced != 0]])
        return math.fsum(terms), reduced, used
