"""Which values lie on a plan within a cutoff (the paper's section 5.3), once both passes have run."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, covers, first_reaching, include, members_of
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.item.chain import NO_NODE, Chain, Stage, Workspace, close_intervals, new_intervals
from fzn_solver.lotsizing.item.dp import path_cutoff
from fzn_solver.lotsizing.item.pieces import Piece, at_most_zero, prune, shifted, translate, value_at


@kernel
def supported_levels(chain: Chain, index: int, space: Workspace) -> Table[Interval]:
    """The levels after a stage. The result lasts until the next call."""
    stage, kept = chain.stages[index], space.kept_levels
    kept.count = 0
    for node in chain.nodes[stage.first_node : stage.end_node]:
        for piece in node.backward:
            include(kept, piece.first, piece.last)
    return members_of(kept)


@kernel
def can_idle(chain: Chain, index: int, space: Workspace, cutoff: int) -> bool:
    stage, before = chain.stages[index], chain.stages[index - 1]
    scratch, move = space.scratch, space.move
    move.unit, move.fixed, move.floor, move.ceiling = 0, 0, -INFINITY, INFINITY
    for node in chain.nodes[before.first_node : before.end_node]:
        if stage.can_idle and node.idle_target != NO_NODE and len(node.backward) > 0:
            scratch.end = 0
            arrivals = translate(scratch, node.forward, move, stage.offset, 0)
            if len(prune(scratch, arrivals, chain.nodes[node.idle_target].backward, path_cutoff(chain, cutoff))) > 0:
                return True
    return False


@kernel
def supported_moves(chain: Chain, index: int, space: Workspace, cutoff: int) -> Table[Interval]:
    """The moves of a stage. The result lasts until the next call.

    Every pair of pieces across the stage is a candidate. If there are too many pairs, all moves stay.
    """
    stage, before = chain.stages[index], chain.stages[index - 1]
    limit, kept = path_cutoff(chain, cutoff), space.kept_moves
    kept.count = 0
    if len(stage.moves) == 0:
        return stage.moves
    least, most = stage.moves[0].low, stage.moves[len(stage.moves) - 1].high
    for node in chain.nodes[before.first_node : before.end_node]:
        if node.move_target == NO_NODE:
            continue
        space.scratch.end = 0
        departures = prune(space.scratch, node.forward, node.backward, INFINITY)
        arrivals = chain.nodes[node.move_target].backward
        if len(departures) * len(arrivals) > space.move_limit:
            return stage.moves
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
                    _include_affordable(kept, stage, departure, arrival, limit)
    return _common(space, members_of(kept), stage.moves)


@kernel
def _include_affordable(kept: IntervalSet, stage: Stage, departure: Piece, arrival: Piece, limit: int) -> None:
    """The cheapest way between two pieces is convex in the move: two lines that meet in a kink."""
    low = arrival.first - departure.last - stage.offset
    high = arrival.last - departure.first - stage.offset
    left, right = stage.move_cost - departure.slope, stage.move_cost + arrival.slope
    kink = arrival.first - departure.first - stage.offset
    if left > right:
        left, right = right, left
        kink = arrival.last - departure.last - stage.offset
    excess = value_at(departure, departure.last) + arrival.value + stage.setup_cost + stage.move_cost * low - limit
    first, last = at_most_zero(low, kink, left, excess)
    include(kept, first, last)
    first, last = at_most_zero(kink, high, right, excess + left * (kink - low))
    include(kept, first, last)


@kernel
def _common(space: Workspace, left: Table[Interval], right: Table[Interval]) -> Table[Interval]:
    mark = space.interval_count
    common = new_intervals(space)
    for interval in left:
        for other in right[first_reaching(right, interval.low) :]:
            if other.low > interval.high:
                break
            include(common, max(interval.low, other.low), min(interval.high, other.high))
    result = close_intervals(space)
    space.interval_count = mark
    return result
