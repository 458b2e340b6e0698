"""Wins back what the safe bound has lost against the LP's optimum: to far or missing bounds, and to the shifts."""

import math

from fzn_solver.branch_and_cut.bound import (
    fix_by_reduced_costs,
    is_free,
    least_product,
    raise_objective,
    raise_to,
    safe_bound,
)
from fzn_solver.branch_and_cut.exact import exact_bound
from fzn_solver.branch_and_cut.perturbation import lean, perturb, scatter, shrink_shifts
from fzn_solver.branch_and_cut.program import Program
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import add_down
from fzn_solver.cp.engine.domains import at_least, within
from fzn_solver.cp.engine.store import Store
from fzn_solver.jit.language import kernel
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.dual import OPTIMUM, solve_dual

# In the LP's scale, the shifts lose less than this share of the cost. A greater loss comes from a far bound.
_LOSS = 1e-5
# A shift that the simplex does not take for rounding noise.
_FIRM_LEAN = 2e-7
# Each step of polishing keeps this share of the shifts. After two, they are down to rounding.
_POLISH = 1e-4
# Far above the shifts, and mostly too little to make the LP unbounded.
_TILT = 1e-4
# Each costs two solves.
_MOST_FREE = 256
# Each solve here starts from an optimum.
_PIVOTS = 400


@kernel
def sharpen(store: Store, program: Program) -> bool:
    """After an optimum and its bound. It leaves the LP at some other basis. False means failure."""
    cost = program.lp.objective * program.cost_scale
    tolerance = _LOSS * (abs(cost) + program.cost_scale)
    if program.bound < cost - tolerance:
        _lean_firmly(program)
        solve_dual(program.lp, UNBOUNDED, _PIVOTS)
        if not raise_objective(store, program) or not fix_by_reduced_costs(store, program):
            return False
    if program.bound == -UNBOUNDED:
        return _bound_free_variables(store, program) and _raise_exactly(store, program)
    is_close = float(program.objective.upper) - program.closed_cost < cost + tolerance
    return not (is_close or store.depth == 0) or _polish(store, program)


@kernel
def _lean_firmly(program: Program) -> None:
    """For the variables whose reduced costs point to a far bound."""
    for number, index in enumerate(program.columns):
        unknown, reduced, error = program.unknowns[index], program.reduced[number], program.magnitudes[number]
        if reduced * unknown.value - least_product(reduced, error, unknown.variable) > _LOSS * program.cost_scale:
            program.lp.shifts[number] = _FIRM_LEAN * scatter(number) * lean(unknown)


@kernel
def _polish(store: Store, program: Program) -> bool:
    """A cost in the millions needs this to close the last unit."""
    best, is_valid, steps = program.bound, True, 0
    while is_valid and steps < 2 and program.lp.objective * program.cost_scale - best > 0.1:
        shrink_shifts(program, _POLISH)
        solve_dual(program.lp, UNBOUNDED, _PIVOTS)
        is_valid, steps = raise_objective(store, program), steps + 1
        best = max(best, program.bound)
    if steps > 0:
        program.bound = best
        perturb(program)
    return is_valid


@kernel
def _raise_exactly(store: Store, program: Program) -> bool:
    shrink_shifts(program, 0.0)
    solve_dual(program.lp, UNBOUNDED, _PIVOTS)
    perturb(program)
    bound = exact_bound(program, program.lp.master.duals, 1)
    return bound == -INFINITY or at_least(store, program.objective, add_down(program.closed_cost, bound))


@kernel
def _bound_free_variables(store: Store, program: Program) -> bool:
    """Tilt the cost each way along each variable with no bounds, and solve.

    In any solution one of them is the largest, at some M in the LP's scale. The solve that is tilted its way shows
    that the cost is at least `least + slope * M`, whatever rounding has left on the others. A cutoff then bounds M.
    """
    lp, count = program.lp, 0
    for index in program.columns:
        count += is_free(program.unknowns[index].variable)
    if not 0 < count <= _MOST_FREE or abs(program.closed_cost) > MAX_VALUE:
        return True
    least = slope = UNBOUNDED
    for number, index in enumerate(program.columns):
        for sign in range(-1, 2 if is_free(program.unknowns[index].variable) else -1, 2):
            lp.shifts[number] = -sign * _TILT
            ending = solve_dual(lp, UNBOUNDED, _PIVOTS)
            lp.shifts[number] = 0.0
            least = min(least, safe_bound(program, lp.master.duals, 1.0, True))
            slope = min(slope, _slope(program, number, sign))
            if ending != OPTIMUM or least == -UNBOUNDED or not slope > 0.0:
                return True
    if not raise_to(store, program, least):
        return False
    room = float(program.objective.upper) - program.closed_cost - least
    room += _LOSS * (abs(program.objective.upper) + abs(program.closed_cost) + abs(least))
    for index in program.columns[: len(program.columns) if program.objective.upper < INFINITY else 0]:
        unknown = program.unknowns[index]
        most = max(room, 0.0) / slope * unknown.scale
        is_known = is_free(unknown.variable) and most < MAX_VALUE / 2
        if is_known and not within(store, unknown.variable, -math.ceil(most), math.ceil(most)):
            return False
    return True


@kernel
def _slope(program: Program, tilted: int, sign: int) -> float:
    """Gains are halved and losses doubled, which more than covers the rounding here."""
    slope = 0.0
    for number, index in enumerate(program.columns):
        unknown, reduced, error = program.unknowns[index], program.reduced[number], program.magnitudes[number]
        if number == tilted:
            slope += (sign * reduced - error) * unknown.scale / 2
        elif is_free(unknown.variable):
            slope -= (abs(reduced) + error) * unknown.scale * 2
    return slope
