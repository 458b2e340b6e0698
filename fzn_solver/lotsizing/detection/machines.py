"""Finds the machines that are set up for one item a period (small buckets), and what their changeovers cost."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Problem, Row
from fzn_solver.lotsizing.detection.plant import LotSizing, Plant
from fzn_solver.lotsizing.detection.start_ups import StartUps

# A period, and the number of an item on its machine.
_Cell = tuple[int, int]


class Machine(NamedTuple):
    items: list[LotSizing]
    may_idle: bool


def find_machines(plant: Plant) -> list[Machine]:
    """Each has a row in most periods. Presolve may have settled the others, so this is a guess, for heuristics."""
    places = {v: (number, period) for number, item in enumerate(plant.items) for period, v in enumerate(item.setup)}
    periods: dict[frozenset[int], set[int]] = defaultdict(set)
    exact: Counter[frozenset[int]] = Counter()
    for row in plant.problem.rows:
        if _is_choice(row) and (cells := [places[variable] for _, variable in row.terms if variable in places]):
            group = frozenset(number for number, period in cells if period == cells[0][1])
            if len(group) == len(cells) > 1:
                periods[group].add(cells[0][1])
                exact[group] += row.relation == EQUAL and len(cells) == len(row.terms)
    machines, taken = [], set[int]()
    for group in sorted(periods, key=len, reverse=True):
        items = [plant.items[number] for number in sorted(group)]
        lengths = {len(item.setup) for item in items}
        if taken.isdisjoint(group) and len(lengths) == 1 and 2 * len(periods[group]) >= min(lengths):
            machines.append(Machine(items, not exact[group]))
            taken |= group
    return machines


def _is_choice(row: Row) -> bool:
    is_one = row.bound == 1 or (row.bound == -1 and row.relation == EQUAL)
    return is_one and not row.control and row.relation != UNEQUAL and all(term[0] == row.bound for term in row.terms)


def changeover_costs(problem: Problem, machine: Machine, rows: list[Row], costs: Mapping[int, int]) -> list[float]:
    """By period, state before and state after: the items, and then no setup. A forbidden change costs infinity."""
    items, states = machine.items, len(machine.items) + 1
    table = [0.0] * (len(items[0].setup) * states * states)
    cells = {v: (period, number) for number, item in enumerate(items) for period, v in enumerate(item.setup)}
    margins = [*_margins(problem, rows, cells)]
    needs: dict[int, set[_Cell]] = defaultdict(set)
    for cell, variables, _ in margins:
        for variable in variables:
            needs[variable].add(cell)
    # An arc needs a setup in each of two periods in a row.
    arcs = {v: (min(own), max(own)) for v, own in needs.items() if len(own) == 2 and max(own)[0] - min(own)[0] == 1}
    for variable, ((_, before), (period, after)) in arcs.items():
        table[(period * states + before) * states + after] += costs.get(variable, 0)
    for (period, after), variables, is_equation in margins:
        if is_equation and all(variable in arcs and arcs[variable][1] == (period, after) for variable in variables):
            for before in set(range(states)) - {arcs[variable][0][1] for variable in variables}:
                table[(period * states + before) * states + after] = math.inf
    if any(cost and v not in arcs and v not in cells and problem.is_binary(v) for v, cost in costs.items()):
        start_ups = StartUps(problem, [row for row in rows if not any(v in arcs for _, v in row.terms)])
        for period, after in cells.values():
            start, stay = start_ups.of(items[after], period) or (None, None)
            if start is not None and stay is None:
                for before in set(range(states)) - {after}:
                    table[(period * states + before) * states + after] += costs.get(start, 0)
    return table


def _margins(problem: Problem, rows: list[Row], cells: Mapping[int, _Cell]) -> Iterator[tuple[_Cell, list[int], bool]]:
    """The rows in which 0..1 variables add up to at most, or exactly, one setup."""
    for row in (row for row in rows if row.bound == 0):
        for sign in (1, -1) if row.relation == EQUAL else (1,):
            totals = [variable for factor, variable in row.terms if sign * factor < 0]
            if len(totals) == 1 and totals[0] in cells:
                parts = [v for _, v in row.terms if v != totals[0] and problem.value(v) != 0]
                if all(map(problem.is_binary, parts)):
                    yield cells[totals[0]], parts, row.relation == EQUAL
