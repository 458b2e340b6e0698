"""A program that is given row by row, for the dual simplex. Its columns list only the rows that are active."""

from collections.abc import Sequence

from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.jit.language import Floats, Ints, Struct, Table, kernel, resized
from fzn_solver.lp.allocation import new_master
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED, Column, Master
from fzn_solver.lp.factorisation import activate, deactivate
from fzn_solver.lp.restart import restart

# The dual simplex's primal tolerance. Rows and columns are scaled to about 1.
TOLERANCE = 1e-7


class SparseRow(Struct):
    columns: Ints
    entries: Floats
    # For how many solves it has been slack.
    age: int


class Rowwise(Struct):
    master: Master
    rows: Table[SparseRow]
    # A column's `group` is its number. The logicals' numbers start here.
    first_logical: int
    # By number: reduced costs, steepest-edge weights, the pivot row, and what has been added to the costs.
    reduced: Floats
    weights: Floats
    pivot_row: Floats
    shifts: Floats
    # By number: 1 or -1 if it is outside the basis and can rise or fall, and else 0.
    moves: Floats
    # Scratch space.
    touched: Ints
    candidates: Ints
    vector: Floats
    edge: Floats
    column_rows: Ints
    column_entries: Floats
    # The active rows have changed since the columns were listed.
    is_changed: bool
    objective: float
    # After a solve that found no solution: the multipliers that show it, by row.
    ray: Floats


def new_rowwise(arena: Arena, row_count: int, column_count: int, entry_count: int) -> Rowwise:
    """Room for so many. Call `reset` before use."""
    free: Sequence[tuple[float, float]] = [(-UNBOUNDED, UNBOUNDED)] * row_count
    return arena.new(
        Rowwise,
        master=new_master(arena, free, column_count, 0.0, dense_limit=0),
        rows=Zeros(row_count),
        first_logical=column_count,
        **dict.fromkeys(
            ("reduced", "weights", "pivot_row", "shifts", "moves", "touched", "candidates"),
            Zeros(row_count + column_count + 1),
        ),
        **dict.fromkeys(("vector", "edge", "ray"), Zeros(row_count)),
        **dict.fromkeys(("column_rows", "column_entries"), Zeros(entry_count)),
    )


@kernel
def reset(program: Rowwise, column_count: int) -> None:
    """No rows, and columns whose costs and bounds are to be filled in. Their bounds must be finite."""
    restart(program.master, 0, column_count)
    program.is_changed = True
    for number, column in enumerate(program.master.columns):
        column.group, program.shifts[number] = number, 0.0


@kernel
def set_row(program: Rowwise, number: int, lower: float, upper: float) -> None:
    """Make a row of `rows[number]`: the next new one, or one that is not active. It starts out inactive."""
    master = program.master
    master.rows = resized(master.rows, max(len(master.rows), number + 1))
    row = master.rows[number]
    row.position = row.logical.position = NOWHERE
    row.logical.lower, row.logical.upper, row.logical.group = lower, upper, program.first_logical + number
    master.duals[number], program.rows[number].age = 0.0, 0


@kernel
def column_of(program: Rowwise, number: int) -> Column:
    master = program.master
    return (
        master.columns[number]
        if number < program.first_logical
        else master.rows[number - program.first_logical].logical
    )


@kernel
def enforce(program: Rowwise, number: int) -> None:
    activate(program.master, number)
    logical = program.first_logical + number
    program.weights[logical], program.shifts[logical], program.reduced[logical] = 1.0, 0.0, 0.0
    program.rows[number].age, program.is_changed = 0, True


@kernel
def enforce_broken_rows(program: Rowwise) -> bool:
    """Returns whether there were any."""
    master, size = program.master, program.master.size
    for number, row in enumerate(master.rows):
        if row.position == NOWHERE:
            own, activity = program.rows[number], 0.0
            for place, column in enumerate(own.columns):
                activity += own.entries[place] * master.columns[column].value
            row.activity = activity
            master.work += 1 + len(own.columns) // 6
            if activity > row.logical.upper + 10 * TOLERANCE or activity < row.logical.lower - 10 * TOLERANCE:
                enforce(program, number)
    return master.size > size


@kernel
def age_rows(program: Rowwise, limit: int) -> None:
    """After a solve. Rows that have been slack for `limit` solves leave the basis, but only many at once."""
    master, old = program.master, 0
    for number, row in enumerate(master.rows):
        logical, own = row.logical, program.rows[number]
        is_slack = logical.position != NOWHERE and logical.lower < logical.upper
        own.age = own.age + 1 if row.position == NOWHERE or is_slack else 0
        old += row.position != NOWHERE and own.age > limit
    # Any change of rows costs a factorisation.
    for number, row in enumerate(master.rows[: len(master.rows) if 16 * old > master.size else 0]):
        if row.position != NOWHERE and program.rows[number].age > limit:
            deactivate(master, number)
            program.is_changed = True


@kernel
def list_columns(program: Rowwise) -> None:
    master, counts, used = program.master, program.touched, 0
    for number in range(len(master.columns)):
        counts[number] = 0
    for row in master.active[: master.size]:
        for number in program.rows[row].columns:
            counts[number] += 1
    for number, column in enumerate(master.columns):
        end = used + counts[number]
        column.rows, column.entries = program.column_rows[used:end], program.column_entries[used:end]
        counts[number], used = used, end
    for row in master.active[: master.size]:
        own = program.rows[row]
        for place, number in enumerate(own.columns):
            program.column_rows[counts[number]], program.column_entries[counts[number]] = row, own.entries[place]
            counts[number] += 1
    master.work += used // 3 + len(master.columns) // 2
    program.is_changed, master.is_stale = False, True
