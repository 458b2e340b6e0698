"""Path inequalities, which take in the (l, S) inequalities and their forms with backlog and start-ups.

The demand of periods k..l comes from the stock before k, the backlog after l, or a lot in between. Each lot gives
that demand no more than the least of several terms: itself, its setup times what it can serve, and so on.
"""

from fzn_solver.branch_and_cut.base import add_term, clear_base, product_plus
from fzn_solver.branch_and_cut.pool import LEAST_EFFICACY, add_cut
from fzn_solver.branch_and_cut.posting import Cuts
from fzn_solver.branch_and_cut.program import NONE, Program
from fzn_solver.branch_and_cut.rounding import round_base
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Ints, Struct, Table, entry_point, kernel
from fzn_solver.lotsizing.cuts.items import Cell, Lines, net_demands, value_at
from fzn_solver.lp.basis import UNBOUNDED

# A path with more demands spans several lots, and follows from shorter ones. Sparse demand needs more periods.
_MOST_DEMANDS = 14
_LONGEST_PATH = 28
_LONGEST_ROUNDED = 8
# Needs up to this can be summed along a path.
_LARGEST_NEED = 1 << 50

# The terms for period u: the lot, or a setup that serves u..l, k..u, u alone, or k..l. All but the first and the last
# add the backlog before u, the stock after u, or both. A start-up serves u..l, after a setup or a start-up that does.
_LOT, _FORWARD, _BACKWARD, _ALONE, _WHOLE, _START = 0, 1, 2, 3, 4, 5


class Paths(Struct):
    items: Lines
    # For each period of a path and each state, in a run or not: its term, and the state before it.
    terms: Ints
    origins: Ints
    state: int


def path_cuts(engine: Engine, items: Lines) -> Cuts:
    return Cuts(
        separate_paths,
        engine.new(Paths, items=items, terms=Zeros(2 * _LONGEST_PATH), origins=Zeros(2 * _LONGEST_PATH)),
        True,
    )


@entry_point
def separate_paths(program: Program, paths: Paths) -> int:
    net_demands(program, paths.items)
    cuts = 0
    for line in paths.items.lines:
        for first in range(1, len(line.cells)):
            cuts += _separate_from(program, paths, line.cells[first - 1 : min(first + _LONGEST_PATH, len(line.cells))])
    return cuts


@kernel
def _is_fractional(program: Program, cell: Cell) -> bool:
    setup = value_at(program, cell.setup)
    return 1e-4 < setup < 1 - 1e-4 or 1e-4 < value_at(program, cell.stay) < 1 - 1e-4


@kernel
def _stock(program: Program, cell: Cell) -> float:
    return 0.0 if cell.inventory == NONE else value_at(program, cell.inventory) - cell.floor


@kernel
def _separate_from(program: Program, paths: Paths, cells: Table[Cell]) -> int:
    """The most violated path that starts after the first cell."""
    best, score, need, has_fraction, cuts = 0, LEAST_EFFICACY, 0, False, 0
    opening, scale = _stock(program, cells[0]), program.unknowns[cells[1].lot].scale
    demands = 0
    for end in range(2, len(cells) + 1):
        last = cells[end - 1]
        demands += last.need > 0
        if demands >= _MOST_DEMANDS or not 0 <= last.need < _LARGEST_NEED:
            break
        need, has_fraction = need + last.need, has_fraction or _is_fractional(program, last)
        lack = need - opening - value_at(program, last.backlog)
        if has_fraction and last.need > 0 and lack > 0.0:
            efficacy = (lack - _least_supply(program, paths, cells[:end], need)) / (scale + need)
            best, score = (end, efficacy) if efficacy > score else (best, score)
            if (
                program.is_first_node
                and end <= _LONGEST_ROUNDED
                and cuts == 0
                and program.unknowns[cells[1].lot].upper < need
            ):
                cuts += _round_path(program, cells[:end], need)
    program.work += len(cells)
    if best > 0:
        need = 0
        for cell in cells[1:best]:
            need += cell.need
        _least_supply(program, paths, cells[:best], need)
        cuts += _add_path(program, paths, cells[:best], need)
    return cuts


