"""Puts costs on a chain that `shape` has seen, and decides whether 64 bits can hold them.

`weigh` sets linear costs. After it, a caller may give any stage other modes or another holding cost.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.bounds import divide_up, first_reaching, include
from fzn_solver.jit.language import Table, kernel, resized
from fzn_solver.lotsizing.item.chain import (
    IDLE,
    MOVE,
    PRODUCT_LIMIT,
    Chain,
    Mode,
    Stage,
    Workspace,
    close_intervals,
    new_intervals,
)
from fzn_solver.lotsizing.item.data import Costs, Item


@kernel
def weigh(chain: Chain, item: Item, costs: Table[Costs], space: Workspace) -> None:
    grain = chain.grain
    steepest = total = constant = 1.0
    for index in range(len(costs)):
        cost = costs[index]
        slope = float(grain) * float(max(abs(cost.unit), abs(cost.holding), abs(cost.backlog), abs(cost.demand)))
        steepest, total = max(steepest, slope), total + 2.0 * slope
        constant += abs(float(cost.setup)) + abs(float(cost.demand) * float(item.periods[index].demand[0].low))
    # An open-ended piece gathers the slopes of all periods, and is evaluated wherever another piece ends.
    chain.reach = int(PRODUCT_LIMIT / (total if chain.is_open else steepest))
    chain.is_weighed = chain.is_shaped and chain.extent < chain.reach and constant < PRODUCT_LIMIT
    if not chain.is_weighed:
        return
    chain.constant = space.mode_count = space.line_count = 0
    clear_holding(space, chain.stages[0])
    _append_line(space, chain.stages[0], INFINITY, 0, 0)
    for stage in chain.stages[1:]:
        cost = costs[stage.period]
        clear_modes(space, stage)
        if stage.can_idle:
            _append_mode(space, stage, IDLE, IDLE, False, 0, 0).moves = space.zero
        if len(stage.moves) > 0:
            fixed, unit = (cost.setup, cost.unit) if stage.produces else (0, -cost.demand)
            _append_mode(space, stage, MOVE, MOVE, True, fixed, grain * unit).moves = stage.moves
        holding, backlog = (cost.holding, cost.backlog) if stage.ends_period else (0, 0)
        clear_holding(space, stage)
        _append_line(space, stage, -1, -stage.residue * backlog, -grain * backlog)
        _append_line(space, stage, INFINITY, stage.residue * holding, grain * holding)
        if stage.ends_period:
            chain.constant += cost.demand * item.periods[stage.period].demand[0].low


@kernel
def clear_modes(space: Workspace, stage: Stage) -> None:
    """Add this stage's modes before another's."""
    stage.modes = space.modes[space.mode_count : space.mode_count]


@kernel
def clear_holding(space: Workspace, stage: Stage) -> None:
    stage.holding = space.lines[space.line_count : space.line_count]


@kernel
def _append_mode(
    space: Workspace, stage: Stage, label: int, choice: int, is_moving: bool, fixed: int, unit: int
) -> Mode:
    mode = space.modes[space.mode_count]
    mode.label, mode.choice, mode.is_moving, mode.fixed, mode.unit = label, choice, is_moving, fixed, unit
    space.mode_count += 1
    stage.modes = resized(stage.modes, len(stage.modes) + 1)
    return mode


@kernel
def _append_line(space: Workspace, stage: Stage, last: int, base: int, slope: int) -> None:
    line = space.lines[space.line_count]
    line.last, line.base, line.slope = last, base, slope
    space.line_count += 1
    stage.holding = resized(stage.holding, len(stage.holding) + 1)


@kernel
def _admit(chain: Chain, base: int, slope: int, end: int) -> bool:
    """Whether the chain is still weighed with one more line, which has a corner at `end`."""
    steepness = max(1.0, float(chain.grain) * abs(float(slope))) * (2 * len(chain.stages) if chain.is_open else 1)
    if steepness * chain.reach > PRODUCT_LIMIT:
        chain.reach = int(PRODUCT_LIMIT / steepness)
    chain.is_weighed &= max(chain.extent, abs(end) // chain.grain) < chain.reach and abs(base) < PRODUCT_LIMIT
    return chain.is_weighed


@kernel
def add_mode(
    chain: Chain, space: Workspace, stage: Stage, label: int, choice: int, low: int, high: int, fixed: int, unit: int
) -> None:
    """Those of the stage's moves that lie in `low..high`, at `fixed + unit * amount`."""
    moves, grain = new_intervals(space), chain.grain
    if grain > 1:
        low, high = divide_up(low, grain), high if high == INFINITY else high // grain
    for allowed in stage.moves[first_reaching(stage.moves, low) :]:
        if allowed.low > high:
            break
        include(moves, max(low, allowed.low), min(high, allowed.high))
    if moves.count > 0:
        last = moves.rows[moves.count - 1]
        chain.is_weighed &= space.mode_count < len(space.modes)
        if _admit(chain, fixed, unit, grain * (last.low if last.high == INFINITY else last.high)):
            _append_mode(space, stage, label, choice, True, fixed, grain * unit).moves = close_intervals(space)


@kernel
def add_idle_mode(chain: Chain, space: Workspace, stage: Stage, label: int, choice: int, fixed: int) -> None:
    chain.is_weighed &= space.mode_count < len(space.modes)
    if stage.can_idle and _admit(chain, fixed, 0, 0):
        _append_mode(space, stage, label, choice, False, fixed, 0).moves = space.zero


@kernel
def add_holding(chain: Chain, space: Workspace, stage: Stage, last: int, base: int, slope: int) -> None:
    """`base + slope * stock`, for the stocks after those of the last line and up to `last`. End at INFINITY."""
    chain.is_weighed &= space.line_count < len(space.lines)
    if _admit(chain, base, slope, 0 if last == INFINITY else last):
        level = last if last == INFINITY else (last - stage.residue) // chain.grain
        _append_line(space, stage, level, base + slope * stage.residue, chain.grain * slope)


@kernel
def drop_dominated_modes(stage: Stage) -> None:
    """That keeps the least cost, but not every plan: filtering needs them all."""
    modes, count = stage.modes, 0
    for index in range(len(modes)):
        is_needed = True
        for other in range(len(modes)):
            if (other < count or other > index) and _dominates(modes[other], modes[index]):
                is_needed = False
                break
        if is_needed:
            modes[count] = modes[index]
            count += 1
    stage.modes = modes[:count]


@kernel
def _dominates(one: Mode, other: Mode) -> bool:
    """Both have the stage's moves within some range, so their ends tell whether one has all of the other's."""
    low, high = other.moves[0].low, other.moves[len(other.moves) - 1].high
    if one.label != other.label or one.is_moving != other.is_moving:
        return False
    if one.moves[0].low > low or one.moves[len(one.moves) - 1].high < high:
        return False
    lead, rise = one.fixed - other.fixed, one.unit - other.unit
    return lead + rise * low <= 0 and (rise <= 0 if high == INFINITY else lead + rise * high <= 0)
