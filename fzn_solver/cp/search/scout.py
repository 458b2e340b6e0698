"""A second search for a first solution, or for the proof that there is none.

An extension's order of decisions suits its relaxation. Where a few late variables are in conflict, that tree repeats
the conflict under every choice of the early ones. The scout restarts, and goes first to the variables that fail.
Where the relaxation is blind, the scout stays for the whole search.
"""

from collections.abc import Callable
from functools import cached_property

from fzn_solver.common.errors import OverflowRiskError
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.explorer import Explorer, Outcome

# A tree that fails this often without a solution is probably thrashing.
_FAILURES = 300
# The scout's work for each unit of the tree's. It has no relaxation, so most proofs are still the tree's.
_SHARE = 0.3
# Beside a blind relaxation. The heuristics get about as much as the tree.
_BLIND_SHARE = 6.0


class Scout:
    def __init__(self, tree: Explorer, new_explorer: Callable[[], Explorer]) -> None:
        self._tree, self._new_explorer = tree, new_explorer
        self._has_given_up = False

    def is_due(self, cost: int) -> bool:
        """`cost` is that of the best solution, or INFINITY."""
        tree = self._tree
        is_needed = tree.relaxation.is_blind or (cost == INFINITY and tree.search.failures >= _FAILURES)
        if self._has_given_up or not is_needed:
            return False
        self._explorer.require_below(cost)
        return self._explorer.work <= (_BLIND_SHARE if tree.relaxation.is_blind else _SHARE) * tree.work

    def advance(self, work: int) -> tuple[Outcome, Explorer]:
        try:
            return self._explorer.advance(work), self._explorer
        except OverflowRiskError:  # the tree's order may avoid it
            self._has_given_up = True
            return Outcome.PAUSED, self._explorer

    @cached_property
    def _explorer(self) -> Explorer:
        explorer = self._new_explorer()
        explorer.relaxation.is_resting = True
        return explorer
