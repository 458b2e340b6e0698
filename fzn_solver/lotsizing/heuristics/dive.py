"""Relax-and-fix: dives from the root, and decides the periods in order. That finds a plan where capacity is tight."""

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.branching import ABOVE
from fzn_solver.cp.search.decisions import decide, decide_on_candidate
from fzn_solver.cp.search.interfaces import Heuristic, Proposal
from fzn_solver.cp.search.pseudocosts import list_fractional
from fzn_solver.cp.search.relaxation import BATCHES, DISCRETE, QUANTITY
from fzn_solver.cp.search.state import Brancher, Search
from fzn_solver.cp.search.strong_branching import is_better_up
from fzn_solver.jit.language import Ints, Struct, entry_point, kernel
from fzn_solver.lotsizing.heuristics.site import Site

# For the first dive. A mistake in an early period is seldom mended by backtracking, so a new dive is the better bet.
_FAILURES = 20
# One goes before all else if the best plan is hopeless. Cut off, it would gain nothing, so it may take some 30 s.
_URGENT_FAILURES = 300
_URGENT_WORK = 1 << 32


class TimeOrder(Struct):
    # Of each candidate.
    periods: Ints
    # The fraction from which the upper branch comes first.
    rounds_up: float


class Dive(Heuristic):
    def __init__(self, site: Site) -> None:
        engine = site.explorer.engine
        self._order = engine.new(TimeOrder, periods=site.slots.periods())
        self._brancher = engine.new(Brancher, code=engine.kernels.code(branch_in_time_order), state=self._order)
        self._nothing = Assumptions(engine, [])
        self._site = site
        self._dives, self._was_urgent = 0, False

    def is_ready(self, best: Solution) -> bool:
        return self._site.is_far_off(best) or self.is_urgent(best)

    def is_urgent(self, best: Solution) -> bool:
        return not self._was_urgent and self._site.is_hopeless(best)

    def propose(self, best: Solution) -> Proposal:
        """Each dive rounds in another way, and later ones may backtrack more."""
        if self.is_urgent(best):
            self._was_urgent, self._order.rounds_up = True, 0.4
            return Proposal(self._nothing.table, _URGENT_FAILURES, self._brancher, _URGENT_WORK)
        self._dives += 1
        self._order.rounds_up = self._site.random.uniform(0.2, 0.8)
        return Proposal(self._nothing.table, _FAILURES * self._dives, self._brancher, self._site.root_work)


@kernel
def _keep_batches(search: Search) -> bool:
    """Hold one more lot at its whole batches. Else a component that is rounded down costs its parent a batch."""
    for candidate in search.relaxation.open:
        if candidate.kind == BATCHES and candidate.value > candidate.variable.lower + 0.5:
            decide(search, candidate.variable, ABOVE, int(candidate.value - 0.5))
            return True
    return False


@entry_point
def branch_in_time_order(search: Search, order: TimeOrder) -> int:
    relaxation = search.relaxation
    if not relaxation.is_fresh:
        return 0
    shortlist = list_fractional(relaxation, BATCHES)
    if len(shortlist) == 0:
        search.store.has_suggestion = relaxation.is_feasible
        return 0
    if shortlist[0].kind == QUANTITY and _keep_batches(search):
        return 1
    best, earliest = shortlist[0], 1e30
    for candidate in shortlist:
        # Within a period, the clearest case comes first.
        rank = (order.periods[candidate.number] if candidate.number < len(order.periods) else 0) - abs(
            candidate.down - order.rounds_up
        )
        rank += 0.5 * (candidate.kind != DISCRETE)
        if rank < earliest:
            best, earliest = candidate, rank
    cost, is_up = relaxation.cost, best.down >= order.rounds_up
    if best.kind != DISCRETE:
        is_up = is_better_up(search.store, relaxation, best, search.objective)
    decide_on_candidate(search, best, is_up, cost)
    return 1
