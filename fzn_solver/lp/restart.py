"""Reuses a program's memory for another one."""

from fzn_solver.jit.language import kernel, resized
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED, Master


@kernel
def restart(master: Master, row_count: int, column_count: int) -> None:
    """Leave free rows, and columns that are fixed at 0. There must be no more of either than it was made with."""
    master.rows, master.columns = resized(master.rows, row_count), resized(master.columns, column_count)
    master.size = master.cursor = 0
    master.stride = min(row_count, master.dense_limit)
    master.is_stale, master.is_interrupted = True, False
    for number, row in enumerate(master.rows):
        logical = row.logical
        row.position = logical.position = NOWHERE
        row.activity = logical.value = master.duals[number] = 0.0
        logical.lower, logical.upper, logical.side = -UNBOUNDED, UNBOUNDED, 0
    for column in master.columns:
        column.position, column.side = NOWHERE, 0
        column.lower = column.upper = column.value = 0.0
