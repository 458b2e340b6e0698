"""The items, in the variables of the compact relaxation."""

from fzn_solver.branch_and_cut.program import NONE, Program
from fzn_solver.jit.language import Struct, Table, kernel


class Cell(Struct):
    """One period of an item. The first five are indices of unknowns, in the order of the slots."""

    lot: int
    inventory: int
    backlog: int
    setup: int
    demand: int
    # `start - stay` is at least the setup less the one before it. Either may be NONE.
    start: int
    stay: int
    # The stock that every plan has at its end, and its demand once the floors are netted.
    # A need below 0 is a supply, across which no cut is made.
    floor: int
    need: int


class Line(Struct):
    """An item. Its first cell stands for the time before the horizon, and has no variables."""

    initial_stock: int
    cells: Table[Cell]


class Lines(Struct):
    lines: Table[Line]
    # The opening for which the floors and needs hold.
    opening: int


@kernel
def value_at(program: Program, index: int) -> float:
    return 0.0 if index == NONE else program.unknowns[index].value


@kernel
def net_demands(program: Program, items: Lines) -> None:
    """Count each stock from its floor. A plan is then a flow that meets needs of 0 or more, and perhaps others."""
    if items.opening == program.openings:
        return
    items.opening = program.openings
    for line in items.lines:
        floor, owed = max(line.initial_stock, 0), max(-line.initial_stock, 0)
        line.cells[0].floor = floor
        for cell in line.cells[1:]:
            demand = program.unknowns[cell.demand]
            cell.floor = max(program.unknowns[cell.inventory].lower, 0)
            cell.need = owed + demand.lower + cell.floor - floor
            if cell.need < 0 and demand.lower == demand.upper:
                cell.floor, cell.need = cell.floor - cell.need, 0
            floor, owed = cell.floor, 0
