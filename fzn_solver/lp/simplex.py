"""A primal simplex in which every bound is soft.

Breaking a bound costs `master.penalty` a unit, so any basis is a valid start, whatever the search has changed, and
the duals stay within a box. No answer depends on this code being exact: it only proposes prices.
"""

from fzn_solver.jit.language import Floats, Ints, entry_point, kernel
from fzn_solver.lp.basis import (
    FEASIBLE,
    NOWHERE,
    OPTIMAL,
    UNBOUNDED,
    VIOLATED,
    Column,
    Master,
    add_multiple,
    btran,
    clear,
    dot,
    ftran,
    inverse_column,
    pivot,
    refactor,
)
from fzn_solver.lp.lazy_rows import block_ray, record_ray, update_rows

__all__ = ["OPTIMAL", "reduced_cost", "solve", "solve_from_python"]

# Dividing by less would fill the inverse with rounding errors.
_SMALLEST_PIVOT = 1e-8
# A longer step was limited by an infinite bound, divided by a pivot.
_LONGEST_STEP = UNBOUNDED * 1e-12
# The simplex usually takes two or three pivots a row. Far more means cycling, and rough duals are still of use.
_PIVOT_LIMIT = 100
_PIVOT_LIMIT_PER_ROW = 10
# Shorter runs of degenerate pivots are usual, and end by themselves.
_STALL_LIMIT = 20
# The least perturbation: well above FEASIBLE, or the ratio test would still see ties.
_PERTURBATION = 1e-6
# Each clean-up perturbs a tenth as much as the run before, and a fourth would be lost in the tolerance.
_CLEANUPS = 3
# Two primes that scatter the perturbations over 1 to 11 times that, with no random state to keep.
_SCATTER_STRIDE, _SCATTER_RANGE = 7919, 1009
# Partial pricing takes the best of so many columns, since a scan of all of them costs more than the pivots it saves.
_PRICED_COLUMNS = 48
# A column's bound is dearer to break than a row's, so that a forbidden column leaves before any row gives way.
_COLUMN_PENALTY = 30.0

# How a run of pivots ends.
_AT_OPTIMUM, _ON_RAY, _AT_LIMIT = 0, 1, 2


@kernel
def solve(master: Master) -> bool:
    """Start from the last basis, and return whether it reached an optimum. Either way, values and duals are in place.

    Between solves, any bound or cost may change, and so may the entries of a column outside the basis.
    """
    master.clock += 1
    is_optimal = _optimise(master)
    if master.has_drifted:
        is_optimal = _optimise(master) and not master.has_drifted
    master.objective = master.infeasibility = 0.0
    for column in master.columns:
        master.objective += column.cost * column.value
    for column in master.basis[: master.size]:
        excess = max(column.lower - column.value, column.value - column.upper)
        if excess > VIOLATED:
            master.infeasibility += excess
            master.objective += excess * _penalty(master, column)
        if not column.is_logical:
            column.last_used = master.clock
    return is_optimal


@entry_point
def solve_from_python(master: Master) -> int:
    return int(solve(master))


@kernel
def _optimise(master: Master) -> bool:
    """Pivot and activate rows in turn, until no row is left to activate."""
    for _ in range(len(master.rows) + 1):
        if master.has_drifted or master.pivots > master.refactor_at:
            refactor(master)
        _compute_primal(master)
        ending = _solve_active_rows(master)
        if not update_rows(master) and not (ending == _ON_RAY and block_ray(master)):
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
def _penalty(master: Master, column: Column) -> float:
    return master.penalty if column.is_logical else master.penalty * _COLUMN_PENALTY


@kernel
def reduced_cost(master: Master, column: Column) -> float:
    total, duals, rows, entries = column.cost, master.duals, column.rows, column.entries
    for index in range(len(rows)):
        total -= duals[rows[index]] * entries[index]
    return total


@kernel
def _rest_on_bound(master: Master, column: Column, values: Floats) -> None:
    """Put a column outside the basis on its nearest bound, and take its share out of the basic values."""
    if column.position != NOWHERE:
        return
    column.side = 0
    if column.value - column.lower <= column.upper - column.value:
        column.value = column.lower if column.lower > -UNBOUNDED else min(0.0, column.upper)
    else:
        column.value = column.upper if column.upper < UNBOUNDED else max(0.0, column.lower)
    if column.value != 0.0:
        for index, row in enumerate(column.rows):
            position = master.rows[row].position
            if position != NOWHERE:
                add_multiple(values, inverse_column(master, position), -column.entries[index] * column.value)


@kernel
def _compute_primal(master: Master) -> bool:
    """Compute all values afresh. Returns whether a basic one is now well across a bound from where it was."""
    values = master.direction[: master.size]
    clear(values)
    master.candidate_count, master.degenerate_pivots, master.is_perturbed = 0, 0, False
    for column in master.columns:
        if column.lower < column.upper:
            master.candidates[master.candidate_count] = column
            master.candidate_count += 1
        _rest_on_bound(master, column, values)
    for row in master.active[: master.size]:
        _rest_on_bound(master, master.rows[row].logical, values)
    has_crossed = False
    for position, column in enumerate(master.basis[: master.size]):
        column.value, side = values[position], column.side
        column.side = int(column.value > column.upper + FEASIBLE) - int(column.value < column.lower - FEASIBLE)
        if column.side != side:
            has_crossed |= min(abs(column.value - column.lower), abs(column.value - column.upper)) > VIOLATED
    master.work += len(master.columns) // 2 + master.size * master.size // 12
    return has_crossed


