"""An item with the holes of its domains filled, as the flow and WISP see it."""

from fzn_solver.jit.language import Struct, kernel


class Hull(Struct):
    """The bounds of one period. The upper ones, and the least stock, may be infinite."""

    least_lot: int
    most_lot: int
    least_demand: int
    most_demand: int
    # Inventory less backlog, at the period's end.
    least_stock: int
    most_stock: int
    must_set_up: bool
    may_set_up: bool


@kernel
def is_setup_sunk(hull: Hull, setup_cost: int) -> bool:
    """Whether a cheapest plan has this setup whatever its lot."""
    return hull.must_set_up or (hull.may_set_up and setup_cost < 0)
