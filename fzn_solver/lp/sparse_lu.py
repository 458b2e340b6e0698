"""Factorises a large basis: logicals, then column and row singletons, then the nucleus.

Each column moves to the position of its pivot row, so solves need no permutation. A column that is dependent, or for
which the pool has no room, leaves the basis to a logical. With soft bounds, that too is a valid start.
"""

from fzn_solver.jit.language import Ints, kernel
from fzn_solver.lp.basis import NOWHERE, Master
from fzn_solver.lp.etas import SINGULAR, Factors, append_transpose, close, push, room_in
from fzn_solver.lp.forrest_tomlin import start_updates
from fzn_solver.lp.markowitz import eliminate_nucleus


@kernel
def factorise(master: Master) -> bool:
    """Returns whether every column has stayed in the basis."""
    factors, size, work = master.factors, master.size, master.work
    factors.count = factors.upper_count = factors.transposed_count = factors.used = factors.update_entries = 0
    count = _place_logicals(master)
    _copy_columns(master, count)
    _index_rows(factors, count, size)
    _pivot_column_singletons(master, count)
    _pivot_row_singletons(master)
    eliminate_nucleus(master, count)
    for number, column in enumerate(factors.columns[:count]):
        if column.position != NOWHERE:
            _place(master, number, column.position)
    is_whole = True
    for position, row in enumerate(master.active[:size]):
        if not factors.is_pivoted[position]:
            logical = master.basis[position] = master.rows[row].logical
            logical.position, is_whole = position, False
    lower_count = factors.lower_count = factors.count
    for number in range(factors.upper_count - 1, -1, -1):
        factors.etas[factors.count] = factors.upper[number]
        factors.count += 1
    factors.factor_count = factors.count
    append_transpose(factors, factors.etas[lower_count : factors.count], size)
    factors.upper_rows = factors.transposed_count
    append_transpose(factors, factors.etas[:lower_count], size)
    start_updates(factors, size)
    master.work += 8 * size + factors.used // 2
    factors.credit = master.work - work
    return is_whole


@kernel
def _place_logicals(master: Master) -> int:
    """Take the other columns out of the basis, into `wanted`, and return their number."""
    count = 0
    for column in master.basis[: master.size]:
        if not column.is_logical:
            master.wanted[count], column.position = column, NOWHERE
            count += 1
    for position, row in enumerate(master.active[: master.size]):
        logical = master.rows[row].logical
        master.factors.is_pivoted[position] = int(logical.position != NOWHERE)
        if logical.position != NOWHERE:
            master.basis[position], logical.position = logical, position
    return count


@kernel
def _copy_columns(master: Master, count: int) -> None:
    factors = master.factors
    for number, column in enumerate(master.wanted[:count]):
        start = factors.used
        if min(len(column.rows), master.size) <= room_in(factors):
            for index, entry in enumerate(column.entries):
                if entry != 0.0 and master.rows[column.rows[index]].position != NOWHERE:
                    push(factors, master.rows[column.rows[index]].position, -entry)
        close(factors, factors.columns[number], start, NOWHERE, 0.0)
        master.work += len(column.rows) // 3


@kernel
def _index_rows(factors: Factors, count: int, size: int) -> None:
    """Count the entries in rows that have no pivot, and list each such row's columns in the pool's last third."""
    row_counts, starts = factors.row_counts, factors.row_starts
    for position in range(size):
        row_counts[position] = 0
    for number, column in enumerate(factors.columns[:count]):
        entries = 0
        for position in column.indices:
            row_counts[position] += 1 - factors.is_pivoted[position]
            entries += 1 - factors.is_pivoted[position]
        factors.column_counts[number] = entries
    end = len(factors.indices) // 3 * 2
    for position in range(size):
        end += row_counts[position]
        starts[position] = end
    starts[size] = end
    for number, column in enumerate(factors.columns[:count]):
        for position in column.indices:
            if not factors.is_pivoted[position]:
                starts[position] -= 1
                factors.indices[starts[position]] = number


@kernel
def _columns_in(factors: Factors, position: int) -> Ints:
    return factors.indices[factors.row_starts[position] : factors.row_starts[position + 1]]


@kernel
def _place(master: Master, number: int, position: int) -> None:
    column = master.basis[position] = master.wanted[number]
    column.position = master.factors.columns[number].position = position
    master.factors.is_pivoted[position] = 1


@kernel
def _pivot_singleton(master: Master, number: int, position: int) -> bool:
    """A singleton changes no other column, so its own copy becomes its eta. Returns False if the pivot is too small."""
    column, place = master.factors.columns[number], 0
    while column.indices[place] != position:
        place += 1
    if abs(column.values[place]) <= SINGULAR:
        return False
    last, column.scale = len(column.indices) - 1, 1.0 / column.values[place]
    column.indices[place], column.values[place] = column.indices[last], column.values[last]
    column.indices, column.values = column.indices[:last], column.values[:last]
    _place(master, number, position)
    return True


@kernel
def _ones(counts: Ints, queue: Ints) -> int:
    queued = 0
    for index, count in enumerate(counts):
        if count == 1:
            queue[queued] = index
            queued += 1
    return queued


@kernel
def _count_down(counts: Ints, indices: Ints, queue: Ints, queued: int) -> int:
    for index in indices:
        counts[index] -= 1
        if counts[index] == 1:
            queue[queued] = index
            queued += 1
    return queued


@kernel
def _pivot_column_singletons(master: Master, count: int) -> None:
    factors = master.factors
    queued = _ones(factors.column_counts[:count], factors.queue)
    while queued > 0:
        queued -= 1
        number, position = factors.queue[queued], NOWHERE
        for index in factors.columns[number].indices:
            if not factors.is_pivoted[index]:
                position = index
        if position != NOWHERE and _pivot_singleton(master, number, position):
            factors.upper[factors.upper_count] = factors.columns[number]
            factors.upper_count += 1
            factors.row_counts[position] = 0
            queued = _count_down(factors.column_counts, _columns_in(factors, position), factors.queue, queued)


@kernel
def _pivot_row_singletons(master: Master) -> None:
    factors = master.factors
    queued = _ones(factors.row_counts[: master.size], factors.queue)
    while queued > 0:
        queued -= 1
        number, position = NOWHERE, factors.queue[queued]
        for index in _columns_in(factors, position):
            if factors.columns[index].position == NOWHERE:
                number = index
        if number != NOWHERE and _pivot_singleton(master, number, position):
            factors.etas[factors.count] = factors.columns[number]
            factors.count += 1
            queued = _count_down(factors.row_counts, factors.columns[number].indices, factors.queue, queued)
