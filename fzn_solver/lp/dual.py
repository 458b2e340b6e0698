"""A dual simplex, with steepest-edge pricing and a bound-flipping ratio test.

It suits a program whose bounds tighten and whose rows grow, since the last basis then stays dual feasible. Where it
is not, a column goes to its other bound, or its cost is shifted. No answer depends on this code being exact.
"""

from fzn_solver.jit.language import Floats, entry_point, kernel
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED, Column, clear
from fzn_solver.lp.factorisation import btran, ftran, ftran_vector, inverse_row, pivot, refactor, subtract_column
from fzn_solver.lp.rowwise import TOLERANCE, Rowwise, column_of, enforce_broken_rows, list_columns

# How a solve ends. The duals are in place after each, and a solve that was stopped can go on.
OPTIMUM, INFEASIBLE, CUT_OFF, STOPPED = 0, 1, 2, 3

_DUAL_TOLERANCE = 1e-9
# Smaller entries of the pivot row are rounding noise.
_SMALLEST_PIVOT = 1e-7
# A reduced cost that is wrong by less is shifted away. To flip its column would undo more than it mends.
_SMALL_ERROR = 1e-7
# The pivot, as the row and the column give it, differs by more than this share only if the factors have drifted.
_DRIFT = 1e-5
# Rounding may drive a steepest-edge weight to 0, which would make its row win for ever.
_LEAST_WEIGHT = 1e-4
_NEGLIGIBLE = 1e-12


@kernel
def solve_dual(program: Rowwise, cutoff: float, pivots: int) -> int:
    """Stop once the objective passes `cutoff`, or after so many pivots."""
    master = program.master
    limit, ending = master.pivots + pivots, STOPPED
    _start(program)
    # A step that meets a drifted factorisation makes no pivot.
    for _ in range(2 * pivots + len(master.rows)):
        if master.is_stale:
            _start(program)
        if program.objective > cutoff:
            ending = CUT_OFF
            break
        position = _leaving_position(program)
        if position == NOWHERE and enforce_broken_rows(program):
            continue
        if position == NOWHERE or master.pivots >= limit:
            ending = OPTIMUM if position == NOWHERE else STOPPED
            break
        if not _step(program, position):
            ending = INFEASIBLE
            break
    for row in master.active[: master.size]:
        number = program.first_logical + row
        is_basic = master.rows[row].logical.position != NOWHERE
        master.duals[row] = 0.0 if is_basic else program.reduced[number] - program.shifts[number]
    return ending


@entry_point
def solve_dual_from_python(program: Rowwise) -> int:
    return solve_dual(program, UNBOUNDED, 1 << 20)


@kernel
def _start(program: Rowwise) -> None:
    master = program.master
    if program.is_changed:
        list_columns(program)
    if master.is_stale:
        refactor(master)
    costs = program.vector[: master.size]
    for position, column in enumerate(master.basis[: master.size]):
        costs[position], program.reduced[column.group] = column.cost + program.shifts[column.group], 0.0
        program.moves[column.group] = 0.0
        if program.weights[column.group] <= 0.0:
            program.weights[column.group] = 1.0
    duals = btran(master, costs)
    for position, row in enumerate(master.active[: master.size]):
        master.duals[row] = duals[position]
    clear(costs)
    program.objective = 0.0
    for column in master.columns:
        _rest_on_bound(program, column, costs)
    for row in master.active[: master.size]:
        _rest_on_bound(program, master.rows[row].logical, costs)
    values = ftran_vector(master, costs)
    for position, column in enumerate(master.basis[: master.size]):
        column.value = values[position]
        program.objective += column.cost * column.value
    master.work += 2 * (len(master.columns) + master.size)


@kernel
def _rest_on_bound(program: Rowwise, column: Column, vector: Floats) -> None:
    """Give a column outside the basis its reduced cost and the bound that suits it."""
    if column.position != NOWHERE:
        return
    master, number = program.master, column.group
    reduced = column.cost + program.shifts[number]
    for place, row in enumerate(column.rows):
        reduced -= master.duals[row] * column.entries[place]
    is_low = column.value - column.lower <= column.upper - column.value
    if abs(reduced) > _SMALL_ERROR:
        is_low = reduced > 0.0
    is_low = column.upper >= UNBOUNDED or (is_low and column.lower > -UNBOUNDED)
    if column.lower < column.upper and (reduced < 0.0 if is_low else reduced > 0.0):
        program.shifts[number] -= reduced
        reduced = 0.0
    program.reduced[number] = reduced
    _put_on_bound(program, column, is_low)
    if column.value != 0.0:
        subtract_column(master, vector, column, column.value)
        program.objective += column.cost * column.value


@kernel
def _put_on_bound(program: Rowwise, column: Column, is_low: bool) -> None:
    column.value, column.side = column.lower if is_low else column.upper, 1 if is_low else -1
    program.moves[column.group] = column.side * (column.lower < column.upper)


@kernel
def _leaving_position(program: Rowwise) -> int:
    master, best, score = program.master, NOWHERE, 0.0
    for position, column in enumerate(master.basis[: master.size]):
        excess = max(column.lower - column.value, column.value - column.upper)
        if excess > TOLERANCE and excess * excess > score * program.weights[column.group]:
            best, score = position, excess * excess / program.weights[column.group]
    master.work += master.size // 3
    return best


