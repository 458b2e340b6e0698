"""The master LP and its basis, with a dense inverse.

Every row reads `sum of columns - logical = 0`, where the row's logical column carries its bounds. A row joins the
basis only once a solution breaks it, and leaves when it has been slack for a while.
"""

from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table, kernel

NOWHERE = -1
UNBOUNDED = 1e30


class Column(Struct):
    # Columns of one group have the same rows.
    group: int
    rows: Ints
    entries: Floats
    cost: float
    lower: float
    upper: float
    value: float
    position: int  # in the basis
    # -1 or 1 while it is basic below or above its bounds, where each unit costs a penalty.
    side: int
    is_logical: bool
    last_used: int


class MasterRow(Struct):
    logical: Column
    position: int  # among the active rows
    activity: float


class Master(Struct):
    rows: Table[MasterRow]
    # All columns but the logicals, and those of them that are in play.
    columns: Table[Column]
    candidates: Array[Column]
    candidate_count: int
    cursor: int

    size: int
    capacity: int
    active: Ints
    basis: Array[Column]
    # For each active row, its column of the inverse, `capacity` apart.
    inverse: Floats
    direction: Floats
    wanted: Array[Column]
    duals: Floats
    gathered: Floats

    penalty: float
    objective: float
    infeasibility: float
    clock: int
    pivots: int
    # Pivots in a row that moved nothing, and whether the basic values have been nudged since they were computed.
    stalls: int
    is_nudged: bool
    fresh_until: int
    work: int


@kernel
def add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@kernel
def clear(values: Floats) -> None:
    for index in range(len(values)):
        values[index] = 0.0


@kernel
def inverse_of(master: Master, position: int) -> Floats:
    return master.inverse[position * master.capacity : position * master.capacity + master.size]


@kernel
def express(master: Master, column: Column) -> Floats:
    """The column in terms of the basis."""
    direction = master.direction[: master.size]
    clear(direction)
    for index, row in enumerate(column.rows):
        position = master.rows[row].position
        if position != NOWHERE and column.entries[index] != 0.0:
            add_multiple(direction, inverse_of(master, position), column.entries[index])
    master.work += len(column.rows) * (master.size + 8) // 32
    return direction


@kernel
def exchange(master: Master, position: int, entering: Column, direction: Floats) -> None:
    pivot = direction[position]
    for index in range(master.size):
        inverse = inverse_of(master, index)
        factor = inverse[position] / pivot
        if abs(factor) > 1e-13:
            add_multiple(inverse, direction, -factor)
            master.work += master.size // 24
        inverse[position] = factor if abs(factor) > 1e-13 else 0.0
    master.basis[position].position = NOWHERE
    master.basis[position], entering.position = entering, position
    master.pivots += 1


@kernel
def activate(master: Master, row: int) -> None:
    """Add a row, with its logical in the basis."""
    last = master.size
    entries = master.direction[:last]
    for position, column in enumerate(master.basis[:last]):
        entries[position] = 0.0
        for index in range(len(column.rows)):
            if column.rows[index] == row:
                entries[position] = column.entries[index]
    master.size += 1
    for index in range(last):
        inverse = inverse_of(master, index)
        inverse[last] = dot(entries, inverse)
    clear(inverse_of(master, last))
    inverse_of(master, last)[last] = -1.0
    logical = master.rows[row].logical
    master.active[last], master.basis[last] = row, logical
    master.rows[row].position = logical.position = last
    logical.last_used = master.clock
    master.work += last * last // 16


@kernel
def deactivate(master: Master, row: int) -> None:
    """Remove a row whose logical is in the basis."""
    last, logical = master.size - 1, master.rows[row].logical
    place, position = master.rows[row].position, logical.position
    for index in range(master.size):
        inverse_of(master, place)[index] = inverse_of(master, last)[index]
    for index in range(last):
        inverse_of(master, index)[position] = inverse_of(master, index)[last]
    master.active[place], master.basis[position] = master.active[last], master.basis[last]
    master.rows[master.active[place]].position, master.basis[position].position = place, position
    master.rows[row].position = logical.position = NOWHERE
    master.duals[row] = 0.0
    master.size = last


@kernel
def refactor(master: Master) -> None:
    """Rebuild the inverse, to shed rounding errors. A column that has become dependent leaves the basis."""
    size = master.size
    for position in range(size):
        master.wanted[position] = master.basis[position]
        master.basis[position].position = NOWHERE
    for position in range(size):
        logical = master.rows[master.active[position]].logical
        master.basis[position], logical.position, logical.side = logical, position, 0
        clear(inverse_of(master, position))
        inverse_of(master, position)[position] = -1.0
    # Until the end, `side` marks the columns that are to stay.
    for column in master.wanted[:size]:
        column.side = 1
    for column in master.wanted[:size]:
        if column.position == NOWHERE:
            direction = express(master, column)
            best, largest = NOWHERE, 1e-7
            for position in range(size):
                if master.basis[position].side == 0 and abs(direction[position]) > largest:
                    best, largest = position, abs(direction[position])
            if best != NOWHERE:
                exchange(master, best, column, direction)
    master.fresh_until = master.pivots + 500 + 4 * size
