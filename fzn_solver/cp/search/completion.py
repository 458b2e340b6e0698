"""Branch and check, for a problem that only relaxes a model with continuous variables.

The search decides the integers. At each leaf a `Completion` finds the best continuous values for them, and gives a
Benders cut. The last cut stays in force, so that leaves which differ only in what does not matter are not all visited.
"""

from array import array
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_HEAVY, FAILED, FIXPOINT, Store, Var
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.relaxation import FEW_VALUES
from fzn_solver.cp.search.state import Search
from fzn_solver.cp.search.tree import accept, fail_node
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Floats, Ints, Struct, Table, entry_point

# What Python spends on a leaf, and on each of the variables that the completion reads.
_LEAF_WORK = 1 << 16
_VARIABLE_WORK = 1 << 8


class Verdict(NamedTuple):
    # There are continuous values, and better ones than any before.
    is_solution: bool
    # No still better solution has a larger objective in the problem.
    cutoff: int
    # The cut: nothing is to be gained while the changes of the `inputs`, times their weights, stay above `-room`.
    weights: Sequence[float]
    room: float
    # The places among the `inputs` of those that must keep their values for that.
    conditions: Sequence[int]


class Completion(Protocol):
    # Variables of the model: those that stand for continuous values, and the others on which these depend.
    continuous: Collection[int]
    inputs: Sequence[int]

    def complete(self, values: Solution) -> Verdict: ...


class Cut(Struct):
    variables: Table[Var]
    inputs: Ints
    values: Ints
    weights: Floats
    conditions: Ints
    room: float


def mark_continuous(problem: Problem, model_size: int, completion: Completion) -> None:
    """Among the variables that presolve has added, only those with few values are worth deciding."""
    standing_for, continuous = problem.representatives(), set(completion.continuous)
    decided = {standing_for[index] for index in range(model_size) if index not in continuous}
    added = range(model_size, len(standing_for))
    continuous.update(
        each for each in added if problem.domains[each][-1][1] - problem.domains[each][0][0] >= FEW_VALUES
    )
    problem.continuous = {standing_for[index] for index in continuous} - decided


class Leaves:
    """Those of one search. Build it before the engine starts."""

    def __init__(self, engine: Engine, search: Search, problem: Problem, completion: Completion) -> None:
        self._engine, self._search, self._objective, self._completion = engine, search, problem.objective, completion
        self.solution: Solution = array("q")
        self.cutoff = INFINITY - 1
        search.needs_completion = True
        engine.store.variables.set_column(
            "is_continuous", [index in problem.continuous for index in range(len(engine.variables))]
        )
        inputs = [*map(problem.representative, completion.inputs)]
        arrays = dict.fromkeys(("values", "weights", "conditions"), Zeros(len(inputs)))
        self._cut = engine.new(Cut, variables=engine.store.variables, inputs=inputs, room=-1.0, **arrays)
        self._condition_room = self._cut.conditions
        waking = [*search.relaxation.propagators, engine.post(propagate_cut, self._cut, COST_HEAVY, [])]
        search.relaxation.propagators = engine.arena.array(int, waking)

    def settle(self, values: Solution) -> bool:
        """Accept or fail the leaf that has these values, and say which."""
        cut, inputs, verdict = self._cut, self._completion.inputs, self._completion.complete(values)
        cut.conditions, cut.room = self._condition_room[: len(verdict.conditions)], verdict.room
        if inputs and verdict.room >= 0.0:
            cut.values.words()[:] = array("q", [values[index] for index in inputs])
            cut.weights.words().cast("B").cast("d")[:] = array("d", verdict.weights)
            for place, condition in enumerate(verdict.conditions):
                cut.conditions[place] = condition
        self._engine.store.work += _LEAF_WORK + _VARIABLE_WORK * len(inputs)
        self._engine.kernels.call(accept if verdict.is_solution else fail_node, self._search)
        if self._objective is not None and verdict.cutoff < INFINITY:
            self.cutoff = values[self._objective] = max(-MAX_VALUE, min(verdict.cutoff, MAX_VALUE - 1))
            values[self._objective] += 1
        self.solution = values
        return verdict.is_solution


@entry_point
def propagate_cut(store: Store, cut: Cut) -> int:
    room = cut.room
    if room < 0.0:
        return FIXPOINT
    for place in cut.conditions:
        variable = cut.variables[cut.inputs[place]]
        if not variable.lower == variable.upper == cut.values[place]:
            return FIXPOINT
    for place, weight in enumerate(cut.weights):
        variable = cut.variables[cut.inputs[place]]
        room += weight * ((variable.lower if weight > 0.0 else variable.upper) - cut.values[place])
    store.work += len(cut.weights) // 2
    return FAILED if room >= 0.0 else FIXPOINT
