"""Factorises the nucleus of a basis by Gaussian elimination, with the pivots that cause least fill (Markowitz).

What is left of the matrix lives in the part of the pool that L and U may not fill: by columns with its values, and by
rows as a pattern.
"""

from fzn_solver.jit.language import Floats, Ints, kernel, resized
from fzn_solver.lp.basis import NOWHERE, Master, clear
from fzn_solver.lp.etas import DROP_TOLERANCE, SINGULAR, Factors, Line, Lines, close, push, room_in

# A pivot is at least this share of the largest in its column: the usual trade of stability for sparsity.
_THRESHOLD = 0.1
# The pivot is the best of so many of the shortest columns. A longer search saves next to no fill.
_SEARCHED = 4
# Rows are searched too if they are this short. Each of their entries costs a pass over a column.
_SHORT_ROW = 4
_SPARE_ENTRIES = 4


@kernel
def eliminate_nucleus(master: Master, count: int) -> None:
    """Gives the columns that it pivots their positions, in `factors.columns` alone."""
    factors, multipliers = master.factors, master.direction[: master.size]
    if not _load(factors, count, master.size):
        return
    clear(multipliers)
    while room_in(factors) >= master.size:
        number, position = _choose_pivot(master)
        if number == NOWHERE or not _eliminate(master, number, position, multipliers):
            return


@kernel
def _load(factors: Factors, count: int, size: int) -> bool:
    columns, rows = factors.by_columns, factors.by_rows
    factors.scratch_used = len(factors.indices) // 3
    columns.shortest = rows.shortest = columns.listed = rows.listed = 0
    for length in range(size + 1):
        columns.heads[length] = rows.heads[length] = NOWHERE
    for position, row in enumerate(rows.lines[:size]):
        row.indices, row.room, row.settled, row.listed_at = row.indices[:0], 0, 0, NOWHERE
        if not factors.is_pivoted[position] and not _make_room(factors, row, factors.row_counts[position], count):
            return False
    for number, source in enumerate(factors.columns[:count]):
        if source.position == NOWHERE:
            column = columns.lines[number]
            column.indices, column.room, column.settled, column.listed_at = column.indices[:0], 0, 0, NOWHERE
            if not _make_room(factors, column, len(source.indices), size):
                return False
            for place, position in enumerate(source.indices):
                _append(column, position, source.values[place])
                if factors.is_pivoted[position]:
                    _settle(column, place)
                else:
                    _append(rows.lines[position], number, 0.0)
            _relist(columns, number)
    for position in range(size):
        _relist(rows, position)
    return True


