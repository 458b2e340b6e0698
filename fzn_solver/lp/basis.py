"""A linear program and its basis, with an explicit dense inverse.

Every row reads `sum of columns - logical = 0`, where the row's logical column carries its bounds. Only the active rows
are in the basis (see `lazy_rows.py`). `Master.work` counts effort in the search's units: each divisor of it is about
how many turns of its loop take one unit.
"""

from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table, kernel

NOWHERE = -1
UNBOUNDED = 1e30
# The primal and dual tolerances. They are absolute, so the caller scales its rows and costs to about 1.
FEASIBLE = 1e-8
OPTIMAL = 1e-8
# A bound counts as broken only well past what Harris's ratio test lets through.
VIOLATED = 10 * FEASIBLE

# Smaller entries of the inverse are rounding noise. Dropping them lets a pivot skip most of its columns.
_DROP_TOLERANCE = 1e-13
# A column that offers no larger pivot depends on those already in the basis.
_SINGULAR = 1e-7
# Pivots between refactorisations. One costs up to a pivot a row, so this holds them to a fifth of all pivots.
_REFACTOR_PIVOTS = 500
_REFACTOR_PIVOTS_PER_ROW = 4


class Column(Struct):
    # Columns of one group have the same rows, so pricing gathers their duals once.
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
    last_used: int  # the `clock` of the last solve that needed it


class MasterRow(Struct):
    logical: Column
    position: int  # among the active rows
    activity: float


class Master(Struct):
    """Minimise the columns' cost, within the bounds of the columns and of the rows' logicals."""

    rows: Table[MasterRow]
    # All columns but the logicals, and those of them that are not fixed. Partial pricing resumes at `cursor`.
    columns: Table[Column]
    candidates: Array[Column]
    candidate_count: int
    cursor: int

    # How many rows are active, and how many may be.
    size: int
    capacity: int
    active: Ints
    basis: Array[Column]
    # For each active row, its column of the inverse, `capacity` apart.
    inverse: Floats
    # By row, and 0 for one that is not active.
    duals: Floats
    # How fast each row's activity changes along the last unbounded ray.
    ray: Floats
    # Scratch space.
    direction: Floats
    wanted: Array[Column]
    gathered: Floats

    # The cost of a unit by which a row is broken. `objective` includes it, and `infeasibility` sums those units.
    penalty: float
    objective: float
    infeasibility: float
    clock: int  # counts the solves
    pivots: int
    refactor_at: int
    has_drifted: bool  # rounding errors in the inverse have shown in a solution
    # Pivots in a row that moved nothing, and whether the basic values have been perturbed since they were computed.
    degenerate_pivots: int
    is_perturbed: bool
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
def inverse_column(master: Master, position: int) -> Floats:
    return master.inverse[position * master.capacity : position * master.capacity + master.size]


@kernel
def ftran(master: Master, column: Column) -> Floats:
    """Solve `B x = column`: the column in terms of the basis."""
    direction = master.direction[: master.size]
    clear(direction)
    for index, row in enumerate(column.rows):
        position = master.rows[row].position
        if position != NOWHERE and column.entries[index] != 0.0:
            add_multiple(direction, inverse_column(master, position), column.entries[index])
    master.work += len(column.rows) * (master.size + 8) // 32
    return direction


@kernel
def btran(master: Master, costs: Floats) -> None:
    """Solve `y B = costs`, into the duals."""
    for position, row in enumerate(master.active[: master.size]):
        master.duals[row] = dot(costs, inverse_column(master, position))


@kernel
def pivot(master: Master, position: int, entering: Column, direction: Floats) -> None:
    """Put `entering`, whose ftran is `direction`, in the place of the basic column at `position`."""
    element = direction[position]
    for index in range(master.size):
        inverse = inverse_column(master, index)
        factor = inverse[position] / element
        if abs(factor) > _DROP_TOLERANCE:
            add_multiple(inverse, direction, -factor)
            master.work += master.size // 24
        inverse[position] = factor if abs(factor) > _DROP_TOLERANCE else 0.0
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
        inverse = inverse_column(master, index)
        inverse[last] = dot(entries, inverse)
    clear(inverse_column(master, last))
    inverse_column(master, last)[last] = -1.0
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
        inverse_column(master, place)[index] = inverse_column(master, last)[index]
    for index in range(last):
        inverse_column(master, index)[position] = inverse_column(master, index)[last]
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
        clear(inverse_column(master, position))
        inverse_column(master, position)[position] = -1.0
    # Until the end, `side` marks the columns that are to stay.
    for column in master.wanted[:size]:
        column.side = 1
    for column in master.wanted[:size]:
        if column.position == NOWHERE:
            direction = ftran(master, column)
            best, largest = NOWHERE, _SINGULAR
            for position in range(size):
                if master.basis[position].side == 0 and abs(direction[position]) > largest:
                    best, largest = position, abs(direction[position])
            if best != NOWHERE:
                pivot(master, best, column, direction)
    master.has_drifted = False
    master.refactor_at = master.pivots + _REFACTOR_PIVOTS + _REFACTOR_PIVOTS_PER_ROW * size
