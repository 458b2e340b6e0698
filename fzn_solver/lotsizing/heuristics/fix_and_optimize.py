"""Fix-and-optimize (Helber and Sahling, 2010): frees a group of related items in a window of periods."""

from collections.abc import Sequence

from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.lotsizing.heuristics.grid import Grid

# A setup needs a period on either side to move to.
_SHORTEST_WINDOW = 3.0


class Window:
    """As many items as can be, in a short window."""

    # From 0 for the shortest window to 1 for the whole horizon.
    stretch = 0.0

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.variables, self.largest = grid.variables, len(grid.cells)
        self._horizon = max(len(item.setup) for item in grid.plant.items)

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        grid, horizon = self._grid, self._horizon
        shortest = min(horizon, max(_SHORTEST_WINDOW, size / len(grid.plant.items)))
        length = max(1, min(size, round(shortest ** (1 - self.stretch) * horizon**self.stretch)))
        group = grid.group(max(2, round(size / length)))
        start = max(0, min(horizon - length, grid.context.random.randint(-length // 2, horizon - length // 2)))
        return grid.free((item, period) for item in group for period in range(start, start + length))


class Square(Window):
    stretch = 0.5


class Horizon(Window):
    """A few items, over all periods."""

    stretch = 1.0