@kernel
def _make_room(factors: Factors, line: Line, more: int, longest: int) -> bool:
    """A line that outgrows its place moves to the end."""
    length = len(line.indices)
    if min(length + more, longest) <= line.room:
        return True
    start, room = factors.scratch_used, min(longest, 3 * (length + more) // 2 + _SPARE_ENTRIES)
    if start + room > len(factors.indices):
        return False
    for place, index in enumerate(line.indices):
        factors.indices[start + place], factors.values[start + place] = index, line.values[place]
    line.indices, line.values = factors.indices[start : start + length], factors.values[start : start + room]
    factors.scratch_used, line.room = start + room, room
    return True


@kernel
def _append(line: Line, index: int, value: float) -> None:
    last = len(line.indices)
    line.indices = resized(line.indices, last + 1)
    line.indices[last], line.values[last] = index, value


@kernel
def _remove(line: Line, place: int) -> None:
    last = len(line.indices) - 1
    line.indices[place], line.values[place] = line.indices[last], line.values[last]
    line.indices = line.indices[:last]


@kernel
def _settle(column: Line, place: int) -> None:
    first, indices, values = column.settled, column.indices, column.values
    indices[place], indices[first] = indices[first], indices[place]
    values[place], values[first] = values[first], values[place]
    column.settled += 1


@kernel
def _find(line: Line, index: int) -> int:
    place, indices = line.settled, line.indices
    while indices[place] != index:
        place += 1
    return place


@kernel
def _relist(lines: Lines, number: int) -> None:
    """Put a line in the list for its open length, or in none if that is 0."""
    line = lines.lines[number]
    length = len(line.indices) - line.settled
    if length == line.listed_at:
        return
    if line.listed_at != NOWHERE:
        if line.previous == NOWHERE:
            lines.heads[line.listed_at] = line.next
        else:
            lines.lines[line.previous].next = line.next
        if line.next != NOWHERE:
            lines.lines[line.next].previous = line.previous
        line.listed_at, lines.listed = NOWHERE, lines.listed - 1
    if length > 0:
        line.listed_at, line.previous, line.next = length, NOWHERE, lines.heads[length]
        if line.next != NOWHERE:
            lines.lines[line.next].previous = number
        lines.heads[length], lines.shortest, lines.listed = number, min(lines.shortest, length), lines.listed + 1


@kernel
def _shortest(lines: Lines) -> int:
    while lines.heads[lines.shortest] == NOWHERE:
        lines.shortest += 1
    return lines.shortest


@kernel
def _least_pivot(column: Line) -> float:
    largest = 0.0
    for place in range(column.settled, len(column.indices)):
        largest = max(largest, abs(column.values[place]))
    return max(SINGULAR, _THRESHOLD * largest)


@kernel
def _choose_pivot(master: Master) -> tuple[int, int]:
    """Its column and its row. There is none if all that is left is negligible."""
    columns, rows = master.factors.by_columns, master.factors.by_rows
    if columns.listed == 0:
        return NOWHERE, NOWHERE
    best, best_position, least_fill, searched = NOWHERE, NOWHERE, 0.0, 0
    length, row_length = _shortest(columns), _shortest(rows)
    if row_length < length and row_length <= _SHORT_ROW:
        position = rows.heads[row_length]
        for number in rows.lines[position].indices:
            column = columns.lines[number]
            fill = float((row_length - 1) * (column.listed_at - 1))
            is_better = best == NOWHERE or fill < least_fill
            if is_better and abs(column.values[_find(column, position)]) >= _least_pivot(column):
                best, best_position, least_fill = number, position, fill
    number = columns.heads[length]
    while searched < columns.listed and (best == NOWHERE or (searched < _SEARCHED and least_fill > 0.0)):
        while number == NOWHERE:
            length += 1
            number = columns.heads[length]
        column = columns.lines[number]
        least = _least_pivot(column)
        for place in range(column.settled, len(column.indices)):
            position, size = column.indices[place], abs(column.values[place])
            # Of two that are as sparse, the larger wins.
            fill = (rows.lines[position].listed_at - 1) * (length - 1) - _THRESHOLD * size / least / 2
            if size >= least and (best == NOWHERE or fill < least_fill):
                best, best_position, least_fill = number, position, fill
        number, searched = column.next, searched + 1
        master.work += 2 + length // 2
    return best, best_position


@kernel
def _eliminate(master: Master, number: int, position: int, multipliers: Floats) -> bool:
    """False if the pool is full. The pivot stands even so."""
    factors = master.factors
    columns, rows = factors.by_columns, factors.by_rows
    column, row = columns.lines[number], rows.lines[position]
    place = _find(column, position)
    scale, start = 1.0 / column.values[place], factors.used
    _remove(column, place)
    _remove(row, _find(row, number))
    for place in range(column.settled):
        push(factors, column.indices[place], column.values[place])
    close(factors, factors.upper[factors.upper_count], start, position, scale)
    factors.upper_count, start = factors.upper_count + 1, factors.used
    below = column.indices[column.settled :]
    for place, index in enumerate(below):
        multipliers[index] = scale * column.values[column.settled + place]
        push(factors, index, multipliers[index])
        _remove(rows.lines[index], _find(rows.lines[index], number))
    if len(below) > 0:
        close(factors, factors.etas[factors.count], start, position, 1.0)
        factors.count += 1
    factors.columns[number].position, column.settled = position, len(column.indices)
    _relist(columns, number)
    for other in row.indices:
        if not _update_column(master, other, position, below, multipliers):
            return False
    row.indices = row.indices[:0]
    _relist(rows, position)
    for index in below:
        multipliers[index] = 0.0
        _relist(rows, index)
    master.work += 8 + 4 * len(below)
    return True


@kernel
def _update_column(master: Master, number: int, position: int, below: Ints, multipliers: Floats) -> bool:
    """Take multiples of its entry in the pivot row from those in the rows `below`."""
    factors, marks = master.factors, master.support
    column, rows = factors.by_columns.lines[number], factors.by_rows.lines
    _settle(column, _find(column, position))
    factor = column.values[column.settled - 1]
    for index in below:
        marks[index] = 0
    for place in range(len(column.indices) - 1, column.settled - 1 if len(below) > 0 else len(column.indices), -1):
        index = column.indices[place]
        column.values[place] -= factor * multipliers[index]
        marks[index] = 1
        if abs(column.values[place]) <= DROP_TOLERANCE and multipliers[index] != 0.0:
            _remove(column, place)
            _remove(rows[index], _find(rows[index], number))
    for index in below:
        if not marks[index]:
            if not (_make_room(factors, column, 1, master.size) and _make_room(factors, rows[index], 1, master.size)):
                return False
            _append(column, index, -factor * multipliers[index])
            _append(rows[index], number, 0.0)
    _relist(factors.by_columns, number)
    master.work += 3 + (len(column.indices) - column.settled + len(below)) // 3
    return True
