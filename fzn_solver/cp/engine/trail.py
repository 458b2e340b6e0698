"""Backtracking. A domain or cell is saved once a level, so the room that a level needs is known in advance."""

from fzn_solver.cp.engine.store import Cell, Store, Var
from fzn_solver.jit.language import kernel


@kernel
def can_open_level(store: Store) -> bool:
    return (
        store.depth < len(store.levels)
        and store.saved_domain_count + len(store.variables) <= len(store.saved_domains)
        and store.saved_cell_count + store.cell_count <= len(store.saved_cells)
    )


@kernel
def open_level(store: Store) -> None:
    level = store.levels[store.depth]
    level.domains = store.saved_domain_count
    level.cells = store.saved_cell_count
    level.entailed = store.entailed_count
    level.gaps = store.gap_pool_used
    level.stamp = store.stamp
    store.depth += 1
    store.last_stamp += 1
    store.stamp = store.last_stamp


@kernel
def close_level(store: Store) -> None:
    """Undo everything since the matching `open_level`. The queue must be empty."""
    store.depth -= 1
    level = store.levels[store.depth]
    for saved in store.saved_domains[level.domains : store.saved_domain_count]:
        variable = saved.variable
        variable.lower, variable.upper = saved.lower, saved.upper
        variable.gaps, variable.gap_room = saved.gaps, saved.gap_room
        variable.stamp = saved.stamp
    for entry in store.saved_cells[level.cells : store.saved_cell_count]:
        entry.cell.value, entry.cell.stamp = entry.value, entry.stamp
    for index in store.entailed[level.entailed : store.entailed_count]:
        store.propagators[index].is_busy = False
    store.saved_domain_count = level.domains
    store.saved_cell_count = level.cells
    store.entailed_count = level.entailed
    store.gap_pool_used = level.gaps
    store.stamp = level.stamp


@kernel
def save_domain(store: Store, variable: Var) -> None:
    if variable.stamp != store.stamp:
        saved = store.saved_domains[store.saved_domain_count]
        store.saved_domain_count += 1
        saved.variable = variable
        saved.lower, saved.upper = variable.lower, variable.upper
        saved.gaps, saved.gap_room = variable.gaps, variable.gap_room
        saved.stamp = variable.stamp
        variable.stamp = store.stamp
        variable.gap_room = 0


@kernel
def assign(store: Store, cell: Cell, value: int) -> None:
    if cell.stamp != store.stamp:
        saved = store.saved_cells[store.saved_cell_count]
        store.saved_cell_count += 1
        saved.cell, saved.value, saved.stamp = cell, cell.value, cell.stamp
        cell.stamp = store.stamp
    cell.value = value
