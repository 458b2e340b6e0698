"""The bounds of `sign * variable`, so that one algorithm serves both directions."""

from fzn_solver.cp.engine.domains import at_least, at_most
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.jit.language import kernel


@kernel
def low_of(variable: Var, sign: int) -> int:
    return variable.lower if sign > 0 else -variable.upper


@kernel
def high_of(variable: Var, sign: int) -> int:
    return variable.upper if sign > 0 else -variable.lower


@kernel
def raise_low(store: Store, variable: Var, sign: int, value: int) -> bool:
    return at_least(store, variable, value) if sign > 0 else at_most(store, variable, -value)


@kernel
def cut_high(store: Store, variable: Var, sign: int, value: int) -> bool:
    return raise_low(store, variable, -sign, -value)
