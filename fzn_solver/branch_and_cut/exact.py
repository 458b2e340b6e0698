"""A bound in integers alone, where the multipliers are simple fractions, as in a network.

A reduced cost of exactly 0 needs no bound on its variable. Floats can never show that.
"""

import math

from fzn_solver.branch_and_cut.base import LARGEST, add_term, add_terms, clear_base, product_plus
from fzn_solver.branch_and_cut.program import Program, row_unknown
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import divide_up
from fzn_solver.jit.language import Floats, kernel

# In the LP's scale, a smaller multiplier is noise. So is this share of any.
_NOISE = 1e-11
# Beyond this, a float has too few digits to tell its fraction.
_LARGEST_DENOMINATOR = 1 << 30


@kernel
def exact_bound(program: Program, multipliers: Floats, cost_share: int) -> int:
    """As `safe_bound`, or -INFINITY. That of a ray has only its sign."""
    master, base = program.lp.master, program.base
    unit, denominator = program.cost_scale if cost_share else 0.0, 1
    for number in master.active[: master.size]:
        if abs(multipliers[number]) > _NOISE:
            unit = unit or row_unknown(program, number).scale / abs(multipliers[number])
            denominator *= _denominator(multipliers[number] * unit * denominator / row_unknown(program, number).scale)
            if denominator > _LARGEST_DENOMINATOR:
                return -INFINITY
    clear_base(program, 0)
    total = 0
    for number in master.active[: master.size]:
        scaled = multipliers[number] * unit * denominator / row_unknown(program, number).scale
        if abs(multipliers[number]) > _NOISE and abs(scaled) < LARGEST:
            factor, row = math.floor(scaled + 0.5), program.rows[number]
            total = product_plus(base, factor, row.node_low if factor > 0 else row.node_high, total)
            add_terms(program, -factor, number)
    for index in program.columns:
        unknown = program.unknowns[index]
        add_term(program, product_plus(base, cost_share * denominator, unknown.cost, 0), index)
        # An infinite bound overflows, unless its factor is 0.
        end = unknown.variable.lower if unknown.coefficient > 0 else unknown.variable.upper
        total = product_plus(base, unknown.coefficient, end, total)
    program.work += 2 * (len(program.columns) + master.size)
    return -INFINITY if base.has_overflowed else divide_up(total, denominator)


@kernel
def _denominator(value: float) -> int:
    """Of the simplest fraction that is as good as equal to it, by continued fractions."""
    rest, before, denominator = value % 1.0, 0.0, 1.0
    while rest > 0.0 and denominator <= _LARGEST_DENOMINATOR:
        multiple = abs(value) * denominator
        if min(multiple % 1.0, -multiple % 1.0) <= _NOISE * multiple:
            break
        before, denominator, rest = denominator, 1.0 / rest // 1.0 * denominator + before, 1.0 / rest % 1.0
    return int(denominator) if denominator <= _LARGEST_DENOMINATOR else _LARGEST_DENOMINATOR + 1