@kernel
def _compute_pivot_row(program: Rowwise, multipliers: Floats) -> int:
    """Returns how many columns have an entry. Those are listed in `touched`, and all other entries are 0."""
    master, entries, touched, count = program.master, program.pivot_row, program.touched, 0
    for position, multiplier in enumerate(multipliers):
        if abs(multiplier) > _NEGLIGIBLE:
            row = master.active[position]
            touched[count], entries[program.first_logical + row] = program.first_logical + row, -multiplier
            count += 1
            own = program.rows[row]
            for place, number in enumerate(own.columns):
                before = entries[number]
                touched[count] = number
                count += before == 0.0
                # Never exactly 0 again, or it would be listed twice.
                entries[number] = before + multiplier * own.entries[place] or 1e-100
            master.work += 1 + len(own.columns) // 3
    return count


@kernel
def _step(program: Rowwise, position: int) -> bool:
    """False if no column can mend the basic one at `position`."""
    master = program.master
    leaving = master.basis[position]
    sign = 1.0 if leaving.value > leaving.upper else -1.0
    target = leaving.upper if sign > 0.0 else leaving.lower
    multipliers = inverse_row(master, position)
    count = _compute_pivot_row(program, multipliers)
    number, flips = _ratio_test(program, count, sign, abs(leaving.value - target))
    if number == NOWHERE:
        clear(program.ray[: len(master.rows)])
        for place, multiplier in enumerate(multipliers):
            program.ray[master.active[place]] = sign * multiplier
    else:
        _exchange(program, position, column_of(program, number), multipliers, count, flips)
    for touched in program.touched[:count]:
        program.pivot_row[touched] = 0.0
    return number != NOWHERE


@kernel
def _ratio_test(program: Rowwise, count: int, sign: float, excess: float) -> tuple[int, int]:
    """The entering column's number, and how many of the first `candidates` flip.

    Columns flip in groups, each of the ratios that Harris's tolerance cannot tell apart, for as long as the row stays
    broken. Of the last group, the largest pivot enters.
    """
    candidates, entries, reduced, found = program.candidates, program.pivot_row, program.reduced, 0
    for number in program.touched[:count]:
        candidates[found] = number
        found += sign * program.moves[number] * entries[number] > _SMALLEST_PIVOT
    program.master.work += count // 3
    flips = 0
    while flips < found:
        limit = UNBOUNDED
        for number in candidates[flips:found]:
            limit = min(limit, (abs(reduced[number]) + _DUAL_TOLERANCE) / abs(entries[number]))
        end, best = flips, NOWHERE
        for place in range(flips, found):
            number = candidates[place]
            if abs(reduced[number]) <= limit * abs(entries[number]):
                column = column_of(program, number)
                excess -= abs(entries[number]) * (column.upper - column.lower)
                best = number if best == NOWHERE or abs(entries[number]) > abs(entries[best]) else best
                candidates[place], candidates[end] = candidates[end], number
                end += 1
        program.master.work += (found - flips) // 2
        if excess <= TOLERANCE or best == NOWHERE:
            return best, flips
        flips = end
    return NOWHERE, 0


@kernel
def _exchange(program: Rowwise, position: int, entering: Column, multipliers: Floats, count: int, flips: int) -> None:
    master, element = program.master, program.pivot_row[entering.group]
    leaving = master.basis[position]
    is_low = leaving.value < leaving.lower
    edge, weight = program.edge[: master.size], 0.0
    for place, value in enumerate(ftran_vector(master, multipliers)):
        edge[place] = value
        weight += multipliers[place] * multipliers[place]
    if flips > 0:
        _flip(program, flips)
    direction = ftran(master, entering)
    if (
        abs(direction[position] - element) > _DRIFT * abs(element)
        and master.factors.count > master.factors.factor_count
    ):
        master.is_stale = True
        return
    # The tolerance may have left it with the wrong sign, which would step backwards.
    if program.reduced[entering.group] * entering.side < 0.0:
        program.shifts[entering.group] -= program.reduced[entering.group]
        program.reduced[entering.group] = 0.0
    target = leaving.lower if is_low else leaving.upper
    rate, length = program.reduced[entering.group] / element, (leaving.value - target) / element
    program.objective += program.reduced[entering.group] * length
    for number in program.touched[:count]:
        program.reduced[number] -= rate * program.pivot_row[number]
    support = 0
    for place, value in enumerate(direction):
        master.support[support] = place
        support += abs(value) > _NEGLIGIBLE
    for place in master.support[:support]:
        column, ratio = master.basis[place], direction[place] / element
        column.value -= length * direction[place]
        own = program.weights[column.group] + ratio * (ratio * weight - 2.0 * edge[place])
        program.weights[column.group] = max(own, _LEAST_WEIGHT)
    master.work += master.size // 2 + 2 * support + count // 2
    entering.value += length
    _put_on_bound(program, leaving, is_low)
    program.moves[entering.group] = 0.0
    program.reduced[leaving.group], program.reduced[entering.group] = -rate, 0.0
    program.weights[entering.group] = max(weight / (element * element), _LEAST_WEIGHT)
    pivot(master, position, entering, direction)


@kernel
def _flip(program: Rowwise, flips: int) -> None:
    master = program.master
    vector = program.vector[: master.size]
    clear(vector)
    for number in program.candidates[:flips]:
        column = column_of(program, number)
        step = column.side * (column.upper - column.lower)
        _put_on_bound(program, column, column.side < 0)
        subtract_column(master, vector, column, step)
        program.objective += program.reduced[number] * step
    for position, change in enumerate(ftran_vector(master, vector)):
        master.basis[position].value += change
    master.work += master.size // 3
