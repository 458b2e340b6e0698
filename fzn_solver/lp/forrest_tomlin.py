"""Solves with sparse factors, and updates them as Forrest and Tomlin do.

A column that enters at a position is multiplied by the inverse of L, which leaves a sparse spike, and becomes U's last
column. A row operation then clears the rest of U's row there. No entry is deleted for that: a solve sets the position's
value aside while the older columns work on it.
"""

from fzn_solver.jit.language import Floats, Table, kernel
from fzn_solver.lp.etas import DROP_TOLERANCE, Eta, Factors, apply, apply_one, close, push

_NONE = -1


@kernel
def start_updates(factors: Factors, size: int) -> None:
    """After a factorisation."""
    for position in range(size):
        factors.column_at[position] = factors.row_at[position] = _NONE
    for number in range(factors.lower_count, factors.factor_count):
        factors.column_at[factors.etas[number].position] = number
    for number, eta in enumerate(factors.transposed[: factors.upper_rows]):
        factors.row_at[eta.position] = number


@kernel
def _spikes(factors: Factors) -> Table[Eta]:
    return factors.etas[factors.factor_count : factors.count]


@kernel
def _product(eta: Eta, vector: Floats) -> float:
    total, values = 0.0, eta.values
    for place, index in enumerate(eta.indices):
        total += vector[index] * values[place]
    return total


@kernel
def solve_lower(factors: Factors, vector: Floats) -> int:
    """The first half of multiplying a column by the inverse. Each of these returns its work."""
    work = apply(factors.etas[: factors.lower_count], vector)
    for eta in factors.eliminations[: len(_spikes(factors))]:
        vector[eta.position] -= _product(eta, vector)
        work += 1 + len(eta.indices) // 8
    return work


@kernel
def solve_upper(factors: Factors, vector: Floats) -> int:
    spikes, steps = _spikes(factors), 0
    for number in range(len(spikes) - 1, -1, -1):
        steps += apply_one(spikes[number], vector)
        factors.aside[number] = vector[spikes[number].position]
    work = apply(factors.etas[factors.lower_count : factors.factor_count], vector)
    for number, spike in enumerate(spikes):
        vector[spike.position] = factors.aside[number]
    return work + steps // 8


@kernel
def solve_upper_transposed(factors: Factors, vector: Floats) -> int:
    """The first half of multiplying a row by the inverse."""
    spikes = _spikes(factors)
    for number, spike in enumerate(spikes):
        factors.aside[number] = vector[spike.position]
    work = apply(factors.transposed[: factors.upper_rows], vector)
    for spike in spikes:
        vector[spike.position] = 0.0
    for number, spike in enumerate(spikes):
        vector[spike.position] = (factors.aside[number] - _product(spike, vector)) * spike.scale
        work += 1 + len(spike.indices) // 8
    return work


@kernel
def solve_lower_transposed(factors: Factors, vector: Floats) -> int:
    steps = 0
    for number in range(len(_spikes(factors)) - 1, -1, -1):
        steps += apply_one(factors.eliminations[number], vector)
    return apply(factors.transposed[factors.upper_rows : factors.transposed_count], vector) + steps // 8


@kernel
def replace_column(factors: Factors, position: int, element: float, size: int) -> None:
    """From `spike` and `inverse_row`, whose product is `-element`: the factors are those of minus the basis."""
    used, own = factors.used, factors.inverse_row[position]
    _add_eta(factors, factors.eliminations[len(_spikes(factors))], factors.inverse_row[:size], position, -1.0 / own)
    _add_eta(factors, factors.etas[factors.count], factors.spike[:size], position, 1.0)
    factors.etas[factors.count].scale = -own / element
    if factors.column_at[position] != _NONE:
        _cancel(factors.etas[factors.column_at[position]])
    if factors.row_at[position] != _NONE:
        _cancel(factors.transposed[factors.row_at[position]])
    factors.column_at[position] = factors.count
    factors.count += 1
    factors.update_entries += factors.used - used


@kernel
def _add_eta(factors: Factors, eta: Eta, vector: Floats, position: int, scale: float) -> None:
    start, vector[position] = factors.used, 0.0
    for index, value in enumerate(vector):
        if abs(scale * value) > DROP_TOLERANCE:
            push(factors, index, scale * value)
    close(factors, eta, start, position, 1.0)


@kernel
def _cancel(eta: Eta) -> None:
    eta.scale, eta.indices, eta.values = 0.0, eta.indices[:0], eta.values[:0]
