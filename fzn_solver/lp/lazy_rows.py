"""Row generation: a row is active from when a solution or a ray breaks it until it has been slack for a while."""

from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lp.basis import FEASIBLE, NOWHERE, UNBOUNDED, VIOLATED, Column, Master, clear
from fzn_solver.lp.factorisation import activate, deactivate

# Solves for which a slack row stays. Nearby nodes of a search tend to need it again, and activating it is dear.
_ROW_AGE_LIMIT = 60
# Rows leave sparse factors together, once in so many solves, since that costs a refactorisation.
_SWEEP_SOLVES = 8
# A row's activity and its logical are equal but for rounding. This far apart, the basis is due to be factorised.
_DRIFT = 1e-5


@kernel
def update_rows(master: Master) -> bool:
    """Activate the rows that the solution breaks, and say whether there were any."""
    for row in master.rows:
        row.activity = 0.0
    for column in master.listed[: master.listed_count]:
        if column.value != 0.0:
            for index, number in enumerate(column.rows):
                master.rows[number].activity += column.value * column.entries[index]
            master.work += len(column.rows) // 8
    master.work += len(master.rows) // 2
    is_broken, may_drop = False, not master.is_sparse or master.clock % _SWEEP_SOLVES == 0
    for number, row in enumerate(master.rows):
        logical = row.logical
        excess = max(logical.lower - row.activity, row.activity - logical.upper)
        if row.position == NOWHERE:
            if excess > VIOLATED:
                activate(master, number)
                is_broken = True
        elif abs(row.activity - logical.value) > _DRIFT:
            master.has_drifted = True
        elif logical.position == NOWHERE or excess > VIOLATED:
            logical.last_used = master.clock
        elif may_drop and master.clock > logical.last_used + _ROW_AGE_LIMIT and master.size > 1:
            deactivate(master, number)
    return is_broken


@kernel
def record_ray(master: Master, entering: Column, sign: int, direction: Floats) -> None:
    """Note what happens to each row as `entering`, whose ftran is `direction`, moves without end."""
    clear(master.ray)
    _add_to_ray(master, entering, float(sign))
    for position, column in enumerate(master.basis[: master.size]):
        _add_to_ray(master, column, -sign * direction[position])


@kernel
def _add_to_ray(master: Master, column: Column, rate: float) -> None:
    if not column.is_logical:
        for index, row in enumerate(column.rows):
            master.ray[row] += rate * column.entries[index]


@kernel
def block_ray(master: Master) -> bool:
    """Activate the rows that the recorded ray would break, and say whether there were any."""
    size = master.size
    for number, row in enumerate(master.rows):
        rate = master.ray[number]
        bound = row.logical.upper if rate > 0.0 else -row.logical.lower
        if row.position == NOWHERE and abs(rate) > FEASIBLE and bound < UNBOUNDED:
            activate(master, number)
    return master.size > size
