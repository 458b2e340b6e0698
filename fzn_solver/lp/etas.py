"""A sparse inverse as a product of etas: matrices that differ from the identity in one column."""

from fzn_solver.jit.language import Floats, Ints, Struct, Table, kernel

# Smaller entries are rounding noise. Dropping them lets a solve skip most of its columns.
DROP_TOLERANCE = 1e-13
# A column that offers no larger pivot depends on the others. It is below what the ratio test accepts.
SINGULAR = 1e-9


class Eta(Struct):
    """Multiplies a vector's entry at `position` by `scale`, then takes that many times `values` from the others."""

    position: int
    scale: float
    indices: Ints
    values: Floats


class Line(Struct):
    """A column or a row of the nucleus, with room to grow."""

    indices: Ints
    values: Floats
    room: int
    # A column's first entries are in rows that have their pivots, and belong to U. The others are open.
    settled: int
    # The lines with one number of open entries are a linked list.
    listed_at: int
    previous: int
    next: int


class Lines(Struct):
    lines: Table[Line]
    # By length, the first in the list. None is shorter than `shortest`.
    heads: Ints
    shortest: int
    listed: int


class Factors(Struct):
    """The inverse of minus the basis, in which a logical is a unit column and needs no eta."""

    # L and then U, followed by a spike for each pivot since. Each spike has a row operation, in `eliminations`.
    etas: Table[Eta]
    lower_count: int
    factor_count: int
    count: int
    eliminations: Table[Eta]
    # U and then L again, by rows, so that a transposed solve can skip zeros too.
    transposed: Table[Eta]
    upper_rows: int
    transposed_count: int
    # By position: U's column among the etas, and its row among the transposed ones.
    column_at: Ints
    row_at: Ints
    # For the next update: the last column and the last row of the inverse, each after half of its solve.
    spike: Floats
    inverse_row: Floats
    aside: Floats
    # The pool of all entries. L and U may fill a third of it.
    indices: Ints
    values: Floats
    used: int
    # Entries in the updates, and the work that they may still add to solves before factorising again is cheaper.
    update_entries: int
    credit: int

    # Scratch space for factorising: U in pivot order, the basis by columns, and its pattern by rows.
    upper: Table[Eta]
    upper_count: int
    columns: Table[Eta]
    column_counts: Ints
    row_counts: Ints
    row_starts: Ints
    is_pivoted: Ints
    queue: Ints
    by_columns: Lines
    by_rows: Lines
    scratch_used: int


@kernel
def apply(etas: Table[Eta], vector: Floats) -> int:
    """Multiply by each eta in turn. Returns the work."""
    steps = 2 * len(etas)
    for eta in etas:
        steps += apply_one(eta, vector)
    return steps // 8


@kernel
def apply_one(eta: Eta, vector: Floats) -> int:
    if abs(vector[eta.position]) <= DROP_TOLERANCE:
        return 0
    factor = vector[eta.position] = vector[eta.position] * eta.scale
    values = eta.values
    for place, index in enumerate(eta.indices):
        vector[index] -= factor * values[place]
    return 16 + len(values)


@kernel
def room_in(factors: Factors) -> int:
    """For L and U."""
    return len(factors.indices) // 3 - factors.used


@kernel
def push(factors: Factors, index: int, value: float) -> None:
    factors.indices[factors.used], factors.values[factors.used] = index, value
    factors.used += 1


@kernel
def close(factors: Factors, eta: Eta, start: int, position: int, scale: float) -> None:
    """Give `eta` the entries that were pushed from `start` on."""
    eta.position, eta.scale = position, scale
    eta.indices, eta.values = factors.indices[start : factors.used], factors.values[start : factors.used]


@kernel
def append_transpose(factors: Factors, etas: Table[Eta], size: int) -> None:
    """Add the transpose of a triangular matrix: none of these etas has an entry at an earlier one's position."""
    ends = factors.row_starts[:size]
    for position in range(size):
        ends[position] = factors.is_pivoted[position] = factors.row_counts[position] = 0
    for eta in etas:
        factors.is_pivoted[eta.position] = 1
        for index in eta.indices:
            factors.row_counts[index] += 1
    for position in range(size):
        if not factors.is_pivoted[position]:
            _reserve_row(factors, position, 1.0)
    for number in range(len(etas) - 1, -1, -1):
        _reserve_row(factors, etas[number].position, etas[number].scale)
    for eta in etas:
        for place, index in enumerate(eta.indices):
            end = ends[index]
            factors.indices[end], factors.values[end], ends[index] = eta.position, eta.values[place], end + 1


@kernel
def _reserve_row(factors: Factors, position: int, scale: float) -> None:
    if factors.row_counts[position] > 0 or scale != 1.0:
        start = factors.row_starts[position] = factors.used
        factors.used += factors.row_counts[position]
        close(factors, factors.transposed[factors.transposed_count], start, position, scale)
        factors.transposed_count += 1
