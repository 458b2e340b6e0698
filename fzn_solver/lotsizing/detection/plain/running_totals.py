"""Turns rows on running totals, such as `x[1] + ... + x[t] >= demand so far`, into balances on a new net stock."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import pairwise
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, INTEGERS
from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Problem, Row
from fzn_solver.lotsizing.detection.plain.rewriting import as_row, is_in_range
from fzn_solver.lotsizing.detection.sums import Sum

# Two nested sums are as likely a coincidence.
_LEAST_LEVELS = 3


class _Level(NamedTuple):
    """A sum that is at least, or exactly, 0, and the lots that add to it and that draw on it."""

    lots: list[int]
    drawn: list[int]
    total: Sum
    row: Row


def restate_running_totals(problem: Problem, kinds: list[set[int]], skipped: Container[int]) -> bool:
    """With the first kind of lot that gives any. `skipped` holds the `id` of rows. Returns whether anything changed."""
    for lots in filter(None, kinds):
        rows = [row for row in problem.rows if id(row) not in skipped]
        if not _may_nest(rows, lots):
            continue
        levels = [level for row in rows for level in _levels(problem, row, lots)]
        if found := [(nest, flows) for nest in _components_first(_nests(levels)) if (flows := _flows(nest, lots))]:
            _restate(problem, found)
            return True
    return False


def _may_nest(rows: list[Row], lots: set[int]) -> bool:
    """Whether some lot is in sums of two lengths. That is far quicker to tell than the levels are to list."""
    lengths: dict[int, int] = {}
    for row in rows:
        own = [v for f, v in row.terms if v in lots and (f < 0 or row.relation == EQUAL)]
        if len(own) > 1 and any(lengths.setdefault(lot, len(own)) != len(own) for lot in own):
            return True
    return False


def _restate(problem: Problem, found: list[tuple[list[_Level], list[Sum]]]) -> None:
    # For one lot of each period: its nest, and the balance that holds it.
    homes: dict[int, tuple[int, Sum]] = {}
    added = []
    for number, (nest, flows) in enumerate(found):
        before = None
        for level, balance in zip(nest, flows, strict=True):
            lot = next(lot for lot in level.lots if lot in balance.terms)
            stock = problem.add_variable(INTEGERS)
            balance.terms.update({stock: -1} if before is None else {stock: -1, before: 1})
            homes[lot], before = (number, balance), stock
            added.append(as_row(balance, EQUAL))
    forced = {id(level.row) for nest, _ in found for level in nest}
    problem.rows = [_by_parts(problem, row, homes, id(row) in forced) for row in problem.rows] + added


def _levels(problem: Problem, row: Row, lots: Container[int]) -> Iterator[_Level]:
    if row.control or row.relation == UNEQUAL:
        return
    own = [term for term in row.terms if term[1] in lots]
    if not own or any(abs(factor) > 1 and problem.is_binary(v) and v not in lots for factor, v in row.terms):
        return
    signs = {1 if factor > 0 else -1 for factor, _ in own}
    if row.relation != EQUAL:
        signs &= {-1}
    elif len(signs) > 1:
        # A component's stock is on the side of its parents' lots.
        signs -= {1 if factor > 0 else -1 for factor, variable in row.terms if variable not in lots}
    for sign in signs if len(signs) == 1 else ():
        total = Sum({variable: sign * factor for factor, variable in row.terms}, -sign * row.bound)
        yield _Level([v for f, v in own if sign * f > 0], [v for f, v in own if sign * f < 0], total, row)


def _nests(levels: list[_Level]) -> list[list[_Level]]:
    """Runs of levels, each of which holds the lots of the one before, and more."""
    nests: list[list[_Level]] = []
    owners: dict[int, int] = {}
    for level in sorted(levels, key=lambda level: (len(level.lots), len(level.total.terms), level.total.constant)):
        touched = {owners[lot] for lot in level.lots if lot in owners}
        # Other rows on the same lots start nests too. The one that has come furthest is the likeliest to go on.
        number = max(touched, key=lambda each: (len(nests[each]), nests[each][-1].total.constant < 0), default=None)
        if number is None or not _goes_on(nests[number][-1], level):
            number = len(nests)
            nests.append([])
        elif len(nests[number][-1].lots) == len(level.lots):
            continue
        nests[number].append(level)
        owners.update(dict.fromkeys(level.lots, number))
    kept, spent = [], set[int]()
    for nest in sorted(nests, key=len, reverse=True):
        if len(nest) >= _LEAST_LEVELS and spent.isdisjoint(nest[-1].lots):
            kept.append(nest)
            spent.update(nest[-1].lots)
    return kept


def _goes_on(last: _Level, level: _Level) -> bool:
    return all(level.total.terms.get(lot) == last.total.terms[lot] for lot in last.lots + last.drawn)


def _components_first(nests: list[list[_Level]]) -> list[list[_Level]]:
    """Restating a component changes the coefficients of its parents' lots, and not the other way round."""
    owners = {lot: number for number, nest in enumerate(nests) for lot in nest[-1].lots}
    parents = [{owners[v] for v in nest[-1].total.terms if v in owners} - {n} for n, nest in enumerate(nests)]
    waiting = [0] * len(nests)
    for parent in (parent for own in parents for parent in own):
        waiting[parent] += 1
    order = [number for number, count in enumerate(waiting) if not count]
    for number in order:
        for parent in parents[number]:
            waiting[parent] -= 1
            order += [] if waiting[parent] else [parent]
    return [nests[number] for number in order]


def _flows(nest: list[_Level], lots: Container[int]) -> list[Sum]:
    """What each period adds to the net stock: the terms that are new in its level and stay in the next."""
    totals = [
        Sum({v: factor for v, factor in own.terms.items() if later.terms.get(v) == factor}, own.constant)
        for own, later in pairwise(level.total for level in nest)
    ]
    # The last level has no next. It is taken to have flows besides lots if the one before it has.
    last, earlier, before = nest[-1].total, totals[-1].terms, totals[-2].terms
    has_others = any(variable not in lots and variable not in before for variable in earlier)
    totals.append(Sum({v: f for v, f in last.terms.items() if has_others or v in lots or v in earlier}, last.constant))
    flows = [Sum(dict(total.terms), total.constant) for total in totals]
    for flow, total in zip(flows[1:], totals, strict=False):
        flow.add(total, -1)
    return flows if all(map(is_in_range, flows)) else []


def _by_parts(problem: Problem, row: Row, homes: dict[int, tuple[int, Sum]], is_level: bool) -> Row:
    """Summation by parts: a row trades an item's lots for its stocks, if that makes its coefficients smaller."""
    touched = defaultdict(list)
    for _, variable in row.terms:
        if variable in homes:
            touched[homes[variable][0]].append(variable)
    is_bound = is_level or (len(row.terms) == 2 and not any(problem.is_binary(variable) for _, variable in row.terms))
    if not is_bound and all(len(lots) < 2 for lots in touched.values()):
        return row
    total = Sum({variable: factor for factor, variable in row.terms}, -row.bound)
    for _, lots in sorted(touched.items()):
        change = Sum()
        for lot in lots:
            balance = homes[lot][1]
            change.add(balance, -(total.terms.get(lot, 0) // balance.terms[lot]))
        olds = [(total.terms.get(variable, 0), factor) for variable, factor in change.terms.items()]
        growth = sum(abs(old + factor) - abs(old) for old, factor in olds)
        if growth < (INFINITY if is_level else is_bound):
            total.add(change)
    return as_row(total, row.relation, row) if is_in_range(total) else row
