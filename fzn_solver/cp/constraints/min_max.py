"""The lesser or the greater of two variables, with bound consistency."""

from functools import partial

from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most, within
from fzn_solver.cp.engine.store import COST_CONSTANT, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.jit.language import Struct, entry_point


class Choice(Struct):
    left: Var
    right: Var
    result: Var


@entry_point
def propagate_greater(store: Store, choice: Choice) -> int:
    left, right, result = choice.left, choice.right, choice.result
    is_valid = (
        within(store, result, max(left.lower, right.lower), max(left.upper, right.upper))
        and at_most(store, left, result.upper)
        and at_most(store, right, result.upper)
        and (left.upper >= result.lower or at_least(store, right, result.lower))
        and (right.upper >= result.lower or at_least(store, left, result.lower))
    )
    return PROGRESS if is_valid else FAILED


@entry_point
def propagate_lesser(store: Store, choice: Choice) -> int:
    left, right, result = choice.left, choice.right, choice.result
    is_valid = (
        within(store, result, min(left.lower, right.lower), min(left.upper, right.upper))
        and at_least(store, left, result.lower)
        and at_least(store, right, result.lower)
        and (left.lower <= result.upper or at_most(store, right, result.upper))
        and (right.lower <= result.upper or at_most(store, left, result.upper))
    )
    return PROGRESS if is_valid else FAILED


def _post(engine: Engine, left: Var, right: Var, result: Var, is_max: bool) -> None:
    watches = [(variable, ON_BOUNDS) for variable in (left, right, result)]
    propagator = propagate_greater if is_max else propagate_lesser
    engine.post(propagator, engine.pack(Choice, left, right, result), COST_CONSTANT, watches)


BUILTINS = {
    "int_min": Builtin("var var var", lambda one, other, low: min(one, other) == low, partial(_post, is_max=False)),
    "int_max": Builtin("var var var", lambda one, other, high: max(one, other) == high, partial(_post, is_max=True)),
}
