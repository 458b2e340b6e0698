"""The cuts. One that the LP has not needed for long gives its place to a new one."""

import math

from fzn_solver.branch_and_cut.base import product_plus
from fzn_solver.branch_and_cut.opening import place_row
from fzn_solver.branch_and_cut.program import CUT_LENGTH, NONE, Base, Program, Unknown, row_unknown
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import divide_up
from fzn_solver.jit.language import kernel
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED

# In the LP's scale, a cut must lie this far from its solution. Weaker ones add rows and next to no bound.
LEAST_EFFICACY = 2e-3
# Rounded to this size, coefficients keep their meaning, and a row of the tableau can still be summed in 64 bits.
_LARGEST_COEFFICIENT = 1 << 24
# In the LP's scale, coefficients below this share of the largest upset the factorisation.
_SMALLEST_SHARE = 1e-5
# Solves without use, after which a cut is forgotten.
_OLD_AGE = 40
_DIGEST_MASK = 2**40 - 1


@kernel
def add_cut(program: Program) -> bool:
    """Add the base, which holds variables alone, if it cuts off the LP's solution. The base is used up."""
    base, largest, steepest = program.base, 0, 0.0
    for index in base.indices[: base.count]:
        unknown = program.unknowns[index]
        largest, steepest = (
            max(largest, abs(unknown.coefficient)),
            max(steepest, abs(unknown.coefficient) * unknown.scale),
        )
    divisor, count, activity, norm, digest = divide_up(max(largest, 1), _LARGEST_COEFFICIENT), 0, 0.0, 0.0, 0
    for index in base.indices[: base.count]:
        unknown = program.unknowns[index]
        _round_coefficient(
            base, unknown, divisor, abs(unknown.coefficient) * unknown.scale < _SMALLEST_SHARE * steepest
        )
        count += unknown.coefficient != 0
        activity, norm = (
            activity + unknown.coefficient * unknown.value,
            norm + (unknown.coefficient * unknown.scale) ** 2,
        )
        digest = (digest + (unknown.coefficient & _DIGEST_MASK) * (2 * (index & 0xFFFFF) + 1)) & _DIGEST_MASK
    program.work += 4 * base.count
    bound = base.bound // divisor
    if (
        base.has_overflowed
        or not 0 < count <= CUT_LENGTH
        or activity - bound < program.least_efficacy * math.sqrt(norm)
    ):
        return False
    number = _place_for(program, digest, bound, count)
    if number == NONE:
        return False
    row, first = program.rows[number], program.first_cut_term + (number - program.first_cut) * CUT_LENGTH
    row.terms, row.low, row.high, row.digest = program.term_pool[first : first + count], -INFINITY, bound, digest
    for index in base.indices[: base.count]:
        if program.unknowns[index].coefficient != 0:
            count -= 1
            row.terms[count].coefficient, row.terms[count].index = program.unknowns[index].coefficient, index
    place_row(program, number, first)
    row_unknown(program, number).value = activity
    program.cuts.count += 1
    return True


@kernel
def _round_coefficient(base: Base, unknown: Unknown, divisor: int, is_negligible: bool) -> None:
    """Divide it. What rounding takes from it goes into the bound, at whichever of its ends loses less."""
    exact = unknown.coefficient
    down, up = (0, 0) if is_negligible else (exact // divisor, divide_up(exact, divisor))
    loss_down = abs(exact - down * divisor) * (unknown.value - unknown.lower)
    loss_up = abs(up * divisor - exact) * (unknown.upper - unknown.value)
    unknown.coefficient = down if loss_down <= loss_up else up
    rest = exact - unknown.coefficient * divisor
    if rest != 0:
        base.bound = product_plus(base, -rest, unknown.lower if rest > 0 else unknown.upper, base.bound)


@kernel
def _place_for(program: Program, digest: int, bound: int, count: int) -> int:
    """NONE if the pool has this cut already, or no room."""
    master, place = program.lp.master, NONE
    for number in range(program.first_cut, len(master.rows)):
        row = program.rows[number]
        if row.digest == digest and row.high == bound and len(row.terms) == count:
            return NONE
        if place == NONE and len(row.terms) == 0:
            place = number
    program.work += (len(master.rows) - program.first_cut) // 4
    return len(master.rows) if place == NONE and len(master.rows) < program.first_cut + program.cut_room else place


@kernel
def forget_old_cuts(program: Program) -> None:
    master = program.lp.master
    for number in range(program.first_cut, len(master.rows)):
        own, row = program.lp.rows[number], program.rows[number]
        if master.rows[number].position == NOWHERE and own.age > _OLD_AGE and len(row.terms) > 0:
            row.terms, own.columns = row.terms[:0], own.columns[:0]
            master.rows[number].logical.upper = UNBOUNDED
