"""Chooses the column that leaves the basis."""

from fzn_solver.jit.language import Floats, Ints, kernel
from fzn_solver.lp.basis import FEASIBLE, NOWHERE, OPTIMAL, UNBOUNDED, Column, Master, penalty_of
from fzn_solver.lp.etas import DROP_TOLERANCE

# Dividing by less would fill the inverse with rounding errors.
_SMALLEST_PIVOT = 1e-8
# A longer step was limited by an infinite bound, divided by a pivot.
LONGEST_STEP = UNBOUNDED * 1e-12
# A step goes through a bound only if this share of its gain is left beyond.
_LEAST_GAIN = 0.1


@kernel
def ratio_test(master: Master, direction: Floats, support: Ints, slope: float, span: float) -> tuple[int, float, bool]:
    """The position that leaves or NOWHERE, the step's length, and whether it has changed a basic column's side.

    A long step goes through each bound whose penalty leaves a gain. That saves about a tenth of the pivots, which
    pays for computing the duals afresh only with sparse factors.
    """
    sign, gain, has_passed = 1 if slope < 0.0 else -1, abs(slope), False
    while True:
        leaving, length = _first_to_block(master, direction, support, sign, span)
        if leaving == NOWHERE or length > LONGEST_STEP or not master.is_sparse:
            return leaving, length, has_passed
        gain -= penalty_of(master, master.basis[leaving]) * abs(direction[leaving])
        if gain <= OPTIMAL + _LEAST_GAIN * abs(slope):
            return leaving, length, has_passed
        master.basis[leaving].side += 1 if sign * direction[leaving] < 0.0 else -1
        has_passed = True


@kernel
def support_of(master: Master, direction: Floats) -> Ints:
    count = 0
    for position, value in enumerate(direction):
        master.support[count] = position
        count += abs(value) > DROP_TOLERANCE
    master.work += len(direction) // 8
    return master.support[:count]


@kernel
def _room(column: Column, rate: float) -> float:
    """How far a basic column can move, in the direction of `rate`, before its cost changes slope."""
    if rate > 0.0:
        return UNBOUNDED if column.side > 0 else (column.lower if column.side < 0 else column.upper) - column.value
    return UNBOUNDED if column.side < 0 else column.value - (column.upper if column.side > 0 else column.lower)


@kernel
def _first_to_block(master: Master, direction: Floats, support: Ints, sign: int, span: float) -> tuple[int, float]:
    """Harris's rule: of the columns that block within the tolerance, the one with the largest pivot."""
    basis, limit = master.basis, span
    for position in support:
        if abs(direction[position]) > _SMALLEST_PIVOT:
            room = _room(basis[position], -sign * direction[position])
            limit = min(limit, (max(room, 0.0) + FEASIBLE) / abs(direction[position]))
    leaving, largest, length = NOWHERE, _SMALLEST_PIVOT, span
    if limit < span:
        for position in support:
            if abs(direction[position]) > largest:
                ratio = max(_room(basis[position], -sign * direction[position]), 0.0) / abs(direction[position])
                if ratio <= limit:
                    leaving, largest, length = position, abs(direction[position]), ratio
    master.work += 2 * len(support)
    return leaving, length
