"""A plant, as its tables describe it once they are read and checked. Every number is exact."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter

ZERO = Fraction(0)

# As the input names it, with a date as 2027-01-04.
Period = int | str


class PlantError(ValueError):
    """Faults in what the user gave. Each is one line that names its place."""

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


@dataclass(frozen=True)
class Item:
    name: str
    # By period.
    demand: tuple[Fraction, ...]
    receipts: tuple[Fraction, ...]
    holding_cost: Fraction = ZERO
    # None where it may not be late, or not after the last period.
    backlog_cost: Fraction | None = None
    unmet_cost: Fraction | None = None
    initial_inventory: Fraction = ZERO
    min_inventory: Fraction = ZERO
    max_inventory: Fraction | None = None
    lead_time: int = 0

    def may_be_late(self, period: int) -> bool:
        return self.backlog_cost is not None and (period < len(self.demand) - 1 or self.unmet_cost is not None)


@dataclass(frozen=True)
class Machine:
    name: str
    # By period, with the calendar applied. 0 also rules out overtime.
    capacity: tuple[Fraction, ...]
    max_overtime: Fraction = ZERO
    overtime_cost: Fraction = ZERO
    carry_over: bool = False

    def most_load(self, period: int) -> Fraction:
        return self.capacity[period] and self.capacity[period] + self.max_overtime


@dataclass(frozen=True)
class Route:
    """One way to get an item. Lots are whole, so their limits are rounded inwards."""

    item: int
    # None if it is bought.
    machine: int | None
    unit_cost: Fraction = ZERO
    setup_cost: Fraction = ZERO
    unit_time: Fraction = Fraction(1)
    setup_time: Fraction = ZERO
    min_lot: int = 0
    max_lot: int | None = None
    batch: int = 1


@dataclass(frozen=True)
class Usage:
    """One unit of the parent takes `quantity` of the component. No pair is repeated, and there is no circle."""

    parent: int
    component: int
    quantity: Fraction


@dataclass(frozen=True)
class Plant:
    """Items and machines are referred to by their places. There is a period and an item, and each item has a route."""

    periods: tuple[Period, ...]
    items: tuple[Item, ...]
    machines: tuple[Machine, ...]
    routes: tuple[Route, ...]
    usages: tuple[Usage, ...] = ()

    @cached_property
    def routes_of(self) -> list[list[int]]:
        """By item."""
        found: list[list[int]] = [[] for _ in self.items]
        for number, route in enumerate(self.routes):
            found[route.item].append(number)
        return found

    @cached_property
    def usages_of(self) -> list[list[Usage]]:
        """By component."""
        found: list[list[Usage]] = [[] for _ in self.items]
        for usage in self.usages:
            found[usage.component].append(usage)
        return found

    @cached_property
    def parents_first(self) -> list[int]:
        parents = {item: [usage.parent for usage in own] for item, own in enumerate(self.usages_of)}
        return [*TopologicalSorter(parents).static_order()]
