"""One item's problem as the algorithms see it: what is allowed, what it costs, and a plan."""

from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.jit.language import Struct, Table


class Period(Struct):
    """The values that one period allows, as sorted intervals. Their outer ends may be infinite."""

    # The lots that go with a setup; none if the setup is ruled out. They may include 0.
    lots: Table[Interval]
    # No setup and no production.
    can_idle: bool
    # Every lot is a multiple of this, whatever the intervals say. At least 1.
    batch: int
    demand: Table[Interval]
    # Inventory less backlog, at the period's end.
    stock: Table[Interval]


class Item(Struct):
    initial_stock: int
    periods: Table[Period]


class Costs(Struct):
    """What one period charges for each unit, or for its setup. Any of them may be negative."""

    unit: int
    holding: int
    backlog: int
    setup: int
    demand: int


class Step(Struct):
    """One period of a plan."""

    lot: int
    setup: int
    demand: int
    stock: int
    # That of the mode that produces.
    choice: int
