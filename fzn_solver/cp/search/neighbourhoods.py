"""The kinds of neighbourhood. Each takes the best solution and a size, and says which variables keep their values."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.coupling import SLOTS_PER_PERIOD

Shape = Callable[[Sequence[int], int], Sequence[int]]

# Lots may move this many periods before a window, so that a setup at its start can go.
_LEAD_PERIODS = 2


def plain_shapes(decisions: Sequence[int], random: Random) -> list[Shape]:
    def scattered(best: Sequence[int], size: int) -> Sequence[int]:
        return random.sample(decisions, max(0, len(decisions) - size))

    def adjacent(best: Sequence[int], size: int) -> Sequence[int]:
        start = random.randint(0, max(0, len(decisions) - size))
        return [*decisions[:start], *decisions[start + size :]]

    return [scattered, adjacent]


def disputed_shape(setups: Sequence[int], relaxed: Callable[[], Sequence[float]], random: Random) -> Shape:
    """Frees setups on which the relaxation disagrees with the best plan, and those next to them."""

    def choose(best: Sequence[int], size: int) -> Sequence[int]:
        pairs = enumerate(zip(setups, relaxed(), strict=True))
        disputed = [place for place, (setup, value) in pairs if abs(value - best[setup]) > 0.1]
        free = {place + step for place in random.sample(disputed, min(len(disputed), size)) for step in (-1, 0, 1)}
        return [setup for place, setup in enumerate(setups) if place not in free]

    return choose


class Blocks:
    """Frees a group of related items in a window of periods."""

    def __init__(self, problem: Problem, keeps_lots: bool, random: Random) -> None:
        self._items = [item for item in problem.items if item.setup]
        self._keeps_lots = keeps_lots
        self._random = random
        self._affinity: list[dict[int, float]] = [defaultdict(float) for _ in self._items]
        owners = [number for number, item in enumerate(self._items) for _ in item.setup]
        rows = problem.coupling.rows if problem.coupling else []
        periods = ([slot // SLOTS_PER_PERIOD for _, slot in row.terms] for row in rows)
        for members in {frozenset(owners[period] for period in row if period < len(owners)) for row in periods}:
            for item in members:
                for other in members:
                    self._affinity[item][other] += 1 / len(members) ** 2

    def shapes(self) -> list[Shape]:
        return [partial(self._choose, width) for width in ([0.0] if len(self._items) == 1 else [0.0, 0.5, 1.0])]

    def _choose(self, width: float, best: Sequence[int], size: int) -> Sequence[int]:
        """At a width of 0 the group is as large as can be, and at a width of 1 the window is."""
        horizon = max(len(item.setup) for item in self._items)
        narrowest = min(horizon, max(3.0, size / len(self._items)))
        length = max(1, min(size, round(narrowest ** (1 - width) * horizon**width)))
        group = self._group(max(2, round(size / length)))
        start = max(0, min(horizon - length, self._random.randint(-length // 2, horizon - length // 2)))
        kept = []
        for number, item in enumerate(self._items):
            first, end = (start, start + length) if number in group else (0, 0)
            kept += item.setup[:first] + item.setup[end:]
            if self._keeps_lots:
                kept += item.production[: max(0, first - _LEAD_PERIODS)] + item.production[end:]
        return kept

    def _group(self, count: int) -> set[int]:
        """Items that share rows, the more likely the fewer others share them."""
        group: set[int] = set()
        pull = [1e-3] * len(self._items)
        while len(group) < min(count, len(self._items)):
            item = self._random.choices(range(len(pull)), pull)[0]
            group.add(item)
            for other, weight in self._affinity[item].items():
                pull[other] += weight
            for member in group:
                pull[member] = 0.0
        return group
