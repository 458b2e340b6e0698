"""Finds the linear rows and the objective that tie `lot_sizing` constraints together, or restrict one of them.

The result is a linear relaxation of the rest of the model, over slots. Equations tie the slots of one variable.
"""

from collections import Counter
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import UNEQUAL, Problem
from fzn_solver.flatzinc.model import Variable
from fzn_solver.lotsizing.detection.costs import adopt_costs, costless
from fzn_solver.lotsizing.detection.plant import Coupling, LotSizing, Plant, PricedRow
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from fzn_solver.lotsizing.detection.slots import Slots
from fzn_solver.lotsizing.detection.substitution import Substitution
from fzn_solver.lotsizing.detection.sums import Sum, largest


class _Restriction(NamedTuple):
    """The sum and the slack, a coefficient and a variable, come to at most, or exactly, 0."""

    total: Sum
    is_equation: bool
    slack: tuple[int, int]


def find_coupling(plant: Plant) -> None:
    """There is none where each item's own DP already sees all that is linear."""
    if plant.may_be_priced() or (costless(plant) and plant.problem.objective is not None):
        plant.coupling = _coupling(plant)


def note_findings(plant: Plant) -> None:
    found = f"items: {len(plant.items)}"
    if undeclared := sum(not item.call for item in plant.items):
        found += f", found in plain rows: {undeclared}"
    if plant.echelons:
        found += f", in echelon stock: {len(plant.echelons)}"
    plant.notes.insert(0, found + (f", priced rows: {len(plant.coupling.rows)}" if plant.coupling else ""))


def _coupling(plant: Plant) -> Coupling | None:
    problem, echelons = plant.problem, plant.echelons
    items = [echelons[number].item if number in echelons else item for number, item in enumerate(plant.items)]
    slots = Slots(item.slot_arrays() for item in items)
    homes = slots.first_of_each_variable()
    placed = set(homes)
    # A component's own stock is to be defined by its echelon stock, and not by some longer row that it is in.
    first = [row for echelon in echelons.values() for row in echelon.definitions]
    system = Substitution(problem, placed, linear_relaxation(plant, plant.beyond_choices(), placed, plant.notes), first)
    objective = system.expand(Sum.of(problem, [] if problem.objective is None else [(1, problem.objective)]))
    if not _is_in_range(objective):
        plant.notes.append("nothing is priced, because the objective's coefficients are too large")
        return None
    restrictions = _bounds_of_defined(plant, system, objective)
    restrictions += _other_rows(problem, system, placed, [objective, *(row.total for row in restrictions)])
    restrictions = _beyond_propagation(items, restrictions)
    copies = _copies(problem, slots, homes)
    is_alone = not plant.may_be_priced() or (
        not restrictions and not copies and _is_separable(plant, system, placed, objective)
    )
    if is_alone or len(items) == 1:
        adopt_costs(plant, objective)
    if is_alone:
        return None

    def in_slots(total: Sum) -> list[tuple[int, int]]:
        for variable in [variable for variable in total.terms if variable not in homes]:
            homes[variable] = slots.add_loose(variable)
        return list(zip(total.terms.values(), map(homes.__getitem__, total.terms), strict=True))

    rows = [
        PricedRow(in_slots(total), is_equation, -total.constant, *slack)
        for total, is_equation, slack in restrictions
        if _is_in_range(total)
    ]
    if len(rows) < len(restrictions):
        plant.notes.append(
            f"rows not priced: {len(restrictions) - len(rows)}, because their coefficients are too large"
        )
    return Coupling(items, slots, rows + copies, in_slots(objective), objective.constant)


def _is_in_range(total: Sum) -> bool:
    return max(map(abs, total.terms.values()), default=0) <= MAX_VALUE


