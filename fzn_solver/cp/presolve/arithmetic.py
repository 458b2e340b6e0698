"""Restates arithmetic that is linear after all, so that later passes see `lot mod 12 = 0` as a batch."""

from collections.abc import Callable

from fzn_solver.common.intset import BOOLEANS, INFINITY, NATURALS, complement, interval
from fzn_solver.cp.presolve.problem import EQUAL, Clause, InfeasibleError, Problem, Row
from fzn_solver.flatzinc.model import Constraint


def linearise(problem: Problem) -> bool:
    """Returns whether anything changed. If so, the problem must be simplified again."""
    count = len(problem.calls)
    problem.calls = [call for call in problem.calls if call.name not in _RULES or not _replace(problem, call)]
    return len(problem.calls) < count


def _replace(problem: Problem, call: Constraint) -> bool:
    terms = [term for argument in call.arguments for term in (argument if isinstance(argument, list) else [argument])]
    return _RULES[call.name](problem, *problem.indices(terms))


def _add_multiple(problem: Problem, multiple: int, factor: int, variable: int, rest: int = 0) -> None:
    problem.rows.append(Row([(1, multiple), (-factor, variable)], EQUAL, rest))


def _product(problem: Problem, left: int, right: int, product: int) -> bool:
    for one, other in ((left, right), (right, left)):
        factor = problem.value(one)
        if factor is not None:
            _add_multiple(problem, product, factor, other)
            return True
    if problem.is_binary(left) and problem.is_binary(right):
        problem.restrict(product, BOOLEANS)
        problem.clauses.append(Clause([(left, 0), (right, 0)], (product, 0)))
        return True
    return False


def _by_itself(problem: Problem, divisor: int, result: int, value: int) -> bool:
    problem.restrict(divisor, complement(interval(0, 0)))
    problem.restrict(result, interval(value, value))
    return True


def _quotient(problem: Problem, dividend: int, divisor: int, quotient: int) -> bool:
    if dividend == divisor:
        return _by_itself(problem, divisor, quotient, 1)
    sign = problem.value(divisor)
    if sign is None or abs(sign) != 1:
        return False
    _add_multiple(problem, quotient, sign, dividend)
    return True


def _remainder(problem: Problem, dividend: int, divisor: int, remainder: int) -> bool:
    if dividend == divisor:
        return _by_itself(problem, divisor, remainder, 0)
    step, rest = problem.value(divisor), problem.value(remainder)
    if step is None or rest is None:
        return False
    step = abs(step)
    if abs(rest) >= step:
        raise InfeasibleError
    if rest:
        # A remainder has the sign of its dividend.
        problem.restrict(dividend, interval(rest, INFINITY) if rest > 0 else interval(-INFINITY, rest))
    low, high = problem.domains[dividend][0][0], problem.domains[dividend][-1][1]
    quotients = interval(
        low if low == -INFINITY else -((rest - low) // step), high if high == INFINITY else (high - rest) // step
    )
    if not quotients:
        raise InfeasibleError
    _add_multiple(problem, dividend, step, problem.add_variable(quotients), rest)
    return True


def _absolute(problem: Problem, value: int, magnitude: int) -> bool:
    problem.restrict(magnitude, NATURALS)
    low, high = problem.domains[value][0][0], problem.domains[value][-1][1]
    if low < 0 < high:
        return False
    _add_multiple(problem, magnitude, 1 if low >= 0 else -1, value)
    return True


def _one_of(problem: Problem, result: int, *operands: int) -> bool:
    """A propagator takes repeated operands for different ones, and so waits for them to be fixed."""
    if len(set(operands)) != 1:
        return False
    _add_multiple(problem, result, 1, operands[0])
    return True


def _pair(problem: Problem, left: int, right: int, result: int) -> bool:
    return _one_of(problem, result, left, right)


def _selection(problem: Problem, index: int, *others: int) -> bool:
    *entries, result = others
    problem.restrict(index, interval(1, len(entries)))
    return _one_of(
        problem, result, *(entry for low, high in problem.domains[index] for entry in entries[low - 1 : high])
    )


# Each rule takes the call's variables, and says whether it has replaced the call.
_RULES: dict[str, Callable[..., bool]] = {
    "int_times": _product,
    "int_div": _quotient,
    "int_mod": _remainder,
    "int_abs": _absolute,
    "int_min": _pair,
    "int_max": _pair,
    "array_int_minimum": _one_of,
    "array_int_maximum": _one_of,
    "array_var_int_element": _selection,
}
