"""Finds the items whose demand holds multiples of other items' lots."""

from collections import defaultdict
from typing import NamedTuple

from fzn_solver.cp.presolve.problem import EQUAL, Problem
from fzn_solver.lotsizing.detection.plant import Link, LotSizing
from fzn_solver.lotsizing.detection.sums import Sum

# A demand is traced back through so many nested definitions. Models have two or three, and Python's stack is finite.
_DEPTH = 50


class Component(NamedTuple):
    links: list[Link]
    # By period, in terms of lots and of whatever else is in them.
    demands: list[Sum]


def find_components(problem: Problem, items: list[LotSizing]) -> tuple[dict[int, Component], int]:
    """By item, parents first. Those in or below a cycle are only counted."""
    domains = problem.domains
    dependent = [n for n, item in enumerate(items) if any(domains[d][0][0] < domains[d][-1][1] for d in item.demand)]
    if not dependent:
        return {}, 0
    places = {lot: (n, period) for n, item in enumerate(items) for period, lot in enumerate(item.production)}
    tracer = _Tracer(problem, set(places), {item.totals[-1] for item in items})
    found = {}
    for number in dependent:
        demands = [tracer.trace(demand) for demand in items[number].demand]
        if links := [link for link in _links(problem, items, places, demands) if link.parent != number]:
            found[number] = Component(links, demands)
    order = _parents_first(found)
    return {number: found[number] for number in order}, len(found) - len(order)


def _links(
    problem: Problem, items: list[LotSizing], places: dict[int, tuple[int, int]], demands: list[Sum]
) -> list[Link]:
    """Where a factor varies in time, the link has the least, and the rest stays in the demand."""
    offsets = {
        (places[lot][0], places[lot][1] - period)
        for period, demand in enumerate(demands)
        for lot in demand.terms
        if lot in places
    }
    links = []
    for parent, lead_time in sorted(offsets):
        pairs = zip(demands[max(-lead_time, 0) :], items[parent].production[max(lead_time, 0) :], strict=False)
        factor = min(demand.terms.get(lot, 0) for demand, lot in pairs if problem.value(lot) is None)
        if factor > 0:
            links.append(Link(parent, lead_time, factor))
    return links


def _parents_first(components: dict[int, Component]) -> list[int]:
    children, waiting = defaultdict(list), {}
    for number, component in components.items():
        parents = {link.parent for link in component.links if link.parent in components}
        waiting[number] = len(parents)
        for parent in parents:
            children[parent].append(number)
    order = [number for number, count in waiting.items() if not count]
    for number in order:
        for child in children[number]:
            waiting[child] -= 1
            if not waiting[child]:
                order.append(child)
    return order


class _Tracer:
    """Follows equations from a variable to the lots that add to it. Each is read once. Any result is an identity."""

    def __init__(self, problem: Problem, lots: set[int], costs: set[int]) -> None:
        self._problem, self._lots = problem, lots
        self._traced: dict[int, Sum] = {}
        self._read: set[int] = set()
        # For a variable, the equations that can be solved for it: how many terms would be negative, and which row.
        self._equations: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for number, (terms, relation, _, control, _) in enumerate(problem.rows):
            if relation != EQUAL or control or any(v in costs or v == problem.objective for _, v in terms):
                continue
            lot_signs = {factor > 0 for factor, variable in terms if variable in lots}
            positive = sum(factor > 0 for factor, _ in terms)
            for factor, variable in terms:
                if abs(factor) == 1 and (factor > 0) not in lot_signs:
                    self._equations[variable].append((positive if factor > 0 else len(terms) - positive, number))

    def trace(self, variable: int, depth: int = _DEPTH) -> Sum:
        """The variable itself if no lot adds to it."""
        if variable in self._traced:
            return self._traced[variable]
        problem = self._problem
        for _, number in sorted(self._equations.get(variable, ())) if depth and problem.value(variable) is None else ():
            if number in self._read:
                continue
            self._read.add(number)
            row = problem.rows[number]
            sign = next(factor for factor, other in row.terms if other == variable)
            terms = [(-sign * factor, other) for factor, other in row.terms if other != variable]
            total = Sum.of(problem, terms, sign * row.bound)
            for factor, other in terms:
                if factor > 0 and other in self._equations and problem.value(other) is None:
                    total.add(Sum({other: 1}), -factor)
                    total.add(self.trace(other, depth - 1), factor)
            if not self._lots.isdisjoint(total.terms):
                self._traced[variable] = total
                return total
        return Sum.of(problem, [(1, variable)])
