"""Linear rows, with bound consistency. Presolve restates every comparison and sum as one."""

import operator
from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.constraints.binary import post_binary
from fzn_solver.cp.constraints.builtin import Builtin, with_reified_forms
from fzn_solver.cp.engine.bounds import add_down, add_up, times_down, times_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, at_most, fix, is_fixed, overflow, remove
from fzn_solver.cp.engine.store import (
    COST_CONSTANT,
    COST_LINEAR,
    ENTAILED,
    FAILED,
    FIXPOINT,
    ON_BOUNDS,
    ON_FIXED,
    ON_LOWER,
    ON_UPPER,
    PROGRESS,
    Cell,
    Store,
    Var,
)
from fzn_solver.cp.engine.trail import assign
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL, Row
from fzn_solver.jit.language import Struct, Table, entry_point, kernel


def _total(coefficients: Sequence[int], values: Sequence[int]) -> int:
    return sum(map(operator.mul, coefficients, values))


BUILTINS = with_reified_forms(
    {
        "int_eq": Builtin("var var", operator.eq),
        "int_ne": Builtin("var var", operator.ne),
        "int_le": Builtin("var var", operator.le),
        "int_lt": Builtin("var var", operator.lt),
        "bool_eq": Builtin("flag flag", operator.eq),
        "bool_le": Builtin("flag flag", operator.le),
        "bool_lt": Builtin("flag flag", operator.lt),
        "bool_not": Builtin("flag flag", operator.ne),
        "bool_xor": Builtin("flag flag", operator.ne),
        "int_lin_eq": Builtin("ints vars int", lambda weights, values, bound: _total(weights, values) == bound),
        "int_lin_ne": Builtin("ints vars int", lambda weights, values, bound: _total(weights, values) != bound),
        "int_lin_le": Builtin("ints vars int", lambda weights, values, bound: _total(weights, values) <= bound),
        "bool_lin_eq": Builtin("ints flags var", lambda weights, values, bound: _total(weights, values) == bound),
        "bool_lin_le": Builtin("ints flags int", lambda weights, values, bound: _total(weights, values) <= bound),
    }
) | {
    "int_plus": Builtin("var var var", lambda left, right, total: left + right == total),
    "bool2int": Builtin("flag var", operator.eq),
}


class Term(Struct):
    coefficient: int
    variable: Var


class Linear(Struct):
    # The first `open_count` terms may be unfixed. The others are subtracted from `bound` already.
    terms: Table[Term]
    open_count: Cell
    bound: Cell
    relation: int
    # A variable might be unbounded or the sum too large, so every step must be guarded.
    is_wide: bool
    control: Var
    truth: int
    is_half: bool


def post_row(engine: Engine, row: Row) -> None:
    variables = engine.variables
    terms = [(coefficient, variables[variable]) for coefficient, variable in row.terms]
    control = (variables[row.control[0]], row.control[1]) if row.control else None
    post_linear(engine, terms, row.relation, row.bound, control, row.is_half)


def post_linear(
    engine: Engine,
    terms: Sequence[tuple[int, Var]],
    relation: int,
    bound: int,
    control: tuple[Var, int] | None = None,
    is_half: bool = False,
) -> None:
    """No coefficient may be zero."""
    if len(terms) == 2 and post_binary(engine, terms, relation, bound, control, is_half):
        return
    flag, truth = control or (engine.constant(1), 1)
    state = engine.new(
        Linear,
        terms=[(coefficient, variable.address) for coefficient, variable in terms],
        open_count=engine.cell(len(terms)),
        bound=engine.cell(bound),
        relation=relation,
        is_wide=True,
        control=flag,
        truth=truth,
        is_half=is_half,
    )
    if control or relation == EQUAL:
        watches = [(variable, ON_BOUNDS) for _, variable in terms] + [(flag, ON_FIXED)]
    elif relation == AT_MOST:
        watches = [(variable, ON_LOWER if coefficient > 0 else ON_UPPER) for coefficient, variable in terms]
    else:
        watches = [(variable, ON_FIXED) for _, variable in terms]
    engine.post(propagate_linear, state, COST_CONSTANT if len(terms) <= 3 else COST_LINEAR, watches)


@entry_point
def propagate_linear(store: Store, row: Linear) -> int:
    if row.is_wide and store.depth == 0:
        row.is_wide = not _fits(row)
    is_decided = is_fixed(row.control)
    is_negated = is_decided and row.control.lower != row.truth
    if is_negated and row.is_half:
        return ENTAILED
    low, high, widest = _guarded_range(row) if row.is_wide else _fold_and_measure(store, row)
    terms, bound = row.terms[: row.open_count.value], row.bound.value

    if row.relation == AT_MOST:
        must_hold, cannot_hold = high <= bound, low > bound
    else:
        must_hold, cannot_hold = low == bound == high, not low <= bound <= high
        if row.relation == UNEQUAL:
            must_hold, cannot_hold = cannot_hold, must_hold
    if must_hold or cannot_hold:
        if must_hold and row.is_half:
            return ENTAILED
        return ENTAILED if fix(store, row.control, row.truth if must_hold else 1 - row.truth) else FAILED
    if widest == 0:
        overflow(store)
        return FAILED
    if not is_decided:
        return FIXPOINT

    if row.relation == AT_MOST:
        if is_negated:
            is_valid = _cap(store, row, -1, -bound - 1, -high, widest)
        else:
            is_valid = _cap(store, row, 1, bound, low, widest)
        return FIXPOINT if is_valid else FAILED
    if (row.relation == EQUAL) == is_negated:
        return _avoid(store, terms, bound)
    is_valid = _cap(store, row, 1, bound, low, widest) and _cap(store, row, -1, -bound, -high, widest)
    return PROGRESS if is_valid else FAILED


