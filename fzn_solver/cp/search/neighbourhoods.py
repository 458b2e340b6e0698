"""Large neighbourhood search: keep most of the best solution, and search what is left for a few nodes."""

from collections.abc import Sequence
from random import Random

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Neighbourhood, Proposal, Result

# So few decisions are settled within so few failures on most models. Both adapt.
_FIRST_SIZE = 24.0
_FIRST_FAILURES = 20.0
# Small steps, so that the size settles where about half of the searches finish.
_GROWTH = 1.12
# After a search that needed no branch.
_QUICK_GROWTH = 1.4
# Each search that finds nothing lets the next go this much further, so that a long run leaves a local optimum.
_PATIENCE_GROWTH = 1.03


class NeighbourhoodSearch(Heuristic):
    def __init__(self, neighbourhood: Neighbourhood, assumptions: Assumptions) -> None:
        self._neighbourhood, self._assumptions = neighbourhood, assumptions
        self._size, self._failures = _FIRST_SIZE, _FIRST_FAILURES

    def is_ready(self, best: Solution) -> bool:
        return bool(best)

    def propose(self, best: Solution) -> Proposal:
        self._assumptions.keep(best)
        self._assumptions.free(self._neighbourhood.choose(best, round(self._size)))
        self.work += len(self._neighbourhood.variables)
        return Proposal(self._assumptions.table, int(self._failures))

    def conclude(self, result: Result) -> None:
        if result.has_finished or not result.has_improved:
            is_trivial = result.failures <= 1 and not result.has_improved
            growth = 1 / _GROWTH if not result.has_finished else _QUICK_GROWTH if is_trivial else _GROWTH
            self._size = max(2.0, min(self._neighbourhood.largest, self._size * growth))
        if not result.has_improved and not result.has_finished:
            self._failures *= _PATIENCE_GROWTH


class Scattered:
    """Frees variables at random."""

    def __init__(self, variables: list[int], random: Random) -> None:
        self.variables, self.largest, self._random = variables, len(variables), random

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        return self._random.sample(range(self.largest), min(size, self.largest))


class Adjacent(Scattered):
    """Frees a run of variables. Neighbours in a model's arrays are often related."""

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        start = self._random.randint(0, max(0, self.largest - size))
        return range(self.largest)[start : start + size]
