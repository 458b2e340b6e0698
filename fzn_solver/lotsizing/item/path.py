"""Reads the cheapest plan out of the forward costs."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import first_reaching
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Stage
from fzn_solver.lotsizing.item.data import Item, Step
from fzn_solver.lotsizing.item.pieces import Piece, cheap_end, value_at


@kernel
def _cost_of_level(function: Table[Piece], level: int) -> int:
    for piece in function:
        if piece.last >= level:
            return value_at(piece, level) if piece.first <= level else INFINITY
    return INFINITY


@kernel
def _cheapest_move(function: Table[Piece], stage: Stage, arrival: int) -> tuple[int, int]:
    """The cost and the size of the best move that ends on `arrival`, before the stage's offset."""
    best, best_move = INFINITY, 0
    for piece in function:
        least = -INFINITY if piece.last == INFINITY else arrival - piece.last
        most = arrival - piece.first
        for moves in stage.moves[first_reaching(stage.moves, least) :]:
            if moves.low > most:
                break
            move = max(moves.low, least) if piece.slope < stage.move_cost else min(moves.high, most)
            if move > -INFINITY:
                cost = value_at(piece, arrival - move) + stage.move_cost * move + stage.setup_cost
                if cost < best:
                    best, best_move = cost, move
    return best, best_move


@kernel
def trace(chain: Chain, item: Item, plan: Table[Step]) -> bool:
    """Write the cheapest path of a forward pass that found a bound.

    After an inexact pass the path may cost more than the bound, or break off, in which case only the later
    periods are written and the result is False.
    """
    stages, nodes = chain.stages, chain.nodes
    last = stages[len(stages) - 1]
    best, target, level = INFINITY, NO_NODE, 0
    for index in range(last.first_node, last.end_node):
        for piece in nodes[index].forward:
            if value_at(piece, cheap_end(piece)) < best:
                best, target, level = value_at(piece, cheap_end(piece)), index, cheap_end(piece)

    for index in range(len(stages) - 1, 0, -1):
        stage, before = stages[index], stages[index - 1]
        arrival = level - stage.offset
        best, origin, move, has_moved = INFINITY, NO_NODE, 0, False
        for source in range(before.first_node, before.end_node):
            node = nodes[source]
            if node.idle_target == target and stage.can_idle:
                cost = _cost_of_level(node.forward, arrival)
                if cost < best:
                    best, origin, move, has_moved = cost, source, 0, False
            if node.move_target == target:
                cost, size = _cheapest_move(node.forward, stage, arrival)
                if cost < best:
                    best, origin, move, has_moved = cost, source, size, True
        if origin == NO_NODE:
            return False
        step = plan[stage.period]
        if stage.ends_period:
            step.stock = stage.residue + chain.grain * level
            step.demand = item.periods[stage.period].demand[0].low - (0 if stage.produces else move)
        if stage.produces:
            step.lot, step.setup = chain.grain * move, int(has_moved)
        target, level = origin, arrival - move
    return True
