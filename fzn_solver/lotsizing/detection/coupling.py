"""Finds the linear rows and the objective that tie `lot_sizing` constraints together, or restrict one of them.

The result is a linear relaxation of the rest of the model, over slots. Equations tie the slots of one variable.
"""

from collections import Counter, defaultdict
from contextlib import suppress

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Problem, Row
from fzn_solver.flatzinc.model import Variable
from fzn_solver.lotsizing.detection.plant import Coupling, LotSizing, Plant, PricedRow
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from fzn_solver.lotsizing.detection.slots import (
    Slots,
)

# Past these the master is too slow to pay, and the rows are left to plain propagation.
_ITEMS = 1500
_OTHER_VARIABLES = 5000
_TERMS = 5_000_000

# A sum over variables, with its constant under the key _ONE.
_Sum = dict[int, int]
_ONE = -1


def find_coupling(plant: Plant) -> None:
    """There is none where each item's own DP already sees all that is linear, or the rest is too large to price."""
    if any(item.setup for item in plant.items) and plant.options.lot_filter in ("auto", "dp"):
        with suppress(_TooLargeError):
            plant.coupling = _coupling(plant) if len(plant.items) <= _ITEMS else None


def _coupling(plant: Plant) -> Coupling | None:
    problem, slots = plant.problem, Slots(item.slot_arrays() for item in plant.items)
    placed = set(slots.variables)
    system = _System(problem, plant.items, placed, linear_relaxation(plant, placed))
    objective = {_ONE: 0} if problem.objective is None else system.expand({problem.objective: 1})
    rows = system.restrictions(objective)

    homes: dict[int, int] = {}
    copies = []
    for slot, variable in enumerate(slots.variables):
        if problem.value(variable) is None and homes.setdefault(variable, slot) != slot:
            copies.append(PricedRow([(1, slot), (-1, homes[variable])], True, 0, 0, variable))
    totals = system.expand(Counter(item.totals[-1] for item in plant.items))
    is_own_cost = problem.objective is None or _variable_part(objective) == _variable_part(totals)
    if not rows and (is_own_cost or placed.isdisjoint(objective)) and not copies:
        return None

    def in_slots(terms: _Sum) -> list[tuple[int, int]]:
        for variable in _variable_part(terms):
            if variable not in homes:
                homes[variable] = slots.add_loose(variable)
        return [(coefficient, homes[variable]) for variable, coefficient in _variable_part(terms).items()]

    priced = [
        PricedRow(in_slots(terms), is_equation, -terms.get(_ONE, 0), *slack)
        for terms, is_equation, slack in rows
        if max(map(abs, terms.values())) <= MAX_VALUE
    ]
    coupling = Coupling(plant.items, slots, priced + copies, in_slots(objective), objective.get(_ONE, 0))
    is_small = len(homes.keys() - placed) <= _OTHER_VARIABLES
    return coupling if is_small and max(map(abs, objective.values()), default=0) <= MAX_VALUE else None


def _variable_part(terms: _Sum) -> _Sum:
    return {variable: coefficient for variable, coefficient in terms.items() if variable != _ONE}


class _System:
    """Rows in which each variable that an equation defines is replaced by its definition."""

    def __init__(self, problem: Problem, items: list[LotSizing], placed: set[int], rows: list[Row]) -> None:
        self._items = items
        self._problem = problem
        self._placed = placed
        self._definitions: dict[int, _Sum] = {}
        self._terms = 0
        self._rows: list[tuple[_Sum, bool]] = []
        for row in rows:
            terms: _Sum = defaultdict(int, {_ONE: -row.bound})
            for coefficient, variable in row.terms:
                terms[variable] += coefficient
            if row.relation != EQUAL or not self._define(self.expand(terms)):
                self._rows.append((terms, row.relation == EQUAL))
        # A definition holds only variables that were defined later.
        for variable in reversed(self._definitions):
            self._definitions[variable] = self.expand(self._definitions[variable])

    def expand(self, terms: _Sum) -> _Sum:
        result: _Sum = defaultdict(int)
        while terms:
            later: _Sum = defaultdict(int)
            self._terms += len(terms)
            if self._terms > _TERMS:
                raise _TooLargeError
            for variable, coefficient in terms.items():
                if variable in self._definitions:
                    for inner, factor in self._definitions[variable].items():
                        later[inner] += coefficient * factor
                elif variable != _ONE and (value := self._problem.value(variable)) is not None:
                    result[_ONE] += coefficient * value
                else:
                    result[variable] += coefficient
            terms = later
        return {variable: coefficient for variable, coefficient in result.items() if coefficient}

    def _define(self, terms: _Sum) -> bool:
        candidates = [
            v for v, coefficient in terms.items() if abs(coefficient) == 1 and v != _ONE and v not in self._placed
        ]
        if not candidates:
            return False
        domains = self._problem.domains
        variable = max(candidates, key=lambda index: domains[index][-1][1] - domains[index][0][0])
        sign = terms.pop(variable)
        self._definitions[variable] = {other: -sign * coefficient for other, coefficient in terms.items()}
        return True

    def restrictions(self, objective: _Sum) -> list[tuple[_Sum, bool, tuple[int, int]]]:
        """Each row's terms, whether it is an equation, and its slack's coefficient and variable. The bound is 0."""
        rows = [(self.expand(terms), is_equation) for terms, is_equation in self._rows]
        uses = Counter(variable for terms, _ in [(objective, False), *rows] for variable in terms)
        tightened = self._tightened_elsewhere()
        goal = _variable_part(objective)
        goals = (goal, {variable: -coefficient for variable, coefficient in goal.items()})
        ranges = [
            (terms, True, (-1, variable))
            for variable, terms in self._definitions.items()
            if (variable in tightened or self._cuts(variable, terms)) and _variable_part(terms) not in goals
        ]
        uses.update(variable for terms, _, _ in ranges for variable in terms)
        for terms, is_equation in rows:
            loners = [v for v in terms if v != _ONE and v not in self._placed and uses[v] == 1]
            ranges.append((terms, is_equation, (terms.pop(loners[0]), loners[0]) if loners else (0, 0)))
        # Propagation does all that can be done with a row on one variable, or with bounds on a lot and its setup.
        pairs = {frozenset(pair) for item in self._items for pair in zip(item.production, item.setup, strict=True)}
        return [
            (terms, is_equation, slack)
            for terms, is_equation, slack in ranges
            if len(_variable_part(terms)) > 1 and not (slack[0] and frozenset(_variable_part(terms)) in pairs)
        ]

    def _cuts(self, variable: int, terms: _Sum) -> bool:
        """Whether the variable's domain says more than its definition."""
        domains = self._problem.domains
        ends = [sorted((c * domains[v][0][0], c * domains[v][-1][1])) for v, c in _variable_part(terms).items()]
        least, most = (terms.get(_ONE, 0) + sum(end[side] for end in ends) for side in (0, 1))
        return domains[variable][0][0] > max(least, -INFINITY) or domains[variable][-1][1] < min(most, INFINITY)

    def _tightened_elsewhere(self) -> set[int]:
        problem = self._problem
        variables = {membership.variable for membership in problem.memberships}
        variables.update(v for row in problem.rows if row.control or row.relation == UNEQUAL for _, v in row.terms)
        for call in problem.calls:
            for argument in call.arguments:
                terms = argument if isinstance(argument, list) else [argument]
                variables.update(problem.index(term) for term in terms if isinstance(term, Variable))
        return variables


class _TooLargeError(Exception):
    pass
