"""Rounds each tight row, and its sums with a few others that cancel its wide variables (Marchand and Wolsey, 2001).

That yields covers of a capacity row, flow covers, and short path inequalities.
"""

import math

from fzn_solver.branch_and_cut.base import add_row, add_term, clear_base, multiply
from fzn_solver.branch_and_cut.program import NONE, Program, row_unknown
from fzn_solver.branch_and_cut.rounding import round_base
from fzn_solver.cp.engine.bounds import gcd
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.jit.language import Ints, Struct, entry_point, kernel

# Longer sums seldom give a cut that shorter ones have not.
_MOST_ROWS = 5
# In the LP's scale: a row this close to its bound is tight, and a variable further from its own is worth cancelling.
_CLOSE = 1e-3


class Aggregation(Struct):
    used: Ints


@entry_point
def separate_aggregations(program: Program, state: Aggregation) -> int:
    master, cuts = program.lp.master, 0
    for row in master.active[: master.size]:
        if row < program.first_cut and _slack(program, row) < _CLOSE:
            cuts += _aggregate(program, state.used, row)
    return cuts


@kernel
def _slack(program: Program, row: int) -> float:
    total = row_unknown(program, row)
    return min(total.value - total.lower, total.upper - total.value) / total.scale


@kernel
def _aggregate(program: Program, used: Ints, row: int) -> bool:
    clear_base(program, 0)
    add_row(program, 1, row)
    for depth in range(_MOST_ROWS):
        used[depth] = row
        count, bound, has_fraction = _save(program)
        for sign in range(1, -2 if has_fraction else 1, -2):
            if round_base(program, 0):
                return True
            _restore(program, count, bound, -1 if sign > 0 else 1)
        index, row = _next_row(program, used[: depth + 1])
        if row == NONE or program.base.has_overflowed:
            break
        own, other = program.unknowns[index].coefficient, 0
        for term in program.rows[row].terms:
            other = term.coefficient if term.index == index else other
        divisor = gcd(own, other)
        multiply(program, other // divisor)
        add_row(program, -own // divisor, row)
    return False


@kernel
def _save(program: Program) -> tuple[int, int, bool]:
    """Also says whether the base has a fraction that rounding could cut off."""
    base, count, has_fraction = program.base, 0, False
    for index in base.indices[: base.count]:
        unknown = program.unknowns[index]
        if unknown.coefficient != 0:
            program.saved[count].coefficient, program.saved[count].index = unknown.coefficient, index
            count += 1
            decision = unknown if unknown.switch == NONE else program.unknowns[unknown.switch]
            if index < program.variable_count and decision.candidate.kind == DISCRETE:
                has_fraction |= abs(decision.value - math.floor(decision.value + 0.5)) > _CLOSE
    return count, base.bound, has_fraction and not base.has_overflowed


@kernel
def _restore(program: Program, count: int, bound: int, sign: int) -> None:
    clear_base(program, sign * bound)
    for term in program.saved[:count]:
        add_term(program, sign * term.coefficient, term.index)


@kernel
def _next_row(program: Program, used: Ints) -> tuple[int, int]:
    """The wide variable that is furthest from its bounds, and the tightest other row of the model that has it."""
    best, best_row, furthest = NONE, NONE, _CLOSE
    for index in program.base.indices[: program.base.count]:
        unknown = program.unknowns[index]
        if index >= program.variable_count or unknown.coefficient == 0 or unknown.candidate.kind == DISCRETE:
            continue
        upper = unknown.upper * (1.0 if unknown.switch == NONE else program.unknowns[unknown.switch].value)
        distance, least, tightest = min(unknown.value - unknown.lower, upper - unknown.value) / unknown.scale, 0.1, NONE
        if distance > furthest:
            for row in program.lp.master.columns[unknown.column].rows:
                is_new = row < program.first_cut
                for other in used:
                    is_new &= other != row
                # Of two tight rows, the shorter brings in fewer new variables.
                if is_new and _slack(program, row) + _CLOSE * len(program.rows[row].terms) < least:
                    least, tightest = _slack(program, row) + _CLOSE * len(program.rows[row].terms), row
            if tightest != NONE:
                best, best_row, furthest = index, tightest, distance
    return best, best_row
