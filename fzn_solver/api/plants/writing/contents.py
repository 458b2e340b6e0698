"""What a saved plan holds. The rows' fields are the columns of stored format 1."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from fzn_solver.api.plan import Status
from fzn_solver.api.plants.data import Period


class LotRow(NamedTuple):
    item: str
    # None if it is bought.
    machine: str | None
    period: Period
    quantity: int
    setup: Literal["new", "carried"]


class StockRow(NamedTuple):
    item: str
    period: Period
    demand: float
    # By its parents.
    used: float
    # From lots and receipts.
    arrived: float
    # At the period's end. It is negative while demand waits.
    stock: float
    # How far that is below `min_inventory`.
    late: float


class LoadRow(NamedTuple):
    machine: str
    period: Period
    capacity: float
    # It includes the setups' time and the overtime.
    load: float
    setup_time: float
    overtime: float


class Contents(NamedTuple):
    """`stock` is by item and then period, and `load` by machine and then period. Neither leaves one out."""

    status: Status
    cost: float | None
    bound: float | None
    costs: Mapping[str, float]
    message: str
    lots: Sequence[LotRow]
    stock: Sequence[StockRow]
    load: Sequence[LoadRow]
