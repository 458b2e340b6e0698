"""Gomory's mixed-integer cuts: a row of the tableau, summed again in integers from the rows, and rounded."""

import math

from fzn_solver.branch_and_cut.base import add_row, clear_base
from fzn_solver.branch_and_cut.program import Program, row_unknown
from fzn_solver.branch_and_cut.rounding import round_base
from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.jit.language import Floats, Struct, entry_point, kernel
from fzn_solver.lp.basis import NOWHERE
from fzn_solver.lp.factorisation import inverse_row

# The tableau's row is multiplied by this, so that whole multipliers leave only noise on the other basic variables.
_DIVISOR = 1 << 44
# Nearly whole values give cuts with huge coefficients.
_LEAST_FRACTION = 0.03
# More in a round are mostly alike, and dense.
_MOST_CUTS = 24
# A sum of more rows than this is too long to be kept.
_MOST_ROWS = 80


class Gomory(Struct):
    # Each round starts where the last one stopped.
    cursor: int


@entry_point
def separate_gomory(program: Program, state: Gomory) -> int:
    master, cuts, tries = program.lp.master, 0, 0
    for _ in range(0 if master.is_stale else len(master.columns)):
        state.cursor = state.cursor + 1 if state.cursor + 1 < len(master.columns) else 0
        column, unknown = master.columns[state.cursor], program.unknowns[program.columns[state.cursor]]
        fraction = unknown.value - math.floor(unknown.value)
        is_fractional = _LEAST_FRACTION < fraction < 1 - _LEAST_FRACTION
        if column.position != NOWHERE and unknown.candidate.kind == DISCRETE and is_fractional:
            tries += 1
            cuts += _sum_rows(program, inverse_row(master, column.position), unknown.scale) and round_base(
                program, _DIVISOR
            )
            if cuts >= _MOST_CUTS or tries >= 3 * _MOST_CUTS:
                break
    return cuts


@kernel
def _sum_rows(program: Program, multipliers: Floats, scale: float) -> bool:
    clear_base(program, 0)
    count = 0
    for position, multiplier in enumerate(multipliers):
        if abs(multiplier) > 1e-11:
            row = program.lp.master.active[position]
            factor, count = multiplier * scale / row_unknown(program, row).scale * _DIVISOR, count + 1
            if count > _MOST_ROWS or abs(factor) > MAX_VALUE:
                return False
            add_row(program, math.floor(factor + 0.5), row)
    return True
