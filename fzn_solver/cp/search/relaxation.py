"""The interface between the search and a propagator that solves a relaxation."""

import math

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.engine.domains import is_fixed, next_value, previous_value
from fzn_solver.cp.engine.queue import wake
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.jit.language import Array, Ints, Struct, Table, kernel

# Kinds of variable, in the order in which they are branched on. The last never is.
DISCRETE = 0  # with so few values that each is a decision
BATCHES = 1  # a quantity in steps so large that rounding it is a decision too
QUANTITY = 2
DERIVED = 3
# A count of trucks or shifts has fewer values than this, and a quantity more.
FEW_VALUES = 32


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
    # The bound that the last lower branch gave it.
    ceiling: int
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
    # The best solution, if there is one, as a start.
    incumbent: Ints
    propagators: Ints
    node: int
    # Which of the propagators answers, if there are several.
    method: int
    # Set by the search while it wants plain propagation alone.
    is_resting: bool
    # It has bounded the root no better than propagation, so plain search may well be quicker.
    is_blind: bool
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


@kernel
def suggest_nearest(candidate: Candidate) -> None:
    """Clip its value to the domain, and suggest the nearest member."""
    variable = candidate.variable
    if is_fixed(variable):
        candidate.value, variable.suggestion = variable.lower, variable.lower
        return
    candidate.value = min(max(candidate.value, variable.lower, -MAX_VALUE), variable.upper, MAX_VALUE)
    nearest = min(max(math.floor(candidate.value + 0.5), variable.lower), variable.upper)
    under, over = previous_value(variable, nearest), next_value(variable, nearest)
    variable.suggestion = under if nearest - under <= over - nearest else over
