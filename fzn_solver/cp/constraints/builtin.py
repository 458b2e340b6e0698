"""How a family declares its FlatZinc constraints."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Builtin(NamedTuple):
    # One word an argument: int, var or flag (a Boolean variable), their arrays ints, vars or flags, set, or strings.
    # For floats: float or real (a variable), and their arrays floats or reals.
    signature: str
    # The meaning, on plain values, for the checker. It must share no code with a propagator.
    holds: Callable[..., bool]
    # Takes the engine and the arguments, with each variable or constant as a `Var`.
    # None where presolve restates the constraint.
    post: Callable[..., None] | None = None


def with_reified_forms(builtins: dict[str, Builtin]) -> dict[str, Builtin]:
    """Add `_reif` and `_imp` to builtins that presolve restates."""

    def reified(builtin: Builtin, is_half: bool) -> Builtin:
        def holds(*arguments: Any) -> bool:
            is_true = builtin.holds(*arguments[:-1])
            return (is_true or not arguments[-1]) if is_half else is_true == bool(arguments[-1])

        return Builtin(f"{builtin.signature} flag", holds)

    forms = dict(builtins)
    for name, builtin in builtins.items():
        forms[f"{name}_reif"], forms[f"{name}_imp"] = reified(builtin, False), reified(builtin, True)
    return forms
