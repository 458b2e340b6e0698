"""How a propagator that solves a relaxation hands its solution to the search."""

from fzn_solver.cp.engine.store import Var
from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table

# Kinds of variable, in the order in which they are branched on.
BINARY = 0
QUANTITY = 1
DERIVED = 2

# A setup too many seldom rules out every plan, and one too few often does.
ROUNDS_UP = 0.4


class Estimate(Struct):
    variable: Var
    kind: int
    period: int
    step: int  # its values are multiples of this
    value: float
    # The values on either side of `value`, and the distances to them, while it is on the shortlist.
    under: int
    down: float
    up: float
    score: float
    # The rises of the relaxation's cost for each unit of distance, and their number.
    down_gain: float
    down_count: int
    up_gain: float
    up_count: int


class Guide(Struct):
    """A propagator fills in the estimates' values and the cost. The search numbers the nodes."""

    estimates: Table[Estimate]
    propagators: Ints
    node: int
    is_resting: bool
    is_fresh: bool
    is_feasible: bool
    cost: float
    # Decide the periods in order, which finds a first plan where capacity is tight.
    is_chronological: bool
    # The fraction from which the upper branch comes first.
    rounds_up: float
    # Where the relaxation starts its search for prices. Another engine's are a good start.
    prices: Floats
    shortlist: Array[Estimate]
    # Over all binary variables, to stand in where one has no record yet.
    total_gain: float
    total_count: int
