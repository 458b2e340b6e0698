"""Restates FlatZinc's many linear, Boolean and membership builtins as rows, clauses and memberships."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.presolve.problem import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Clause,
    Literal,
    Membership,
    Problem,
    Row,
    negation,
)
from fzn_solver.flatzinc.model import Constraint, Term, Variable

# For two arguments a and b: how a - b relates to a constant.
_COMPARISONS = {
    **dict.fromkeys(("int_eq", "bool_eq", "bool2int"), (EQUAL, 0)),
    **dict.fromkeys(("int_ne", "bool_not", "bool_xor"), (UNEQUAL, 0)),
    **dict.fromkeys(("int_le", "bool_le"), (AT_MOST, 0)),
    **dict.fromkeys(("int_lt", "bool_lt"), (AT_MOST, -1)),
}
_SUMS = {
    "int_lin_eq": EQUAL,
    "int_lin_ne": UNEQUAL,
    "int_lin_le": AT_MOST,
    "bool_lin_eq": EQUAL,
    "bool_lin_le": AT_MOST,
}
# For Boolean functions with the result last: the inputs, and the value of one input that decides the result.
_GATES: dict[str, tuple[Callable[[list[Any]], list[Term]], int]] = {
    "array_bool_or": (lambda arguments: arguments[0], 1),
    "array_bool_and": (lambda arguments: arguments[0], 0),
    "bool_or": (lambda arguments: arguments[:2], 1),
    "bool_and": (lambda arguments: arguments[:2], 0),
}


def translate(problem: Problem, constraints: Sequence[Constraint]) -> None:
    """Add constraints whose arguments are known to have the right types."""
    # The commonest link comes first, so that most rows are written with their final variables.
    for name, arguments in constraints:
        if name == "bool2int":
            problem.merge(problem.index(arguments[0]), problem.index(arguments[1]))
    for constraint in constraints:
        if constraint.name != "bool2int" and not _add_builtin(problem, *constraint):
            problem.calls.append(constraint)


def _add_builtin(problem: Problem, name: str, arguments: list[Any]) -> bool:
    control, is_half = None, name.endswith("_imp")
    if is_half or name.endswith("_reif") or (name == "bool_xor" and len(arguments) == 3):
        name = name.removesuffix("_imp").removesuffix("_reif")
        control = (problem.index(arguments[-1]), 1)

    if name in _SUMS:
        if len(arguments[0]) != len(arguments[1]):
            raise SolverError(f"{name} has {len(arguments[0])} coefficients for {len(arguments[1])} variables")
        terms = [*zip(arguments[0], arguments[1], strict=True), (-1, arguments[2])]
        _add_row(problem, terms, _SUMS[name], 0, control, is_half)
    elif name in _COMPARISONS:
        _add_row(problem, [(1, arguments[0]), (-1, arguments[1])], *_COMPARISONS[name], control, is_half)
    elif name == "bool_clause":
        literals = _literals(problem, arguments[0], 1) + _literals(problem, arguments[1], 0)
        problem.clauses.append(
            Clause([*literals, negation(control)]) if control and is_half else Clause(literals, control)
        )
    elif name in _GATES:
        _add_gate(problem, name, arguments, is_half)
    elif name == "set_in":
        control = control or (problem.index(1), 1)
        problem.memberships.append(Membership(problem.index(arguments[0]), arguments[1], control, is_half))
    elif name == "int_plus":
        _add_row(problem, zip((1, 1, -1), arguments, strict=True), EQUAL, 0, None, False)
    else:
        return False
    return True


def _add_row(
    problem: Problem,
    terms: Iterable[tuple[int, Term]],
    relation: int,
    bound: int,
    control: Literal | None,
    is_half: bool,
) -> None:
    open_terms = []
    for coefficient, term in terms:
        if isinstance(term, Variable):
            open_terms.append((coefficient, term.index))
        else:
            bound -= coefficient * term
    problem.rows.append(Row(open_terms, relation, bound, control, is_half))


def _literals(problem: Problem, terms: list[Term], truth: int) -> list[Literal]:
    return [(problem.index(term), truth) for term in terms]


def _add_gate(problem: Problem, name: str, arguments: list[Any], is_half: bool) -> None:
    inputs, deciding = _GATES[name]
    literals, result = _literals(problem, inputs(arguments), deciding), problem.index(arguments[-1])
    if not is_half:
        problem.clauses.append(Clause(literals, (result, deciding)))
    elif deciding:
        problem.clauses.append(Clause([*literals, (result, 0)]))
    else:
        problem.clauses += [Clause([negation(literal), (result, 0)]) for literal in literals]