@kernel
def _fits(row: Linear) -> bool:
    magnitude = abs(float(row.bound.value))
    for term in row.terms:
        magnitude += abs(float(term.coefficient)) * float(max(-term.variable.lower, term.variable.upper))
    return magnitude < MAX_VALUE / 2


@kernel
def _fold_and_measure(store: Store, row: Linear) -> tuple[int, int, int]:
    """Move fixed terms into the bound. Returns the least and greatest sum of the rest, and its widest term's span."""
    terms, count = row.terms, row.open_count.value
    low = high = widest = folded = 0
    for index in range(count - 1, -1, -1):
        term = terms[index]
        coefficient, variable = term.coefficient, term.variable
        first, last = coefficient * variable.lower, coefficient * variable.upper
        if first == last:
            folded += first
            count -= 1
            terms[index] = terms[count]
            terms[count].coefficient, terms[count].variable = coefficient, variable
        else:
            low += min(first, last)
            high += max(first, last)
            widest = max(widest, abs(last - first))
    if count < row.open_count.value:
        assign(store, row.open_count, count)
        assign(store, row.bound, row.bound.value - folded)
    return low, high, widest


@kernel
def _guarded_range(row: Linear) -> tuple[int, int, int]:
    low = high = widest = 0
    for term in row.terms:
        low = add_down(low, _least(term, 1))
        high = add_up(high, -_least(term, -1))
        if not is_fixed(term.variable):
            widest = INFINITY
    return low, high, widest


@kernel
def _least(term: Term, sign: int) -> int:
    coefficient = sign * term.coefficient
    return times_down(coefficient, term.variable.lower if coefficient > 0 else term.variable.upper)


@kernel
def _cap(store: Store, row: Linear, sign: int, bound: int, least: int, widest: int) -> bool:
    """Enforce `sign * sum <= bound`, given a lower bound on the left side."""
    if row.is_wide:
        return _cap_guarded(store, row.terms, sign, bound)
    slack = bound - least
    if widest <= slack:
        return True
    for term in row.terms[: row.open_count.value]:
        coefficient, variable = sign * term.coefficient, term.variable
        if abs(coefficient) * (variable.upper - variable.lower) > slack:
            steps = slack if abs(coefficient) == 1 else slack // abs(coefficient)
            if coefficient > 0:
                is_valid = at_most(store, variable, variable.lower + steps)
            else:
                is_valid = at_least(store, variable, variable.upper - steps)
            if not is_valid:
                return False
    return True


@kernel
def _cap_guarded(store: Store, terms: Table[Term], sign: int, bound: int) -> bool:
    """A term that would take the sum below -MAX_VALUE counts as unbounded. With one such, only it is narrowed."""
    least, unbounded = 0, -1
    for index, term in enumerate(terms):
        part = _least(term, sign)
        if part > MAX_VALUE or least + part > MAX_VALUE:
            return overflow(store)
        if part >= -MAX_VALUE and least + part >= -MAX_VALUE:
            least += part
        elif unbounded >= 0:
            return True
        else:
            unbounded = index
    for index, term in enumerate(terms):
        if unbounded < 0 or unbounded == index:
            room = bound - least + (_least(term, sign) if unbounded < 0 else 0)
            coefficient = sign * term.coefficient
            if coefficient > 0:
                is_valid = at_most(store, term.variable, max(room // coefficient, 1 - INFINITY))
            else:
                is_valid = at_least(store, term.variable, -max(room // -coefficient, 1 - INFINITY))
            if not is_valid:
                return False
    return True


@kernel
def _avoid(store: Store, terms: Table[Term], bound: int) -> int:
    """Once a single variable is open, remove the value that would make the sum equal `bound`."""
    low = high = bound
    last_open = -1
    for index, term in enumerate(terms):
        if is_fixed(term.variable):
            low = add_down(low, times_down(-term.coefficient, term.variable.lower))
            high = add_up(high, times_up(-term.coefficient, term.variable.lower))
        elif last_open >= 0:
            return FIXPOINT
        else:
            last_open = index
    if low != high or abs(low) > MAX_VALUE:
        return FIXPOINT  # decided when the last variable is fixed too
    term = terms[last_open]
    if low % term.coefficient == 0 and not remove(store, term.variable, low // term.coefficient):
        return FAILED
    return ENTAILED
