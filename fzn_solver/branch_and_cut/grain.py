"""Divides a tight row by what its quantities move in (Chvátal and Gomory): a capacity holds a whole number of units.

Each cut gains less than one unit, but it spares the search a split of every lot that could take up the fraction.
"""

import math

from fzn_solver.branch_and_cut.base import add_row, clear_base
from fzn_solver.branch_and_cut.pool import LEAST_EFFICACY
from fzn_solver.branch_and_cut.program import Program, row_unknown
from fzn_solver.branch_and_cut.rounding import round_base
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.jit.language import Struct, entry_point, kernel

# Still well above the LP's tolerance.
_LEAST_EFFICACY = 2e-6
_WHOLE = 1e-5


class Grain(Struct):
    pass


@entry_point
def separate_grains(program: Program, state: Grain) -> int:
    master, cuts = program.lp.master, 0
    program.least_efficacy = _LEAST_EFFICACY
    for row in master.active[: master.size]:
        grain, total = program.rows[row].grain, row_unknown(program, row)
        if (
            grain > 1
            and min(total.upper - total.value, total.value - total.lower) < grain
            and _is_decided(program, row)
        ):
            clear_base(program, 0)
            add_row(program, 1 if total.upper - total.value < grain else -1, row)
            cuts += round_base(program, grain)
    program.least_efficacy = LEAST_EFFICACY
    return cuts


@kernel
def _is_decided(program: Program, row: int) -> bool:
    """Whether its discrete variables are whole in the LP. Until then, a branch on them gains far more."""
    for term in program.rows[row].terms:
        unknown = program.unknowns[term.index]
        if unknown.candidate.kind == DISCRETE and abs(unknown.value - math.floor(unknown.value + 0.5)) > _WHOLE:
            return False
    program.work += len(program.rows[row].terms)
    return True
