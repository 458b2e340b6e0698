"""Strengthens priced rows with setups: `x - overtime <= 100` becomes `x - overtime <= 100 * setup`.

Both say the same of whole setups. A mix of plans can meet the first with a fraction of a setup, but not the second.
"""

from collections.abc import Iterator

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.plant import Coupling, Plant, PricedRow
from fzn_solver.lotsizing.detection.slots import (
    LOT_SLOT,
    SETUP_SLOT,
)


def add_lifted_rows(plant: Plant) -> None:
    """Only for rows on a single lot. On ramps, the bound gains little and the master slows down."""
    problem, coupling = plant.problem, plant.coupling
    if coupling is None:
        return
    all_lots = set(coupling.slots.all_of_kind(LOT_SLOT))
    for row in list(coupling.rows):
        lots = [slot for _, slot in row.terms if slot in all_lots]
        for terms, bound in _inequalities(problem, row) if len(lots) == 1 else ():
            if lifted := _lift(problem, coupling, terms, bound, lots[0]):
                coupling.rows.append(lifted)


def _lift(problem: Problem, coupling: Coupling, terms: dict[int, int], bound: int, lot: int) -> PricedRow | None:
    most = {slot: _most(problem, factor, coupling.slots.variables[slot]) for slot, factor in terms.items()}
    with_lot, rest = most.pop(lot), sum(most.values())
    if INFINITY in most.values() or max(abs(rest), abs(bound)) > MAX_VALUE // 2:
        return None
    # With no setup the lot is 0, so the other terms keep to both `rest` and `bound`.
    if terms[lot] > 0 and rest < bound < rest + with_lot:
        when_idle, when_set_up = rest, bound
    elif terms[lot] < 0 and bound < rest:
        when_idle, when_set_up, terms[lot] = bound, rest, 0
    else:
        return None
    setup = lot - LOT_SLOT + SETUP_SLOT
    terms[setup] = terms.get(setup, 0) + when_idle - when_set_up
    lifted = [(factor, slot) for slot, factor in terms.items() if factor]
    return PricedRow(lifted, False, when_idle, 0, 0) if len(lifted) > 1 else None


def _inequalities(problem: Problem, row: PricedRow) -> Iterator[tuple[dict[int, int], int]]:
    """Each side of the row as `terms <= bound`, by slot, with its slack at the most lenient."""
    for sign in (1, -1) if row.is_equation else (1,):
        leeway = _most(problem, -sign * row.slack_coefficient, row.slack)
        if leeway < INFINITY:
            yield {slot: sign * factor for factor, slot in row.terms}, sign * row.bound + leeway


def _most(problem: Problem, factor: int, variable: int) -> int:
    """The largest value of the product, or INFINITY where that is out of range."""
    domain = problem.domains[variable]
    product = factor * (domain[-1][1] if factor > 0 else domain[0][0])
    return product if abs(product) <= MAX_VALUE else INFINITY
