"""The greatest or least value of an array, with bound consistency."""

from collections.abc import Sequence
from functools import partial

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.mirror import cut_high, high_of, low_of, raise_low
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import is_fixed
from fzn_solver.cp.engine.store import COST_LINEAR, ENTAILED, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.jit.language import Array, Struct, entry_point


class Extremum(Struct):
    """`sign * result` is the greatest `sign * operand`."""

    result: Var
    operands: Array[Var]
    sign: int


def _post(engine: Engine, result: Var, operands: Sequence[Var], sign: int) -> None:
    distinct = list({operand.address: operand for operand in operands}.values())
    state = engine.new(Extremum, result=result, operands=distinct, sign=sign)
    engine.post(propagate_extremum, state, COST_LINEAR, [(variable, ON_BOUNDS) for variable in (result, *distinct)])


BUILTINS = {
    "array_int_maximum": Builtin(
        "var vars", lambda result, values: result == max(values, default=None), partial(_post, sign=1)
    ),
    "array_int_minimum": Builtin(
        "var vars", lambda result, values: result == min(values, default=None), partial(_post, sign=-1)
    ),
}


@entry_point
def propagate_extremum(store: Store, extremum: Extremum) -> int:
    result, sign = extremum.result, extremum.sign
    floor, cutoff = low_of(result, sign), high_of(result, sign)
    low = high = -INFINITY
    candidates, candidate = 0, result
    for operand in extremum.operands:
        if not cut_high(store, operand, sign, cutoff):
            return FAILED
        low, high = max(low, low_of(operand, sign)), max(high, high_of(operand, sign))
        if high_of(operand, sign) >= floor:
            candidates, candidate = candidates + 1, operand
    if candidates == 0 or not (raise_low(store, result, sign, low) and cut_high(store, result, sign, high)):
        return FAILED
    if candidates == 1 and not raise_low(store, candidate, sign, floor):
        return FAILED
    return ENTAILED if low == cutoff and is_fixed(result) else PROGRESS
