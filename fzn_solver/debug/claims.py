"""Holds all that presolve and the detectors claim against a solution. Each function yields what is false."""

from collections.abc import Callable, Iterator
from copy import copy
from operator import eq, le, ne

from fzn_solver.common.intset import contains
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL, Literal, Problem
from fzn_solver.lotsizing.detection.plant import Coupling, LotSizing, Plant

Values = dict[int, int]
Namer = Callable[[int], str]

_RELATIONS = {AT_MOST: (le, "<="), EQUAL: (eq, "="), UNEQUAL: (ne, "!=")}
# Enough to recognise a row, and still one line.
_SHOWN_TERMS = 6


def extend(problem: Problem, values: Values) -> None:
    """Give added variables the values that their equations, memberships, merges or domains leave them."""
    known = -1
    while known < len(values) < len(problem.domains):
        known = len(values)
        for variable in range(len(problem.domains)):
            kept = problem.representative(variable)
            value = values.get(kept, problem.value(kept))
            if value is not None:
                values.setdefault(variable, value)
        for variable, members, (flag, truth), is_half in problem.memberships:
            if variable in values and not is_half:
                values.setdefault(flag, int(contains(members, values[variable]) == truth))
        for row in problem.rows:
            unknown = [term for term in row.terms if term[1] not in values]
            if not unknown and row.control and not row.is_half:
                holds = _RELATIONS[row.relation][0](_total(row.terms, values), row.bound)
                values.setdefault(row.control[0], int(holds == row.control[1]))
            if not unknown or row.relation != EQUAL or row.control:
                continue
            left = row.bound - sum(coefficient * values.get(variable, 0) for coefficient, variable in row.terms)
            if len(unknown) == 1 and unknown[0][0]:
                values[unknown[0][1]] = left // unknown[0][0]
            elif not left and all(coefficient > 0 and problem.is_binary(variable) for coefficient, variable in unknown):
                values.update((variable, 0) for _, variable in unknown)


def extend_to_stocks(plant: Plant, values: Values) -> None:
    """No one equation splits a net stock into inventory and backlog, so they come from its balance."""
    if plant.balances:
        whole, kept = copy(plant.problem), plant.problem.representative
        whole.rows = whole.rows + [row._replace(terms=[(f, kept(v)) for f, v in row.terms]) for row in plant.balances]
        extend(whole, values)
    items = [*(item for item in plant.items if not item.call), *(each.item for each in plant.echelons.values())]
    # A demand may in turn be defined by the parts of some stock.
    known = -1
    while known < len(values):
        known = len(values)
        for item in items:
            stock = item.initial_stock
            for lot, inventory, backlog, _, demand in zip(*item.arrays()[:5], strict=True):
                if lot not in values or demand not in values:
                    break
                stock += values[lot] - values[demand]
                values.setdefault(inventory, max(stock, 0))
                values.setdefault(backlog, max(-stock, 0))
        extend(plant.problem, values)


def false_claims(plant: Plant, values: Values, name: Namer) -> Iterator[str]:
    yield from _in_problem(plant.problem, values, name)
    for number, item in enumerate(plant.items, 1):
        yield from (f"{claim} of item {number} does not hold" for claim in _in_item(item, values))
    if plant.coupling:
        yield from _in_coupling(plant.problem, plant.coupling, values, name)


def _in_problem(problem: Problem, values: Values, name: Namer) -> Iterator[str]:
    def is_met(holds: bool, control: Literal | None, is_half: bool) -> bool:
        is_required = control is None or values[control[0]] == control[1]
        return holds == is_required or (holds and is_half)

    for variable, value in values.items():
        kept = problem.representative(variable)
        if values[kept] != value:
            yield f"{name(variable)} = {value} is merged with {name(kept)} = {values[kept]}"
        if not contains(problem.domains[kept], value):
            yield f"the domain of {name(variable)} has lost {value}"
    for terms, relation, bound, control, is_half in problem.rows:
        compare, sign = _RELATIONS[relation]
        if not is_met(compare(_total(terms, values), bound), control, is_half):
            tie = f", tied to {name(control[0])}," if control else ""
            yield f"the row {_written(terms, name)} {sign} {bound}{tie} does not hold"
    for variable, members, literal, is_half in problem.memberships:
        if not is_met(contains(members, values[variable]), literal, is_half):
            yield f"the membership of {name(variable)}, tied to {name(literal[0])}, does not hold"
    for literals, control in problem.clauses:
        if not is_met(any(values[variable] == truth for variable, truth in literals), control, False):
            yield f"the clause on {', '.join(name(variable) for variable, _ in literals[:_SHOWN_TERMS])} does not hold"


def _in_item(item: LotSizing, values: Values) -> Iterator[str]:
    state = 0
    for period, balance in enumerate(item.balances(), 1):
        if _total(balance.terms, values) != balance.bound:
            yield f"the balance in period {period}"
    for period, lots in enumerate(item.lots_with_setup):
        lot, setup = values[item.production[period]], values[item.setup[period]]
        if lot and not setup:
            yield f"the switch in period {period + 1}"
        if item.batch[period] > 1 and lot % item.batch[period]:
            yield f"the batch of {item.batch[period]} in period {period + 1}"
        if setup and lots is not None and not contains(lots, lot):
            yield f"the rule on lots in period {period + 1}"
        if item.automaton and (state := item.automaton[period][state][setup]) < 0:
            yield f"the automaton in period {period + 1}"
            return


def _in_coupling(problem: Problem, coupling: Coupling, values: Values, name: Namer) -> Iterator[str]:
    def on_variables(terms: list[tuple[int, int]]) -> list[tuple[int, int]]:
        return [(coefficient, coupling.slots.variables[slot]) for coefficient, slot in terms]

    for row in coupling.rows:
        terms = on_variables(row.terms) + ([(row.slack_coefficient, row.slack)] if row.slack_coefficient else [])
        compare, sign = _RELATIONS[EQUAL if row.is_equation else AT_MOST]
        if not compare(_total(terms, values), row.bound):
            yield f"the coupling row {_written(terms, name)} {sign} {row.bound} does not hold"
    cost = coupling.objective_constant + _total(on_variables(coupling.objective), values)
    if problem.objective is not None and cost != values[problem.objective]:
        yield f"the coupling's objective is {cost}, not {values[problem.objective]}"


def _total(terms: list[tuple[int, int]], values: Values) -> int:
    return sum(coefficient * values[variable] for coefficient, variable in terms)


def _written(terms: list[tuple[int, int]], name: Namer) -> str:
    shown = " ".join(f"{coefficient:+}*{name(variable)}" for coefficient, variable in terms[:_SHOWN_TERMS])
    return shown + (" ..." if len(terms) > _SHOWN_TERMS else "")
