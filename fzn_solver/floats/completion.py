"""The best continuous values for given integers: an LP on the rows as they were written, with no grid."""

import math
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

from fzn_solver.common.errors import UnboundedError
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.completion import Verdict
from fzn_solver.floats.recovery import Number, recover
from fzn_solver.floats.system import Row

if TYPE_CHECKING:
    from fzn_solver.floats.linear_program import LinearProgram
    from fzn_solver.floats.sizes import Vector

# A solution that gains less than this share of the cost, or this amount, need not be found. A proof promises 1e-6.
# The amount shrinks with a cost whose size is below 1.
_RELATIVE_GAP = 5e-7
_ABSOLUTE_GAP = 1e-9
# The share of its size by which a strict inequality must hold: well above the LP's tolerance, and below a proof's.
_STRICTNESS = 1e-7
# A ray shows infeasibility only past this, for each unit of its multipliers. It is the LP's widest tolerance.
_INFEASIBLE = 1e-7
# The simplex leaves noise in the last digits, and around 0 in this share of a variable's size.
_DIGITS = 13
_ZERO = 1e-11


class Objective(NamedTuple):
    variable: int
    # -1 to maximise.
    sign: int
    unit: Number


class LinearCompletion:
    def __init__(
        self,
        rows: list[Row],
        hulls: dict[int, tuple[float, float]],
        units: Sequence[Number | None],
        objective: Objective | None,
        best_cost: Callable[[], float],
    ) -> None:
        self._rows, self._hulls, self._objective, self._best_cost = rows, hulls, objective, best_cost
        self.continuous: Collection[int] = hulls.keys()
        mentioned = (index for row in rows for index in (*row.terms, *(row.control or ())[:1]))
        self.inputs: Sequence[int] = [index for index in dict.fromkeys(mentioned) if index not in hulls]
        # The LP has the inputs, and then the continuous variables.
        self._columns = {index: place for place, index in enumerate((*self.inputs, *hulls))}
        self._units = [float(units[index] or 1) for index in self.inputs]
        self._conditional = [(place, row.control) for place, row in enumerate(rows) if row.control]
        self._lock = Lock()
        # By the inputs' values, for solutions that are on their way to the report.
        self._found: dict[tuple[int, ...], dict[int, float]] = {}
        self.on_solution: Callable[[Sequence[int]], None] = lambda values: None

    def complete(self, values: Sequence[int]) -> Verdict:
        objective, best = self._objective, self._best_cost()
        with self._lock:
            found, cut = self._solve(values)
        is_solution = found is not None
        if objective is None or objective.variable not in self._hulls:
            cutoff = objective.sign * values[objective.variable] - 1 if objective and is_solution else INFINITY
            verdict = Verdict(is_solution, cutoff, *(_NO_CUT if is_solution else cut))
        else:
            cost = objective.sign * found[objective.variable] if found else math.inf
            is_solution, best = cost < best, min(best, cost)
            size = min(1.0, float(self._program.sizes[self._columns[objective.variable]]))
            target = best - max(_RELATIVE_GAP * abs(best), _ABSOLUTE_GAP * size) if best < math.inf else None
            cutoff = INFINITY if target is None else math.floor(Fraction(target) / objective.unit)
            verdict = Verdict(is_solution, cutoff, cut[0], cut[1] - (target or 0.0) * bool(found), cut[2])
        if is_solution and found is not None:
            self._found[tuple(values[index] for index in self.inputs)] = found
            self.on_solution(values)
        return verdict

    def take(self, values: Sequence[int]) -> dict[int, float]:
        """The continuous values of a solution."""
        with self._lock:
            found = self._found.pop(tuple(values[index] for index in self.inputs), None)
            return self._solve(values)[0] or {} if found is None else found

    def _solve(self, values: Sequence[int]) -> tuple[dict[int, float] | None, "_Cut"]:
        """The continuous values if there are any, and a cut. If there are, its room is a bound on the cost."""
        from fzn_solver.floats.linear_program import Status

        program, count = self._program, len(self.inputs)
        lower, upper = self._sides
        program.lower[:count] = program.upper[:count] = [
            values[index] * unit for index, unit in zip(self.inputs, self._units, strict=True)
        ]
        for place, (index, truth) in self._conditional:
            is_on = values[index] == truth
            program.row_lower[place] = lower[place] if is_on else -math.inf
            program.row_upper[place] = upper[place] if is_on else math.inf
        if (program.lower > program.upper).any():
            return None, ([0.0] * count, 0.0, ())
        status = program.solve()
        if status is Status.UNBOUNDED:
            raise UnboundedError
        multipliers = program.multipliers(status)
        if status is Status.OPTIMAL:
            numbers = program.values()
            numbers[abs(numbers) <= _ZERO * program.sizes] = 0.0
            tidied = (float(f"{each:.{_DIGITS}g}") for each in numbers.clip(program.lower, program.upper)[count:])
            return dict(zip(self._hulls, tidied, strict=False)), self._cut(multipliers, 1.0)
        weights, room, conditions = self._cut(multipliers, 0.0)
        return None, (weights, room - _INFEASIBLE * max(1.0, float(abs(multipliers) @ program.row_sizes)), conditions)

    def _cut(self, multipliers: "Vector", cost_share: float) -> "_Cut":
        bound, reduced, used = self._program.bound(multipliers, cost_share)
        conditions = {self._columns[index] for place, (index, _) in self._conditional if used[place]}
        return (reduced[: len(self.inputs)] * self._units).tolist(), bound, sorted(conditions)

    @cached_property
    def _program(self) -> "LinearProgram":
        from fzn_solver.floats.linear_program import LinearProgram

        columns, objective, last = self._columns, self._objective, len(self._columns)
        rows = [{columns[index]: float(each) for index, each in row.terms.items()} for row in self._rows]
        # A last column, fixed at 0, leaves neither the LP nor any row empty.
        costs = [0.0] * (last + 1)
        if objective and objective.variable in self._hulls:
            costs[columns[objective.variable]] = objective.sign
        program = LinearProgram([row or {last: 1.0} for row in (*rows, {})], costs)
        ends = [
            [float(recover(end, True)) if math.isfinite(end) else end for end in own] for own in self._hulls.values()
        ]
        program.lower[len(self.inputs) :] = [low for low, _ in ends] + [0.0]
        program.upper[len(self.inputs) :] = [high for _, high in ends] + [0.0]
        bounds = [float(row.bound) for row in self._rows]
        program.find_sizes([*bounds, 0.0], [place for place, unit in enumerate(self._units) if unit == 1] + [last])
        for place, (row, bound) in enumerate(zip(self._rows, bounds, strict=True)):
            margin = max(_STRICTNESS * program.row_sizes[place], _ZERO * abs(bound)) if row.relation == "lt" else 0.0
            program.row_lower[place] = bound if row.relation == "eq" else -math.inf
            program.row_upper[place] = bound - margin
        self._sides = program.row_lower.copy(), program.row_upper.copy()
        return program


# The weights, the room and the conditions of a `Verdict`.
_Cut = tuple[Sequence[float], float, Sequence[int]]
_NO_CUT: _Cut = ((), -1.0, ())
