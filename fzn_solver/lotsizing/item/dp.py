"""The paper's DPLS (sections 2.4 and 5.3), forward and backward, on pieces.

A pass that outgrows its budget goes on with functions that lie below the true ones, and clears
`space.is_exact`. Its bound and its filtering stay valid, but its path may not be a plan.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.jit.language import Table, kernel
from fzn_solver.lotsizing.item.chain import NO_NODE, VALUE_LIMIT, Chain, Mode, Node, Stage, Workspace, layer_of
from fzn_solver.lotsizing.item.pieces import (
    Buffer,
    Piece,
    append,
    begin,
    cheap_end,
    coarsen,
    envelope,
    finish,
    keep,
    produce,
    prune,
    translate,
    value_at,
)

# Besides a cost, a pass returns one of these.
NO_PATH = INFINITY
NO_BOUND = -INFINITY

FORWARD = 1
BACKWARD = -1
_FEWEST_INTERVALS = 4


@kernel
def path_cutoff(chain: Chain, cutoff: int) -> int:
    """A limit on the total cost, as a limit on what the stages count."""
    if cutoff > 2 * VALUE_LIMIT:
        return INFINITY
    return max(cutoff, -2 * VALUE_LIMIT) - chain.constant


@kernel
def forward(chain: Chain, space: Workspace, is_guided: bool, cutoff: int) -> int:
    """Fill in each node's cost so far, and return a lower bound on the cost of a plan.

    If guided, the backward costs must be in place, and the pass sees only plans that may cost `cutoff` at most.
    """
    return _forward_from(chain, space, 1, is_guided, cutoff)


@kernel
def resume_forward(chain: Chain, space: Workspace, period: int) -> int:
    """An unguided pass that keeps the costs before `period` from the workspace's last one, if that is not 0."""
    first = 1
    while first < len(chain.stages) and chain.stages[first].period < period:
        first += 1
    return _forward_from(chain, space, first, False, 0)


@kernel
def _forward_from(chain: Chain, space: Workspace, first: int, is_guided: bool, cutoff: int) -> int:
    space.forward_passes += 1
    if not _start_pass(chain, space, space.forward):
        return NO_BOUND
    scratch, stages = space.scratch, chain.stages
    limit = path_cutoff(chain, cutoff)
    opening = _zero_on(space.forward, stages[0].levels[0].low, stages[0].levels[0].low)
    for state, node in enumerate(layer_of(chain, stages[0])):
        node.forward = opening if state == chain.start_state else opening[:0]
    if first > 1:
        space.forward.end = stages[first - 1].forward_end
    for index in range(first, len(stages)):
        stage, before = stages[index], stages[index - 1]
        if len(stage.levels) == 0:
            return NO_PATH
        for state, node in enumerate(layer_of(chain, stage)):
            scratch.end = 0
            if (is_guided and len(node.backward) == 0) or (node.is_rejected and index == len(stages) - 1):
                node.forward = scratch.rows[:0]
                continue
            space.move.floor, space.move.ceiling = stage.levels[0].low, stage.levels[len(stage.levels) - 1].high
            if is_guided:
                _aim_at(space, node.backward)
            elif chain.corridor > 0 and stage.ends_period:
                space.move.floor = max(space.move.floor, -chain.corridor)
                space.move.ceiling = min(space.move.ceiling, chain.corridor)
            costs = before_move = scratch.rows[:0]
            label = NO_NODE
            for mode in stage.modes:
                if mode.label != label:
                    label, before_move = mode.label, _leading_to(space, layer_of(chain, before), mode.label, state)
                costs = _cross(space, stage, mode, before_move, costs, FORWARD)
            if is_guided:
                costs = prune(scratch, costs, node.backward, limit)
            node.forward = _settle(space, space.forward, stage, costs)
        stage.forward_end = space.forward.end
        if scratch.has_failed or space.forward.has_failed:
            return NO_BOUND
    return _least_cost(chain)


@kernel
def backward(chain: Chain, space: Workspace, cutoff: int) -> bool:
    """Fill in each node's cost to go, only for the levels that a plan within `cutoff` may pass.

    It needs the forward costs. False means that it gave up.
    """
    if not _start_pass(chain, space, space.backward):
        return False
    scratch, stages = space.scratch, chain.stages
    limit = path_cutoff(chain, cutoff)
    for index in range(len(stages) - 1, -1, -1):
        stage = stages[index]
        for node in layer_of(chain, stage):
            node.backward = node.forward[:0]
            if len(node.forward) == 0:
                continue
            scratch.end = 0
            _aim_at(space, node.forward)
            if index == len(stages) - 1:
                costs = _zero_on(scratch, space.move.floor, space.move.ceiling)
            else:
                after, costs = stages[index + 1], node.backward
                for mode in after.modes:
                    if node.targets[mode.label] != NO_NODE:
                        target = layer_of(chain, after)[node.targets[mode.label]]
                        costs = _cross(space, after, mode, target.backward, costs, BACKWARD)
            node.backward = _settle(space, space.backward, stage, prune(scratch, costs, node.forward, limit))
        if scratch.has_failed or space.backward.has_failed:
            return False
    return True


