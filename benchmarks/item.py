"""The data of a single-item instance, as models/item.mzn declares it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

_PERIOD_ARRAYS = ("demand", "unit_cost", "holding_cost", "setup_cost", "max_production", "max_inventory")


@dataclass(frozen=True)
class Item:
    """Stock starts at 0, and no cost is negative."""

    demand: list[int]
    unit_cost: list[int]
    holding_cost: list[int]
    setup_cost: list[int]
    max_production: list[int]
    max_inventory: list[int]
    # Every period's production, 0 too, lies in one of these closed ranges.
    levels: list[tuple[int, int]]
    # The paper's Q: the fewest idle periods between two setups.
    min_idle: int = 0
    # The paper's R: the most idle periods in a row, or 0 for no limit.
    max_idle: int = 0

    @property
    def periods(self) -> range:
        return range(len(self.demand))

    @property
    def has_spacing(self) -> bool:
        return self.min_idle > 0 or self.max_idle > 0

    @property
    def may_idle(self) -> bool:
        return any(low == 0 for low, _ in self.levels)

    def lot_ranges(self, period: int) -> list[tuple[int, int]]:
        """The levels, cut to the period's capacity."""
        capacity = self.max_production[period]
        return [(low, min(high, capacity)) for low, high in self.levels if low <= capacity]

    def to_data(self) -> dict[str, Any]:
        return {
            "T": len(self.demand),
            **{name: getattr(self, name) for name in _PERIOD_ARRAYS},
            "level_min": [low for low, _ in self.levels],
            "level_max": [high for _, high in self.levels],
            "Q": self.min_idle,
            "R": self.max_idle,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            **{name: data[name] for name in _PERIOD_ARRAYS},
            levels=list(zip(data["level_min"], data["level_max"], strict=True)),
            min_idle=data["Q"],
            max_idle=data["R"],
        )
