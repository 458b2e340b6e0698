"""Splits a domain by sign and joins the parts again, so that arithmetic only has to reason on magnitudes.

A magnitude is an `Interval` of natural numbers. Its upper end may be INFINITY.
"""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, include, members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import keep_only, next_value, previous_value
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Struct, kernel

# Past so many intervals, supports run together.
_SUPPORT_ROOM = 64


class Cases(Struct):
    """The magnitudes in the case at hand, and the values that the cases so far support. Valid within one run."""

    left: Interval
    right: Interval
    result: Interval
    left_support: IntervalSet
    right_support: IntervalSet
    result_support: IntervalSet


class Operation(Struct):
    left: Var
    right: Var
    result: Var
    cases: Cases


def new_operation(engine: Engine, left: Var, right: Var, result: Var) -> Operation:
    def new_cases() -> Cases:
        magnitudes = [engine.new(Interval) for _ in range(3)]
        return engine.pack(Cases, *magnitudes, *(engine.new(IntervalSet, rows=Zeros(_SUPPORT_ROOM)) for _ in range(3)))

    return engine.pack(Operation, left, right, result, engine.shared(Cases, new_cases))


@kernel
def load(magnitude: Interval, variable: Var, sign: int, least: int) -> bool:
    """Take the magnitudes from `least` up of the values with this sign. False if there are none."""
    if sign > 0:
        magnitude.low, magnitude.high = next_value(variable, least), variable.upper
    else:
        magnitude.low, magnitude.high = -previous_value(variable, -least), -variable.lower
    return magnitude.low <= magnitude.high


@kernel
def narrow(magnitude: Interval, low: int, high: int) -> bool:
    magnitude.low, magnitude.high = max(magnitude.low, low), min(magnitude.high, high)
    return magnitude.low <= magnitude.high


@kernel
def quotient_up(dividend: int, divisor: int) -> int:
    """An upper bound on a quotient that is rounded down. A zero divisor bounds nothing."""
    return INFINITY if dividend == INFINITY or divisor == 0 else dividend // divisor


@kernel
def support(values: IntervalSet, sign: int, low: int, high: int) -> None:
    """Magnitudes past MAX_VALUE stay supported as one block, so that reaching them is an overflow, not a failure."""
    low, high = min(low, MAX_VALUE + 1), INFINITY if high > MAX_VALUE else high
    if sign > 0:
        include(values, low, high)
    else:
        include(values, -high, -low)


@kernel
def forget_supports(cases: Cases) -> None:
    cases.left_support.count = cases.right_support.count = cases.result_support.count = 0


@kernel
def keep_supported(store: Store, operation: Operation) -> bool:
    cases = operation.cases
    return (
        keep_only(store, operation.left, members_of(cases.left_support))
        and keep_only(store, operation.right, members_of(cases.right_support))
        and keep_only(store, operation.result, members_of(cases.result_support))
    )