def _is_separable(plant: Plant, system: Substitution, placed: set[int], objective: Sum) -> bool:
    """Whether the objective asks nothing of the items but their own costs, or those that they can adopt."""
    if plant.echelons or plant.absorbed:
        return False
    totals = system.expand(Sum.of(plant.problem, [(1, item.totals[-1]) for item in plant.items]))
    if objective.terms == totals.terms or placed.isdisjoint(objective.terms):
        return True
    adopters = costless(plant)
    totals.add(objective, -1)
    rest = totals.terms.keys() - {variable for item in adopters for array in item.arrays()[:4] for variable in array}
    return bool(adopters) and placed.isdisjoint(rest) and rest.isdisjoint(_tightened_elsewhere(plant.problem))


def _copies(problem: Problem, slots: Slots, homes: dict[int, int]) -> list[PricedRow]:
    domains = problem.domains
    return [
        PricedRow([(1, slot), (-1, homes[variable])], True, 0, 0, variable)
        for slot, variable in enumerate(slots.variables)
        if homes[variable] != slot and domains[variable][0][0] < domains[variable][-1][1]
    ]


def _bounds_of_defined(plant: Plant, system: Substitution, objective: Sum) -> list[_Restriction]:
    """A defined variable is its definition's slack, if its domain says more or may come to."""
    problem = plant.problem
    tightened = _tightened_elsewhere(problem)
    implied = {variable for echelon in plant.echelons.values() for variable in echelon.implied} | plant.implied
    return [
        _Restriction(total, True, (-1, variable))
        for variable, total in system.definitions.items()
        if not _is_same_but_for_sign(total.terms, objective.terms)
        and (variable in tightened or (variable not in implied and _cuts(problem, variable, total)))
    ]


def _is_same_but_for_sign(one: dict[int, int], other: dict[int, int]) -> bool:
    return len(one) == len(other) and (one == other or all(other.get(v) == -factor for v, factor in one.items()))


def _cuts(problem: Problem, variable: int, definition: Sum) -> bool:
    domain = problem.domains[variable]
    ends = ((-1, -domain[0][0]), (1, domain[-1][1]))
    return any(end < INFINITY and end < largest(problem, definition, sign) for sign, end in ends)


def _tightened_elsewhere(problem: Problem) -> set[int]:
    variables = {membership.variable for membership in problem.memberships}
    variables.update(v for row in problem.rows if row.control or row.relation == UNEQUAL for _, v in row.terms)
    for call in problem.calls:
        for argument in call.arguments:
            terms = argument if isinstance(argument, list) else [argument]
            variables.update(problem.index(term) for term in terms if isinstance(term, Variable))
    return variables


def _other_rows(problem: Problem, system: Substitution, placed: set[int], others: list[Sum]) -> list[_Restriction]:
    """Those that the domains do not imply. A loose variable that occurs nowhere else is its row's slack."""
    rows = [(total, is_equation) for total, is_equation in system.rows if is_equation or largest(problem, total) > 0]
    totals = [*others, *(total for total, _ in rows)]
    uses = Counter(variable for total in totals for variable in total.terms if variable not in placed)
    loners = {variable for variable, count in uses.items() if count == 1}
    restrictions = []
    for total, is_equation in rows:
        slack = next(filter(loners.__contains__, total.terms), None)
        restrictions.append(
            _Restriction(total, is_equation, (0, 0) if slack is None else (total.terms.pop(slack), slack))
        )
    return restrictions


def _beyond_propagation(items: list[LotSizing], rows: list[_Restriction]) -> list[_Restriction]:
    """Propagation does all that can be done with a row on one variable, or with bounds on a lot and its setup."""
    pairs = {pair for row in rows if row.slack[0] and len(pair := tuple(row.total.terms)) == 2}
    pairs |= {pair[::-1] for pair in pairs}
    own = {pair for item in items for pair in pairs.intersection(zip(item.production, item.setup, strict=True))}
    own |= {pair[::-1] for pair in own}
    return [row for row in rows if len(row.total.terms) > 1 and not (row.slack[0] and tuple(row.total.terms) in own)]
