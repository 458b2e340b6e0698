"""Relaxes continuous variables to integers on a fine grid.

Every continuous solution is an average of roundings that keep its integers, so one of them costs no more. All hold the
rows that are written here: each is widened by the most that a rounding can move it. So bounds and proofs on the grid
hold for the continuous model. A grid's fineness decides only how tight they are, never an answer.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from fzn_solver.common.intset import INFINITY, interval
from fzn_solver.floats.network import Network, find_networks, route_surpluses, waits_for_parents
from fzn_solver.floats.recovery import (
    Number,
    common_unit,
    divide,
    is_recovered,
    magnitude,
    power_of_ten,
    recover,
)
from fzn_solver.floats.rewriting import Rewriting
from fzn_solver.floats.system import Row, negated
from fzn_solver.floats.widening import LARGEST_ROUNDED, MOST_STEPS, ROW_STEPS, Widening, multiplier_for

# A typical value has at least so many steps. More would leave pricing too few bits for its prices.
_STEPS = 10**4
# Data with more than MOST_STEPS of its own is rounded to so many.
_ROUNDED_STEPS = 10**6
# A cost's coefficients that must be rounded keep this many steps.
_COST_STEPS = 10**6


class Grid:
    def __init__(self, rewriting: Rewriting, rows: list[Row], hulls: dict[int, tuple[float, float]]) -> None:
        """`hulls` has the continuous variables."""
        self._rewriting, self._rows, self._hulls = rewriting, rows, hulls
        self._widening = Widening(rewriting, hulls)
        self._errors, self.remainders = self._widening.errors, self._widening.remainders
        self._uses: dict[int, list[Row]] = defaultdict(list)
        for row in rows:
            for index in row.terms.keys() & hulls.keys():
                self._uses[index].append(row)
        # By `id`: the rows that hold exactly, and what others are multiplied by before they are rounded.
        self._kept: set[int] = set()
        self._multipliers: dict[int, Number] = {}
        self._definitions: list[tuple[Row, int]] = []

    def write(self, objective: int | None, sign: int = 1) -> None:
        """The sign is -1 to maximise."""
        equations = [row for row in self._rows if row.relation == "eq" and row.control is None]
        self._keep_networks([row for row in equations if objective not in row.terms])
        self._define([row for row in equations if id(row) not in self._kept], objective)
        pressed, relax = self._pressed_sides(objective, sign), self._widening.relax
        for index, ends in self._hulls.items():
            for side, end in zip((-1, 1), ends, strict=True):
                if math.isfinite(end):
                    relax(Row({index: side}, "le", recover(side * end, True), is_exact=is_recovered(end, True)))
        # Rounding a coefficient needs a bound on its variable, so those come first.
        for row in sorted(self._rows, key=lambda row: len(row.terms) > 1):
            if id(row) not in self._kept:
                multiplier = self._multipliers.get(id(row))
                relax(row, multiplier, has_slack=pressed.get(id(row)) == 1)
                if row.relation == "eq":
                    mirror = row._replace(terms=negated(row.terms), bound=-row.bound)
                    relax(mirror, multiplier, has_slack=pressed.get(id(row)) == -1)

    def _pressed_sides(self, objective: int | None, sign: int) -> dict[int, int]:
        """By `id`, for the equations that define the objective and its parts: 1 if their `<=` limits it, or else -1."""
        is_costly, sides = {objective: sign > 0}, {}
        for row, index in reversed(self._definitions):
            if index in is_costly:
                side = sides[id(row)] = -1 if is_costly[index] == (row.terms[index] > 0) else 1
                for other, each in row.terms.items():
                    is_costly.setdefault(other, each * side > 0)
        return sides

    def _keep_networks(self, equations: list[Row]) -> None:
        """Level by level: once its parents' lots have units, a component's balances are a network too."""
        units, hulls = self._rewriting.units, self._hulls
        gates = (row for row in self._rows if row.control or (row.relation != "eq" and row.terms.keys() - hulls.keys()))
        lots = {index for row in gates for index in row.terms}
        is_first = True
        for is_by_level in (True, False):
            while equations := [row for row in equations if id(row) not in self._kept]:
                flows = {index for index in hulls if units[index] is None}
                rows = [row for row in equations if not (is_by_level and waits_for_parents(row, flows, lots))]
                # Later ones without lots are subtotals, which are better defined by their parts.
                networks = [
                    network
                    for network in find_networks(rows, flows, lots)
                    if is_first or any(index in lots and index in flows for row, _ in network for index in row.terms)
                ]
                is_first = False
                if not sum(self._keep_network(network, lots) for network in networks):
                    break

    def _keep_network(self, network: Network, lots: set[int]) -> bool:
        rewriting, units = self._rewriting, self._rewriting.units
        flows = [[index for index in row.terms if units[index] is None] for row, _ in network]
        others = [
            rewriting.in_steps({key: divide(each, rate) for key, each in row.terms.items() if units[key] is not None})
            for row, rate in network
        ]
        amounts = [each for own in others for each in own.values()]
        constants = [divide(row.bound, rate) for row, rate in network if row.bound]
        # Without amounts or lots it is a tree of subtotals, which are better defined by their parts.
        if len(network) == 1 or not (amounts or constants or any(map(lots.intersection, flows))):
            return False
        if not (amounts or constants):
            rated = zip(network, flows, strict=True)
            sizes = (self._typical(key) * row.terms[key] / rate for (row, rate), own in rated for key in own)
            constants = [power_of_ten(_median(sizes))]
        drawn = [each * _STEPS for own in others for index, each in own.items() if index in self._errors]
        typical, unit = _median(drawn or constants or amounts), common_unit(amounts + constants)
        if typical > MOST_STEPS * unit:
            unit = common_unit([*amounts, power_of_ten(typical / _ROUNDED_STEPS)])
        if typical > MOST_STEPS * unit or max(map(magnitude, amounts + constants)) > LARGEST_ROUNDED * unit:
            return False
        unit *= 1 if drawn else min(1, power_of_ten(typical / _STEPS / unit))
        # What is drawn is a flow too, but was rounded before, and perhaps the other way.
        surpluses = [math.ceil(divide(self._widening.drift(own), unit)) for own in others]
        stocks = [[index for index in own if index not in lots] for own in flows]
        moved, left = route_surpluses(stocks, surpluses) if drawn else ({}, {})
        for place, ((row, rate), own) in enumerate(zip(network, flows, strict=True)):
            for index in own:
                units[index] = divide(unit * rate, magnitude(row.terms[index]))
                self._errors[index] = 1 + moved.get(index, 0)
            self._kept.add(id(row))
            terms = row.terms
            if surplus := left.get(place):
                # It gets the sign of a last stock.
                self.remainders.append(rewriting.add_variable(interval(-surplus, surplus), unit))
                sign = -1 if not stocks[place] or row.terms[stocks[place][0]] > 0 else 1
                terms = terms | {self.remainders[-1]: sign * rate}
            self._keep(row._replace(terms=terms), unit * rate)
        return True

    def _keep(self, row: Row, step: Number) -> None:
        """A constant between two steps is a flow too, which the rounding may take to either."""
        terms, steps = self._rewriting.in_steps(row.terms), divide(row.bound, step)
        if steps.denominator != 1:
            self.remainders.append(self._rewriting.add_variable(interval(0, 1)))
            terms[self.remainders[-1]] = step
        self._rewriting.post_in_steps(terms, step, "eq", math.ceil(steps))

    def _define(self, equations: list[Row], objective: int | None) -> None:
        """An equation defines its last variable without a unit. Where none has just one left, a variable is rounded."""
        units = self._rewriting.units
        unknowns = {id(row): {index for index in row.terms if units[index] is None} for row in equations}
        waiting = [row for row in equations if len(unknowns[id(row)]) == 1]
        # Rounding a long sum would lose the errors of all its terms, so sums come last.
        longest = {index: max((len(row.terms) for row in self._uses[index]), default=0) for index in self._hulls}
        order = sorted(self._hulls, key=lambda index: (index != objective, -self._shortest(index, longest[index])))
        while waiting or order:
            row = waiting.pop() if waiting else None
            index = next(iter(unknowns[id(row)]), None) if row else order.pop()
            if index is None or units[index] is not None:
                continue
            if row:
                self._define_by(row, index)
                self._definitions.append((row, index))
            elif not self._define_by_floors(index):
                units[index], self._errors[index] = power_of_ten(self._typical(index) / _STEPS), 1
            for other in self._uses[index]:
                if index in (own := unknowns.get(id(other), set())):
                    own.remove(index)
                    waiting += [other] if len(own) == 1 else []

    def _shortest(self, index: int, default: int) -> int:
        return min((len(row.terms) for row in self._uses[index] if row.relation == "eq"), default=default)

    def _define_by(self, row: Row, index: int) -> None:
        rewriting, rate = self._rewriting, magnitude(row.terms[index])
        others = rewriting.in_steps({other: each for other, each in row.terms.items() if other != index})
        step = rewriting.step_of(others, row.bound)
        if row.is_exact and step is not None and self._widening.finest(others) <= MOST_STEPS * step:
            rewriting.units[index], self._errors[index] = divide(step, rate), divide(self._widening.drift(others), step)
            self._keep(row, step)
            self._kept.add(id(row))
        else:
            step = power_of_ten(1 / multiplier_for(others or {index: row.bound or 1}, _COST_STEPS))
            sizes = [magnitude(each) for each in others.values() if each]
            # Whole coefficients need no more steps. A total of subtotals would else square their fineness.
            while sizes and all(each % (10 * step) == 0 or each >= 10 * step * _COST_STEPS for each in sizes):
                step *= 10
            rewriting.units[index], self._errors[index] = divide(step, rate), 1
            self._multipliers[id(row)] = divide(1, step)

    def _define_by_floors(self, index: int) -> bool:
        """As in `held >= stock`: it follows the highest floor, and only its surplus is rounded, so none is widened.

        The floors meet at 0, on the grid. So their maximum is linear between the two roundings of the stock.
        """
        rewriting, rates = self._rewriting, defaultdict(list)
        for row in self._uses[index]:
            is_plain = row.relation == "le" and row.is_exact and not (row.control or row.bound)
            if is_plain and len(row.terms) == 2 and row.terms[index] < 0:
                [other] = row.terms.keys() - {index}
                if self._errors.get(other) == 1:
                    rates[other].append((row, divide(rewriting.in_steps(row.terms)[other], -row.terms[index])))
        if len(rates) != 1:
            return False
        [(other, floors)] = rates.items()
        step, steepest = common_unit(rate for _, rate in floors), max(magnitude(rate) for _, rate in floors)
        if steepest > ROW_STEPS * step:
            return False
        rewriting.units[index], self._errors[index] = step, 1 + divide(steepest, step)
        for row, rate in floors:
            rewriting.post_in_steps({other: rate, index: -step}, step, "le", 0)
            self._kept.add(id(row))
        if self._hulls[index][0] >= 0:
            rewriting.bound(index, 0, INFINITY)
        return True

    def _typical(self, index: int) -> float:
        """A guess at its size, from the constants and the integers in its rows, or else from its bounds."""
        rows = self._uses[index]
        sizes = [divide(row.bound, row.terms[index]) for row in rows if row.bound]
        sizes = sizes or [
            divide(each, row.terms[index]) for row in rows for key, each in row.terms.items() if key not in self._hulls
        ]
        ends = [abs(end) for end in self._hulls[index] if end and math.isfinite(end)]
        return max(1e-12, min(_median(sizes or [1]), max(ends, default=math.inf)) if sizes or not ends else max(ends))


def _median(numbers: Iterable[Number | float]) -> float:
    sizes = sorted(abs(float(each)) for each in numbers)
    return sizes[(len(sizes) - 1) // 2]
