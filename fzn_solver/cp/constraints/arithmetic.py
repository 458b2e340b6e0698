"""Products, and quotients and remainders that truncate. Bounds reasoning on each combination of signs."""

from collections.abc import Callable

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.magnitudes import (
    Operation,
    forget_supports,
    keep_supported,
    load,
    narrow,
    new_operation,
    quotient_up,
    support,
)
from fzn_solver.cp.constraints.power import post_power
from fzn_solver.cp.engine.bounds import Interval, add_down, add_up, divide_up, times_down, times_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import COST_CONSTANT, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.jit.language import entry_point, kernel

_TIMES = 0
_DIV = 1
_MOD = 2


@kernel
def _narrow_factor(factor: Interval, other: Interval, product: Interval) -> bool:
    low = divide_up(product.low, other.high) if product.low > 0 else 0
    return narrow(factor, low, quotient_up(product.high, other.low))


@kernel
def _narrow_product(left: Interval, right: Interval, product: Interval) -> bool:
    if not narrow(product, times_down(left.low, right.low), times_up(left.high, right.high)):
        return False
    return _narrow_factor(left, right, product) and _narrow_factor(right, left, product)


@kernel
def _narrow_quotient(dividend: Interval, divisor: Interval, quotient: Interval) -> bool:
    if not narrow(quotient, dividend.low // divisor.high, quotient_up(dividend.high, divisor.low)):
        return False
    above = add_up(quotient.high, 1)
    if not narrow(dividend, times_down(quotient.low, divisor.low), add_up(times_up(above, divisor.high), -1)):
        return False
    return narrow(divisor, dividend.low // above + 1, quotient_up(dividend.high, quotient.low))


@kernel
def _narrow_remainder(dividend: Interval, divisor: Interval, remainder: Interval) -> bool:
    if not narrow(remainder, 0, min(dividend.high, add_up(divisor.high, -1))):
        return False
    # A dividend that exceeds its remainder holds the divisor at least once.
    most = add_up(dividend.high, -remainder.low) if dividend.low > remainder.high else INFINITY
    if not (narrow(divisor, remainder.low + 1, most) and narrow(dividend, remainder.low, INFINITY)):
        return False
    if divisor.low == divisor.high and not _round_dividend(dividend, divisor.low, remainder):
        return False
    quotient = dividend.low // divisor.high
    if quotient != quotient_up(dividend.high, divisor.low):
        return True
    least, most = quotient * divisor.low, quotient * divisor.high
    return (
        narrow(remainder, dividend.low - most, dividend.high - least)
        and narrow(dividend, least + remainder.low, add_up(most, remainder.high))
        and (quotient == 0 or narrow(divisor, divide_up(dividend.low - remainder.high, quotient), INFINITY))
    )


@kernel
def _round_dividend(dividend: Interval, divisor: int, remainder: Interval) -> bool:
    """Move each end inwards to the nearest value whose remainder is in range."""
    low, high = dividend.low, dividend.high
    rest = low % divisor
    if not remainder.low <= rest <= remainder.high:
        low = add_down(low, (remainder.low - rest) % divisor)
    rest = high % divisor
    if high < INFINITY and not remainder.low <= rest <= remainder.high:
        high -= (rest - remainder.high) % divisor
    return narrow(dividend, low, high)


@kernel
def _try_signs(operation: Operation, kind: int, left_sign: int, right_sign: int) -> None:
    """Zero counts as a positive operand, and as a result of either sign."""
    cases = operation.cases
    left, right, result = cases.left, cases.right, cases.result
    result_sign = left_sign if kind == _MOD else left_sign * right_sign
    if not (
        load(left, operation.left, left_sign, int(left_sign < 0))
        and load(right, operation.right, right_sign, int(right_sign < 0 or kind != _TIMES))
        and load(result, operation.result, result_sign, 0)
    ):
        return
    if kind == _TIMES:
        is_possible = _narrow_product(left, right, result)
    elif kind == _DIV:
        is_possible = _narrow_quotient(left, right, result)
    else:
        is_possible = _narrow_remainder(left, right, result)
    if is_possible:
        support(cases.left_support, left_sign, left.low, left.high)
        support(cases.right_support, right_sign, right.low, right.high)
        support(cases.result_support, result_sign, result.low, result.high)


@kernel
def _propagate(store: Store, operation: Operation, kind: int) -> int:
    forget_supports(operation.cases)
    for left_sign in range(-1 if operation.left.lower < 0 else 1, 2, 2):
        for right_sign in range(-1 if operation.right.lower < 0 else 1, 2, 2):
            _try_signs(operation, kind, left_sign, right_sign)
    store.work += 8
    return PROGRESS if keep_supported(store, operation) else FAILED


@entry_point
def propagate_times(store: Store, operation: Operation) -> int:
    return _propagate(store, operation, _TIMES)


@entry_point
def propagate_div(store: Store, operation: Operation) -> int:
    return _propagate(store, operation, _DIV)


@entry_point
def propagate_mod(store: Store, operation: Operation) -> int:
    return _propagate(store, operation, _MOD)


def _poster(propagator: Callable[..., int]) -> Callable[..., None]:
    def post(engine: Engine, left: Var, right: Var, result: Var) -> None:
        if propagator is propagate_times and left is right:
            post_power(engine, left, engine.constant(2), result)
        else:
            watches = [(variable, ON_BOUNDS) for variable in (left, right, result)]
            engine.post(propagator, new_operation(engine, left, right, result), COST_CONSTANT, watches)

    return post


def _is_quotient(dividend: int, divisor: int, quotient: int) -> bool:
    return divisor != 0 and quotient == abs(dividend) // abs(divisor) * (-1 if dividend * divisor < 0 else 1)


def _is_remainder(dividend: int, divisor: int, remainder: int) -> bool:
    return divisor != 0 and remainder == abs(dividend) % abs(divisor) * (-1 if dividend < 0 else 1)


BUILTINS = {
    "int_times": Builtin("var var var", lambda left, right, product: left * right == product, _poster(propagate_times)),
    "int_div": Builtin("var var var", _is_quotient, _poster(propagate_div)),
    "int_mod": Builtin("var var var", _is_remainder, _poster(propagate_mod)),
}
