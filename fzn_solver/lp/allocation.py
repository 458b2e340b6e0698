"""Lays out a linear program in an arena."""

from collections.abc import Sequence

from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lp.basis import NOWHERE, Column, Master, MasterRow


def new_master(
    arena: Arena, row_bounds: Sequence[tuple[float, float]], column_count: int, penalty: float, max_active_rows: int
) -> Master:
    """A program with at least one column. Each is empty, fixed at 0 and in a group of its own until it is filled in.

    A row may be broken at `penalty` a unit, which is thus the largest dual. The inverse takes the square of
    `max_active_rows` in memory, and a row that finds no room is ignored.
    """
    count = len(row_bounds)
    capacity = min(count, max_active_rows)
    numbers, minus_one = arena.array(int, range(count)), arena.array(float, [-1.0])
    logicals = [
        arena.new(
            Column,
            rows=numbers[row : row + 1],
            entries=minus_one,
            lower=lower,
            upper=upper,
            position=NOWHERE,
            is_logical=True,
        )
        for row, (lower, upper) in enumerate(row_bounds)
    ]
    master = arena.new(
        Master,
        rows=arena.table(MasterRow, [(logical, NOWHERE, 0) for logical in logicals]),
        columns=Zeros(column_count),
        candidates=Zeros(column_count),
        capacity=capacity,
        inverse=Zeros(capacity * capacity),
        penalty=penalty,
        **dict.fromkeys(("duals", "ray", "gathered"), Zeros(count)),
        **dict.fromkeys(("active", "basis", "direction", "wanted"), Zeros(capacity)),
    )
    master.columns.set_column("position", [NOWHERE] * column_count)
    master.columns.set_column("group", range(column_count))
    return master
