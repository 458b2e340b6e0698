"""RINS (Danna, Rothberg and Le Pape, 2005): frees setups on which the relaxation and the best plan disagree."""

from collections.abc import Sequence

from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.lotsizing.heuristics.grid import Cell, Grid

# A setup that the relaxation uses less than this is noise.
_DISAGREEMENT = 0.1
# A shorter window would cut most disagreements in two.
_SHORTEST_WINDOW = 6


class Rins:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.variables, self.largest = grid.variables, grid.size
        self._relaxed = grid.tree.relaxed_values()

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """Each comes with the periods beside it, to which it may move. An item's setups only move together."""
        grid = self._grid
        length = max(_SHORTEST_WINDOW, round(grid.horizon * grid.random.random()))
        start = max(0, min(grid.horizon - length, grid.random.randint(-length // 2, grid.horizon - length // 2)))
        cells: set[Cell] = set()
        for item in grid.random.sample(range(len(grid.lengths)), len(grid.lengths)):
            for period in range(start, min(start + length, grid.lengths[item])):
                slot = grid.setup((item, period))
                if self._relaxed and abs(self._relaxed[slot] - best[grid.slots.variables[slot]]) > _DISAGREEMENT:
                    cells.update((item, period + step) for step in (-1, 0, 1))
            if len(cells) >= size:
                break
        return grid.free(cells)
