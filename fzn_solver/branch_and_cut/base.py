"""Builds an inequality in exact integers, from variables and rows. A fixed variable goes into the bound."""

from fzn_solver.branch_and_cut.program import Base, Program
from fzn_solver.jit.language import kernel

# Two such numbers still add up within 64 bits.
LARGEST = 2.0**61


@kernel
def clear_base(program: Program, bound: int) -> None:
    base = program.base
    for index in base.indices[: base.count]:
        program.unknowns[index].coefficient, program.unknowns[index].is_listed = 0, False
    base.count, base.bound, base.has_overflowed = 0, bound, abs(bound) > LARGEST


@kernel
def product_plus(base: Base, left: int, right: int, addend: int) -> int:
    base.has_overflowed |= abs(float(left) * right) + abs(addend) > LARGEST
    return 0 if base.has_overflowed else left * right + addend


@kernel
def add_term(program: Program, coefficient: int, index: int) -> None:
    base, unknown = program.base, program.unknowns[index]
    if unknown.lower == unknown.upper:
        base.bound = product_plus(base, -coefficient, unknown.lower, base.bound)
        return
    unknown.coefficient = product_plus(base, coefficient, 1, unknown.coefficient)
    if not unknown.is_listed:
        base.indices[base.count], unknown.is_listed = index, True
        base.count += 1


@kernel
def add_terms(program: Program, factor: int, row: int) -> None:
    for term in program.rows[row].terms:
        add_term(program, product_plus(program.base, factor, term.coefficient, 0), term.index)
    program.work += len(program.rows[row].terms)


@kernel
def add_row(program: Program, factor: int, row: int) -> None:
    """Add the row's terms less its sum, which is 0 in all."""
    add_terms(program, factor, row)
    add_term(program, -factor, program.variable_count + row)


@kernel
def multiply(program: Program, factor: int) -> None:
    """A negative factor is for an equation."""
    base = program.base
    base.bound = product_plus(base, factor, base.bound, 0)
    for index in base.indices[: base.count]:
        program.unknowns[index].coefficient = product_plus(base, factor, program.unknowns[index].coefficient, 0)
