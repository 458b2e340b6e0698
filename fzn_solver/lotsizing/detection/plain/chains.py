"""Strings equations together into chains of balances, each of which hands its stock on to the next.

All of this is guesswork. Whatever it strings together, the item that is built on it says no more than the rows do.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from fzn_solver.cp.presolve.problem import Problem, Row
from fzn_solver.lotsizing.detection.plain.equations import LONGEST_BALANCE, Equation
from fzn_solver.lotsizing.detection.plain.weights import Objective

# A stock is in two balances, and perhaps in a few other equations. Pairs of more would take quadratic time.
_MOST_USES = 6


class Balance(NamedTuple):
    """The stock before, plus `flows`, less `demand`, is `stock`. Each maps variables to coefficients."""

    lots: list[int]
    flows: dict[int, int]
    demand: int
    stock: dict[int, int]
    rows: list[Row]


Chain = list[Balance]
# Equations with signs such that each link cancels in the sum of two neighbours.
_Path = list[Equation]


def find_chains(
    problem: Problem, equations: list[Equation], lots: set[int], spent: set[int], objective: Objective
) -> Iterator[Chain]:
    """Each lot goes to one chain at most."""
    free, weights = lots - spent, objective.weights
    # These are no last stock: lots, sales, and demands that have an equation of their own.
    # A negation, such as MiniZinc writes for `max(-stock, 0)`, defines no demand.
    sums = (terms for terms, bound, _ in equations if bound or len(terms) != 2 or len(set(terms.values())) != 1)
    uses = Counter(variable for terms in sums for variable in terms)
    taken = lots | {
        variable
        for variable, count in uses.items()
        if problem.domains[variable][0][0] >= 0 and (weights.get(variable, 0), count == 1) < (0, True)
    }
    for path in _oriented(_paths(equations, lots), free):
        if sum(any(factor > 0 and v in free for v, factor in own.items()) for own in _own_terms(path)) > 1:
            in_time = path if _runs_forward(problem, path, objective) else path[::-1]
            chain = _balances(problem, in_time, free, taken, objective)
            free.difference_update(lot for balance in chain for lot in balance.lots)
            yield chain


def _paths(equations: list[Equation], lots: set[int]) -> list[_Path]:
    """A greedy cover by paths. The likeliest links come first: short rows with lots, joined by what is no lot."""
    sides = [{factor > 0 for variable, factor in equation.terms.items() if variable in lots} for equation in equations]
    is_idle = [not own for own in sides]
    uses = defaultdict(list)
    for number, equation in enumerate(equations):
        for variable in () if is_idle[number] and len(equation.terms) > LONGEST_BALANCE else equation.terms:
            uses[variable].append(number)
    shared = defaultdict(list)
    for variable, numbers in uses.items():
        for pair in combinations(numbers, 2) if len(numbers) <= _MOST_USES else ():
            shared[pair].append(variable)
    links = []
    for (one, other), variables in shared.items():
        left, right = equations[one].terms, equations[other].terms
        kinds = {variable in lots for variable in variables}
        ratios, idle = {left[v] / right[v] for v in variables}, is_idle[one] + is_idle[other]
        # Where the link cancels, both have a lot on one side. A named demand and its user have not.
        is_aligned = idle or any((side == (-1 in ratios)) in sides[other] for side in sides[one])
        if len(kinds) == 1 and ratios in ({1}, {-1}) and is_aligned:
            links.append((kinds.pop(), idle, len(left) + len(right), one, other))
    dead = _dead_ends([link[3:] for link in links if not link[0]], is_idle)

    neighbours: dict[int, list[int]] = defaultdict(list)
    # For each end of a path, its other end.
    ends = list(range(len(equations)))
    has_stock, spent = set[int](), set[int]()
    for is_switched, idle, _, one, other in sorted(links):
        # Between rows that have stocks, a lot that they share is a parent's.
        if one in dead or other in dead or (is_switched and (idle or one in has_stock or other in has_stock)):
            continue
        has_room = len(neighbours[one]) < 2 and len(neighbours[other]) < 2
        if has_room and ends[one] != other and spent.isdisjoint(shared[one, other]):
            spent.update(shared[one, other])
            neighbours[one].append(other)
            neighbours[other].append(one)
            first, last = ends[one], ends[other]
            ends[first], ends[last] = last, first
            has_stock.update(() if is_switched else (one, other))
    starts = [number for number, own in neighbours.items() if len(own) == 1 and number < ends[number]]
    return [_trimmed(_walk(equations, neighbours, start), lots) for start in starts]


def _dead_ends(pairs: list[tuple[int, int]], is_idle: list[bool]) -> set[int]:
    """The equations without a lot that do not lie between two others, such as `sales + lost = demand`."""
    neighbours = defaultdict(set)
    for one, other in pairs:
        neighbours[one].add(other)
        neighbours[other].add(one)
    dead = [number for number, own in neighbours.items() if is_idle[number] and len(own) == 1]
    for number in dead:
        for other in neighbours[number]:
            neighbours[other].discard(number)
            if is_idle[other] and len(neighbours[other]) == 1:
                dead.append(other)
    return {*dead, *(number for number, own in neighbours.items() if is_idle[number] and len(own) > 2)}


def _walk(equations: list[Equation], neighbours: dict[int, list[int]], start: int) -> _Path:
    path, before, number = [equations[start]], start, neighbours[start][0]
    while True:
        equation, last = equations[number], path[-1].terms
        link = next(variable for variable in equation.terms if variable in last)
        path.append(_negated(equation) if (equation.terms[link] > 0) == (last[link] > 0) else equation)
        if len(neighbours[number]) == 1:
            return path
        before, number = number, sum(neighbours[number]) - before


def _trimmed(path: _Path, lots: set[int]) -> _Path:
    """An equation without a lot may bridge two balances. At an end, it more likely renames a stock."""
    places = [place for place, equation in enumerate(path) if not lots.isdisjoint(equation.terms)]
    return path[places[0] : places[-1] + 1] if places else []


def _negated(equation: Equation) -> Equation:
    return Equation({variable: -factor for variable, factor in equation.terms.items()}, -equation.bound, equation.rows)


def _own_terms(path: _Path) -> list[dict[int, int]]:
    """Those of each equation that it shares with neither neighbour."""
    terms = [{}, *(equation.terms for equation in path), {}]
    return [
        {v: factor for v, factor in own.items() if before.get(v) != -factor and after.get(v) != -factor}
        for before, own, after in zip(terms, terms[1:], terms[2:], strict=False)
    ]


def _oriented(paths: list[_Path], free: set[int]) -> Iterator[_Path]:
    """With its lots positive. A component has lots on both sides, until its parents have taken theirs from `free`."""
    sides = [[(v, factor > 0) for own in _own_terms(path) for v, factor in own.items() if v in free] for path in paths]
    counts = [[sum(is_up == side for _, is_up in own) for side in (False, True)] for own in sides]
    holders = defaultdict(list)
    for number, own in enumerate(sides):
        for lot, is_up in own:
            holders[lot].append((number, is_up))
    ready = [number for number, own in enumerate(counts) if not all(own)]
    undecided, done = list(range(len(paths))), set()
    while ready or undecided:
        number = (ready or undecided).pop()
        if number in done:
            continue
        done.add(number)
        path, (down, up) = paths[number], counts[number]
        is_upright = (up, sum(each.bound for each in path)) >= (down, 0)
        yield path if is_upright else [*map(_negated, path)]
        for lot, _ in sides[number]:
            for other, is_up in () if lot in free else holders.pop(lot, ()):
                counts[other][is_up] -= 1
                ready += [] if counts[other][is_up] else [other]
        if down and up:
            yield [*map(_negated, path)] if is_upright else path


def _link(earlier: Equation, later: Equation) -> dict[int, int]:
    return {variable: factor for variable, factor in later.terms.items() if earlier.terms.get(variable) == -factor}


def _runs_forward(problem: Problem, path: _Path, objective: Objective) -> bool:
    """Read backwards, stock is backlog. Stock is the one that is alone, is left at the end, or is cheaper."""
    links = [_link(*pair) for pair in pairwise(path)]
    signs = [(1 if factor > 0 else -1, v) for link in links for v, factor in link.items()]
    lone = sum(sign for sign, v in signs if problem.domains[v][-1][1] > 0)
    if 2 * abs(lone) > len(links):
        return lone > 0
    cheaper = -sum(sign * objective.weights.get(variable, 0) for sign, variable in signs)
    return (len(path[-1].terms) - len(path[0].terms), cheaper) >= (0, 0)


def _balances(problem: Problem, path: _Path, free: set[int], taken: set[int], objective: Objective) -> Chain:
    stocks = [_link(*pair) for pair in pairwise(path)]
    stocks.append(_last_stock(problem, path[-1], stocks[-1], taken, objective))
    chain, before = [], dict[int, int]()
    for equation, stock in zip(path, stocks, strict=True):
        flows = dict(equation.terms)
        for variable, factor in [*stock.items(), *((variable, -factor) for variable, factor in before.items())]:
            flows[variable] += factor
        flows = {variable: factor for variable, factor in flows.items() if factor}
        lots = [variable for variable, factor in flows.items() if factor > 0 and variable in free]
        chain.append(Balance(lots, flows, equation.bound, stock, equation.rows))
        before = stock
    return chain


def _last_stock(
    problem: Problem, equation: Equation, before: dict[int, int], taken: Container[int], objective: Objective
) -> dict[int, int]:
    """No later balance tells it from sales, so it is what is most like the stock before."""
    stock: dict[int, int] = {}
    for model, factor in before.items():
        weight, is_switched = objective.weights.get(model, 0), factor > 0 and all(v in taken for v in before)
        options = [
            (abs(objective.weights.get(v, 0) - weight), problem.domains[v] != problem.domains[model], v)
            for v, own in equation.terms.items()
            if own == -factor and v not in before and v not in stock and (v not in taken or is_switched)
        ]
        stock.update({min(options)[2]: factor} if options else {})
    return stock
