"""Lifted cover inequalities (Gu, Nemhauser and Savelsbergh, 1998).

Of literals that do not fit in a knapsack together, one is false. That is first said of the cover's fractional literals,
with its true ones fixed. Each other literal then gets the best coefficient that those before it allow, by an exact DP.
"""

from fzn_solver.branch_and_cut.base import clear_base, product_plus
from fzn_solver.branch_and_cut.knapsack import WHOLE, Weight, add_literal, literal_value, read_knapsack
from fzn_solver.branch_and_cut.pool import add_cut
from fzn_solver.branch_and_cut.program import CUT_LENGTH, Program
from fzn_solver.cp.constraints.ordering import Ordering, sort
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel, resized
from fzn_solver.lp.basis import NOWHERE

# The DP's length. A cut with a larger right-hand side is little more than the row itself.
_MOST_PROFIT = 512
# Values are sorted in so many steps.
_RESOLUTION = 1 << 20


class Side(Struct):
    row: int
    sign: int


class Covers(Struct):
    # The knapsacks of this opening that may have a cover worth lifting. Most plants have none, and so pay nothing.
    opening: int
    sides: Table[Side]
    weights: Table[Weight]
    # The weights by falling value in the LP.
    ordering: Ordering
    capacity: int
    # For each profit that the literals lifted so far can reach within the capacity, the least weight that does.
    lightest: Ints
    # The base's literals come to `profit` at most, in the room that those still fixed leave.
    room: int
    profit: int


def new_covers(engine: Engine, longest_row: int, row_count: int) -> Covers:
    ordering = engine.new(Ordering, keys=Zeros(longest_row), order=Zeros(longest_row))
    sides, weights = Zeros(2 * row_count), Zeros(longest_row)
    return engine.new(Covers, sides=sides, weights=weights, ordering=ordering, lightest=Zeros(_MOST_PROFIT))


@entry_point
def separate_covers(program: Program, state: Covers) -> int:
    if state.opening != program.openings:
        _list_sides(program, state)
    cuts = 0
    for side in state.sides:
        if program.lp.master.rows[side.row].position != NOWHERE:
            count, state.capacity = read_knapsack(program, program.rows[side.row], side.sign, state.weights)
            if _sort_by_value(program, state, count):
                cuts += _lift_cover(program, state) and add_cut(program)
    return cuts


@kernel
def _list_sides(program: Program, state: Covers) -> None:
    """A bound on a count is its own best cover, and so is left out."""
    state.opening, state.sides = program.openings, state.sides[:0]
    for number, row in enumerate(program.rows[: program.first_cut]):
        for sign in (1, -1):
            count, heaviest = read_knapsack(program, row, sign, state.weights)[0], 0
            for each in state.weights[:count]:
                heaviest = max(heaviest, each.weight)
            if count > 2 and heaviest > 1:
                state.sides = resized(state.sides, len(state.sides) + 1)
                side = state.sides[len(state.sides) - 1]
                side.row, side.sign = number, sign


@kernel
def _sort_by_value(program: Program, state: Covers, count: int) -> bool:
    """False if no cover can be violated."""
    ordering, used, has_fraction = state.ordering, 0, False
    ordering.order = resized(ordering.order, count)
    for place, each in enumerate(state.weights[:count]):
        value = literal_value(program, each.literal)
        ordering.order[place], ordering.keys[place] = place, -int(value * _RESOLUTION + 0.5)
        used += each.weight if value > WHOLE else 0
        has_fraction |= WHOLE < value < 1 - WHOLE
    program.work += count
    if not has_fraction or used <= state.capacity:
        return False
    sort(ordering)
    program.work += 4 * count
    return True


@kernel
def _lift_cover(program: Program, state: Covers) -> bool:
    """Leaves the inequality in the base."""
    order, size, excess = state.ordering.order, 0, -state.capacity
    while excess <= 0:
        size, excess = size + 1, excess + state.weights[order[size]].weight
    # Make it minimal. What leaves it goes behind it.
    for place in range(size - 1, -1, -1):
        weight = state.weights[order[place]].weight
        if weight < excess:
            size, excess = size - 1, excess - weight
            for later in range(place, size):
                order[later], order[later + 1] = order[later + 1], order[later]
    fixed, state.room = 0, state.capacity
    while fixed < size - 1 and literal_value(program, state.weights[order[fixed]].literal) > 1 - WHOLE:
        fixed, state.room = fixed + 1, state.room - state.weights[order[fixed]].weight
    if size > CUT_LENGTH:
        return False
    clear_base(program, 0)
    state.lightest, state.profit = state.lightest[:1], size - fixed - 1
    for number in order[fixed:size]:
        _include(program, state, state.weights[number], 1)
    _lift_up(program, state, order[size:], True, CUT_LENGTH - fixed)
    for place in range(fixed - 1, -1, -1):
        each, before = state.weights[order[place]], state.profit
        state.room += each.weight
        state.profit = max(before, _most_profit(state, state.room))
        _include(program, state, each, state.profit - before)
    _lift_up(program, state, order[size:], False, CUT_LENGTH)
    program.base.bound = product_plus(program.base, state.profit, 1, program.base.bound)
    return not program.base.has_overflowed


@kernel
def _lift_up(program: Program, state: Covers, numbers: Ints, is_early: bool, longest: int) -> None:
    """Early come the literals that add to the violation, if they fit beside the fixed ones. Each is lifted once."""
    for place, number in enumerate(numbers):
        if number >= 0 and program.base.count < longest:
            each = state.weights[number]
            if not is_early or (each.weight <= state.room and literal_value(program, each.literal) > WHOLE):
                _include(program, state, each, state.profit - _most_profit(state, state.room - each.weight))
                numbers[place] = -1


@kernel
def _most_profit(state: Covers, room: int) -> int:
    """0 if there is no room, since then any coefficient holds."""
    profit = len(state.lightest) - 1
    while profit > 0 and state.lightest[profit] > room:
        profit -= 1
    return profit


@kernel
def _include(program: Program, state: Covers, each: Weight, coefficient: int) -> None:
    known = len(state.lightest)
    program.work += known
    program.base.has_overflowed |= known + coefficient > _MOST_PROFIT
    if coefficient <= 0 or program.base.has_overflowed:
        return
    add_literal(program, coefficient, each.literal)
    lightest = resized(state.lightest, known + coefficient)
    for profit in range(len(lightest) - 1, 0, -1):
        weight = lightest[max(0, profit - coefficient)] + each.weight
        lightest[profit] = weight if profit >= known else min(weight, lightest[profit])
    while lightest[len(lightest) - 1] > state.capacity:
        lightest = lightest[: len(lightest) - 1]
    state.lightest = lightest
