"""The volume algorithm (Barahona and Anbil, 2000): subgradient steps along the shortfall of a running mean of plans.

It brings the prices near their best far sooner than a large master does from nothing. The mean approaches the
master's solution, and stands in for it in the candidates' values.
"""

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.engine.store import Store
from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lotsizing.branch_and_price.decomposition import (
    CouplingRow,
    Decomposition,
    Slot,
)
from fzn_solver.lotsizing.branch_and_price.lagrangian import try_prices
from fzn_solver.lotsizing.branch_and_price.pool import scaled_bound
from fzn_solver.lotsizing.branch_and_price.pricing import priced_cost
from fzn_solver.lotsizing.detection.slots import (
    SETUP_SLOT,
)
from fzn_solver.lp.basis import UNBOUNDED, clear, dot

# A master with fewer rows converges sooner by itself.
_LARGE_MASTER = 150
# With fewer blocks, their plans jump too much from step to step to average out.
_MANY_BLOCKS = 20
_MOST_STEPS = 3000
# A step aims at a share of the bound, which grows while steps gain and shrinks after so many that do not.
_FIRST_SHARE = 0.02
_GROWTH = 1.1
_SHRINKAGE = 0.66
_MISSES = 5
# The most that a new plan counts in the mean, at first and at last. Only a long mean is near enough to feasible.
_FIRST_WEIGHT = 0.2
_LAST_WEIGHT = 0.01
# It counts this share of that at least, or the direction would stay one that no longer climbs.
_LEAST_SHARE = 0.3
# After so many steps the weight halves if the bound has gained less than one share, and it ends below the other.
_CHECK_STEPS = 32
_SLOW_GAIN = 2e-3
_NO_GAIN = 1e-5


@kernel
def start_volume(decomposition: Decomposition) -> None:
    volume = decomposition.volume
    is_large = len(decomposition.master.rows) > _LARGE_MASTER and len(decomposition.blocks) >= _MANY_BLOCKS
    volume.steps_left = _MOST_STEPS if is_large else 0
    volume.share, volume.weight, volume.steps, volume.misses = _FIRST_SHARE, _FIRST_WEIGHT, 0, 0
    volume.checked_bound = -UNBOUNDED


@kernel
def take_step(store: Store, decomposition: Decomposition) -> bool:
    """The blocks' drafts must be of the last prices. False means failure."""
    volume, before = decomposition.volume, decomposition.best_bound
    _measure_plans(decomposition)
    _blend(decomposition, _best_weight(decomposition) if volume.steps > 0 else 1.0)
    _move_prices(decomposition, volume.share * (abs(before - decomposition.closed_cost) + decomposition.cost_scale))
    volume.steps, volume.steps_left = volume.steps + 1, volume.steps_left - 1
    # The last plans are the master's first columns.
    if try_prices(store, decomposition, decomposition.trial, volume.steps_left < _CHECK_STEPS) < 0:
        return False
    bound = decomposition.best_bound
    volume.misses = 0 if bound > before else volume.misses + 1
    if volume.misses == 0:
        volume.share *= _GROWTH
    elif volume.misses % _MISSES == 0:
        volume.share *= _SHRINKAGE
    if volume.steps % _CHECK_STEPS == 0:
        gain, volume.checked_bound = (bound - volume.checked_bound) / (abs(bound) + 1.0), bound
        if gain < _NO_GAIN and volume.weight <= _LAST_WEIGHT:
            volume.steps_left = min(volume.steps_left, _CHECK_STEPS)
        if gain < _SLOW_GAIN:
            volume.weight = max(_LAST_WEIGHT, volume.weight / 2)
    return True


@kernel
def _loose_value(decomposition: Decomposition, slot: Slot) -> int:
    variable, cost = slot.variable, priced_cost(decomposition, slot)
    value = variable.lower if cost >= 0 else variable.upper
    return value if abs(value) <= MAX_VALUE else min(max(0, variable.lower), variable.upper)


@kernel
def _add_activity(activity: Floats, slot: Slot, value: int) -> None:
    if value != 0:
        for entry in slot.entries:
            activity[entry.row.position] += entry.scaled * value


@kernel
def _measure_plans(decomposition: Decomposition) -> None:
    activity = decomposition.volume.activity[: len(decomposition.rows)]
    clear(activity)
    for block in decomposition.blocks:
        for index, slot in enumerate(block.slots):
            _add_activity(activity, slot, block.draft[index])
        decomposition.space.work += len(block.slots)
    for slot in decomposition.loose:
        _add_activity(activity, slot, _loose_value(decomposition, slot))


@kernel
def _shortfall(row: CouplingRow, price: float, activity: float) -> float:
    """The subgradient. A row that has no price counts only if it is broken."""
    low, high = scaled_bound(row.low, row.scale), scaled_bound(row.high, row.scale)
    return (low if price > 0.0 else high if price < 0.0 else min(max(activity, low), high)) - activity


@kernel
def _best_weight(decomposition: Decomposition) -> float:
    """The weight of the new plans that leaves the shortest direction, within its limits."""
    volume, along, length = decomposition.volume, 0.0, 1e-30
    for position, row in enumerate(decomposition.rows):
        price = decomposition.centre[position]
        old = _shortfall(row, price, volume.mean_activity[position])
        change = _shortfall(row, price, volume.activity[position]) - old
        along, length = along - old * change, length + change * change
    return min(max(along / length, _LEAST_SHARE * volume.weight), volume.weight)


@kernel
def _blend(decomposition: Decomposition, weight: float) -> None:
    volume = decomposition.volume
    for position in range(len(decomposition.rows)):
        volume.mean_activity[position] += weight * (volume.activity[position] - volume.mean_activity[position])
    for block in decomposition.blocks:
        for period in range(len(block.costs)):
            place = period * block.width + SETUP_SLOT
            block.slots[place].candidate.value += weight * (block.draft[place] - block.slots[place].candidate.value)
    for slot in decomposition.loose:
        slot.candidate.value += weight * (_loose_value(decomposition, slot) - slot.candidate.value)


@kernel
def _move_prices(decomposition: Decomposition, rise: float) -> None:
    """Move the trial prices from the centre, so that the bound would gain `rise` if the mean were the best plan."""
    centre, direction = decomposition.centre, decomposition.volume.direction[: len(decomposition.rows)]
    for position, row in enumerate(decomposition.rows):
        direction[position] = _shortfall(row, centre[position], decomposition.volume.mean_activity[position])
    length = rise / decomposition.cost_scale / max(dot(direction, direction), 1e-9)
    for position, row in enumerate(decomposition.rows):
        price = centre[position] + length * direction[position]
        decomposition.trial[position] = price if price * centre[position] >= 0.0 or row.low == row.high else 0.0
    decomposition.space.work += 4 * len(direction)
