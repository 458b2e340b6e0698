"""RINS (Danna, Rothberg and Le Pape, 2005): frees setups on which the relaxation and the best plan disagree."""

from collections.abc import Sequence

from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT
from fzn_solver.lotsizing.heuristics.grid import Grid

# A setup that the relaxation uses less than this is noise.
_DISAGREEMENT = 0.1


class Rins:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.variables, self.largest = grid.variables, len(grid.cells)
        self._slots = grid.plant.coupling.slots.all_of_kind(SETUP_SLOT) if grid.plant.coupling else []

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """Each comes with the periods beside it, to which it may move."""
        grid, relaxed = self._grid, self._grid.context.tree.relaxed_values()
        cells = zip(grid.cells, self._slots, grid.variables, strict=False)
        disputed = [cell for cell, slot, setup in cells if abs(relaxed[slot] - best[setup]) > _DISAGREEMENT]
        chosen = grid.context.random.sample(disputed or grid.cells, min(len(disputed or grid.cells), size))
        return grid.free((item, period + step) for item, period in chosen for step in (-1, 0, 1))
