"""Keeps the setups that the tree's relaxation leaves whole, and searches the others (RENS)."""

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Proposal
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT
from fzn_solver.lotsizing.heuristics.site import Site

_WHOLE = 1e-6
# Beside one for each free setup, while there is no plan.
_SPARE_FAILURES = 20


class Rounding(Heuristic):
    def __init__(self, site: Site) -> None:
        self._site, self._tree = site, site.tree
        self._slots = site.slots.all_of_kind(SETUP_SLOT)
        self._assumptions = Assumptions(site.explorer.engine, [site.slots.variables[s] for s in self._slots])
        self._node = 0

    def is_ready(self, best: Solution) -> bool:
        return self._tree.search.nodes > self._node and self._site.is_far_off(best)

    def is_urgent(self, best: Solution) -> bool:
        return self._node == 0 and self.is_ready(best)

    def propose(self, best: Solution) -> Proposal:
        self._node, values, free = self._tree.search.nodes, self._tree.relaxed_values(), 0
        self._assumptions.clear()
        for place, slot in enumerate(self._slots):
            nearest = round(values[slot])
            if abs(values[slot] - nearest) < _WHOLE:
                self._assumptions.set(place, nearest, nearest)
            else:
                free += 1
        return Proposal(
            self._assumptions.table, free + _SPARE_FAILURES if not best else _SPARE_FAILURES, work=self._site.root_work
        )
