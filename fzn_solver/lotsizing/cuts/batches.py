"""Rounding cuts for lots in whole batches.

While demand is fixed, stock less backlog leaves a known remainder r by the batch b. So the stock is at least r, or the
backlog is at least b - r. The cut is the line through those two points.
"""

from fzn_solver.branch_and_cut.base import add_term, clear_base, product_plus
from fzn_solver.branch_and_cut.pool import add_cut
from fzn_solver.branch_and_cut.posting import Cuts
from fzn_solver.branch_and_cut.program import Program
from fzn_solver.cp.engine.bounds import gcd
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.jit.language import entry_point, kernel
from fzn_solver.lotsizing.cuts.items import Cell, Line, Lines, net_demands

# The product of two remainders must fit.
_LARGEST_BATCH = 1 << 30


def batch_cuts(engine: Engine, items: Lines) -> Cuts:
    return Cuts(separate_batches, items, False)


@entry_point
def separate_batches(program: Program, items: Lines) -> int:
    net_demands(program, items)
    cuts = 0
    for line in items.lines:
        cuts += _separate_item(program, line)
    return cuts


@kernel
def _separate_item(program: Program, line: Line) -> int:
    # The batch divides every lot so far that is not fixed. Until there is one, it is 0.
    batch, rest, cuts = 0, 0, 0
    for cell in line.cells[1:]:
        lot, demand = program.unknowns[cell.lot], program.unknowns[cell.demand]
        if lot.lower < lot.upper:
            batch = gcd(batch, max(lot.candidate.step, 1))
        if demand.lower < demand.upper or batch == 1 or batch > _LARGEST_BATCH:
            break
        rest += (lot.lower if lot.lower == lot.upper else 0) - cell.need
        if batch > 0:
            rest %= batch
            if rest > 0:
                cuts += _add_remainder(program, cell, batch, rest)
    return cuts


@kernel
def _add_remainder(program: Program, cell: Cell, batch: int, rest: int) -> bool:
    clear_base(program, -rest * (batch - rest))
    program.base.bound = product_plus(program.base, rest - batch, cell.floor, program.base.bound)
    add_term(program, rest - batch, cell.inventory)
    add_term(program, -rest, cell.backlog)
    return add_cut(program)