@kernel
def _compute_duals(master: Master) -> None:
    costs = master.direction[: master.size]
    for position, column in enumerate(master.basis[: master.size]):
        costs[position] = column.cost + column.side * _penalty(master, column)
    btran(master, costs)


@kernel
def _gain(column: Column, slope: float, penalty: float) -> tuple[float, int, int]:
    """What a unit step saves, the step's sign, and the side of the bounds that it leads to."""
    sign = 1 if slope < 0.0 else -1
    has_room = column.value < column.upper if sign > 0 else column.value > column.lower
    return (abs(slope), sign, 0) if has_room else (abs(slope) - penalty, sign, sign)


@kernel
def _duals_of(master: Master, rows: Ints) -> Floats:
    gathered = master.gathered[: len(rows)]
    for index, row in enumerate(rows):
        gathered[index] = master.duals[row]
    return gathered


@kernel
def _iterate(master: Master, perturbation: float) -> int:
    """Pivot on the active rows, by Dantzig's rule. Bound flips need no limit: no column flips twice under one basis."""
    limit = master.pivots + _PIVOT_LIMIT + _PIVOT_LIMIT_PER_ROW * master.size
    while master.pivots < limit:
        entering, best, slope, sign, side = master.columns[0], 0.0, 0.0, 0, 0
        for row in master.active[: master.size]:
            column = master.rows[row].logical
            if column.position == NOWHERE:
                gain, its_sign, its_side = _gain(column, master.duals[row], master.penalty)
                if gain > max(OPTIMAL, best):
                    entering, best, slope = column, gain, master.duals[row]
                    sign, side = its_sign, its_side
        group, duals = NOWHERE, master.duals
        for scanned in range(master.candidate_count):
            if scanned >= _PRICED_COLUMNS and sign != 0:
                break
            master.cursor = master.cursor + 1 if master.cursor + 1 < master.candidate_count else 0
            column = master.candidates[master.cursor]
            if column.position == NOWHERE:
                if column.group != group:
                    group, duals = column.group, _duals_of(master, column.rows)
                its_slope = column.cost - dot(duals, column.entries)
                gain, its_sign, _ = _gain(column, its_slope, UNBOUNDED)
                if gain > max(OPTIMAL, best):
                    entering, best, slope, sign, side = column, gain, its_slope, its_sign, 0
                master.work += 1 + len(column.rows) // 8
        if sign == 0:
            return _AT_OPTIMUM
        if not _step(master, entering, slope + side * master.penalty, sign, side):
            return _ON_RAY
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
def _room(column: Column, rate: float) -> float:
    """How far a basic column can move, in the direction of `rate`, before its cost changes slope."""
    if rate > 0.0:
        return UNBOUNDED if column.side > 0 else (column.lower if column.side < 0 else column.upper) - column.value
    return UNBOUNDED if column.side < 0 else column.value - (column.upper if column.side > 0 else column.lower)


@kernel
def _step(master: Master, entering: Column, slope: float, sign: int, side: int) -> bool:
    """A pivot or a bound flip, or False if nothing blocks the entering column.

    Harris's ratio test: of the columns that block within the tolerance, the one with the largest pivot leaves.
    """
    direction, basis = ftran(master, entering), master.basis
    span = UNBOUNDED if side != 0 else entering.upper - entering.value if sign > 0 else entering.value - entering.lower
    limit = span
    for position in range(master.size):
        if abs(direction[position]) > _SMALLEST_PIVOT:
            room = _room(basis[position], -sign * direction[position])
            limit = min(limit, (max(room, 0.0) + FEASIBLE) / abs(direction[position]))
    if limit > _LONGEST_STEP:
        record_ray(master, entering, sign, direction)
        return False
    leaving, largest, length = NOWHERE, _SMALLEST_PIVOT, span
    for position in range(master.size if limit < span else 0):
        if abs(direction[position]) > largest:
            ratio = max(_room(basis[position], -sign * direction[position]), 0.0) / abs(direction[position])
            if ratio <= limit:
                leaving, largest, length = position, abs(direction[position]), ratio
    for position in range(master.size):
        basis[position].value -= sign * length * direction[position]
    master.work += 2 * master.size
    if leaving == NOWHERE:
        entering.value = entering.upper if sign > 0 else entering.lower
        return True

    master.degenerate_pivots = master.degenerate_pivots + 1 if length < VIOLATED else 0
    entering.value += sign * length
    column = basis[leaving]
    column.value = column.lower if column.value - column.lower <= column.upper - column.value else column.upper
    column.side, entering.side = 0, side
    pivot(master, leaving, entering, direction)
    for position, row in enumerate(master.active[: master.size]):
        master.duals[row] += slope * inverse_column(master, position)[leaving]
    return True
