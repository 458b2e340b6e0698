"""Sorting for propagators, whose keys change little from one run to the next."""

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, kernel

_MOVES_PER_KEY = 16


class Ordering(Struct):
    keys: Ints
    # After `sort`, the indices by increasing key. Any permutation is a valid start, so it needs no backtracking.
    order: Ints


def new_ordering(engine: Engine, count: int) -> Ordering:
    return engine.new(Ordering, keys=Zeros(count), order=range(count))


@kernel
def sort(ordering: Ordering) -> None:
    """Insertion sort. It turns into Shell's once the last order proves far off."""
    keys, order = ordering.keys, ordering.order
    gap, moves_left = 1, _MOVES_PER_KEY * len(order)
    while gap > 0:
        next_gap = gap // 3
        for end in range(gap, len(order)):
            moving, place = order[end], end
            while place >= gap and keys[order[place - gap]] > keys[moving]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moving
            if moves_left >= 0:
                moves_left -= end - place
                if moves_left < 0:
                    while next_gap < len(order) // 9 + 1:
                        next_gap = 3 * next_gap + 1
                    break
        gap = next_gap
