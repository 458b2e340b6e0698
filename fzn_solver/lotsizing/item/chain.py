"""An item restated as the DP's graph: a chain of stages, each of which moves the stock once.

A period is one stage, which produces and serves a fixed demand, or two where its demand is a variable. Each stage
ends in a layer of nodes: one node, or the states of an automaton. Stage 0 is the initial stock. A stage is crossed in
one of its modes, each of which has a linear cost and a label for the automaton (see `weights.py`).

Where all lots are multiples of a `grain`, the chain counts in grains: stock = residue + grain * level.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import Interval, IntervalSet, divide_up, gcd, include, members_of
from fzn_solver.jit.language import Ints, Struct, Table, kernel
from fzn_solver.lotsizing.item.data import Item, Period
from fzn_solver.lotsizing.item.pieces import Buffer, Move, Piece

NO_NODE = -1
# The labels of the two modes that a plain item has.
IDLE, MOVE = 0, 1
# A stage adds a few products below PRODUCT_LIMIT to values below VALUE_LIMIT, so that every sum fits.
PRODUCT_LIMIT = 2**55
VALUE_LIMIT = 2**59


class Node(Struct):
    # For each label, the state after the next stage, or NO_NODE.
    targets: Ints
    # In the last layer: no plan may end here.
    is_rejected: bool
    # The least cost up to here and from here on. Both count the holding cost of this node's stage.
    forward: Table[Piece]
    backward: Table[Piece]


class Mode(Struct):
    label: int
    # For the caller, who gets it back in the plan.
    choice: int
    # If not, its only move is 0.
    is_moving: bool
    moves: Table[Interval]
    fixed: int
    unit: int
    is_supported: bool


class Line(Struct):
    """`base + slope * level`, from the line before it up to `last`."""

    last: int
    base: int
    slope: int


class Stage(Struct):
    period: int
    produces: bool
    ends_period: bool
    first_node: int
    end_node: int
    # How much of the forward table is used up to here.
    forward_end: int

    # The level changes by `offset`, plus a move unless the stage idles.
    moves: Table[Interval]
    can_idle: bool
    offset: int
    levels: Table[Interval]
    residue: int

    modes: Table[Mode]
    # The cost of ending on each level.
    holding: Table[Line]


class Chain(Struct):
    stages: Table[Stage]
    nodes: Table[Node]
    start_state: int
    grain: int
    # The largest finite move or offset, and whether any move is unbounded.
    extent: int
    is_open: bool
    reach: int
    # The cost of fixed demands, which no stage counts.
    constant: int
    # False if the stock has no lower bound or the numbers are too large. The DP then says nothing.
    is_shaped: bool
    is_weighed: bool
    # Unless 0, a forward pass keeps this close to level 0 at each period's end. Its result is then no bound.
    corridor: int


class Workspace(Struct):
    """Scratch for the DP, shared by all the chains of one engine."""

    forward: Buffer
    backward: Buffer
    scratch: Buffer
    window: Ints
    move: Move
    # Holds the intervals of every item and chain in use. Whoever loads items resets `interval_count`.
    intervals: Table[Interval]
    interval_count: int
    builder: IntervalSet
    kept_moves: IntervalSet
    kept_levels: IntervalSet
    kept_in_mode: IntervalSet
    zero: Table[Interval]
    # Hold the costs of the chain that was weighed last.
    modes: Table[Mode]
    mode_count: int
    lines: Table[Line]
    line_count: int
    # The budget of a pass: pieces in one function, and pieces times intervals in one stage.
    piece_limit: int
    move_limit: int
    is_exact: bool
    forward_passes: int
    work: int


@kernel
def new_intervals(space: Workspace) -> IntervalSet:
    """Start a list. Once half of the rows are used, each further list gets one row, and so becomes its hull."""
    room = max(1, len(space.intervals) // 2 - space.interval_count)
    space.builder.rows = space.intervals[space.interval_count : space.interval_count + room]
    space.builder.count = 0
    return space.builder


@kernel
def close_intervals(space: Workspace) -> Table[Interval]:
    space.interval_count += space.builder.count
    return members_of(space.builder)


@kernel
def _grain_of(item: Item) -> int:
    grain = 0
    for period in item.periods:
        if period.demand[0].low != period.demand[len(period.demand) - 1].high:
            return 1
        common = 0
        for lots in period.lots:
            common = gcd(common, lots.low) if lots.low == lots.high else 1
            if common == 1:
                break
        if common > 0 and common % period.batch != 0:
            common = period.batch
        grain = gcd(grain, common)
        if grain == 1:
            break
    return max(grain, 1)


@kernel
def _in_grains(space: Workspace, values: Table[Interval], residue: int, grain: int) -> Table[Interval]:
    if grain == 1:
        return values
    levels = new_intervals(space)
    for interval in values:
        low = -INFINITY if interval.low == -INFINITY else divide_up(interval.low - residue, grain)
        include(levels, low, INFINITY if interval.high == INFINITY else (interval.high - residue) // grain)
    return close_intervals(space)


@kernel
def _only(space: Workspace, low: int, high: int) -> Table[Interval]:
    include(new_intervals(space), low, high)
    return close_intervals(space)


@kernel
def _shape_production(space: Workspace, stage: Stage, before: Stage, period: Period, grain: int) -> None:
    stage.moves = _in_grains(space, period.lots, 0, grain)
    stage.can_idle = period.can_idle
    if stage.ends_period:
        left = before.residue - period.demand[0].low
        stage.residue, stage.offset = left % grain, left // grain
        stage.levels = _in_grains(space, period.stock, stage.residue, grain)
    else:
        stage.residue, stage.offset = before.residue, 0
        stage.levels = _only(space, before.levels[0].low if len(before.levels) > 0 else 0, INFINITY)


@kernel
def _shape_demand(space: Workspace, stage: Stage, before: Stage, period: Period, grain: int) -> None:
    # The least demand goes into the offset. With a grain above 1 that is all of it.
    least = period.demand[0].low
    left = before.residue - least
    stage.residue, stage.offset = left % grain, left // grain
    moves = new_intervals(space)
    for index in range(len(period.demand) - 1, -1, -1):
        demand = period.demand[index]
        include(moves, -INFINITY if demand.high == INFINITY else least - demand.high, least - demand.low)
    stage.moves = close_intervals(space)
    stage.can_idle = False
    stage.levels = _in_grains(space, period.stock, stage.residue, grain)


@kernel
def shape(chain: Chain, item: Item, space: Workspace) -> None:
    """Take over what the item allows. The chain keeps views of the item's intervals."""
    grain = chain.grain = _grain_of(item)
    start = chain.stages[0]
    start.residue = item.initial_stock % grain
    start.levels = _only(space, item.initial_stock // grain, item.initial_stock // grain)
    chain.extent, chain.is_open, chain.is_shaped = abs(item.initial_stock // grain), False, True
    for index in range(1, len(chain.stages)):
        stage, before = chain.stages[index], chain.stages[index - 1]
        period = item.periods[stage.period]
        if stage.produces:
            _shape_production(space, stage, before, period, grain)
        else:
            _shape_demand(space, stage, before, period, grain)
        chain.extent = max(chain.extent, abs(stage.offset))
        if len(stage.levels) > 0:
            chain.is_shaped &= stage.levels[0].low > -INFINITY
            chain.extent = max(chain.extent, abs(stage.levels[0].low))
        if len(stage.moves) > 0:
            for moves in (stage.moves[0], stage.moves[len(stage.moves) - 1]):
                for end in (abs(moves.low), abs(moves.high)):
                    chain.is_open |= end == INFINITY
                    chain.extent = max(chain.extent, end if end < INFINITY else 0)


@kernel
def layer_of(chain: Chain, stage: Stage) -> Table[Node]:
    return chain.nodes[stage.first_node : stage.end_node]
