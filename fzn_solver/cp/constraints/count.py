"""How many variables equal a value. Domain consistent once the value is fixed."""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.binary import follow
from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import contains, fix, is_fixed, remove, within
from fzn_solver.cp.engine.store import COST_LINEAR, ENTAILED, FAILED, ON_BOUNDS, ON_DOMAIN, PROGRESS, Cell, Store, Var
from fzn_solver.cp.engine.trail import assign
from fzn_solver.jit.language import Array, Struct, entry_point, kernel


class Count(Struct):
    # Those past `open_count` are known to match or to differ. None is `value` itself.
    variables: Array[Var]
    open_count: Cell
    matches: Cell
    value: Var
    total: Var


def _post(engine: Engine, variables: Sequence[Var], value: Var, total: Var) -> None:
    others = [variable for variable in variables if variable.address != value.address]
    state = engine.new(
        Count,
        variables=others,
        open_count=engine.cell(len(others)),
        matches=engine.cell(len(variables) - len(others)),
        value=value,
        total=total,
    )
    watches = [(variable, ON_DOMAIN) for variable in (*others, value)]
    engine.post(propagate_count, state, COST_LINEAR, [*watches, (total, ON_BOUNDS)])


BUILTINS = {
    "pylotsize_count": Builtin("vars var var", lambda values, value, total: values.count(value) == total, _post)
}


@kernel
def _can_match(variable: Var, value: Var) -> bool:
    if is_fixed(value):
        return contains(variable, value.lower)
    if is_fixed(variable):
        return contains(value, variable.lower)
    return variable.lower <= value.upper and value.lower <= variable.upper


@kernel
def _set_aside_decided(store: Store, count: Count) -> None:
    variables, value = count.variables, count.value
    open_count, matches = count.open_count.value, count.matches.value
    for index in range(open_count - 1, -1, -1):
        variable = variables[index]
        can_match = _can_match(variable, value)
        if not can_match or (is_fixed(variable) and is_fixed(value)):
            matches += can_match
            open_count -= 1
            variables[index], variables[open_count] = variables[open_count], variable
    if open_count < count.open_count.value:
        assign(store, count.open_count, open_count)
        assign(store, count.matches, matches)


@kernel
def _narrow_value(store: Store, value: Var, undecided: Array[Var], total: Var, matches: int) -> bool:
    low, high = INFINITY, -INFINITY
    for variable in undecided:
        low, high = min(low, variable.lower), max(high, variable.upper)
        if total.upper == matches and is_fixed(variable) and not remove(store, value, variable.lower):
            return False
        if total.lower == matches + len(undecided):
            if not (follow(store, value, variable, 1, 0) and follow(store, variable, value, 1, 0)):
                return False
    return total.lower == matches or within(store, value, low, high)


@entry_point
def propagate_count(store: Store, count: Count) -> int:
    _set_aside_decided(store, count)
    value, total, matches = count.value, count.total, count.matches.value
    undecided = count.variables[: count.open_count.value]
    if not within(store, total, matches, matches + len(undecided)):
        return FAILED
    if len(undecided) == 0:
        return ENTAILED
    if not is_fixed(value):
        return PROGRESS if _narrow_value(store, value, undecided, total, matches) else FAILED
    needs_all = total.lower == matches + len(undecided)
    if not needs_all and total.upper > matches:
        return PROGRESS
    for variable in undecided:
        if not (fix(store, variable, value.lower) if needs_all else remove(store, variable, value.lower)):
            return FAILED
    return ENTAILED
