"""Branches as the beams' sequences say, from the last period back, and plans anew where a domain is in the way.

So a sequence comes to keep the rules that its beam does not know. The relaxation rests until the setups are decided.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.domains import is_fixed
from fzn_solver.cp.search.branching import ABOVE, AT_MOST
from fzn_solver.cp.search.decisions import decide, force
from fzn_solver.cp.search.reliability import Reliability, branch_reliably
from fzn_solver.cp.search.state import Search
from fzn_solver.jit.language import Array, Struct, entry_point, kernel
from fzn_solver.lotsizing.heuristics.beam import Beam, buckets_of, extend_beam, is_allowed


class Following(Struct):
    beams: Array[Beam]
    # For all other variables.
    reliability: Reliability
    # What the beams took their last improving plan to cost, and the search's count of solutions when that was noted.
    record: float
    solutions: int


@entry_point
def follow_sequences(search: Search, following: Following) -> int:
    if search.solutions > following.solutions:
        following.record, following.solutions = _cost(following), search.solutions
    for beam in following.beams:
        for period in range(len(beam.sequence) - 1, -1, -1):
            if _branch_in(search, following, beam, period):
                return 1
    if not search.relaxation.is_resting:
        return branch_reliably(search, following.reliability)
    # The same node again, with the relaxation. Above it that would be slow, so the search ends with this subtree.
    for frame in search.frames[: search.store.depth]:
        frame.bound = INFINITY
    search.relaxation.is_resting = False
    force(search, search.objective, AT_MOST, search.objective.upper)
    return 1


@kernel
def _cost(following: Following) -> float:
    cost = 0.0
    for beam in following.beams:
        cost += beam.cost
    return cost


@kernel
def _branch_in(search: Search, following: Following, beam: Beam, period: int) -> bool:
    """False if the period is decided."""
    buckets = buckets_of(beam, period)
    if not is_allowed(buckets, beam.sequence[period]) and not _plan_anew(search, beam):
        # This fails, since idling's setup is a constant 0.
        force(search, buckets[len(buckets) - 1].setup, ABOVE, 0)
        return True
    setup = buckets[beam.sequence[period]].setup
    for bucket in buckets:
        if not is_fixed(bucket.setup):
            search.relaxation.is_resting = True
            if _cost(following) >= following.record:
                search.last_failure = search.failures
            decide(search, bucket.setup if is_fixed(setup) else setup, AT_MOST if is_fixed(setup) else ABOVE, 0)
            return True
    return False


@kernel
def _plan_anew(search: Search, beam: Beam) -> bool:
    work, beam.work = beam.work, 0
    for period in range(len(beam.sequence) - 1, -1, -1):
        if not extend_beam(beam, period):
            break
    search.store.work, beam.work = search.store.work + beam.work, work
    return beam.count > 0
