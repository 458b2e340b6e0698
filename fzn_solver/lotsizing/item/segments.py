"""A convex piecewise linear function, as the bag of its segments: a min-max heap ordered by slope.

Rows at even depths are the cheapest of their subtree, and rows at odd depths the dearest.
"""

from fzn_solver.jit.language import Struct, Table, kernel

CHEAPEST = 1
DEAREST = -1


class Segment(Struct):
    slope: int
    length: int
    # The arc of the flow that these units come through. Among equal slopes, the greater arc counts as cheaper.
    arc: int


class Segments(Struct):
    # One row more than it ever holds, for swaps.
    rows: Table[Segment]
    count: int
    length: int
    # Counts towards every slope, so that tilting the function takes one addition.
    tilt: int


@kernel
def clear(heap: Segments) -> None:
    heap.count = heap.length = heap.tilt = 0


@kernel
def insert(heap: Segments, slope: int, length: int, arc: int) -> None:
    if length <= 0:
        return
    rows, index = heap.rows, heap.count
    rows[index].slope, rows[index].length, rows[index].arc = slope - heap.tilt, length, arc
    heap.count += 1
    heap.length += length
    end, ancestor = CHEAPEST, index
    while ancestor > 0:
        end, ancestor = -end, (ancestor - 1) >> 1
    if index > 0 and _is_nearer(rows[index], rows[(index - 1) >> 1], -end):
        _swap(rows, index, (index - 1) >> 1)
        index, end = (index - 1) >> 1, -end
    while index > 2 and _is_nearer(rows[index], rows[(index - 3) >> 2], end):
        _swap(rows, index, (index - 3) >> 2)
        index = (index - 3) >> 2


@kernel
def take(heap: Segments, end: int, most: int) -> tuple[int, int, int]:
    """Cut up to `most` units off the segment at one end, and return their slope, number and arc."""
    rows, index = heap.rows, 0
    if end == DEAREST and heap.count > 1:
        index = 2 if heap.count > 2 and _is_nearer(rows[2], rows[1], DEAREST) else 1
    segment = rows[index]
    slope, length, arc = segment.slope + heap.tilt, min(most, segment.length), segment.arc
    segment.length -= length
    heap.length -= length
    if segment.length == 0:
        heap.count -= 1
        rows[index] = rows[heap.count]
        _sink(heap, index, end)
    return slope, length, arc


@kernel
def shorten(heap: Segments, length: int) -> None:
    """Drop the dearest units, until at most `length` are left."""
    while heap.length > length:
        take(heap, DEAREST, heap.length - length)


@kernel
def _is_nearer(one: Segment, other: Segment, end: int) -> bool:
    return end * (other.slope - one.slope if one.slope != other.slope else one.arc - other.arc) > 0


@kernel
def _swap(rows: Table[Segment], one: int, other: int) -> None:
    spare = len(rows) - 1
    rows[spare] = rows[one]
    rows[one] = rows[other]
    rows[other] = rows[spare]


@kernel
def _sink(heap: Segments, index: int, end: int) -> None:
    rows = heap.rows
    while True:
        best, child, grandchild = index, 2 * index + 1, 4 * index + 3
        for other in range(child, min(child + 2, heap.count)):
            best = other if _is_nearer(rows[other], rows[best], end) else best
        for other in range(grandchild, min(grandchild + 4, heap.count)):
            best = other if _is_nearer(rows[other], rows[best], end) else best
        if best == index:
            return
        _swap(rows, index, best)
        if best < grandchild:
            return
        if _is_nearer(rows[best], rows[(best - 1) >> 1], -end):
            _swap(rows, best, (best - 1) >> 1)
        index = best
