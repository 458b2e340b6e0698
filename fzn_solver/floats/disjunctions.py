"""Restates what is not convex with Booleans, so that each row is an inequality or an equation under one literal."""

import math

from fzn_solver.common.intset import interval
from fzn_solver.flatzinc.model import Constraint, Variable
from fzn_solver.floats.recovery import is_recovered, recover
from fzn_solver.floats.rewriting import Rewriting
from fzn_solver.floats.system import Function, Literal, Row, Sum, System, negated


def convex_rows(system: System, rewriting: Rewriting) -> list[Row]:
    """None has the relation `ne`, and each is half-reified at most."""
    rows: list[Row] = []
    for written in system.rows:
        row = _at_floor(written, system)
        rows += _split(rewriting, row._replace(is_half=True))
        if row.control and not row.is_half:
            relation = {"eq": "ne", "ne": "eq", "le": "lt", "lt": "le"}[row.relation]
            rows += _split(rewriting, _mirrored(row, relation, (row.control[0], False)))
    for function in system.functions:
        rows += [row._replace(is_exact=function.is_exact) for row in _function_rows(rewriting, function)]
    for variable in system.scattered:
        for literal, (low, high) in zip(_one_of(rewriting, len(variable.ranges)), variable.ranges, strict=True):
            ends = [(sign, sign * end) for sign, end in ((-1, low), (1, high)) if math.isfinite(end)]
            rows += [
                Row({variable.index: sign}, "le", recover(end), literal, is_exact=is_recovered(end))
                for sign, end in ends
            ]
    return rows


def _at_floor(row: Row, system: System) -> Row:
    """Where `x` is never negative, a condition `x = 0` is `x <= 0`, whose negation needs no two cases."""
    if row.relation not in ("eq", "ne") or not row.control or row.bound or len(row.terms) != 1:
        return row
    [index] = row.terms
    if index not in system.hulls or system.hulls[index][0] != 0:
        return row
    return (
        row._replace(terms={index: 1}, relation="le")
        if row.relation == "eq"
        else row._replace(terms={index: -1}, relation="lt")
    )


def _one_of(rewriting: Rewriting, count: int, control: Literal | None = None) -> list[Literal]:
    """New literals, of which one is true. Where the control is false, none is."""
    indices = [rewriting.add_variable() for _ in range(count)]
    terms, bound = dict.fromkeys(indices, 1), 1
    if control:
        terms[control[0]], bound = (-1, 0) if control[1] else (1, 1)
    rewriting.post(terms, "eq", bound)
    return [(index, True) for index in indices]


def _split(rewriting: Rewriting, row: Row) -> list[Row]:
    if row.relation != "ne":
        return [row]
    below, above = _one_of(rewriting, 2, row.control)
    return [row._replace(relation="lt", control=below), _mirrored(row, "lt", above)]


def _mirrored(row: Row, relation: str, control: Literal) -> Row:
    return Row(negated(row.terms), relation, -row.bound, control, is_exact=row.is_exact)


def _function_rows(rewriting: Rewriting, function: Function) -> list[Row]:
    result, operands, position = function.result, function.operands, function.position
    if function.name != "element":
        pairs = [(each, result) if function.name == "maximum" else (result, each) for each in operands]
        choices = zip(pairs, _one_of(rewriting, len(pairs)), strict=True)
        return [_compared(low, "le", high) for low, high in pairs] + [
            _compared(high, "le", low, literal) for (low, high), literal in choices
        ]
    if not isinstance(position, Variable):
        is_inside = 1 <= position <= len(operands)
        return [_compared(result, "eq", operands[position - 1]) if is_inside else Row({}, "le", -1)]
    rewriting.restrict(position.index, interval(1, len(operands)))
    literals = _one_of(rewriting, len(operands))
    for place, (index, _) in enumerate(literals, 1):
        rewriting.constraints.append(Constraint("int_eq_reif", [position, place, rewriting.variables[index]]))
    return [_compared(result, "eq", each, literal) for each, literal in zip(operands, literals, strict=True)]


def _compared(left: Sum, relation: str, right: Sum, control: Literal | None = None) -> Row:
    terms = {index: left.terms.get(index, 0) - right.terms.get(index, 0) for index in (*left.terms, *right.terms)}
    return Row({key: each for key, each in terms.items() if each}, relation, right.constant - left.constant, control)
