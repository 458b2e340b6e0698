"""Reads the cheapest plan out of the forward costs."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import first_reaching
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Mode, layer_of
from fzn_solver.lotsizing.item.data import Item, Step
from fzn_solver.lotsizing.item.pieces import Piece, cheap_end, value_at


@kernel
def _cheapest_move(function: Table[Piece], mode: Mode, arrival: int) -> tuple[int, int]:
    """The cost and the size of the best move that ends on `arrival`, before the stage's offset."""
    best, best_move = INFINITY, 0
    for piece in function:
        least = -INFINITY if piece.last == INFINITY else arrival - piece.last
        most = arrival - piece.first
        if most < mode.moves[0].low:
            break
        for moves in mode.moves[first_reaching(mode.moves, least) :]:
            if moves.low > most:
                break
            move = max(moves.low, least) if piece.slope < mode.unit else min(moves.high, most)
            if move > -INFINITY:
                cost = value_at(piece, arrival - move) + mode.unit * move + mode.fixed
                if cost < best:
                    best, best_move = cost, move
    return best, best_move


@kernel
def trace(chain: Chain, item: Item, plan: Table[Step]) -> bool:
    """Write the cheapest path of a forward pass that found a bound.

    After an inexact pass the path may cost more than the bound, or break off, in which case only the later
    periods are written and the result is False.
    """
    stages = chain.stages
    last = stages[len(stages) - 1]
    best, target, level = INFINITY, NO_NODE, 0
    for index, node in enumerate(layer_of(chain, last)):
        for piece in node.forward:
            if value_at(piece, cheap_end(piece)) < best:
                best, target, level = value_at(piece, cheap_end(piece)), index, cheap_end(piece)

    for index in range(len(stages) - 1, 0, -1):
        stage, before = stages[index], stages[index - 1]
        arrival = level - stage.offset
        best, origin, move, has_moved, choice = INFINITY, NO_NODE, 0, False, 0
        for source, node in enumerate(layer_of(chain, before)):
            for mode in stage.modes:
                if node.targets[mode.label] == target:
                    cost, size = _cheapest_move(node.forward, mode, arrival)
                    if cost < best:
                        best, origin, move, has_moved, choice = cost, source, size, mode.is_moving, mode.choice
        if origin == NO_NODE:
            return False
        step = plan[stage.period]
        if stage.ends_period:
            step.stock = stage.residue + chain.grain * level
            step.demand = item.periods[stage.period].demand[0].low - (0 if stage.produces else move)
        if stage.produces:
            step.lot, step.setup, step.choice = chain.grain * move, int(has_moved), choice
        target, level = origin, arrival - move
    return True
