"""Which values lie on a plan within a cutoff (the paper's section 5.3), once both passes have run."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, covers, first_reaching, include, members_of
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Mode, Stage, Workspace, layer_of
from fzn_solver.lotsizing.item.dp import path_cutoff
from fzn_solver.lotsizing.item.pieces import Piece, at_most_zero, prune, shifted, translate, value_at


@kernel
def supported_levels(chain: Chain, index: int, space: Workspace) -> Table[Interval]:
    """The levels after a stage. The result lasts until the next call."""
    stage, kept = chain.stages[index], space.kept_levels
    kept.count = 0
    for node in layer_of(chain, stage):
        for piece in node.backward:
            include(kept, piece.first, piece.last)
    return members_of(kept)


@kernel
def can_idle(chain: Chain, index: int, space: Workspace, cutoff: int) -> bool:
    """Like `supported_moves`, it notes which of the modes that it looks at are supported."""
    stage, before = chain.stages[index], chain.stages[index - 1]
    scratch, move, is_possible = space.scratch, space.move, False
    for mode in stage.modes:
        if mode.is_moving:
            continue
        mode.is_supported = False
        move.unit, move.fixed, move.floor, move.ceiling = 0, mode.fixed, -INFINITY, INFINITY
        for node in layer_of(chain, before):
            if not mode.is_supported and node.targets[mode.label] != NO_NODE and len(node.backward) > 0:
                scratch.end = 0
                arrivals = translate(scratch, node.forward, move, stage.offset, 0)
                rest = layer_of(chain, stage)[node.targets[mode.label]].backward
                mode.is_supported = len(prune(scratch, arrivals, rest, path_cutoff(chain, cutoff))) > 0
        is_possible |= mode.is_supported
    return is_possible


@kernel
def supported_moves(chain: Chain, index: int, space: Workspace, cutoff: int) -> Table[Interval]:
    """The moves of a stage. The result lasts until the next call."""
    kept = space.kept_moves
    kept.count = 0
    for mode in chain.stages[index].modes:
        if mode.is_moving:
            mode.is_supported = False
            for interval in _affordable_moves(chain, index, mode, space, path_cutoff(chain, cutoff)):
                for allowed in mode.moves[first_reaching(mode.moves, interval.low) :]:
                    if allowed.low > interval.high:
                        break
                    include(kept, max(interval.low, allowed.low), min(interval.high, allowed.high))
                    mode.is_supported = True
    return members_of(kept)


@kernel
def _affordable_moves(chain: Chain, index: int, mode: Mode, space: Workspace, limit: int) -> Table[Interval]:
    """Every pair of pieces across the stage is a candidate. If there are too many pairs, all moves stay."""
    stage, kept = chain.stages[index], space.kept_in_mode
    kept.count = 0
    least, most = mode.moves[0].low, mode.moves[len(mode.moves) - 1].high
    for node in layer_of(chain, chain.stages[index - 1]):
        if node.targets[mode.label] == NO_NODE:
            continue
        space.scratch.end = 0
        departures = prune(space.scratch, node.forward, node.backward, INFINITY)
        arrivals = layer_of(chain, stage)[node.targets[mode.label]].backward
        if len(departures) * len(arrivals) > space.move_limit:
            return mode.moves
        for departure in departures:
            space.work += len(arrivals)
            for arrival in arrivals:
                low = -INFINITY if departure.last == INFINITY else arrival.first - departure.last - stage.offset
                high = shifted(arrival.last, -departure.first - stage.offset)
                if low > most:
                    break
                if high < least or covers(members_of(kept), max(low, least), min(high, most)):
                    continue
                if limit == INFINITY or low == -INFINITY or high == INFINITY:
                    include(kept, low, high)
                else:
                    _include_affordable(kept, stage, mode, departure, arrival, limit)
    return members_of(kept)


@kernel
def _include_affordable(
    kept: IntervalSet, stage: Stage, mode: Mode, departure: Piece, arrival: Piece, limit: int
) -> None:
    """The cheapest way between two pieces is convex in the move: two lines that meet in a kink."""
    low = arrival.first - departure.last - stage.offset
    high = arrival.last - departure.first - stage.offset
    left, right = mode.unit - departure.slope, mode.unit + arrival.slope
    kink = arrival.first - departure.first - stage.offset
    if left > right:
        left, right = right, left
        kink = arrival.last - departure.last - stage.offset
    excess = value_at(departure, departure.last) + arrival.value + mode.fixed + mode.unit * low - limit
    first, last = at_most_zero(low, kink, left, excess)
    include(kept, first, last)
    first, last = at_most_zero(kink, high, right, excess + left * (kink - low))
    include(kept, first, last)
