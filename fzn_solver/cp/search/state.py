"""All that a search knows. Nothing lives on a kernel's stack between two nodes."""

from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.cp.search.branching import Phase
from fzn_solver.cp.search.random import Random
from fzn_solver.cp.search.relaxation import Candidate, Relaxation
from fzn_solver.jit.language import Struct, Table

# Relations besides those of `branching.py`. A probe fixes the whole suggestion; its other branch assumes nothing.
NOTHING = 0
PROBE = 3
# Applies the assumptions, and has no other branch.
ASSUME = 4


class Frame(Struct):
    """A decision whose second branch is still to come."""

    variable: Var
    relation: int
    value: int
    phase: int
    cursor: int
    # The objective's lower bound before the decision.
    bound: int
    # For a decision on a fractional value: where that lay between the branches, and the relaxation's cost.
    has_candidate: bool
    candidate: Candidate
    fraction: float
    relaxed_cost: float
    is_up: bool
    # How many decisions lead to it.
    path_length: int
    share: float


class Brancher(Struct):
    """An entry point `(search, state) -> int` that opens a node through `decisions.py` and returns 1, or declines."""

    code: int
    state: int


class Assumption(Struct):
    variable: Var
    low: int
    high: int


class Search(Struct):
    store: Store
    random: Random
    phases: Table[Phase]
    # All variables before this place in the phases are fixed.
    phase: int
    cursor: int
    # One frame for each of the store's levels.
    frames: Table[Frame]
    # The decision that leads to the current node. It is applied again after a pause.
    decision: Frame
    must_backtrack: bool
    # The decisions since the assumptions, as far as they fit.
    path: Table[Assumption]
    path_length: int
    # A plunge ends before a node whose parent's bound is above this, or after so many nodes.
    plunge_bound: int
    plunge_end: int

    # Without an objective, a constant. Only solutions at or below the cutoff count.
    objective: Var
    cutoff: int
    root_bound: int
    holds_root: bool
    # The last pause came with the node at its fixpoint.
    is_stable: bool
    # From this phase on, variables are not printed, so one solution is enough.
    first_hidden_phase: int
    follows_best: bool
    # A leaf is a solution only once its continuous variables have values.
    needs_completion: bool

    keeps_weights: bool
    weight_step: float
    has_conflict: bool
    conflict: Var
    conflict_phase: int

    relaxation: Relaxation
    brancher: Brancher
    # The part of the tree that is finished, if all branches were alike, and the share of the current node.
    progress: float
    share: float
    assumptions: Table[Assumption]

    may_probe: bool
    # The level inside the open probe, or 0.
    probe_depth: int
    probe_deadline: int
    next_probe: int
    probe_interval: int

    # At so many failures it restarts, and at so many it pauses for good.
    failure_limit: int
    last_failure: int
    nodes: int
    failures: int
    overflows: int
    solutions: int
    peak_depth: int
