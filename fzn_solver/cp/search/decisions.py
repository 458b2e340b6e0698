"""How a brancher opens the next node."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.engine.trail import open_level
from fzn_solver.cp.search.branching import ABOVE, AT_MOST, IS
from fzn_solver.cp.search.pseudocosts import record_gain, rise_to
from fzn_solver.cp.search.relaxation import Candidate, enter_node
from fzn_solver.cp.search.state import ASSUME, PROBE, Frame, Search
from fzn_solver.jit.language import kernel


@kernel
def take_branch(search: Search, frame: Frame, relation: int) -> None:
    decision = search.decision
    decision.variable, decision.relation, decision.value = frame.variable, relation, frame.value
    decision.has_candidate = frame.has_candidate
    if frame.has_candidate:
        decision.candidate, decision.fraction, decision.relaxed_cost = (
            frame.candidate,
            frame.fraction,
            frame.relaxed_cost,
        )
    enter_node(search.store, search.relaxation)
    search.phase, search.cursor = frame.phase, frame.cursor
    search.nodes += 1
    decision.is_up = relation == ABOVE
    if search.path_length < len(search.path):
        step = search.path[search.path_length]
        step.variable = frame.variable
        step.low, step.high = range_of(relation, frame.value)
    search.path_length += 1


@kernel
def range_of(relation: int, value: int) -> tuple[int, int]:
    """Bounds that hold in a branch. They say all that it does only for a split, or for one value."""
    low = value + 1 if relation == ABOVE else value if relation == IS else -INFINITY
    return low, value if relation in (AT_MOST, IS) else INFINITY


@kernel
def decide(search: Search, variable: Var, relation: int, value: int) -> None:
    store = search.store
    frame = search.frames[store.depth]
    frame.variable, frame.relation, frame.value = variable, relation, value
    frame.phase, frame.cursor, frame.bound = search.phase, search.cursor, search.objective.lower
    frame.has_candidate, frame.path_length = False, search.path_length
    frame.share = search.share if relation == PROBE else 0.0 if relation == ASSUME else search.share / 2
    search.share -= frame.share
    open_level(store)
    search.peak_depth = max(search.peak_depth, store.depth)
    take_branch(search, frame, relation)


@kernel
def decide_on_candidate(search: Search, candidate: Candidate, is_up: bool, cost: float) -> None:
    """Split at a fractional value of a relaxation that has this cost. Both branches will feed its pseudocosts."""
    decide(search, candidate.variable, ABOVE if is_up else AT_MOST, candidate.under)
    for frame in (search.frames[search.store.depth - 1], search.decision):
        frame.has_candidate, frame.candidate, frame.fraction, frame.relaxed_cost = True, candidate, candidate.down, cost


@kernel
def force(search: Search, variable: Var, relation: int, value: int) -> None:
    """Take a branch whose other side is refuted, and so needs no level."""
    decision = search.decision
    decision.variable, decision.value, decision.has_candidate = variable, value, False
    decision.phase, decision.cursor = search.phase, search.cursor
    take_branch(search, decision, relation)


@kernel
def record_branch(search: Search, has_failed: bool) -> None:
    decision, relaxation = search.decision, search.relaxation
    decision.has_candidate = False
    if has_failed or relaxation.is_fresh:
        rise = rise_to(search.objective, search.cutoff, decision.relaxed_cost, 1e30 if has_failed else relaxation.cost)
        is_up = decision.is_up
        record_gain(
            relaxation, decision.candidate, is_up, 1.0 - decision.fraction if is_up else decision.fraction, rise
        )
