"""The interface between the search and a propagator that solves a relaxation."""

from fzn_solver.cp.engine.queue import wake
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.jit.language import Array, Floats, Ints, Struct, Table, kernel

# Kinds of variable, in the order in which they are branched on. The last never is.
DISCRETE = 0  # with so few values that each is a decision
QUANTITY = 1
DERIVED = 2


class Candidate(Struct):
    """A variable of the relaxation."""

    variable: Var
    number: int  # its place in the table
    kind: int
    step: int  # its values are multiples of this
    value: float
    # How much more than others its branches are expected to gain, until it has a record.
    prior: float
    # While it is on the shortlist: the value below `value`, and the distances to that and to the next.
    under: int
    down: float
    up: float
    score: float
    # Pseudocosts: the rises of the relaxation's cost for each unit of distance, summed, and their number.
    down_gain: float
    down_count: int
    up_gain: float
    up_count: int


class Relaxation(Struct):
    """The search numbers the nodes. The propagator answers with the candidates' values and their cost."""

    candidates: Table[Candidate]
    # Those that may be branched on.
    open: Array[Candidate]
    # Its start: the root's prices, which may come from another engine, and the best solution if there is one.
    prices: Floats
    incumbent: Ints
    propagators: Ints
    node: int
    # Set by the search while it wants plain propagation alone.
    is_resting: bool
    # Whether the values are those of this node, and whether they keep to all the relaxation's rows.
    is_fresh: bool
    is_feasible: bool
    cost: float
    shortlist: Array[Candidate]
    # Pseudocosts over all discrete variables, for a prior of 1, to stand in where one has no record yet.
    total_gain: float
    total_count: int


@kernel
def enter_node(store: Store, relaxation: Relaxation) -> None:
    """The relaxation must run again, even if nothing that it watches changes."""
    relaxation.node += 1
    relaxation.is_fresh = False
    wake(store, relaxation.propagators)
