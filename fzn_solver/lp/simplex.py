"""A primal simplex in which every bound is soft.

Breaking a bound costs `master.penalty` a unit, so any basis is a valid start, whatever the search has changed, and
the duals stay within a box. No answer depends on this code being exact: it only proposes prices.
"""

from fzn_solver.jit.language import entry_point, kernel
from fzn_solver.lp.basis import (
    FEASIBLE,
    NOWHERE,
    OPTIMAL,
    UNBOUNDED,
    VIOLATED,
    Column,
    Master,
    clear,
    enlist,
    penalty_of,
)
from fzn_solver.lp.factorisation import btran, ftran, ftran_vector, inverse_row, pivot, refactor, subtract_column
from fzn_solver.lp.lazy_rows import block_ray, record_ray, update_rows
from fzn_solver.lp.pricing import find_entering, reduced_cost
from fzn_solver.lp.ratio_test import LONGEST_STEP, ratio_test, support_of

__all__ = ["OPTIMAL", "reduced_cost", "solve", "solve_from_python"]

# A cold, degenerate master can take over ten pivots a row. Far more means cycling, and rough duals are still of use.
_PIVOT_LIMIT = 100
_PIVOT_LIMIT_PER_ROW = 40
# Shorter runs of degenerate pivots are usual, and end by themselves.
_STALL_LIMIT = 20
# A solve takes so many before it heeds its work limit. Resuming forgets a stall, so fewer could cycle.
_LEAST_PIVOTS = 2 * _STALL_LIMIT
# The least perturbation: well above FEASIBLE, or the ratio test would still see ties.
_PERTURBATION = 1e-6
# Each clean-up perturbs a tenth as much as the run before, and a fourth would be lost in the tolerance.
_CLEANUPS = 3
# Two primes that scatter the perturbations over 1 to 11 times that, with no random state to keep.
_SCATTER_STRIDE, _SCATTER_RANGE = 7919, 1009

# How a run of pivots ends.
_AT_OPTIMUM, _ON_RAY, _AT_LIMIT = 0, 1, 2


@kernel
def solve(master: Master) -> bool:
    """Start from the last basis, and return whether it reached an optimum. Either way, values and duals are in place.

    Between solves, any bound or cost may change, and so may the entries of a column outside the basis. That
    also holds after `work_limit` has interrupted one.
    """
    master.clock += not master.is_interrupted
    master.is_interrupted, master.stoppable_at = False, master.pivots + _LEAST_PIVOTS
    _read_columns(master)
    is_optimal = _optimise(master)
    if master.has_drifted and not master.is_interrupted:
        is_optimal = _optimise(master) and not master.has_drifted
    master.objective = master.infeasibility = 0.0
    for column in master.listed[: master.listed_count]:
        master.objective += column.cost * column.value
    for column in master.basis[: master.size]:
        excess = max(column.lower - column.value, column.value - column.upper)
        if excess > VIOLATED:
            master.infeasibility += excess
            master.objective += excess * penalty_of(master, column)
        if not column.is_logical:
            column.last_used = master.clock
    return is_optimal


@entry_point
def solve_from_python(master: Master) -> int:
    return int(solve(master))


@kernel
def _read_columns(master: Master) -> None:
    """List the columns that can move, and those that may not be at 0. The rest of the solve scans no others."""
    master.candidate_count = master.listed_count = 0
    for column in master.columns:
        if column.lower < column.upper:
            master.candidates[master.candidate_count] = column
            master.candidate_count += 1
        column.is_listed = False
        if column.position != NOWHERE or column.value != 0.0 or column.lower != 0.0 or column.upper < 0.0:
            enlist(master, column)
    master.work += len(master.columns) // 2


@kernel
def _optimise(master: Master) -> bool:
    """Pivot and activate rows in turn, until no row is left to activate."""
    for _ in range(len(master.rows) + 1):
        if master.is_stale or master.has_drifted or (not master.is_sparse and master.pivots > master.refactor_at):
            refactor(master)
        _compute_primal(master)
        ending = _solve_active_rows(master)
        has_new_rows = update_rows(master) or (ending == _ON_RAY and block_ray(master))
        if master.is_interrupted or not has_new_rows:
            return ending == _AT_OPTIMUM
    return False


@kernel
def _solve_active_rows(master: Master) -> int:
    """Taking a perturbation away can move basic values across their bounds. Then more pivots clean up."""
    perturbation = _PERTURBATION
    for _ in range(_CLEANUPS + 1):
        _compute_duals(master)
        ending = _iterate(master, perturbation)
        if not (master.is_perturbed and _compute_primal(master) and ending == _AT_OPTIMUM):
            return ending
        perturbation /= 10
    return _AT_LIMIT


