"""Finds the items of a model that has not declared them, and keeps what they restate from the other detectors."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter, mul, neg

from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Clause, Membership, Problem, Row
from fzn_solver.flatzinc.model import Variable
from fzn_solver.lotsizing.detection.costs import costless
from fzn_solver.lotsizing.detection.plant import Plant


def find_items(plant: Plant) -> None:
    if plant.options.no_recognition:
        return
    inner = _inner_variables(plant)
    if _may_have_balances(plant, inner):
        from fzn_solver.lotsizing.detection.plain.passes import add_items

        add_items(plant, inner)
    elif len(costless(plant)) > 1:
        from fzn_solver.lotsizing.detection.plain.equations import find_equations
        from fzn_solver.lotsizing.detection.plain.weights import read_objective

        plant.implied = read_objective(plant.problem, find_equations(plant.problem), [plant.variables()]).implied


def _inner_variables(plant: Plant) -> set[int]:
    """The declared items' stocks, demands and costs. A row on one is no balance: a component feeds only their lots."""
    inner = plant.variables().difference(*(item.production + item.setup for item in plant.items))
    return {variable for variable in inner if plant.problem.value(variable) is None}


def _may_have_balances(plant: Plant, inner: set[int]) -> bool:
    """One light pass, which spares most models the rest.

    A balance equates two quantities, one in and one out. Running totals hold one lot in sums of three lengths.
    """
    problem = plant.problem
    wide = {variable for variable, domain in enumerate(problem.domains) if domain[-1][1] - domain[0][0] > 1}
    wide -= plant.variables()
    by_length: dict[int, set[int]] = defaultdict(set)
    halves = set()
    for terms, relation, bound, control, _ in problem.rows if wide else ():
        if control or relation == UNEQUAL or (inner and not inner.isdisjoint(map(itemgetter(1), terms))):
            continue
        own = {variable: factor for factor, variable in terms if variable in wide}
        if not own or problem.objective in own:
            continue
        # A limit on a sum, or one that compares two variables, is neither.
        if relation != EQUAL and (min if len(own) > 2 else max)(own.values()) > 0:
            continue
        summed = own if relation == EQUAL else [variable for variable, factor in own.items() if factor < 0]
        by_length[len(summed)].update(summed)
        if relation != EQUAL:
            digest = sum(map(mul, own, own.values()))
            halves.add((digest, bound, sum(own)))
            if (-digest, -bound, sum(own)) not in halves:
                continue
        if not set(own.values()).isdisjoint(map(neg, own.values())):
            return True
    return max(Counter(chain.from_iterable(by_length.values())).values(), default=0) >= 3


def set_aside(plant: Plant) -> None:
    """The logic that only spells out a switch, and the equations of replaced variables. They return before posting."""
    found = [item for item in plant.items if not item.call]
    problem = plant.problem
    has_logic = problem.memberships or problem.clauses or any(row.control for row in problem.rows)
    if not found or not (plant.replaced or has_logic):
        return
    placed = plant.variables()
    replaced = set(map(problem.representative, plant.replaced)) - placed - {problem.objective}
    sums = [row for row in problem.rows if not row.control]
    equations = defaultdict(list)
    for row in sums if replaced else ():
        for variable in replaced.intersection(variable for _, variable in row.terms):
            equations[variable].append(row)
    used = {
        problem.index(term)
        for call in problem.calls
        for argument in call.arguments
        for term in (argument if isinstance(argument, list) else [argument])
        if isinstance(term, Variable)
    }
    cells = {frozenset(pair) for item in found for pair in zip(item.production, item.setup, strict=True)}
    cells.update(frozenset(pair) for item in found for pair in zip(item.inventory, item.backlog, strict=True))
    cells.update(frozenset([variable]) for item in found for variable in item.production + item.setup)
    outer = placed | used | {variable for row in sums for _, variable in row.terms}
    outer.update([] if problem.objective is None else [problem.objective])
    aside: list[object] = []
    for constraints, variables in _logic(problem, outer):
        own = variables - replaced
        own.update(v for each in variables & replaced for row in equations[each] for _, v in row.terms if v != each)
        if frozenset(own) in cells:
            aside += constraints
        else:
            used |= variables
    aside += [rows[0] for variable, rows in equations.items() if len(rows) == 1 and variable not in used]
    keys = set(map(id, aside))
    plant.aside = (
        [row for row in problem.rows if id(row) in keys],
        [each for each in problem.memberships if id(each) in keys],
        [clause for clause in problem.clauses if id(clause) in keys],
    )
    problem.rows = [row for row in problem.rows if id(row) not in keys]
    problem.memberships = [each for each in problem.memberships if id(each) not in keys]
    problem.clauses = [clause for clause in problem.clauses if id(clause) not in keys]


def put_back(plant: Plant) -> None:
    rows, memberships, clauses = plant.aside
    plant.problem.rows += rows
    plant.problem.memberships += memberships
    plant.problem.clauses += clauses


def _logic(problem: Problem, outer: set[int]) -> Iterator[tuple[list[Row | Membership | Clause], set[int]]]:
    """Groups of conditional constraints that are joined by variables of their own, each with its outer variables."""
    scopes: list[tuple[Row | Membership | Clause, list[int]]] = []
    scopes += [(row, [row.control[0], *(v for _, v in row.terms)]) for row in problem.rows if row.control]
    scopes += [(each, [each.variable, each.control[0]]) for each in problem.memberships]
    scopes += [(each, [v for v, _ in (*each.literals, *filter(None, [each.control]))]) for each in problem.clauses]
    holders = defaultdict(list)
    for number, (_, scope) in enumerate(scopes):
        for variable in scope:
            if variable not in outer:
                holders[variable].append(number)
    seen = set()
    for first in range(len(scopes)):
        if first in seen:
            continue
        group = [first]
        seen.add(first)
        for number in group:
            fresh = {other for v in scopes[number][1] for other in holders.pop(v, ()) if other not in seen}
            seen |= fresh
            group += fresh
        yield [scopes[n][0] for n in group], {variable for n in group for variable in scopes[n][1] if variable in outer}
