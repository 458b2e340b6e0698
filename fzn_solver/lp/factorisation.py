"""Solves with the basis, and changes it: through a dense inverse while it is small, and sparse factors beyond."""

from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lp.basis import NOWHERE, Column, Master, add_multiple, clear, copy, dot
from fzn_solver.lp.dense_inverse import (
    grow_inverse,
    inverse_column,
    invert,
    multiply_column,
    shrink_inverse,
    update_inverse,
)
from fzn_solver.lp.forrest_tomlin import (
    replace_column,
    solve_lower,
    solve_lower_transposed,
    solve_upper,
    solve_upper_transposed,
)
from fzn_solver.lp.sparse_lu import factorise

# A basis turns dense again only at this share of the limit, so that one near it does not change at every solve.
_DENSE_AGAIN = 0.8
# Rounding errors build up along the updates of sparse factors.
MOST_UPDATES = 200


@kernel
def refactor(master: Master) -> bool:
    """Returns whether the columns' values and sides still hold."""
    master.is_sparse = master.size > master.dense_limit * (_DENSE_AGAIN if master.is_sparse else 1.0)
    master.is_stale = master.has_drifted = False
    if master.is_sparse:
        return factorise(master)
    invert(master)
    return False


@kernel
def ftran(master: Master, column: Column) -> Floats:
    """Solve `B x = column`: the column in terms of the basis."""
    if not master.is_sparse:
        return multiply_column(master, column)
    direction = master.direction[: master.size]
    clear(direction)
    subtract_column(master, direction, column, 1.0)
    master.work += solve_lower(master.factors, direction) + len(column.rows) // 4
    copy(master.factors.spike, direction)
    master.work += solve_upper(master.factors, direction)
    return direction


@kernel
def subtract_column(master: Master, vector: Floats, column: Column, factor: float) -> None:
    for index, row in enumerate(column.rows):
        position = master.rows[row].position
        if position != NOWHERE:
            vector[position] -= factor * column.entries[index]


@kernel
def ftran_vector(master: Master, vector: Floats) -> Floats:
    """Solve `B x = vector`."""
    values = master.direction[: master.size]
    if master.is_sparse:
        for position, value in enumerate(vector):
            values[position] = -value
        master.work += solve_lower(master.factors, values)
        master.work += solve_upper(master.factors, values)
        return values
    clear(values)
    for position, value in enumerate(vector):
        if value != 0.0:
            add_multiple(values, inverse_column(master, position), value)
    master.work += master.size * master.size // 12
    return values


@kernel
def btran(master: Master, costs: Floats) -> Floats:
    """Solve `y B = costs`."""
    result = master.right_side[: master.size]
    if master.is_sparse:
        for position, cost in enumerate(costs):
            result[position] = -cost
        master.work += solve_upper_transposed(master.factors, result)
        master.work += solve_lower_transposed(master.factors, result)
    else:
        for position in range(master.size):
            result[position] = dot(costs, inverse_column(master, position))
    return result


@kernel
def inverse_row(master: Master, position: int) -> Floats:
    result = master.right_side[: master.size]
    if master.is_sparse:
        clear(result)
        result[position] = -1.0
        master.work += solve_upper_transposed(master.factors, result)
        copy(master.factors.inverse_row, result)
        master.work += solve_lower_transposed(master.factors, result)
    else:
        for place in range(master.size):
            result[place] = inverse_column(master, place)[position]
    return result


@kernel
def pivot(master: Master, position: int, entering: Column, direction: Floats) -> None:
    """Put `entering` in the basis. The last `ftran` was its own, and the last `inverse_row` that of `position`."""
    master.basis[position].position = NOWHERE
    master.basis[position], entering.position = entering, position
    master.pivots += 1
    if not master.is_sparse:
        update_inverse(master, position, direction)
        return
    factors = master.factors
    replace_column(factors, position, direction[position], master.size)
    master.work += master.size // 4
    # A pivot costs least on average if the updates may add as much work as the factorisation took.
    factors.credit -= factors.update_entries // 5
    is_full = factors.used + 2 * master.size > len(factors.indices)
    master.is_stale = is_full or factors.credit < 0 or factors.count - factors.factor_count >= MOST_UPDATES


@kernel
def activate(master: Master, row: int) -> None:
    """Add a row, with its logical in the basis. Sparse factors go stale, so any number of rows costs one new LU."""
    last, logical = master.size, master.rows[row].logical
    master.active[last], master.basis[last] = row, logical
    master.rows[row].position = logical.position = last
    logical.value, logical.last_used = master.rows[row].activity, master.clock
    master.size += 1
    master.is_stale |= master.is_sparse or master.size > master.dense_limit
    if not master.is_stale:
        grow_inverse(master, row)


@kernel
def deactivate(master: Master, row: int) -> None:
    """Remove a row whose logical is in the basis."""
    last, logical = master.size - 1, master.rows[row].logical
    place, position = master.rows[row].position, logical.position
    master.is_stale |= master.is_sparse
    if not master.is_stale:
        shrink_inverse(master, place, position)
    master.active[place], master.basis[position] = master.active[last], master.basis[last]
    master.rows[master.active[place]].position, master.basis[position].position = place, position
    master.rows[row].position = logical.position = NOWHERE
    master.duals[row] = 0.0
    master.size = last
