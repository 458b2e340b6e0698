"""Solutions from scratch. The engine propagates each step, and completes the wide variables by the LP."""

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.decisions import decide_on_candidate
from fzn_solver.cp.search.interfaces import Context, Heuristic, Proposal
from fzn_solver.cp.search.pseudocosts import list_fractional
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.cp.search.state import Brancher, Search
from fzn_solver.jit.language import Struct, entry_point

_WHOLE = 1e-6
# Beside one for each free variable, while there is no solution.
_SPARE_FAILURES = 20
# For the first dive. An early mistake is seldom mended by backtracking, so a new dive is the better bet.
_DIVE_FAILURES = 10
# Solutions that are built from a relaxation are seldom closer to its bound than this.
_WIDE_GAP = 0.01


class Greedy(Heuristic):
    """One descent by propagation alone, for a solution while the root's LP is still being solved."""

    def __init__(self, context: Context) -> None:
        self._context, self._is_spent = context, False

    def is_ready(self, best: Solution) -> bool:
        return not best and not self._is_spent

    def propose(self, best: Solution) -> Proposal:
        explorer = self._context.explorer
        self._is_spent = explorer.relaxation.is_resting = True
        return Proposal(Assumptions(explorer.engine, []).table, _SPARE_FAILURES)


class _FromRoot(Heuristic):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._root_work = 0

    def is_ready(self, best: Solution) -> bool:
        tree, cutoff = self._context.tree, self._context.explorer.search.cutoff
        if tree.search.nodes == 0:
            return False
        self._root_work = self._root_work or tree.work
        return not best or cutoff - tree.root_bound() > _WIDE_GAP * abs(cutoff)


class Rens(_FromRoot):
    """Keeps each variable next to its value in the tree's LP, and searches what is left (Berthold, 2014)."""

    def __init__(self, context: Context, choices: dict[int, int]) -> None:
        super().__init__(context)
        self._numbers, self._assumptions = [*choices.values()], Assumptions(context.explorer.engine, [*choices])
        self._node = 0

    def is_ready(self, best: Solution) -> bool:
        return self._context.tree.search.nodes > self._node and super().is_ready(best)

    def propose(self, best: Solution) -> Proposal:
        tree, free = self._context.tree, 0
        self._node, values = tree.search.nodes, tree.relaxed_values()
        for place, number in enumerate(self._numbers):
            low, high = int((values[number] + _WHOLE) // 1), -int((_WHOLE - values[number]) // 1)
            self._assumptions.set(place, low, max(low, high))
            free += low < high
        self.work += 32 * len(self._numbers)
        return Proposal(self._assumptions.table, _SPARE_FAILURES + (0 if best else free), work=self._root_work)


class Threshold(Struct):
    # The fraction from which the upper branch comes first.
    rounds_up: float


class Dive(_FromRoot):
    """Rounds one variable after another, and solves the LP again each time."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        engine = context.explorer.engine
        self._threshold = engine.new(Threshold)
        self._brancher = engine.new(Brancher, code=engine.kernels.code(round_clearest), state=self._threshold)
        self._nothing = Assumptions(engine, [])
        self._dives = 0

    def propose(self, best: Solution) -> Proposal:
        """The first dive only rounds up, which settles most in a covering or an assignment."""
        self._threshold.rounds_up = self._context.random.uniform(0.0, 0.7) if self._dives else 0.0
        self._dives += 1
        return Proposal(self._nothing.table, _DIVE_FAILURES * self._dives, self._brancher, 2 * self._root_work)


@entry_point
def round_clearest(search: Search, threshold: Threshold) -> int:
    relaxation = search.relaxation
    if not relaxation.is_fresh:
        return 0
    shortlist = list_fractional(relaxation, DISCRETE)
    if len(shortlist) == 0:
        search.store.has_suggestion = relaxation.is_feasible
        return 0
    best = shortlist[0]
    for candidate in shortlist:
        if abs(candidate.down - threshold.rounds_up) > abs(best.down - threshold.rounds_up):
            best = candidate
    decide_on_candidate(search, best, best.down >= threshold.rounds_up, relaxation.cost)
    return 1
