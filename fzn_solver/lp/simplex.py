"""A primal simplex in which every bound is soft.

Breaking a bound costs `master.penalty` a unit, so any basis is a valid start, whatever the search has changed, and
the duals stay within a box. No answer depends on this code being exact: it only proposes prices.
"""

from fzn_solver.jit.language import Floats, Ints, kernel
from fzn_solver.lp.basis import (
    NOWHERE,
    UNBOUNDED,
    Column,
    Master,
    activate,
    add_multiple,
    clear,
    deactivate,
    dot,
    exchange,
    express,
    inverse_of,
    refactor,
)

FEASIBLE = 1e-8
OPTIMAL = 1e-8
_SMALLEST_PIVOT = 1e-8
_SLACK_SOLVES = 60
_STALLS = 20
_NUDGE = 1e-6
# The entering column is the best of so many, taken in turn.
_SCANNED_COLUMNS = 48
# A plan that the domains forbid should go before any row gives way.
_COLUMN_PENALTY = 30.0


@kernel
def solve(master: Master) -> bool:
    """Returns whether it reached an optimum. Either way, values and duals are left in place."""
    master.clock += 1
    is_optimal = True
    for _ in range(len(master.rows) + 1):
        if master.pivots > master.fresh_until:
            refactor(master)
        _set_values(master)
        _set_duals(master)
        is_optimal = _iterate(master)
        if master.is_nudged:
            _set_values(master)
        if not _update_rows(master):
            break
    master.objective = master.infeasibility = 0.0
    for column in master.columns:
        master.objective += column.cost * column.value
    for column in master.basis[: master.size]:
        excess = max(column.lower - column.value, column.value - column.upper)
        if excess > 10 * FEASIBLE:
            master.infeasibility += excess
            master.objective += excess * _penalty(master, column)
        if not column.is_logical:
            column.last_used = master.clock
    return is_optimal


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
                add_multiple(values, inverse_of(master, position), -column.entries[index] * column.value)


@kernel
def _set_values(master: Master) -> None:
    values = master.direction[: master.size]
    clear(values)
    master.candidate_count, master.stalls, master.is_nudged = 0, 0, False
    for column in master.columns:
        if column.lower < column.upper:
            master.candidates[master.candidate_count] = column
            master.candidate_count += 1
        _rest_on_bound(master, column, values)
    for row in master.active[: master.size]:
        _rest_on_bound(master, master.rows[row].logical, values)
    for position, column in enumerate(master.basis[: master.size]):
        column.value = values[position]
        column.side = int(column.value > column.upper + FEASIBLE) - int(column.value < column.lower - FEASIBLE)
    master.work += len(master.columns) // 2 + master.size * master.size // 12


@kernel
def _set_duals(master: Master) -> None:
    costs = master.direction[: master.size]
    for position, column in enumerate(master.basis[: master.size]):
        costs[position] = column.cost + column.side * _penalty(master, column)
    for position, row in enumerate(master.active[: master.size]):
        master.duals[row] = dot(costs, inverse_of(master, position))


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
def _iterate(master: Master) -> bool:
    for _ in range(100 + 10 * master.size):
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
            if scanned >= _SCANNED_COLUMNS and sign != 0:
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
            return True
        if not _step(master, entering, slope + side * master.penalty, sign, side):
            return False
        if master.stalls >= _STALLS:
            _nudge(master)
    return False


@kernel
def _nudge(master: Master) -> None:
    """Move basic values off their bounds, each by another amount. Degenerate pivots can otherwise go round for ever."""
    master.stalls, master.is_nudged = 0, True
    for position, column in enumerate(master.basis[: master.size]):
        amount = _NUDGE * (1.0 + (position + master.pivots) * 7919 % 1009 / 100)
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
    """Harris's ratio test: of the columns that block within the tolerance, the largest pivot leaves."""
    direction, basis = express(master, entering), master.basis
    span = UNBOUNDED if side != 0 else entering.upper - entering.value if sign > 0 else entering.value - entering.lower
    limit = span
    for position in range(master.size):
        if abs(direction[position]) > _SMALLEST_PIVOT:
            room = _room(basis[position], -sign * direction[position])
            limit = min(limit, (max(room, 0.0) + FEASIBLE) / abs(direction[position]))
    if limit > UNBOUNDED * 1e-12:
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

    master.stalls = master.stalls + 1 if length < 10 * FEASIBLE else 0
    entering.value += sign * length
    column = basis[leaving]
    column.value = column.lower if column.value - column.lower <= column.upper - column.value else column.upper
    column.side, entering.side = 0, side
    exchange(master, leaving, entering, direction)
    for position, row in enumerate(master.active[: master.size]):
        master.duals[row] += slope * inverse_of(master, position)[leaving]
    return True


@kernel
def _update_rows(master: Master) -> bool:
    """Activate the rows that the solution breaks, and say whether there were any."""
    for row in master.rows:
        row.activity = 0.0
    for column in master.columns:
        if column.value != 0.0:
            for index, number in enumerate(column.rows):
                master.rows[number].activity += column.value * column.entries[index]
    is_broken = False
    for number, row in enumerate(master.rows):
        logical = row.logical
        excess = max(logical.lower - row.activity, row.activity - logical.upper)
        if row.position == NOWHERE:
            if excess > 10 * FEASIBLE and master.size < master.capacity:
                activate(master, number)
                is_broken = True
        elif abs(row.activity - logical.value) > 1e-5:
            master.fresh_until = min(master.fresh_until, master.pivots - 1)
        elif logical.position == NOWHERE or excess > 10 * FEASIBLE:
            logical.last_used = master.clock
        elif master.clock > logical.last_used + _SLACK_SOLVES and master.size > 1:
            deactivate(master, number)
    return is_broken
