"""Solves linear conditions on a lot and its locals, so that each local follows from the parts of the lot."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, MAX_VALUE, NATURALS, IntSet, intersection, interval, negated
from fzn_solver.lotsizing.detection.plant import WHOLE_LOT
from fzn_solver.lotsizing.detection.short_rules import Condition

# A period's variables are numbered from 0, these two first.
SETUP, LOT = 0, 1

# Bounds only have to show which variables are fixed, and chains of rules are short.
_ROUNDS = 6
# Each gap in the values of a part makes another choice. More gaps than this are batches, which the DP has already.
_BOXES = 8

Bounds = tuple[int, int]
Formula = tuple[int, int, int]
# A sum over parts, with its constant under the key _ONE.
_Sum = dict[int, int]
_ONE = -1


class Piece(NamedTuple):
    parts: tuple[Bounds, ...]
    # For each variable. None where it draws on several parts, but not on the lot as a whole.
    formulas: tuple[Formula | None, ...]


class MisfitError(Exception):
    """Some rules, and all rules on some variables, cannot be put as parts and formulas."""

    def __init__(self, rules: Iterable[int] = (), variables: Iterable[int] = ()) -> None:
        self.rules, self.variables = set(rules), set(variables)


def span(terms: Iterable[tuple[int, int]], bounds: Sequence[Bounds] | dict[int, Bounds], constant: int = 0) -> Bounds:
    """The least and the most of a sum, whose terms are (variable, coefficient)."""
    least = most = constant
    has_least = has_most = True
    for variable, coefficient in terms:
        low, high = bounds[variable] if coefficient > 0 else bounds[variable][::-1]
        least, most = least + coefficient * low, most + coefficient * high
        has_least, has_most = has_least and abs(low) < INFINITY, has_most and abs(high) < INFINITY
    return (
        min(least, MAX_VALUE) if has_least and least >= -MAX_VALUE else -INFINITY,
        max(most, -MAX_VALUE) if has_most and most <= MAX_VALUE else INFINITY,
    )


def lot_bounds(parts: Sequence[Bounds]) -> Bounds:
    return span(((part, 1) for part in range(len(parts))), parts)


def formula_bounds(formula: Formula, parts: Sequence[Bounds]) -> Bounds:
    constant, coefficient, part = formula
    if not coefficient:
        return constant, constant
    return span([(0, coefficient)], [lot_bounds(parts) if part == WHOLE_LOT else parts[part]], constant)


def solve(conditions: list[tuple[int, Condition]], bounds: list[Bounds], domains: Sequence[IntSet]) -> list[Piece]:
    """The solutions within the bounds, in which the setup is fixed. Each condition comes with its rule's number."""
    bounds = list(bounds)
    if not bounds[SETUP][0]:
        bounds[LOT] = bounds[LOT][0], 0
    if bounds[LOT][0] > bounds[LOT][1] or not _tighten([condition for _, condition in conditions], bounds):
        return []
    sums = _eliminate([condition for _, condition in conditions], bounds)
    allowed = dict.fromkeys(sums[LOT].keys() - {_ONE}, NATURALS if bounds[SETUP][0] else interval(0, 0))
    # Under a negative number, the domain of a variable. The holes in that of the lot are left to the DP.
    own = [(~v, Condition({v: 1}, domains[v])) for v in sums if v != LOT]
    implied = [(None, Condition({v: 1}, (bounds[v],))) for v in sums]
    joint, broken = [], set()
    for number, (terms, members) in [*implied, *own, *conditions]:
        if not terms.keys() <= sums.keys():
            continue
        total = _substitute(terms, sums)
        constant = total.pop(_ONE, 0)
        if len(total) == 1:
            ((part, coefficient),) = total.items()
            allowed[part] = intersection(allowed[part], _preimage(members, coefficient, constant))
            if len(members) > 1 and len(allowed[part]) > 1 and number is not None:
                broken.add(number)
        elif total:
            joint.append((number, total, constant, members))
        elif not intersection(members, (span((), (), constant),)):
            return []
    if not all(allowed.values()):
        return []
    if len(sums) < len(domains):
        raise MisfitError(variables=set(range(len(domains))).difference(sums))

    hull = {part: (members[0][0], members[-1][1]) for part, members in allowed.items()}
    whole = intersection((lot_bounds(list(hull.values())),), ((domains[LOT][0][0], domains[LOT][-1][1]),))
    misfits = broken if prod(map(len, allowed.values())) > _BOXES else set()
    for number, total, constant, members in joint if whole else ():
        factor = _factor_of_lot(total, len(hull))
        reach = (span([(0, factor)], whole, constant) if factor else span(total.items(), hull, constant),)
        common = intersection(reach, members)
        if not common:
            return []
        if common != reach and number is not None:
            misfits.add(number)
    if misfits:
        raise MisfitError((n for n in misfits if n >= 0), (~n for n in misfits if n < 0))
    order = sorted(allowed)
    return [
        Piece(parts, tuple(_formula(sums[v], order, parts) for v in range(len(domains))))
        for parts in (product(*(allowed[part] for part in order)) if whole else ())
    ]


