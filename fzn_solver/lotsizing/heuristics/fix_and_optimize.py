"""Fix-and-optimize (Helber and Sahling, 2010): frees a group of related items in a window of periods.

Items are related by the rows that they share: a machine, a family, a parent and its components.
"""

from collections.abc import Sequence

from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.lotsizing.heuristics.grid import Cell, Grid

# A setup needs a period on either side to move to.
_SHORTEST_WINDOW = 3.0
# Lots under fixed setups need no branching, but past so many they slow each node down.
_YIELDING_CELLS = 600


class Window:
    """As many items as can be, in a short window."""

    # From 0 for the shortest window to 1 for the whole horizon.
    stretch = 0.0

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.variables, self.largest = grid.variables, grid.size

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        return self._grid.free(self._cells(size))

    def _cells(self, size: int) -> list[Cell]:
        grid, horizon = self._grid, self._grid.horizon
        shortest = min(horizon, max(_SHORTEST_WINDOW, size / len(grid.lengths)))
        length = max(1, min(size, round(shortest ** (1 - self.stretch) * horizon**self.stretch)))
        start = max(0, min(horizon - length, grid.random.randint(-length // 2, horizon - length // 2)))
        group = grid.related(
            grid.random.randrange(len(grid.lengths)), max(2, round(size / length)), start + length // 2
        )
        return [(item, period) for item in group for period in range(start, start + length)]


class Square(Window):
    stretch = 0.5


class Horizon(Window):
    """A few items, over all periods."""

    stretch = 1.0


class SquareAndLots(Square):
    """Other lots may give way too, under their setups."""

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        cells, grid = self._cells(size), self._grid
        item, period = cells[len(cells) // 2]
        return grid.free(cells, grid.related(item, _YIELDING_CELLS // grid.horizon, period))
