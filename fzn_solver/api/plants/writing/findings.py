"""What a planner asks first: how good the plan is, what is late, and which machine is the bottleneck."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from fzn_solver.api.plants.data import Period
from fzn_solver.api.plants.writing.contents import Contents, LoadRow, StockRow

# Whole lots seldom fill a period exactly, so this share of its capacity counts as full.
FULL = 0.95


class Lateness(NamedTuple):
    item: str
    first: Period
    periods: int
    # The most units that are late at once, and those that still are after the last period.
    most: float
    unmet: float


class Utilisation(NamedTuple):
    """A machine over the whole horizon."""

    machine: str
    # Of its capacity. Overtime can take it past 1.
    share: float
    overtime: float
    full_periods: int
    open_periods: int


class Findings(NamedTuple):
    items: list[str]
    periods: list[Period]
    # As a share of the cost.
    gap: float | None
    # The worst first.
    late: list[Lateness]
    # The busiest first.
    machines: list[Utilisation]

    @property
    def bottleneck(self) -> Utilisation | None:
        return next((machine for machine in self.machines if machine.share), None)


def findings(plan: Contents) -> Findings:
    stocks = {item: [*rows] for item, rows in groupby(plan.stock, lambda row: row.item)}
    late = [_lateness(rows) for rows in stocks.values() if any(row.late for row in rows)]
    machines = [_utilisation([*rows]) for _, rows in groupby(plan.load, lambda row: row.machine)]
    return Findings(
        items=[*stocks],
        periods=[row.period for row in next(iter(stocks.values()), [])],
        gap=None if plan.cost is None or plan.bound is None else (plan.cost - plan.bound) / (plan.cost or 1),
        late=sorted(late, key=lambda each: (-each.unmet, -each.most)),
        machines=sorted(machines, key=lambda each: (-each.share, -each.full_periods)),
    )


def _lateness(rows: Sequence[StockRow]) -> Lateness:
    late = [row for row in rows if row.late]
    return Lateness(late[0].item, late[0].period, len(late), max(row.late for row in late), rows[-1].late)


def _utilisation(rows: Sequence[LoadRow]) -> Utilisation:
    opened = [row for row in rows if row.capacity]
    share = math.fsum(row.load for row in rows) / math.fsum(row.capacity for row in rows) if opened else 0.0
    full = sum(row.load >= FULL * row.capacity for row in opened)
    return Utilisation(rows[0].machine, share, math.fsum(row.overtime for row in rows), full, len(opened))
