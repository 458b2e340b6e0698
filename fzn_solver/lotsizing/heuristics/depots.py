"""Prices a plant with its much-shared components split by parent (see `detection/shares.py`).

That raises the tree's bound, and says when to set those components up, which no small neighbourhood can change.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.queue import PAUSED, propagate
from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Proposal
from fzn_solver.lotsizing.branch_and_price.posting import post_pricing
from fzn_solver.lotsizing.detection.shares import split_components, splittable
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT
from fzn_solver.lotsizing.heuristics.site import Site
from fzn_solver.lotsizing.item.allocation import new_workspace

# A small plant is proved in less, some half a second, and needs none of this.
_TREE_WORK = 1 << 26
_SLICE = 1 << 22
_FAILURES = 20
# The whole plant is free but for those setups: some two seconds.
_SEARCH_WORK = 1 << 28


class Depots(Heuristic):
    def __init__(self, site: Site) -> None:
        self._site, self._components = site, splittable(site.plant, site.coupling)
        self._steps = self._price()

    def is_ready(self, best: Solution) -> bool:
        return bool(self._components and best) and self._site.tree.work > _TREE_WORK

    def is_urgent(self, best: Solution) -> bool:
        return self.is_ready(best)

    def propose(self, best: Solution) -> Proposal | None:
        proposal = next(self._steps)
        self._components = [] if proposal else self._components
        return proposal

    def _price(self) -> Iterator[Proposal | None]:
        site = self._site
        problem, coupling = split_components(site.plant, site.coupling, self._components)
        engine = Engine(problem.domains)
        space = new_workspace(engine.arena, sum(len(item.setup) + 1 for item in coupling.items))
        decomposition = post_pricing(engine, problem, coupling, space)
        engine.start()
        while True:
            engine.store.work_limit = engine.store.work + _SLICE
            status, self.work = engine.kernels.call(propagate, engine.store), engine.store.work
            site.tree.known_bound = max(site.tree.known_bound, decomposition.objective.lower)
            if status != PAUSED or decomposition.volume.steps_left == 0:
                break
            engine.make_room()
            yield None
        slots = [slot for number in self._components for slot in coupling.slots.of_kind(number, SETUP_SLOT)]
        assumptions = Assumptions(site.explorer.engine, [coupling.slots.variables[slot] for slot in slots])
        # Their mean may be spread over cycles in every phase, so it is the running total that is rounded.
        totals = [0, *map(round, accumulate(decomposition.relaxation.candidates[slot].value for slot in slots))]
        for place, (before, after) in enumerate(pairwise(totals)):
            assumptions.set(place, min(1, after - before), min(1, after - before))
        yield Proposal(assumptions.table, _FAILURES, work=_SEARCH_WORK)