def _tighten(conditions: list[Condition], bounds: list[Bounds]) -> bool:
    """Propagate bounds. Returns False if there is no solution."""
    for _ in range(_ROUNDS):
        before = list(bounds)
        for terms, members in conditions:
            reach = (span(terms.items(), bounds),)
            common = intersection(members, reach)
            if not common:
                return False
            for variable, coefficient in terms.items() if common != reach else ():
                rest = span(((v, c) for v, c in terms.items() if v != variable), bounds)
                share = span([(0, 1), (1, -1)], [(common[0][0], common[-1][1]), rest])
                left = intersection((bounds[variable],), _preimage((share,), coefficient, 0))
                if not left:
                    return False
                bounds[variable] = left[0]
        if bounds == before:
            break
    return True


def _preimage(members: IntSet, coefficient: int, constant: int) -> IntSet:
    """The values x for which `constant + coefficient * x` is a member."""
    if coefficient < 0:
        return _preimage(negated(members), -coefficient, -constant)
    runs: list[Bounds] = []
    for low, high in members:
        first = low if low == -INFINITY else max(-((constant - low) // coefficient), -INFINITY)
        last = high if high == INFINITY else min((high - constant) // coefficient, INFINITY)
        if first <= last:
            runs.append((runs.pop()[0] if runs and runs[-1][1] + 1 == first else first, last))
    return tuple(runs)


def _eliminate(conditions: list[Condition], bounds: list[Bounds]) -> dict[int, _Sum]:
    """Each variable that the equations determine, as a sum over parts. A part is named after a variable."""
    sums = {variable: {_ONE: low} for variable, (low, high) in enumerate(bounds) if low == high}
    sums[LOT] = {LOT: 1}
    equations = [(terms, members[0][0]) for terms, members in conditions if members and members[0][0] == members[-1][1]]
    while len(sums) < len(bounds):
        # Each says that the unknown terms add up to a sum over parts.
        unsolved = []
        for terms, bound in equations:
            if unknown := {v: c for v, c in terms.items() if v not in sums}:
                total = _substitute({v: -c for v, c in terms.items() if v in sums}, sums, bound)
                factor, *others = set(unknown.values())
                if not others and not any(c % factor for c in total.values()):
                    unsolved.append((list(unknown), {part: c // factor for part, c in total.items()}))
        for variables, total in sorted(unsolved, key=lambda equation: len(equation[0])):
            if len(variables) == 1:
                sums[variables[0]] = total
                break
            if _split(sums, variables, total, bounds):
                break
        else:
            break
    return sums


def _split(sums: dict[int, _Sum], variables: list[int], total: _Sum, bounds: list[Bounds]) -> bool:
    """If the variables add up to one part and a constant, let them take its place. No part may be negative."""
    constant = total.pop(_ONE, 0)
    offsets = dict.fromkeys(variables, 0) | {variables[0]: constant}
    if list(total.values()) != [1] or any(bounds[variable][0] < offset for variable, offset in offsets.items()):
        return False
    (part,) = total
    for own in sums.values():
        if part in own:
            own.update(dict.fromkeys(variables, own.pop(part)))
    sums.update({variable: {variable: 1, _ONE: offset} for variable, offset in offsets.items()})
    return True


def _substitute(terms: dict[int, int], sums: dict[int, _Sum], constant: int = 0) -> _Sum:
    total = {_ONE: constant}
    for variable, coefficient in terms.items():
        for part, factor in sums[variable].items():
            total[part] = total.get(part, 0) + coefficient * factor
    return {part: coefficient for part, coefficient in total.items() if coefficient}


def _factor_of_lot(terms: _Sum, parts: int) -> int:
    """Or 0, if the terms are no multiple of the whole lot."""
    factors = set(terms.values())
    return factors.pop() if len(terms) == parts and len(factors) == 1 else 0


def _formula(total: _Sum, order: list[int], parts: tuple[Bounds, ...]) -> Formula | None:
    constant = total.get(_ONE, 0)
    terms = {order.index(part): coefficient for part, coefficient in total.items() if part != _ONE}
    factor, part = _factor_of_lot(terms, len(parts)), WHOLE_LOT
    if len(parts) == 1 or not factor:
        constant += sum(terms.pop(each) * parts[each][0] for each in list(terms) if parts[each][0] == parts[each][1])
        if len(terms) > 1:
            return None
        part, factor = terms.popitem() if terms else (0, 0)
    return (constant, factor, part) if max(abs(constant), abs(factor)) <= MAX_VALUE else None
