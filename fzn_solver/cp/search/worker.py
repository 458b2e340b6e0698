"""One core's share of the search: a tree that proves, interleaved with heuristics that find solutions.

Time is counted in the engine's work, not on the clock, so that a single worker repeats itself exactly.
"""

from array import array
from bisect import bisect_right
from collections.abc import Callable
from typing import TYPE_CHECKING

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.explorer import Explorer, Outcome
from fzn_solver.cp.search.prover import Prover

if TYPE_CHECKING:
    from fzn_solver.cp.search.primal import Primal

# A second is about 2**27 units of work.
SLICE = 1 << 20
# Most models are solved before a second engine would be ready.
_HEAD_START = 1 << 22
# What Python spends on a slice of the heuristics.
_OVERHEAD = 1 << 14
# The heuristics' work for each unit of the tree's. Neither side starves, since its luck may turn.
_LEAST_SHARE = 0.1
_MOST_SHARE = 6.0
# Until there is a solution, and when neither side gains.
_EVEN_SHARE = 1.0
# A side's recent past is this part of its work, and no less than this.
_RECENT = 0.35
_LEAST_RECENT = 1 << 22
# While a tree is young it may still end soon, however little of it is done.
_YOUNG = 1 << 27


class Incumbent:
    """The best solution of any worker, with a value for every variable of the problem."""

    def __init__(self) -> None:
        # One attribute, so that other threads never see a cost with another solution's values.
        self.best: tuple[int, Solution] = (INFINITY, array("q"))


class _Gains:
    """By how much one side has narrowed the gap, over its own work."""

    def __init__(self) -> None:
        self.work = 0
        self._works, self._totals = [0], [0]

    def add(self, work: int, gain: int) -> None:
        self.work += work
        if gain > 0:
            self._works.append(self.work)
            self._totals.append(self._totals[-1] + gain)

    def recent_rate(self) -> float:
        span = max(_LEAST_RECENT, _RECENT * self.work)
        return (self._totals[-1] - self._totals[max(0, bisect_right(self._works, self.work - span) - 1)]) / span


class Worker:
    def __init__(
        self, prover: Prover, incumbent: Incumbent, new_primal: Callable[[], "Primal"] | None, is_prover: bool
    ) -> None:
        self.prover, self.tree = prover, prover.explorer
        self._incumbent = incumbent
        self._new_primal = new_primal
        self._primal: Primal | None = None
        self._is_prover = is_prover
        self._tree_gains, self._primal_gains = _Gains(), _Gains()
        self._credit = 0.0

    def advance(self) -> tuple[Outcome, Explorer]:
        """Work for one slice. Only the tree is ever exhausted."""
        cost, values = self._incumbent.best
        tree = self.tree
        tree.require_below(cost)
        is_urgent = self._primal is not None and self._primal.is_urgent(values)
        if self._new_primal and (self._credit >= 0 or is_urgent) and tree.work >= _HEAD_START:
            self._primal = primal = self._primal or self._new_primal()
            primal.explorer.require_below(cost)
            before = primal.work
            outcome = primal.advance(SLICE, values)
            spent = primal.work - before + _OVERHEAD
            self._primal_gains.add(spent, cost - 1 - primal.explorer.search.cutoff if values else 0)
            self._credit -= 0 if is_urgent else spent / self._share(cost)
            return outcome, primal.explorer

        before, bound = tree.work, self.prover.bound()
        outcome = self.prover.advance(SLICE)
        gain = (cost - 1 - tree.search.cutoff if values else 0) + (
            min(self.prover.bound(), cost) - bound if bound > -INFINITY else 0
        )
        self._tree_gains.add(tree.work - before, gain)
        self._credit += tree.work - before + _OVERHEAD
        return outcome, tree

    def _share(self, cost: int) -> float:
        """Each side gets time by what it has lately gained. A tree also gains by coming nearer to its end."""
        tree = self.tree
        if cost == INFINITY or self._primal_gains.work < _LEAST_RECENT:
            return _EVEN_SHARE
        if not self._is_prover:
            return _MOST_SHARE
        gap = cost - max(self.prover.bound(), -abs(cost))
        progress = max(self.prover.progress(), 1 - tree.work / _YOUNG)
        proving = self._tree_gains.recent_rate() + gap * progress / max(tree.work, 1)
        # On either side, the rest of the gap is taken to go in a hundred times the work so far.
        hope = gap / (100 * (tree.work + self._primal_gains.work)) + 1e-30
        return min(_MOST_SHARE, max(_LEAST_SHARE, (self._primal_gains.recent_rate() + hope) / (proving + hope)))
