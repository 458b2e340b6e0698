"""The float constraints that the solver takes, and their meaning for the checker, within its tolerance."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.flatzinc.checker import TOLERANCE
from fzn_solver.flatzinc.model import Model, Variable

# For each relation, the signs of `left - right` for which it holds.
_SIGNS = {"eq": {0}, "le": {-1, 0}, "lt": {-1}, "ne": {-1, 1}}


def refuse_other_uses(model: Model) -> None:
    for name, arguments in model.constraints:
        if "float" in name:
            is_product = name == "float_times" and all(isinstance(each, Variable) for each in arguments[:2])
            is_quotient = name == "float_div" and any(isinstance(each, Variable) for each in arguments[1:2])
            if name not in BUILTINS or is_product or is_quotient:
                raise SolverError(
                    f"the constraint {name} is not supported: float variables may only be used in linear constraints, "
                    "min, max, abs, if and lookups"
                )


def _signs(*terms: float) -> set[int]:
    """Those that the sum may be taken to have."""
    total = math.fsum(terms)
    return {-1, 0, 1} if abs(total) <= TOLERANCE * max(1.0, *map(abs, terms)) else {1 if total > 0 else -1}


def _is_close(left: float, right: float) -> bool:
    return 0 in _signs(left, -right)


def _linear(weights: Sequence[float], values: Sequence[float], bound: float) -> set[int]:
    return _signs(*(weight * value for weight, value in zip(weights, values, strict=True)), -bound)


def _relations(prefix: str, signature: str, signs: Callable[..., set[int]]) -> dict[str, Builtin]:
    def form(holding: set[int], suffix: str) -> Builtin:
        def holds(*arguments: Any) -> bool:
            possible = signs(*arguments[:-1]) if suffix else signs(*arguments)
            if suffix and not arguments[-1]:
                return suffix == "_imp" or bool(possible - holding)
            return bool(possible & holding)

        return Builtin(f"{signature} flag" if suffix else signature, holds)

    suffixes = ("", "_reif", "_imp")
    return {f"{prefix}{name}{suffix}": form(own, suffix) for name, own in _SIGNS.items() for suffix in suffixes}


def _element(index: int, values: Sequence[float], result: float) -> bool:
    return 1 <= index <= len(values) and _is_close(values[index - 1], result)


BUILTINS = {
    **_relations("float_", "real real", lambda left, right: _signs(left, -right)),
    **_relations("float_lin_", "floats reals real", _linear),
    "int2float": Builtin("var real", _is_close),
    "float_plus": Builtin("real real real", lambda left, right, total: 0 in _signs(left, right, -total)),
    "float_times": Builtin("real real real", lambda left, right, product: _is_close(left * right, product)),
    "float_div": Builtin("real real real", lambda left, right, ratio: right != 0 and _is_close(left, ratio * right)),
    "float_abs": Builtin("real real", lambda value, magnitude: _is_close(abs(value), magnitude)),
    "float_max": Builtin("real real real", lambda left, right, result: _is_close(max(left, right), result)),
    "float_min": Builtin("real real real", lambda left, right, result: _is_close(min(left, right), result)),
    "array_float_maximum": Builtin("real reals", lambda result, values: _is_close(max(values), result)),
    "array_float_minimum": Builtin("real reals", lambda result, values: _is_close(min(values), result)),
    "array_float_element": Builtin("var floats real", _element),
    "array_var_float_element": Builtin("var reals real", _element),
}