@kernel
def _reach(program: Program, cell: Cell, term: int, before: int, need: int) -> int:
    """What the setup is multiplied by. The periods before this one need `before`."""
    if term in (_FORWARD, _START):
        return need - before
    if term == _WHOLE:
        return min(need, program.unknowns[cell.lot].upper)
    return cell.need + (before if term == _BACKWARD else 0)


@kernel
def _least_supply(program: Program, paths: Paths, cells: Table[Cell], need: int) -> float:
    """A shortest path, since a start-up needs a run before it. The best final state is left in `paths.state`."""
    outside, inside, before = 0.0, UNBOUNDED, 0
    for place in range(1, len(cells)):
        cell = cells[place]
        setup, ahead = value_at(program, cell.setup), need - before
        late = value_at(program, cells[place - 1].backlog) if place > 1 else 0.0
        held = _stock(program, cell) if place < len(cells) - 1 else 0.0
        term, least = _LOT, value_at(program, cell.lot)
        for other, supply in (
            (_WHOLE, _reach(program, cell, _WHOLE, before, need) * setup),
            (_BACKWARD, (before + cell.need) * setup + held),
            (_ALONE, cell.need * setup + held + late),
        ):
            term, least = (other, supply) if supply < least else (term, least)
        run_term, run_origin, run = _FORWARD, int(inside < outside), min(outside, inside) + ahead * setup + late
        if cell.start != NONE:
            started = inside + ahead * (value_at(program, cell.start) - value_at(program, cell.stay)) + late
            run_term, run_origin, run = (_START, 1, started) if started < run else (run_term, run_origin, run)
        paths.terms[2 * place - 2], paths.origins[2 * place - 2] = term, int(inside < outside)
        paths.terms[2 * place - 1], paths.origins[2 * place - 1] = run_term, run_origin
        outside, inside, before = min(outside, inside) + least, run, before + cell.need
    program.work += 3 * len(cells)
    paths.state = int(inside <= outside)
    return min(outside, inside)


@kernel
def _subtract_stock(program: Program, cell: Cell) -> None:
    if cell.inventory != NONE:
        add_term(program, -1, cell.inventory)
        program.base.bound = product_plus(program.base, -1, cell.floor, program.base.bound)


@kernel
def _start_path(program: Program, cells: Table[Cell], need: int) -> None:
    clear_base(program, -need)
    _subtract_stock(program, cells[0])
    add_term(program, -1, cells[len(cells) - 1].backlog)


@kernel
def _add_path(program: Program, paths: Paths, cells: Table[Cell], need: int) -> bool:
    _start_path(program, cells, need)
    state, before = paths.state, need
    for place in range(len(cells) - 1, 0, -1):
        cell, term = cells[place], paths.terms[2 * place - 2 + state]
        state, before = paths.origins[2 * place - 2 + state], before - cell.need
        if term == _LOT:
            add_term(program, -1, cell.lot)
            continue
        reach = _reach(program, cell, term, before, need)
        add_term(program, -reach, cell.start if term == _START else cell.setup)
        if term == _START and cell.stay != NONE:
            add_term(program, reach, cell.stay)
        if term in (_FORWARD, _START, _ALONE) and place > 1:
            add_term(program, -1, cells[place - 1].backlog)
        if term in (_BACKWARD, _ALONE) and place < len(cells) - 1:
            _subtract_stock(program, cell)
    return add_cut(program)


@kernel
def _round_path(program: Program, cells: Table[Cell], need: int) -> bool:
    """Where one lot cannot meet the need, rounding counts the setups that it takes."""
    _start_path(program, cells, need)
    for cell in cells[1:]:
        add_term(program, -1, cell.lot)
    return round_base(program, 0)