@kernel
def _rest_on_bound(master: Master, column: Column) -> None:
    """Put a column outside the basis on its nearest bound, and take its share out of the right side."""
    if column.position != NOWHERE:
        return
    column.side = 0
    if column.value - column.lower <= column.upper - column.value:
        column.value = column.lower if column.lower > -UNBOUNDED else min(0.0, column.upper)
    else:
        column.value = column.upper if column.upper < UNBOUNDED else max(0.0, column.lower)
    if column.value != 0.0:
        subtract_column(master, master.right_side, column, column.value)


@kernel
def _compute_primal(master: Master) -> bool:
    """Compute all values afresh. Returns whether a basic one is now well across a bound from where it was."""
    clear(master.right_side[: master.size])
    master.degenerate_pivots, master.is_perturbed = 0, False
    for column in master.listed[: master.listed_count]:
        _rest_on_bound(master, column)
    for row in master.active[: master.size]:
        _rest_on_bound(master, master.rows[row].logical)
    values = ftran_vector(master, master.right_side[: master.size])
    has_crossed = False
    for position, column in enumerate(master.basis[: master.size]):
        column.value, side = values[position], column.side
        column.side = int(column.value > column.upper + FEASIBLE) - int(column.value < column.lower - FEASIBLE)
        if column.side != side:
            has_crossed |= min(abs(column.value - column.lower), abs(column.value - column.upper)) > VIOLATED
    master.work += master.listed_count // 2 + master.size
    return has_crossed


@kernel
def _compute_duals(master: Master) -> None:
    costs = master.direction[: master.size]
    for position, column in enumerate(master.basis[: master.size]):
        costs[position] = column.cost + column.side * penalty_of(master, column)
    for position, dual in enumerate(btran(master, costs)):
        master.duals[master.active[position]] = dual


@kernel
def _iterate(master: Master, perturbation: float) -> int:
    """Pivot on the active rows. Bound flips need no limit: no column flips twice under one basis."""
    limit = master.pivots + _PIVOT_LIMIT + _PIVOT_LIMIT_PER_ROW * master.size
    while master.pivots < limit:
        entering, slope = find_entering(master)
        if slope == 0.0:
            return _AT_OPTIMUM
        if 0 < master.work_limit < master.work and master.pivots >= master.stoppable_at:
            master.is_interrupted = True
            break
        if not _step(master, entering, slope):
            return _ON_RAY
        if master.is_stale:
            if not refactor(master):
                _compute_primal(master)
            _compute_duals(master)
        if master.degenerate_pivots >= _STALL_LIMIT:
            _perturb(master, perturbation)
    return _AT_LIMIT


@kernel
def _perturb(master: Master, least: float) -> None:
    """Move basic values off their bounds, each by another amount. Degenerate pivots can otherwise go round for ever."""
    master.degenerate_pivots, master.is_perturbed = 0, True
    for position, column in enumerate(master.basis[: master.size]):
        amount = least * (1.0 + (position + master.pivots) * _SCATTER_STRIDE % _SCATTER_RANGE / 100)
        if column.side == 0 and column.upper - column.lower > 4 * amount:
            column.value = min(max(column.value, column.lower + amount), column.upper - amount)


@kernel
def _step(master: Master, entering: Column, slope: float) -> bool:
    """A pivot or a bound flip, or False if nothing blocks the entering column."""
    sign = 1 if slope < 0.0 else -1
    span = entering.upper - entering.value if sign > 0 else entering.value - entering.lower
    side = 0 if span > 0.0 else sign
    if side != 0:
        span, slope = UNBOUNDED, slope + side * master.penalty
    direction, basis = ftran(master, entering), master.basis
    support = support_of(master, direction)
    leaving, length, has_passed = ratio_test(master, direction, support, slope, span)
    if length > LONGEST_STEP:
        record_ray(master, entering, sign, direction)
        return False
    for position in support:
        basis[position].value -= sign * length * direction[position]
    enlist(master, entering)
    if leaving == NOWHERE:
        entering.value = entering.upper if sign > 0 else entering.lower
    else:
        master.degenerate_pivots = master.degenerate_pivots + 1 if length < VIOLATED else 0
        entering.value += sign * length
        column = basis[leaving]
        column.value = column.lower if column.value - column.lower <= column.upper - column.value else column.upper
        column.side, entering.side = 0, side
        rate = slope / direction[leaving]
        for position, entry in enumerate(inverse_row(master, leaving)):
            master.duals[master.active[position]] += rate * entry
        pivot(master, leaving, entering, direction)
        master.work += master.size // 8
    if has_passed:
        _compute_duals(master)
    return True
