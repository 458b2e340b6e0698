"""One form for every short constraint: a list of cases that exclude each other, each a list of conditions on sums."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from fzn_solver.common.intset import INFINITY, INTEGERS, NATURALS, IntSet, complement, size, values
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Problem
from fzn_solver.flatzinc.model import Constraint

# A rule on more variables than this has too many assignments to list, and most likely ties items together.
_OPERANDS = 8
# A lookup or a product has a case for each entry or factor.
_CASES = 16

_ZERO: IntSet = ((0, 0),)
_POSITIVE: IntSet = ((1, INFINITY),)


class Condition(NamedTuple):
    terms: dict[int, int]  # variable: coefficient
    members: IntSet


class Rule(NamedTuple):
    source: object
    # All but the variables, so that rules can be compared across items and periods. Its kind comes first.
    form: tuple[Any, ...]
    operands: Sequence[int]
    # The operands that are not fixed.
    variables: Sequence[int]

    def is_equation(self) -> bool:
        return self.form[0] == "row" and self.form[2] == EQUAL and self.form[4] is None


EQUALITY = ("row", (1, -1), EQUAL, 0, None, False)


def short_rules(problem: Problem) -> list[Rule]:
    found = list(_forms(problem))
    fixed = {v for v, domain in enumerate(problem.domains) if domain[0][0] == domain[-1][1]} if found else set()
    return [
        Rule(
            source, form, operands, operands if fixed.isdisjoint(operands) else [v for v in operands if v not in fixed]
        )
        for source, form, operands in found
    ]


def _forms(problem: Problem) -> Iterator[tuple[object, tuple[Any, ...], Sequence[int]]]:
    for row in problem.rows:
        terms, relation, bound, control, is_half = row
        if len(terms) <= _OPERANDS:
            coefficients, operands = zip(*terms, strict=True)
            form = ("row", coefficients, relation, bound, control and control[1], is_half)
            yield row, form, (*operands, control[0]) if control else operands
    for membership in problem.memberships:
        variable, members, (flag, truth), is_half = membership
        yield membership, ("membership", members, truth, is_half), (variable, flag)
    for clause in problem.clauses:
        literals, control = clause
        if len(literals) <= _OPERANDS:
            operands, truths = zip(*literals, strict=True)
            yield (
                clause,
                ("clause", truths, control and control[1], False),
                (*operands, control[0]) if control else operands,
            )
    for call in problem.calls:
        if function := _function(problem, call):
            yield call, *function


def _function(problem: Problem, call: Constraint) -> tuple[tuple[Any, ...], Sequence[int]] | None:
    """The result is the last operand."""
    name, arguments = call
    if name in ("int_max", "int_min", "int_abs"):
        return (name[4:],), problem.indices(arguments)
    if name in ("array_int_maximum", "array_int_minimum") and 0 < len(arguments[1]) < _OPERANDS:
        return (name[10:13],), problem.indices([*arguments[1], arguments[0]])
    if name.startswith("array_") and name.endswith("_element") and len(arguments) == 3 and len(arguments[1]) <= _CASES:
        return ("element",), problem.indices([arguments[0], *arguments[1], arguments[2]])
    if name == "int_times":
        *factors, product = problem.indices(arguments)
        factors.sort(key=lambda factor: size(problem.domains[factor]))
        if size(problem.domains[factors[0]]) <= _CASES:
            return ("times", problem.domains[factors[0]]), [*factors, product]
    return None


def cases(form: tuple[Any, ...], operands: Sequence[int]) -> list[list[Condition]]:
    kind, first, last = form[0], operands[0], operands[-1]
    if kind in ("row", "membership", "clause"):
        truth, is_half = form[-2:]
        holds = _condition(form, operands)
        if truth is None:
            return [[holds]]
        fails = [] if is_half else [Condition(holds.terms, complement(holds.members))]
        return [[_is(last, truth), holds], [_is(last, 1 - truth), *fails]]
    if kind == "times":
        return [[_is(first, value), _is_multiple(last, value, operands[1])] for value in values(form[1])]
    if kind == "element":
        return [[_is(first, index), _is_multiple(last, 1, entry)] for index, entry in enumerate(operands[1:-1], 1)]
    if kind == "abs":
        return [
            [Condition({first: sign}, members), _is_multiple(last, sign, first)]
            for sign, members in ((1, NATURALS), (-1, _POSITIVE))
        ]
    # The first of the operands that are extreme gives the case.
    sign = 1 if kind == "max" else -1
    return [
        [_is_multiple(last, 1, best)]
        + [
            _sum([(sign, best), (-sign, other)], _POSITIVE if rank < place else NATURALS)
            for rank, other in enumerate(operands[:-1])
            if rank != place
        ]
        for place, best in enumerate(operands[:-1])
    ]


def _condition(form: tuple[Any, ...], operands: Sequence[int]) -> Condition:
    if form[0] == "membership":
        return Condition({operands[0]: 1}, form[1])
    if form[0] == "clause":
        signs = [2 * truth - 1 for truth in form[1]]
        return _sum(zip(signs, operands, strict=False), ((1 - signs.count(-1), INFINITY),))
    _, coefficients, relation, bound, _, _ = form
    members: IntSet = ((INTEGERS[0][0] if relation == AT_MOST else bound, bound),)
    return _sum(
        zip(coefficients, operands, strict=False), members if relation in (AT_MOST, EQUAL) else complement(members)
    )


def _sum(terms: Iterable[tuple[int, int]], members: IntSet) -> Condition:
    total: dict[int, int] = {}
    for coefficient, variable in terms:
        total[variable] = total.get(variable, 0) + coefficient
    return Condition({variable: coefficient for variable, coefficient in total.items() if coefficient}, members)


def _is(variable: int, value: int) -> Condition:
    return Condition({variable: 1}, ((value, value),))


def _is_multiple(multiple: int, factor: int, variable: int) -> Condition:
    return _sum([(1, multiple), (-factor, variable)], _ZERO)
