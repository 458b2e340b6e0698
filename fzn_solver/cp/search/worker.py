"""One core's share of the search: a tree that proves, interleaved with heuristics that find solutions.

Time is counted in the engine's work, not on the clock, so that a single worker repeats itself exactly.
"""

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.explorer import Explorer, Outcome

if TYPE_CHECKING:
    from fzn_solver.cp.search.primal import Primal

# A second is about 2**27 units of work.
SLICE = 1 << 20
# Most models are solved before a second engine would be ready.
_HEAD_START = 1 << 22
# Heuristics go first until they have found nothing for this long, or for a third of their time.
_PATIENCE = 1 << 23
# The heuristics' work for each unit of the tree's, when a proof is in sight and when it is not.
_SMALL_SHARE = 0.1
_LARGE_SHARE = 2.0
# A proof is in sight if the tree, at its pace so far, ends within this much work.
_IN_SIGHT = 1 << 31
# Their share once they have found nothing for this long.
_STALLED = 1 << 29
_STALLED_SHARE = 0.5


class Incumbent:
    """The best solution of any worker, with a value for every variable of the problem."""

    def __init__(self) -> None:
        # One attribute, so that other threads never see a cost with another solution's values.
        self.best: tuple[int, Solution] = (INFINITY, array("q"))


class Worker:
    def __init__(
        self,
        tree: Explorer,
        incumbent: Incumbent,
        new_primal: Callable[[], "Primal"] | None,
        is_prover: bool,
    ) -> None:
        self.tree = tree
        self.explorers = [tree]
        self._incumbent = incumbent
        self._new_primal = new_primal
        self._primal: Primal | None = None
        self._is_prover = is_prover
        self._credit = 0.0
        self._fruitless_work = 0

    def advance(self) -> tuple[Outcome, Explorer]:
        """Work for one slice. Only the tree is ever exhausted."""
        cost, values = self._incumbent.best
        for explorer in self.explorers:
            explorer.require_below(cost)
        if self._new_primal and self._is_time_for_heuristics():
            if self._primal is None:
                self._primal = self._new_primal()
                self.explorers.append(self._primal.explorer)
                self._primal.explorer.require_below(cost)
            explorer = self._primal.explorer
            before = self._primal.work
            outcome = self._primal.advance(SLICE, values)
            spent = self._primal.work - before + (1 << 14)
            self._fruitless_work = 0 if outcome is Outcome.SOLUTION else self._fruitless_work + spent
            self._credit = max(self._credit - spent, -SLICE)
            return outcome, explorer

        tree = self.tree
        before = tree.work
        outcome = tree.advance(SLICE)
        self._credit += (tree.work - before) * self._share(bool(values))
        return outcome, tree

    def _share(self, has_solution: bool) -> float:
        tree = self.tree
        if tree.search.nodes == 0:
            return _SMALL_SHARE  # the root's bound and its relaxation serve the heuristics too
        is_near_proof = tree.work < _IN_SIGHT * max(tree.search.progress, 1 / 8)
        if not has_solution or not self._is_prover:
            return _LARGE_SHARE
        return _SMALL_SHARE if is_near_proof else _STALLED_SHARE if self._fruitless_work > _STALLED else _LARGE_SHARE

    def _is_time_for_heuristics(self) -> bool:
        if self.tree.work < _HEAD_START:
            return False
        spent = self._primal.work if self._primal else 0
        is_fruitful = self._fruitless_work < max(_PATIENCE, spent // 3)
        return self._credit > 0 or (is_fruitful and spent < self.tree.work + 4 * _PATIENCE)
