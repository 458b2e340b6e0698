"""Piecewise linear functions of the stock, exact in 64 bits.

A function is a sorted list of disjoint pieces, and is infinite between them. Only its last piece may be
open-ended. Each operation appends its result to a buffer and returns a view of it.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.jit.language import Ints, Struct, Table, kernel


class Piece(Struct):
    first: int
    last: int
    slope: int
    value: int  # at `first`


class Buffer(Struct):
    """A stack of functions. The one being built is `rows[start:end]`."""

    rows: Table[Piece]
    start: int
    end: int
    # No end of a piece may lie further from 0, or its value might not fit.
    reach: int
    # A result outgrew the rows or the reach, so whatever was computed since is worthless.
    has_failed: bool


@kernel
def value_at(piece: Piece, stock: int) -> int:
    return piece.value + piece.slope * (stock - piece.first)


@kernel
def cheap_end(piece: Piece) -> int:
    return piece.last if piece.slope < 0 else piece.first


@kernel
def shifted(end: int, distance: int) -> int:
    return INFINITY if end >= INFINITY or distance >= INFINITY else end + distance


@kernel
def begin(buffer: Buffer) -> None:
    buffer.start = buffer.end


@kernel
def finish(buffer: Buffer) -> Table[Piece]:
    return buffer.rows[buffer.start : buffer.end]


@kernel
def append(buffer: Buffer, first: int, last: int, slope: int, value: int) -> None:
    """Add a piece, or stretch the one before it. Joining single points is what keeps lists short."""
    if buffer.end > buffer.start:
        before = buffer.rows[buffer.end - 1]
        if before.last + 1 == first:
            step = value - value_at(before, before.last)
            if (before.slope == step or before.first == before.last) and (slope == step or first == last):
                before.last, before.slope = last, step
                return
    if buffer.end == len(buffer.rows):
        buffer.has_failed = True
        return
    piece = buffer.rows[buffer.end]
    piece.first, piece.last, piece.slope, piece.value = first, last, slope, value
    buffer.end += 1


@kernel
def keep(buffer: Buffer, place: int, function: Table[Piece]) -> Table[Piece]:
    """Copy a function to `place`, and drop everything above it. It may come from higher in the same buffer."""
    count = len(function)
    if place + count > len(buffer.rows):
        buffer.has_failed = True
        count = 0
    for index in range(count):
        buffer.rows[place + index] = function[index]
    buffer.end = place + count
    return buffer.rows[place : buffer.end]


@kernel
def at_most_zero(first: int, last: int, slope: int, value: int) -> tuple[int, int]:
    """The part of `first..last` where the line through (first, value) is not positive. It may be empty."""
    if value <= 0:
        if slope <= 0 or (last < INFINITY and value + slope * (last - first) <= 0):
            return first, last
        return first, min(last, first + -value // slope)
    if slope >= 0 or (last < INFINITY and value + slope * (last - first) > 0):
        return first, first - 1
    return first + (value - slope - 1) // -slope, last


@kernel
def envelope(buffer: Buffer, left: Table[Piece], right: Table[Piece]) -> Table[Piece]:
    """The lower of two functions. If one is empty, the other is returned as it is."""
    if len(left) == 0:
        return right
    if len(right) == 0:
        return left
    begin(buffer)
    i = j = 0
    position = min(left[0].first, right[0].first)
    while i < len(left) and j < len(right):
        one, other = left[i], right[j]
        if one.first > other.first:
            one, other = other, one
        position = max(position, one.first)
        if position < other.first:
            stop = min(one.last, other.first - 1)
            append(buffer, position, stop, one.slope, value_at(one, position))
        else:
            stop = min(one.last, other.last)
            _append_lower(buffer, one, other, position, stop)
            if stop == INFINITY:
                return finish(buffer)
        position = stop + 1
        i += left[i].last < position
        j += right[j].last < position
    for piece in left[i:] if i < len(left) else right[j:]:
        first = max(position, piece.first)
        append(buffer, first, piece.last, piece.slope, value_at(piece, first))
    return finish(buffer)


@kernel
def _append_lower(buffer: Buffer, one: Piece, other: Piece, first: int, last: int) -> None:
    lead = value_at(one, first) - value_at(other, first)
    if lead > 0 or (lead == 0 and one.slope > other.slope):
        one, other, lead = other, one, -lead
    _, crossing = at_most_zero(first, last, one.slope - other.slope, lead)
    append(buffer, first, crossing, one.slope, value_at(one, first))
    if crossing < last:
        if crossing > buffer.reach:
            buffer.has_failed = True
        else:
            append(buffer, crossing + 1, last, other.slope, value_at(other, crossing + 1))


class Move(Struct):
    """Adding any amount in `low..high`, at `fixed + unit * amount`, and ending within `floor..ceiling`.

    `floor` is finite. The other three may be infinite.
    """

    low: int
    high: int
    unit: int
    fixed: int
    floor: int
    ceiling: int


@kernel
def translate(buffer: Buffer, function: Table[Piece], move: Move, amount: int, slopes: int) -> Table[Piece]:
    """Move by exactly `amount` the pieces whose slope is below `move.unit` (slopes < 0), not below (> 0), or all."""
    begin(buffer)
    cost = move.fixed + move.unit * amount
    for piece in function:
        if slopes == 0 or (piece.slope < move.unit) == (slopes < 0):
            first, last = max(piece.first + amount, move.floor), min(shifted(piece.last, amount), move.ceiling)
            if first <= last:
                append(buffer, first, last, piece.slope, value_at(piece, first - amount) + cost)
    return finish(buffer)


@kernel
def produce(buffer: Buffer, function: Table[Piece], move: Move, window: Ints) -> Table[Piece]:
    """The least cost of each stock after a move, in linear time. `window` is scratch, as long as `function`.

    A piece that rises more slowly than the unit cost is best followed by the least amount, and any other by the
    greatest. The stocks in between are reached from the piece's end.
    """
    if move.low == move.high:
        return translate(buffer, function, move, move.low, 0)
    result = _from_ends(buffer, function, move, window)
    if move.low > -INFINITY:
        result = envelope(buffer, result, translate(buffer, function, move, move.low, -1))
    elif len(function) > 0:
        tail = function[len(function) - 1]
        buffer.has_failed |= tail.last == INFINITY and tail.slope < move.unit  # unbounded below
    if move.high < INFINITY:
        result = envelope(buffer, result, translate(buffer, function, move, move.high, 1))
    return result


@kernel
def _end_for(piece: Piece, unit: int) -> int:
    return piece.last if piece.slope < unit else piece.first


@kernel
def _base_cost(piece: Piece, unit: int) -> int:
    end = _end_for(piece, unit)
    return value_at(piece, end) - unit * end


@kernel
def _from_ends(buffer: Buffer, function: Table[Piece], move: Move, window: Ints) -> Table[Piece]:
    """A sliding minimum over parallel segments. `window[head:tail]` holds pieces of rising base cost."""
    begin(buffer)
    unit, count = move.unit, len(function)
    if count > 0 and _end_for(function[count - 1], unit) == INFINITY:
        count -= 1
    head = tail = waiting = 0
    position = move.floor
    while position <= move.ceiling and (head < tail or waiting < count):
        stop = move.ceiling
        while waiting < count:
            start = _end_for(function[waiting], unit) + move.low
            if start > position:
                stop = min(stop, start - 1)
                break
            cost = _base_cost(function[waiting], unit)
            while tail > head and _base_cost(function[window[tail - 1]], unit) >= cost:
                tail -= 1
            window[tail] = waiting
            tail += 1
            waiting += 1
        while head < tail and shifted(_end_for(function[window[head]], unit), move.high) < position:
            head += 1
        if head < tail:
            best = function[window[head]]
            stop = min(stop, shifted(_end_for(best, unit), move.high))
            append(buffer, position, stop, unit, _base_cost(best, unit) + unit * position + move.fixed)
        position = stop + 1
    return finish(buffer)


@kernel
def prune(buffer: Buffer, function: Table[Piece], rest: Table[Piece], cutoff: int) -> Table[Piece]:
    """The part of `function` where it adds up with `rest` to `cutoff` at most."""
    begin(buffer)
    i = j = 0
    while i < len(function) and j < len(rest):
        piece, other = function[i], rest[j]
        first, last = max(piece.first, other.first), min(piece.last, other.last)
        if first <= last and cutoff < INFINITY:
            excess = value_at(piece, first) + value_at(other, first) - cutoff
            low, high = at_most_zero(first, last, piece.slope + other.slope, excess)
            # Keeping too much is safe, and a far end is not.
            first, last = low if low <= buffer.reach else first, high if high <= buffer.reach else last
        if first <= last:
            append(buffer, first, last, piece.slope, value_at(piece, first))
        i += piece.last <= other.last
        j += other.last <= piece.last
    return finish(buffer)


@kernel
def coarsen(buffer: Buffer, function: Table[Piece], count: int) -> Table[Piece]:
    """At most `count` pieces (4 or more) that lie nowhere above `function`, and may bridge its gaps.

    The lowest stocks stay exact, since good plans seldom hold much.
    """
    begin(buffer)
    exact = count // 2
    for piece in function[:exact]:
        append(buffer, piece.first, piece.last, piece.slope, piece.value)
    tail = function[len(function) - 1]
    rest = function[exact : len(function) - 1]
    length = (len(rest) - 1) // (count - exact - 1) + 1
    for start in range(0, len(rest), length):
        _append_line_under(buffer, rest[start : min(start + length, len(rest))])
    append(buffer, tail.first, tail.last, tail.slope, tail.value)
    return finish(buffer)


@kernel
def _append_line_under(buffer: Buffer, pieces: Table[Piece]) -> None:
    """The line starts from the minimum, at the cheaper end. Any error then falls on stocks that are dear anyway."""
    head, tail = pieces[0], pieces[len(pieces) - 1]
    least = head.value
    for piece in pieces:
        least = min(least, value_at(piece, cheap_end(piece)))
    rises = head.value <= value_at(tail, tail.last)
    slope = INFINITY
    for piece in pieces:
        for end in (piece.first, piece.last):
            distance = end - head.first if rises else tail.last - end
            if distance > 0:
                slope = min(slope, (value_at(piece, end) - least) // distance)
    slope = 0 if slope == INFINITY else slope
    if rises:
        append(buffer, head.first, tail.last, slope, least)
    else:
        append(buffer, head.first, tail.last, -slope, least + slope * (tail.last - head.first))
