"""A linear program and its basis.

Every row reads `sum of columns - logical = 0`, where the row's logical column carries its bounds. Only the active rows
are in the basis (see `lazy_rows.py`). `Master.work` counts effort in the search's units: each divisor of it is about
how many turns of its loop take one unit.
"""

from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table, kernel
from fzn_solver.lp.etas import Factors

NOWHERE = -1
UNBOUNDED = 1e30
# The primal and dual tolerances. They are absolute, so the caller scales its rows and costs to about 1.
FEASIBLE = 1e-8
OPTIMAL = 1e-8
# A bound counts as broken only well past what Harris's ratio test lets through.
VIOLATED = 10 * FEASIBLE
# A column's bound is dearer to break than a row's, so that a forbidden column leaves before any row gives way.
_COLUMN_PENALTY = 30.0


class Column(Struct):
    # Columns of one group have the same rows, so pricing gathers their duals once.
    group: int
    rows: Ints  # each at most once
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
    is_listed: bool  # in `Master.listed`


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
    # Any other column has been at 0, and outside the basis, for all of this solve.
    listed: Array[Column]
    listed_count: int

    # How many rows are active.
    size: int
    active: Ints
    basis: Array[Column]
    # Up to `dense_limit` active rows: for each, its column of the inverse, `stride` apart. Beyond that, sparse factors.
    dense_limit: int
    stride: int
    inverse: Floats
    factors: Factors
    is_sparse: bool
    is_stale: bool  # neither fits the basis, until it is factorised again
    # By row, and 0 for one that is not active.
    duals: Floats
    # How fast each row's activity changes along the last unbounded ray.
    ray: Floats
    # Scratch space.
    direction: Floats
    right_side: Floats
    support: Ints
    wanted: Array[Column]
    gathered: Floats

    # The cost of a unit by which a row is broken. `objective` includes it, and `infeasibility` sums those units.
    penalty: float
    objective: float
    infeasibility: float
    clock: int  # counts the solves
    pivots: int
    refactor_at: int
    has_drifted: bool  # rounding errors in the factorisation have shown in a solution
    # Pivots in a row that moved nothing, and whether the basic values have been perturbed since they were computed.
    degenerate_pivots: int
    is_perturbed: bool
    work: int
    # Unless it is 0, a solve stops when `work` has passed this and `pivots` has reached `stoppable_at`.
    work_limit: int
    stoppable_at: int
    is_interrupted: bool


@kernel
def penalty_of(master: Master, column: Column) -> float:
    return master.penalty if column.is_logical else master.penalty * _COLUMN_PENALTY


@kernel
def enlist(master: Master, column: Column) -> None:
    if not (column.is_listed or column.is_logical):
        master.listed[master.listed_count], column.is_listed = column, True
        master.listed_count += 1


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
def copy(target: Floats, source: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def clear(values: Floats) -> None:
    for index in range(len(values)):
        values[index] = 0.0
