"""An explicit inverse of a small basis. Its loops vectorise, and a row comes or goes without a refactorisation."""

from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lp.basis import NOWHERE, Column, Master, add_multiple, clear, dot
from fzn_solver.lp.etas import DROP_TOLERANCE

# A column that offers no larger pivot depends on those already in the basis.
_SINGULAR = 1e-7
# Pivots between refactorisations. One costs up to a pivot a row, so this holds them to a fifth of all pivots.
_REFACTOR_PIVOTS = 500
_REFACTOR_PIVOTS_PER_ROW = 4


@kernel
def inverse_column(master: Master, position: int) -> Floats:
    return master.inverse[position * master.stride : position * master.stride + master.size]


@kernel
def multiply_column(master: Master, column: Column) -> Floats:
    direction = master.direction[: master.size]
    clear(direction)
    for index, row in enumerate(column.rows):
        position = master.rows[row].position
        if position != NOWHERE and column.entries[index] != 0.0:
            add_multiple(direction, inverse_column(master, position), column.entries[index])
    master.work += len(column.rows) * (master.size + 8) // 32
    return direction


@kernel
def update_inverse(master: Master, position: int, direction: Floats) -> None:
    element = direction[position]
    for index in range(master.size):
        inverse = inverse_column(master, index)
        factor = inverse[position] / element
        if abs(factor) > DROP_TOLERANCE:
            add_multiple(inverse, direction, -factor)
            master.work += master.size // 24
        inverse[position] = factor if abs(factor) > DROP_TOLERANCE else 0.0


@kernel
def grow_inverse(master: Master, row: int) -> None:
    """Border the inverse with the last active row, whose logical is the last basic column."""
    last = master.size - 1
    entries = master.direction[:last]
    for position, column in enumerate(master.basis[:last]):
        entries[position] = 0.0
        for index in range(len(column.rows)):
            if column.rows[index] == row:
                entries[position] = column.entries[index]
    for index in range(last):
        inverse = inverse_column(master, index)
        inverse[last] = dot(entries, inverse)
    clear(inverse_column(master, last))
    inverse_column(master, last)[last] = -1.0
    master.work += last * last // 16


@kernel
def shrink_inverse(master: Master, place: int, position: int) -> None:
    """Move the last active row to `place`, and the last basic column to `position`."""
    last = master.size - 1
    for index in range(master.size):
        inverse_column(master, place)[index] = inverse_column(master, last)[index]
    for index in range(last):
        inverse_column(master, index)[position] = inverse_column(master, index)[last]


@kernel
def invert(master: Master) -> None:
    """Build the inverse afresh. A column that has become dependent leaves the basis."""
    size = master.size
    for position in range(size):
        master.wanted[position] = master.basis[position]
        master.basis[position].position = NOWHERE
    for position in range(size):
        logical = master.rows[master.active[position]].logical
        master.basis[position], logical.position, logical.side = logical, position, 0
        clear(inverse_column(master, position))
        inverse_column(master, position)[position] = -1.0
    # Until the end, `side` marks the columns that are to stay.
    for column in master.wanted[:size]:
        column.side = 1
    for column in master.wanted[:size]:
        if column.position == NOWHERE:
            direction = multiply_column(master, column)
            best, largest = NOWHERE, _SINGULAR
            for position in range(size):
                if master.basis[position].side == 0 and abs(direction[position]) > largest:
                    best, largest = position, abs(direction[position])
            if best != NOWHERE:
                update_inverse(master, best, direction)
                master.basis[best].position = NOWHERE
                master.basis[best], column.position = column, best
    master.refactor_at = master.pivots + _REFACTOR_PIVOTS + _REFACTOR_PIVOTS_PER_ROW * size
