"""Powers. Bounds reasoning for each sign of the base and each exponent, with the extreme exponents taken in bulk."""

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.magnitudes import (
    Operation,
    forget_supports,
    keep_supported,
    load,
    narrow,
    new_operation,
    support,
)
from fzn_solver.cp.engine.bounds import include, times_down, times_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import next_value, previous_value
from fzn_solver.cp.engine.store import COST_CONSTANT, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.jit.language import entry_point, kernel

# From this exponent on, every power of 2 or more is past MAX_VALUE.
_HUGE_EXPONENT = MAX_VALUE.bit_length()


def _holds(base: int, exponent: int, power: int) -> bool:
    if abs(base) == 1:
        return power == (base if exponent % 2 else 1)
    if exponent < 0:
        return base != 0 and power == 0
    return (base == 0 or exponent <= power.bit_length()) and bool(base**exponent == power)


def post_power(engine: Engine, base: Var, exponent: Var, power: Var) -> None:
    watches = [(variable, ON_BOUNDS) for variable in (base, exponent, power)]
    engine.post(propagate_power, new_operation(engine, base, exponent, power), COST_CONSTANT, watches)


BUILTINS = dict.fromkeys(("int_pow", "int_pow_fixed"), Builtin("var var var", _holds, post_power))


@kernel
def _power_down(base: int, exponent: int) -> int:
    power = 1
    for _ in range(exponent):
        power = times_down(power, base)
    return power


@kernel
def _power_up(base: int, exponent: int) -> int:
    power = 1
    for _ in range(exponent):
        power = times_up(power, base)
    return power


@kernel
def _root(value: int, exponent: int) -> int:
    """The greatest base whose power is at most `value`, which is at most MAX_VALUE."""
    if exponent == 1:
        return value
    root = int(float(value) ** (1.0 / exponent)) + 1
    while _power_down(root, exponent) > value:
        root -= 1
    return root


@kernel
def _try_exponent(operation: Operation, sign: int, exponent: int) -> None:
    cases = operation.cases
    base, power, power_sign = cases.left, cases.result, sign if exponent % 2 else 1
    if not (load(base, operation.left, sign, int(sign < 0)) and load(power, operation.result, power_sign, 0)):
        return
    least, most = _power_down(base.low, exponent), _power_up(base.high, exponent)
    if not narrow(power, least, most):
        return
    low = _root(power.low - 1, exponent) + 1 if power.low > least else 0
    high = _root(power.high, exponent) if power.high < most else INFINITY
    if narrow(base, low, high):
        support(cases.left_support, sign, base.low, base.high)
        include(cases.right_support, exponent, exponent)
        support(cases.result_support, power_sign, power.low, power.high)


@kernel
def _try_extremes(operation: Operation, sign: int, first: int, last: int) -> None:
    """The exponents `first..last` are all negative or all huge, so only their parity matters."""
    cases = operation.cases
    base, power = cases.left, cases.result
    for parity in range(2):
        low = first if first == -INFINITY else first + (first - parity) % 2
        high = last if last == INFINITY else last - (last - parity) % 2
        power_sign = sign if parity else 1
        # Bases of 0, of 1, and of 2 or more. Zero has no negative power.
        for size in range(1 if first < 0 or sign < 0 else 0, 3):
            outcome = size if size < 2 else 0 if first < 0 else MAX_VALUE + 1
            if (
                low <= high
                and load(base, operation.left, sign, size)
                and narrow(base, size, size if size < 2 else INFINITY)
                and load(power, operation.result, power_sign, 0)
                and narrow(power, outcome, outcome)
            ):
                support(cases.left_support, sign, base.low, base.high)
                include(cases.right_support, low, high)
                support(cases.result_support, power_sign, outcome, outcome)


@entry_point
def propagate_power(store: Store, operation: Operation) -> int:
    exponents = operation.right
    forget_supports(operation.cases)
    for sign in range(-1 if operation.left.lower < 0 else 1, 2, 2):
        if exponents.lower < 0:
            _try_extremes(operation, sign, exponents.lower, previous_value(exponents, -1))
        exponent = next_value(exponents, 0)
        while exponent < _HUGE_EXPONENT:
            _try_exponent(operation, sign, exponent)
            store.work += 8 + exponent
            exponent = next_value(exponents, exponent + 1)
        if exponents.upper >= _HUGE_EXPONENT:
            _try_extremes(operation, sign, exponent, exponents.upper)
    return PROGRESS if keep_supported(store, operation) else FAILED
