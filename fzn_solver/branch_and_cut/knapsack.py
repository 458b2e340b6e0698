"""One side of a row as a knapsack: literals with positive weights, and the room that its other variables leave."""

from fzn_solver.branch_and_cut.base import add_term, clear_base, product_plus
from fzn_solver.branch_and_cut.program import Program, Row
from fzn_solver.common.intset import INFINITY
from fzn_solver.jit.language import Struct, Table, kernel

# An LP value this close to 0 or 1 is whole.
WHOLE = 1e-4


class Weight(Struct):
    # For a variable with two values: twice its index, plus 1 if the literal is true at the upper one.
    literal: int
    weight: int


@kernel
def read_knapsack(program: Program, row: Row, sign: int, weights: Table[Weight]) -> tuple[int, int]:
    """Fills in the weights, and returns their count and the room. There are none if they all fit, or overflow."""
    bound, base, count, total = row.high if sign > 0 else -row.low, program.base, 0, 0
    if bound == INFINITY:
        return 0, 0
    clear_base(program, bound)
    program.work += len(row.terms)
    for term in row.terms:
        unknown, factor = program.unknowns[term.index], sign * term.coefficient
        end = unknown.lower if factor > 0 else unknown.upper
        if abs(end) == INFINITY:
            return 0, 0
        bound = product_plus(base, -factor, end, bound)
        if unknown.lower + 1 == unknown.upper:
            weights[count].literal, weights[count].weight = 2 * term.index + (factor > 0), abs(factor)
            count, total = count + 1, product_plus(base, abs(factor), 1, total)
    return count if 0 <= bound < total and not base.has_overflowed else 0, bound


@kernel
def literal_value(program: Program, literal: int) -> float:
    unknown = program.unknowns[literal // 2]
    return unknown.value - unknown.lower if literal % 2 else unknown.upper - unknown.value


@kernel
def add_literal(program: Program, coefficient: int, literal: int) -> None:
    base, unknown, signed = program.base, program.unknowns[literal // 2], coefficient if literal % 2 else -coefficient
    add_term(program, signed, literal // 2)
    base.bound = product_plus(base, signed, unknown.lower if literal % 2 else unknown.upper, base.bound)
