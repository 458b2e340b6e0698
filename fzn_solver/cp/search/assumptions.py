"""Bounds that confine a search, and solutions, in bulk. Python's share of either does not grow with the problem."""

from array import array
from collections.abc import Sequence
from typing import TypeAlias

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.search.state import Assumption
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point

# A value for each variable of the problem, which for a continuous one is only a guess. It is empty while there is none.
Solution: TypeAlias = "array[int]"


class Gathering(Struct):
    variables: Table[Var]
    indices: Ints
    values: Ints
    assumptions: Table[Assumption]


class Assumptions:
    """A range for each of some variables. It starts out as no restriction."""

    def __init__(self, engine: Engine, variables: Sequence[int]) -> None:
        self._engine = engine
        self.state = engine.new(
            Gathering,
            variables=engine.store.variables,
            indices=variables,
            values=Zeros(len(engine.store.variables)),
            assumptions=Zeros(len(variables)),
        )
        self.table = self.state.assumptions
        self._low, self._high = self.table.column("low"), self.table.column("high")
        self._copied: Solution | None = None
        self.clear()

    def clear(self) -> None:
        self._engine.kernels.call(clear_assumptions, self.state)

    def keep(self, solution: Solution) -> None:
        """Fix every variable to its value in the solution, but the continuous ones."""
        if solution is not self._copied:
            self.state.values.words()[:] = self._copied = solution
        self._engine.kernels.call(keep_values, self.state)

    def set(self, place: int, low: int, high: int) -> None:
        self._low[place], self._high[place] = low, high

    def free(self, places: Sequence[int]) -> None:
        low, high = self._low, self._high
        for place in places:
            low[place], high[place] = -INFINITY, INFINITY


class SolutionReader:
    def __init__(self, engine: Engine, representatives: Sequence[int]) -> None:
        self._engine = engine
        values = Zeros(len(representatives))
        self._state = engine.new(Gathering, variables=engine.store.variables, indices=representatives, values=values)

    def read(self) -> Solution:
        self._engine.kernels.call(read_values, self._state)
        return array("q", self._state.values.words().tobytes())


@entry_point
def clear_assumptions(state: Gathering) -> int:
    for place, assumption in enumerate(state.assumptions):
        assumption.variable = state.variables[state.indices[place]]
        assumption.low, assumption.high = -INFINITY, INFINITY
    return 0


@entry_point
def keep_values(state: Gathering) -> int:
    for place, assumption in enumerate(state.assumptions):
        value, is_kept = state.values[state.indices[place]], not assumption.variable.is_continuous
        assumption.low, assumption.high = (value, value) if is_kept else (-INFINITY, INFINITY)
    return 0


@entry_point
def read_values(state: Gathering) -> int:
    for place, index in enumerate(state.indices):
        variable = state.variables[index]
        is_suggested = variable.lower <= variable.suggestion <= min(variable.upper, INFINITY - 1)
        state.values[place] = variable.suggestion if is_suggested else min(max(0, variable.lower), variable.upper)
    return 0
