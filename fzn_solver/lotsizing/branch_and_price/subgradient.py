"""Subgradient steps. They bring the prices near their best far sooner than a large master does from nothing."""

from fzn_solver.jit.language import kernel
from fzn_solver.lotsizing.branch_and_price.plant import Plant, Slot
from fzn_solver.lotsizing.detection.slots import SLOTS_PER_PERIOD
from fzn_solver.lp.basis import clear, dot

# The share of the last direction in the next, which damps zigzags.
_MOMENTUM = 0.7


@kernel
def _subtract(plant: Plant, slot: Slot, value: int) -> None:
    for entry in slot.entries:
        plant.shortfall[entry.row] -= float(entry.coefficient) * value


@kernel
def step_prices(plant: Plant, rise: float) -> None:
    """Move the trial prices from the centre, so that the bound would gain `rise` if the blocks kept their plans."""
    shortfall, direction = plant.shortfall, plant.direction
    clear(shortfall)
    for block in plant.blocks:
        for period, step in enumerate(block.item_view.plan):
            amounts = (step.lot, max(step.stock, 0), max(-step.stock, 0), step.setup, step.demand)
            for kind in range(SLOTS_PER_PERIOD):
                _subtract(plant, block.slots[SLOTS_PER_PERIOD * period + kind], amounts[kind])
    for slot in plant.loose_slots:
        _subtract(plant, slot, min(max(0, slot.variable.lower), slot.variable.upper))
    for index, row in enumerate(plant.rows):
        side = (
            row.low if row.price > 0 else row.high if row.price < 0 else min(max(-shortfall[index], row.low), row.high)
        )
        direction[index] = _MOMENTUM * direction[index] + (1.0 - _MOMENTUM) * (shortfall[index] + side) / row.scale
    length = rise / plant.cost_scale / max(dot(direction, direction), 1e-9)
    for index in range(len(direction)):
        price = plant.centre[index] + length * direction[index]
        plant.trial[index] = price if price * plant.centre[index] >= 0.0 else 0.0
