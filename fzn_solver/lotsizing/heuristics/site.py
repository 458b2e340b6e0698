"""What a heuristic works on."""

from functools import cached_property

from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.interfaces import Context
from fzn_solver.lotsizing.branch_and_price.decomposition import PRICING, Decomposition
from fzn_solver.lotsizing.detection.plant import Coupling, Plant

# Plans that are built from a relaxation are seldom closer to its bound than this.
_WIDE_GAP = 0.03
# After this much work, about a second, a compact LP's bound is seldom below half of the optimum.
_SETTLING_WORK = 1 << 27


class Site:
    def __init__(self, plant: Plant, coupling: Coupling, decomposition: Decomposition, context: Context) -> None:
        self.plant, self.coupling, self.slots = plant, coupling, coupling.slots
        # That of the explorer's engine.
        self.decomposition = decomposition
        self.explorer, self.tree, self.random, self.warm_start = context

    def is_far_off(self, best: Solution) -> bool:
        """Whether the root is solved, and a plan built from it may well beat the best."""
        cutoff = self.explorer.search.cutoff
        return self.tree.search.nodes > 0 and (not best or cutoff - self.tree.root_bound() > _WIDE_GAP * abs(cutoff))

    def is_hopeless(self, best: Solution) -> bool:
        """Whether the plan is too dear for small changes to help, by a compact LP that may still be cutting."""
        tree = self.tree
        has_bound = tree.relaxation.method != PRICING and tree.work > _SETTLING_WORK
        return bool(best) and has_bound and 0 < 2 * tree.root_bound() < self.explorer.search.cutoff

    @cached_property
    def root_work(self) -> int:
        """Ask only once the root is solved. A search of the whole plant needs about as much."""
        return self.tree.work