@kernel
def _start_pass(chain: Chain, space: Workspace, table: Buffer) -> bool:
    for buffer in (table, space.scratch):
        buffer.end, buffer.reach, buffer.has_failed = 0, chain.reach, False
    space.is_exact = True
    return chain.is_weighed


@kernel
def _zero_on(buffer: Buffer, first: int, last: int) -> Table[Piece]:
    begin(buffer)
    append(buffer, first, last, 0, 0)
    return finish(buffer)


@kernel
def _aim_at(space: Workspace, function: Table[Piece]) -> None:
    space.move.floor, space.move.ceiling = function[0].first, function[len(function) - 1].last


@kernel
def _within_budget(space: Workspace, function: Table[Piece], limit: int) -> Table[Piece]:
    if len(function) <= limit:
        return function
    space.is_exact = False
    return coarsen(space.scratch, function, limit * 3 // 4)


@kernel
def _lower(space: Workspace, left: Table[Piece], right: Table[Piece]) -> Table[Piece]:
    if len(left) == 0 and len(right) <= space.piece_limit:
        return right
    space.work += len(left) + len(right)
    return _within_budget(space, envelope(space.scratch, left, right), 4 * space.piece_limit)


@kernel
def _widest_filled_gap(moves: Table[Interval], allowed: int) -> int:
    """Gaps of up to this width must be filled to leave `allowed` intervals."""
    width, count = 0, len(moves)
    while count > allowed:
        width, count = 2 * width + 1, 1
        for index in range(1, len(moves)):
            count += moves[index].low - moves[index - 1].high - 1 > width
    return width


@kernel
def _leading_to(space: Workspace, sources: Table[Node], label: int, state: int) -> Table[Piece]:
    costs = space.scratch.rows[:0]
    for source in sources:
        if source.targets[label] == state:
            costs = _lower(space, costs, source.forward)
    return costs


@kernel
def _cross(
    space: Workspace, stage: Stage, mode: Mode, moved: Table[Piece], costs: Table[Piece], direction: int
) -> Table[Piece]:
    """Carry `moved` across a stage in one mode, and return the lower of that and `costs`."""
    if len(moved) == 0:
        return costs
    scratch, move, moves = space.scratch, space.move, mode.moves
    move.unit, move.fixed = direction * mode.unit, mode.fixed - mode.unit * stage.offset
    if not mode.is_moving:
        return _lower(space, costs, translate(scratch, moved, move, direction * stage.offset, 0))
    filled = 0
    if len(moves) > _FEWEST_INTERVALS:
        filled = _widest_filled_gap(moves, max(_FEWEST_INTERVALS, space.move_limit // len(moved)))
        space.is_exact &= filled == 0
    mark, index = scratch.end, 0
    while index < len(moves):
        low = moves[index].low
        while index + 1 < len(moves) and moves[index + 1].low - moves[index].high - 1 <= filled:
            index += 1
        high = moves[index].high
        index += 1
        low = low if low == -INFINITY else low + stage.offset
        high = high if high == INFINITY else high + stage.offset
        move.low, move.high = (low, high) if direction == FORWARD else (-high, -low)
        space.work += 8 + 4 * len(moved)
        costs = _lower(space, costs, produce(scratch, moved, move, space.window))
        if index < len(moves):
            costs = keep(scratch, mark, costs)
    return costs


@kernel
def _settle(space: Workspace, table: Buffer, stage: Stage, costs: Table[Piece]) -> Table[Piece]:
    """Store the costs of the levels that the stage allows, with its holding cost added."""
    begin(table)
    levels, holding = stage.levels, stage.holding
    i = j = k = 0
    while i < len(costs) and j < len(levels):
        piece, allowed = costs[i], levels[j]
        first, last = max(piece.first, allowed.low), min(piece.last, allowed.high)
        if first <= last:
            far = first if last == INFINITY else last
            if far > table.reach or max(abs(value_at(piece, first)), abs(value_at(piece, far))) > VALUE_LIMIT:
                table.has_failed = True
                break
            while first <= last:
                line = holding[k]
                if line.last >= first:
                    value = value_at(piece, first) + line.base + line.slope * first
                    append(table, first, min(last, line.last), piece.slope + line.slope, value)
                    if line.last >= last:
                        break
                    first = line.last + 1
                k += 1
        i += piece.last <= allowed.high
        j += allowed.high <= piece.last
    space.work += 8 + i + j
    if table.end - table.start <= space.piece_limit:
        return finish(table)
    return keep(table, table.start, _within_budget(space, finish(table), space.piece_limit))


@kernel
def _least_cost(chain: Chain) -> int:
    stage = chain.stages[len(chain.stages) - 1]
    least = NO_PATH
    for node in layer_of(chain, stage):
        for piece in node.forward:
            if cheap_end(piece) == INFINITY:
                return NO_BOUND
            least = min(least, value_at(piece, cheap_end(piece)) + chain.constant)
    return least
