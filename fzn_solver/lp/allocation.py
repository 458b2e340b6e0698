"""Lays out a linear program in an arena."""

from collections.abc import Sequence

from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lp.basis import NOWHERE, Column, Master, MasterRow
from fzn_solver.lp.etas import Factors, Lines
from fzn_solver.lp.factorisation import MOST_UPDATES

# Sparse factors overtake a dense inverse between 100 active rows (mostly convexity rows) and 300 (a dense nucleus).
_DENSE_LIMIT = 200
# Room for L and U: enough for a full basis of a thousand rows, and linear beyond. Untouched pages cost nothing.
_FACTOR_ENTRIES = 1 << 21
_FACTOR_ENTRIES_PER_ROW = 128


def new_master(
    arena: Arena,
    row_bounds: Sequence[tuple[float, float]],
    column_count: int,
    penalty: float,
    *,
    dense_limit: int = _DENSE_LIMIT,
) -> Master:
    """A program with at least one column. Each is empty, fixed at 0 and in a group of its own until it is filled in.

    A row may be broken at `penalty` a unit, which is thus the largest dual.
    """
    count = len(row_bounds)
    stride = min(count, dense_limit)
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
        dense_limit=dense_limit,
        stride=stride,
        inverse=Zeros(stride * stride),
        factors=_new_factors(arena, count if count > dense_limit else 0),
        penalty=penalty,
        **dict.fromkeys(("candidates", "listed"), Zeros(column_count)),
        **dict.fromkeys(("duals", "ray", "gathered"), Zeros(count)),
        **dict.fromkeys(("active", "basis", "direction", "right_side", "support", "wanted"), Zeros(count)),
    )
    master.columns.set_column("position", [NOWHERE] * column_count)
    master.columns.set_column("group", range(column_count))
    return master


def _new_factors(arena: Arena, rows: int) -> Factors:
    room = min(2 * rows * rows, _FACTOR_ENTRIES + _FACTOR_ENTRIES_PER_ROW * rows)
    counters = ("column_counts", "row_counts", "row_starts", "is_pivoted", "queue", "column_at", "row_at")
    return arena.new(
        Factors,
        etas=Zeros(2 * rows + MOST_UPDATES),
        **dict.fromkeys(("eliminations", "aside"), Zeros(MOST_UPDATES)),
        **dict.fromkeys(("spike", "inverse_row"), Zeros(rows)),
        by_columns=arena.new(Lines, lines=Zeros(rows), heads=Zeros(rows + 1)),
        by_rows=arena.new(Lines, lines=Zeros(rows), heads=Zeros(rows + 1)),
        transposed=Zeros(2 * rows),
        **dict.fromkeys(("indices", "values"), Zeros(3 * room)),
        **dict.fromkeys(("upper", "columns"), Zeros(rows)),
        **dict.fromkeys(counters, Zeros(rows + 1)),
    )
