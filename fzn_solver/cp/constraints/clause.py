"""Disjunctions of literals. Presolve restates conjunctions as disjunctions too."""

from fzn_solver.cp.constraints.builtin import Builtin, with_reified_forms
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import fix, is_fixed
from fzn_solver.cp.engine.store import (
    COST_CONSTANT,
    ENTAILED,
    FAILED,
    FIXPOINT,
    ON_FIXED,
    ON_LOWER,
    ON_UPPER,
    Store,
    Var,
)
from fzn_solver.cp.presolve.problem import Clause
from fzn_solver.jit.language import Struct, Table, entry_point, kernel

BUILTINS = with_reified_forms(
    {"bool_clause": Builtin("flags flags", lambda positive, negative: any(positive) or not all(negative))}
) | {
    "bool_and": Builtin("flag flag flag", lambda left, right, result: result == min(left, right)),
    "bool_or": Builtin("flag flag flag", lambda left, right, result: result == max(left, right)),
    "array_bool_and": Builtin("flags flag", lambda values, result: result == all(values)),
    "array_bool_or": Builtin("flags flag", lambda values, result: result == any(values)),
    "bool_and_imp": Builtin("flag flag flag", lambda left, right, result: result <= min(left, right)),
    "bool_or_imp": Builtin("flag flag flag", lambda left, right, result: result <= max(left, right)),
    "array_bool_and_imp": Builtin("flags flag", lambda values, result: result <= all(values)),
    "array_bool_or_imp": Builtin("flags flag", lambda values, result: result <= any(values)),
}


class Literal(Struct):
    variable: Var
    truth: int


class Disjunction(Struct):
    # The first two are watched: while neither is false, nothing follows. Backtracking keeps that true.
    literals: Table[Literal]
    control: Var
    truth: int


def post_clause(engine: Engine, clause: Clause) -> None:
    literals = [(engine.variables[variable], truth) for variable, truth in clause.literals]
    if clause.control:
        control = engine.variables[clause.control[0]]
        state = engine.new(Disjunction, literals=literals, control=control, truth=clause.control[1])
        watches = [(variable, ON_FIXED) for variable, _ in literals] + [(control, ON_FIXED)]
        engine.post(propagate_disjunction, state, COST_CONSTANT, watches)
    else:
        watches = [(variable, ON_UPPER if truth else ON_LOWER) for variable, truth in literals]
        engine.post(propagate_clause, engine.new(Disjunction, literals=literals), COST_CONSTANT, watches)


@kernel
def _is_true(literal: Literal) -> bool:
    return literal.variable.lower + literal.variable.upper == 2 * literal.truth


@kernel
def _is_false(literal: Literal) -> bool:
    return literal.variable.lower + literal.variable.upper == 2 - 2 * literal.truth


@kernel
def _watch(literals: Table[Literal], place: int) -> bool:
    """Bring a literal that is not false to `place`, from there or later."""
    for index in range(place, len(literals)):
        literal = literals[index]
        if not _is_false(literal):
            if index > place:
                variable, truth = literal.variable, literal.truth
                literals[index] = literals[place]
                literals[place].variable, literals[place].truth = variable, truth
            return True
    return False


@entry_point
def propagate_clause(store: Store, clause: Disjunction) -> int:
    literals = clause.literals
    if not _watch(literals, 0):
        return FAILED
    first = literals[0]
    if _is_true(first):
        return ENTAILED
    if _watch(literals, 1):
        return ENTAILED if _is_true(literals[1]) else FIXPOINT
    return ENTAILED if fix(store, first.variable, first.truth) else FAILED


@entry_point
def propagate_disjunction(store: Store, clause: Disjunction) -> int:
    control = clause.control
    if is_fixed(control):
        if control.lower == clause.truth:
            return propagate_clause(store, clause)
        for literal in clause.literals:
            if not fix(store, literal.variable, 1 - literal.truth):
                return FAILED
        return ENTAILED
    is_open = False
    for literal in clause.literals:
        if _is_true(literal):
            return ENTAILED if fix(store, control, clause.truth) else FAILED
        is_open |= not is_fixed(literal.variable)
    if is_open:
        return FIXPOINT
    return ENTAILED if fix(store, control, 1 - clause.truth) else FAILED
