"""Adds the rows that a lot-sizing expert would add to a textbook MILP. They cut off no plan.

They are the (l, S) and rounding rows of Pochet and Wolsey (2006), in their Wagner-Whitin form, on net echelon stock.
"""

from collections import Counter
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from benchmarks.milp import CONSTANT, Lots, Milp, Sum

# A row spans at most this many periods with demand. Longer rows add little to the bound, and slow every LP.
_SPAN = 6


class _Need(NamedTuple):
    """By the end of each period, an item's production so far plus `late` is at least `total`, which never falls."""

    total: list[int]
    late: list[Sum]
    has_parents: bool


def tighten(milp: Milp) -> None:
    """Columns are only added, after those that the Milp has."""
    for item, need in zip(milp.items, _needs(milp), strict=True):
        net = [later - earlier for earlier, later in pairwise([0, *need.total])]
        if not need.has_parents and any(demand.keys() - {CONSTANT} for demand in item.demand):
            stock = [{CONSTANT: max(item.opening, 0)}, *({column: 1} for column in item.inventory)]
            _add_path_rows(milp, item, stock, need.late, item.demand)
            continue
        stock = _echelon_stock(milp, item, need, net) if need.has_parents else _net_stock(item, need)
        _add_path_rows(milp, item, [{}, *stock], need.late, [{CONSTANT: amount} for amount in net])


def _needs(milp: Milp) -> list[_Need]:
    """As in MRP: a component's need is its own demand and what its parents' needs take, less its opening stock."""
    source = {column: (i, t) for i, item in enumerate(milp.items) for t, column in enumerate(item.production)}
    entered: set[int] = set()

    @cache
    def need(j: int) -> _Need:
        entered.add(j)
        item, taken, latest = milp.items[j], Counter[int](), dict[int, int]()
        totals, lates = [], []
        for t, demand in enumerate(item.demand):
            # A demand is never negative, so one that is not understood can be left out.
            if all(factor >= 0 and (at == CONSTANT or milp.columns[at].low >= 0) for at, factor in demand.items()):
                taken.update(demand)
                for i, u in (source[column] for column in demand if column in source):
                    latest[i] = max(u, latest.get(i, 0))
            total, late = taken[CONSTANT] - item.opening, Counter({item.backlog[t]: 1} if item.backlog else {})
            for i, u in latest.items():
                lots = [column for column in milp.items[i].production[: u + 1] if milp.columns[column].high > 0]
                count = min((taken[column] if source[column][0] == i else 0 for column in lots), default=0)
                if count and i not in entered and len(set(lots)) == len(lots):
                    total += count * need(i).total[u]
                    late.update({column: count * factor for column, factor in need(i).late[u].items()})
            totals.append(total)
            lates.append(dict(late))
        entered.remove(j)
        if any(lates):
            # What is late may be late for any earlier need too, so each period keeps only a need that later ones have.
            totals = [*accumulate(reversed(totals), min)][::-1]
        else:
            totals = [total + milp.columns[column].low for total, column in zip(totals, item.inventory, strict=True)]
        return _Need([*accumulate(totals, max, initial=0)][1:], lates, bool(latest))

    return [need(j) for j in range(len(milp.items))]


def _net_stock(item: Lots, need: _Need) -> list[Sum]:
    """The stock beyond what the opening stock and the least stocks force."""
    taken = accumulate(demand.get(CONSTANT, 0) for demand in item.demand)
    offsets = [so_far - item.opening - total for so_far, total in zip(taken, need.total, strict=True)]
    return [{column: 1, CONSTANT: offset} for column, offset in zip(item.inventory, offsets, strict=True)]


def _echelon_stock(milp: Milp, item: Lots, need: _Need, net: list[int]) -> list[Sum]:
    """New columns, for all that is made beyond the need, wherever it sits."""
    stock: list[Sum] = []
    made, before = 0, Counter[int]()
    for lot, late, amount in zip(item.production, need.late, net, strict=True):
        made += milp.columns[lot].high
        column = milp.add_column(0, made + _highest(milp, late))
        after = Counter({column: 1})
        after.subtract(late)
        before.update({lot: 1})
        before.subtract(after)
        milp.add_equation(before, amount)
        stock.append({column: 1})
        before = after
    return stock


def _add_path_rows(milp: Milp, item: Lots, stock: list[Sum], late: list[Sum], demand: list[Sum]) -> None:
    """The demand from period k until the next setup comes from `stock[k]`, the stock before k, or is late."""
    most = [_highest(milp, amount) for amount in demand]
    so_far = [0, *accumulate(most)]
    for k in range(len(demand)):
        for end in [t + 1 for t in range(k, len(demand)) if most[t] > 0][:_SPAN]:
            surplus = Counter(stock[k])
            for t in range(k, end):
                surplus.update(late[t])
                surplus.subtract(demand[t])
            switches = [item.setup[k], *(item.start or item.setup)[k + 1 : end]]
            _add_cover(milp, surplus, [(column, so_far[end] - so_far[t]) for t, column in enumerate(switches, k)])
            # With lots of at most `capacity`, the last of the fewest setups that cover the demand brings only `rest`.
            capacity = max(milp.columns[lot].high for lot in item.production[k:end])
            full, rest = divmod(so_far[end] - so_far[k], max(capacity, 1))
            if full and rest:
                surplus[CONSTANT] += full * (capacity - rest)
                _add_cover(milp, surplus, [(column, rest) for column in item.setup[k:end]])


def _add_cover(milp: Milp, surplus: Counter[int], switches: list[tuple[int, int]]) -> None:
    terms = surplus.copy()
    for column, amount in switches:
        terms[column] += amount
    constant = terms.pop(CONSTANT, 0)
    milp.add_row(terms, low=-constant)


def _highest(milp: Milp, total: Sum) -> int:
    return sum(
        factor if at == CONSTANT else max(factor * milp.columns[at].low, factor * milp.columns[at].high)
        for at, factor in total.items()
    )
