"""Chooses the column that enters, by Dantzig's rule on the logicals and on some of the other columns.

Devex or steepest edge saves up to half of the pivots, but on a master's long columns it costs as much as it saves.
"""

from fzn_solver.jit.language import Floats, Ints, kernel
from fzn_solver.lp.basis import NOWHERE, OPTIMAL, UNBOUNDED, Column, Master, dot

# Partial pricing takes the best of so many columns, since a scan of all of them costs more than the pivots it saves.
_PRICED_COLUMNS = 48


@kernel
def reduced_cost(master: Master, column: Column) -> float:
    total, duals, rows, entries = column.cost, master.duals, column.rows, column.entries
    for index in range(len(rows)):
        total -= duals[rows[index]] * entries[index]
    return total


@kernel
def _gain(column: Column, slope: float, penalty: float) -> float:
    """What a unit step downhill saves. Past a bound, it pays the penalty."""
    has_room = column.value < column.upper if slope < 0.0 else column.value > column.lower
    return abs(slope) if has_room else abs(slope) - penalty


@kernel
def _duals_of(master: Master, rows: Ints) -> Floats:
    gathered = master.gathered[: len(rows)]
    for index, row in enumerate(rows):
        gathered[index] = master.duals[row]
    return gathered


@kernel
def find_entering(master: Master) -> tuple[Column, float]:
    """A column and its reduced cost, which is 0 at an optimum."""
    entering, best, slope = master.columns[0], OPTIMAL, 0.0
    for row in master.active[: master.size]:
        # A gain is at most the dual, so most logicals need not be read.
        if abs(master.duals[row]) > best:
            column = master.rows[row].logical
            gain = _gain(column, master.duals[row], master.penalty)
            if gain > best and column.position == NOWHERE:
                entering, best, slope = column, gain, master.duals[row]
    master.work += master.size // 4
    group, duals = NOWHERE, master.duals
    for scanned in range(master.candidate_count):
        if scanned >= _PRICED_COLUMNS and slope != 0.0:
            break
        master.cursor = master.cursor + 1 if master.cursor + 1 < master.candidate_count else 0
        column = master.candidates[master.cursor]
        if column.position == NOWHERE:
            if column.group != group:
                group, duals = column.group, _duals_of(master, column.rows)
            its_slope = column.cost - dot(duals, column.entries)
            gain = _gain(column, its_slope, UNBOUNDED)
            if gain > best:
                entering, best, slope = column, gain, its_slope
            master.work += 1 + len(column.rows) // 8
    return entering, slope
