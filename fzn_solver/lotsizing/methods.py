"""The two ways to solve a plant's relaxation, and the race at the root that chooses between them.

Branch-and-price is the stronger for many items under few rows. Where few items share many rows, column generation
needs hundreds of rounds a node, and branch-and-cut is far quicker.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.explorer import Explorer
from fzn_solver.lotsizing.branch_and_price.decomposition import PRICING, Decomposition
from fzn_solver.lotsizing.branch_and_price.posting import post_pricing
from fzn_solver.lotsizing.detection.plant import Coupling, Plant
from fzn_solver.lotsizing.item.chain import Workspace

if TYPE_CHECKING:
    from fzn_solver.branch_and_cut.program import Program
    from fzn_solver.lotsizing.cuts.compact import Compact

CUTTING = 1

# With fewer rows for each item, column generation converges quickly. With more cells, the compact LP is too slow.
_MANY_ROWS = 25
_MOST_CELLS = 3000
# Pricing goes first for some 30 ms, which gives the heuristics prices. Later it gets this share of what cutting took.
_FIRST_WORK = 1 << 22
_SECOND_SHARE = 0.25
# Pricing filters more at each node, so cutting must raise the bound by this share to be chosen.
_MARGIN = 0.002


class Methods:
    """Those of one plant, in each engine."""

    def __init__(self, plant: Plant, coupling: Coupling) -> None:
        self._plant, self._coupling = plant, coupling
        self.decompositions: dict[Engine, Decomposition] = {}
        self._programs: dict[Engine, Program] = {}
        # By tree: what its heuristics should use.
        self._advice: dict[Engine, int] = {}
        cells = sum(len(item.setup) for item in coupling.items)
        self._may_cut = (
            len(coupling.rows) - len(plant.setup_sums) > _MANY_ROWS * len(coupling.items) and cells <= _MOST_CELLS
        )

    def post(self, engine: Engine, space: Workspace) -> Decomposition:
        decomposition = self.decompositions[engine] = post_pricing(engine, self._plant.problem, self._coupling, space)
        if self._may_cut:
            from fzn_solver.branch_and_cut.posting import post_program

            self._programs[engine] = post_program(engine, decomposition.relaxation, decomposition.objective, CUTTING)
        return decomposition

    def race(self, tree: Explorer) -> Iterator[None] | None:
        return self._race(tree) if self._may_cut and self._plant.problem.objective is not None else None

    def follow(self, explorer: Explorer, tree: Explorer) -> None:
        """Give an engine for heuristics the tree's prices and its method."""
        own, trees = self.decompositions[explorer.engine], self.decompositions[tree.engine]
        own.root_prices.words()[:] = trees.root_prices.words()
        explorer.relaxation.method = self._ready(explorer.engine, self._advice.get(tree.engine, PRICING))

    def _race(self, tree: Explorer) -> Iterator[None]:
        engine, search = tree.engine, tree.search
        decomposition, program = self.decompositions[engine], self._programs[engine]
        while not search.is_stable and tree.work < _FIRST_WORK:
            yield
        has_converged, before = search.is_stable, tree.work
        self._advice[engine] = PRICING if has_converged else CUTTING
        tree.use_method(self._ready(engine, CUTTING))
        yield
        while not search.is_stable:
            yield
        cut_bound = program.closed_cost + program.bound
        target, limit = cut_bound - _MARGIN * abs(cut_bound), tree.work + _SECOND_SHARE * (tree.work - before)
        if not has_converged:
            tree.use_method(PRICING)
            yield
            while not search.is_stable and tree.work < limit and decomposition.best_bound < target:
                yield
        self._advice[engine] = CUTTING if decomposition.best_bound < target else PRICING
        tree.use_method(self._advice[engine])

    def _ready(self, engine: Engine, method: int) -> int:
        if method == CUTTING and not self._programs[engine].unknowns:
            self._compact.lay_out(engine, self._programs[engine], self.decompositions[engine])
        return method

    @cached_property
    def _compact(self) -> "Compact":
        from fzn_solver.lotsizing.cuts.compact import Compact

        return Compact(self._plant, self._coupling)
