"""Neighbourhood search: keep most of the best plan, and search what is left for a few nodes."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING

from fzn_solver.engine.guide import ROUNDS_UP
from fzn_solver.presolve.coupling import SETUP_SLOT, SLOTS_PER_PERIOD
from fzn_solver.presolve.problem import Problem
from fzn_solver.search.explorer import Assumptions, Explorer, Outcome

if TYPE_CHECKING:
    from fzn_solver.search.lots import LotsProgram

_FIRST_SIZE = 24.0
_FIRST_NODES = 60
_GROWTH = 1.12
# With more rows or items than this, a master over all lots is slow, so neighbourhoods keep the lots too.
_MANY_ROWS = 150
_MANY_ITEMS = 60
# In the engine's units: what a node may cost on average, and what Python spends on one assumption.
_NODE_WORK = 1 << 18
_ASSUMPTION_WORK = 60


class _Shape:
    """One way to choose what is freed. Its size settles where about half of its searches finish."""

    def __init__(self, choose: Callable[[int], Assumptions]) -> None:
        self.choose = choose
        self.size = _FIRST_SIZE
        self.work = 1.0
        self.successes = 1.0


class Neighbourhoods:
    def __init__(
        self, explorer: Explorer, tree: Explorer, problem: Problem, decisions: Sequence[int], seed: int
    ) -> None:
        self.explorer = explorer
        self._items = [item for item in problem.items if item.setup]
        self._tree = tree
        self._setups = [setup for item in self._items for setup in item.setup]
        self._decisions = decisions
        self._random = Random(seed)
        self._best: Sequence[int] = ()
        self._nodes = float(_FIRST_NODES)
        self._shape: _Shape | None = None
        self._node_limit = self._work_before = 0
        self._has_improved = False

        self._is_diving = False
        self._dives = self._roundings = self._next_polish = self._own_work = 0
        self._polished: Sequence[int] = ()
        self._program: LotsProgram | None = None
        self._first_plans: Iterator[Assumptions | None] = iter(())
        has_many_rows = problem.coupling is not None and len(problem.coupling.rows) > _MANY_ROWS
        if problem.coupling and has_many_rows:
            from fzn_solver.search import lots

            explorer.settle_root()
            self._program = lots.LotsProgram(explorer.engine, problem, problem.coupling)
            self._first_plans = self._program.first_plans()

        self._neighbours = _neighbours(problem, len(self._items))
        self._shapes = [_Shape(self._any_decisions), _Shape(self._adjacent_decisions)]
        if self._items:
            widths = [0.0] if len(self._items) == 1 else [0.0, 0.5, 1.0]
            self._shapes = [
                _Shape(self._block(width, has_many_rows or len(self._items) > _MANY_ITEMS)) for width in widths
            ]
        if problem.coupling and not has_many_rows:
            self._shapes.append(_Shape(self._disputed_setups))
        self._largest = len(self._setups) or len(decisions)

    def advance(self, work: int, best: Sequence[int]) -> Outcome:
        """Search around `best`, or for a first plan if that is empty. It proves nothing, so it is never exhausted."""
        explorer = self.explorer
        can_round = not best and not self._roundings and self._tree.search.nodes > 0
        if not self._node_limit or (best and not self._best) or (can_round and self._is_diving):
            self._best, self._has_improved, self._work_before = best, False, self.work
            assumptions, nodes = self._next_search()
            if assumptions is None:
                return Outcome.PAUSED
            self._own_work += _ASSUMPTION_WORK * len(assumptions)
            self._node_limit = explorer.search.nodes + nodes
            explorer.assume(assumptions, self._node_limit)
        outcome = explorer.advance(work)
        self._has_improved |= outcome is Outcome.SOLUTION
        is_spent = self._shape and self.work - self._work_before > self._nodes * _NODE_WORK
        if outcome is Outcome.EXHAUSTED or explorer.search.nodes >= self._node_limit or is_spent:
            self._node_limit = 0
            if self._shape:
                self._adapt(self._shape, outcome is Outcome.EXHAUSTED)
        return Outcome.SOLUTION if outcome is Outcome.SOLUTION else Outcome.PAUSED

    @property
    def work(self) -> int:
        return self._own_work + self.explorer.work + (self._program.work if self._program else 0)

    def _next_search(self) -> tuple[Assumptions | None, int]:
        self._shape, self._is_diving = None, False
        guide = self.explorer.engine.guide
        guide.is_chronological = not self._best
        if guide.prices and not self._best:
            guide.prices.words()[:] = self._tree.engine.guide.prices.words()
        if self._program:
            for assumptions in self._first_plans:
                return assumptions, _FIRST_NODES
            if self._best and self._best is not self._polished and self.work > self._next_polish:
                self._polished, before = self._best, self.work
                assumptions = self._program.best_lots(self._best)
                self._next_polish = self.work + 8 * (self.work - before)
                return assumptions, _FIRST_NODES
        if not self._best and self._tree.search.nodes > 0 and self._roundings <= self._dives:
            self._roundings += 1
            whole = [
                (setup, round(value)) for setup, value in self._relaxed_setups() if abs(value - round(value)) < 1e-6
            ]
            return [(setup, value, value) for setup, value in whole], 2 * (
                len(self._setups) - len(whole)
            ) + _FIRST_NODES
        if not self._best:
            self._dives, self._is_diving = self._dives + 1, True
            guide.rounds_up = self._random.uniform(0.2, 0.8)
            return [], self._largest * (1 + self._dives // 4) // 2 + _FIRST_NODES
        guide.rounds_up = ROUNDS_UP
        weights = [shape.successes / shape.work for shape in self._shapes]
        self._shape = self._random.choices(self._shapes, weights)[0]
        return self._shape.choose(round(self._shape.size)), int(self._nodes)

    def _adapt(self, shape: _Shape, has_finished: bool) -> None:
        if has_finished or not self._has_improved:
            shape.size = max(2.0, min(self._largest, shape.size * (_GROWTH if has_finished else 1 / _GROWTH)))
        if not self._has_improved:
            self._nodes *= 1.005
        shape.successes = 0.9 * shape.successes + 0.02 + self._has_improved
        shape.work = 0.9 * shape.work + self.work - self._work_before

    def _keep(self, variables: Sequence[int]) -> Assumptions:
        return [(variable, self._best[variable], self._best[variable]) for variable in variables]

    def _any_decisions(self, size: int) -> Assumptions:
        return self._keep(self._random.sample(self._decisions, max(0, len(self._decisions) - size)))

    def _adjacent_decisions(self, size: int) -> Assumptions:
        start = self._random.randint(0, max(0, len(self._decisions) - size))
        return self._keep([*self._decisions[:start], *self._decisions[start + size :]])

    def _relaxed_setups(self) -> Iterator[tuple[int, float]]:
        """The setups with their values in the tree's latest relaxation, if it has one."""
        values = array("d", self._tree.engine.guide.estimates.column("value").tobytes())
        return zip(self._setups, values[SETUP_SLOT::SLOTS_PER_PERIOD], strict=False)

    def _disputed_setups(self, size: int) -> Assumptions:
        """Frees setups on which the relaxation disagrees with the best plan, and those next to them."""
        pairs = enumerate(self._relaxed_setups())
        disputed = [place for place, (setup, value) in pairs if abs(value - self._best[setup]) > 0.1]
        centres = self._random.sample(disputed, min(len(disputed), size))
        free = {place + step for place in centres for step in (-1, 0, 1)}
        return self._keep([setup for place, setup in enumerate(self._setups) if place not in free])

    def _block(self, width: float, keeps_lots: bool) -> Callable[[int], Assumptions]:
        """Frees some items in a window: all items at a width of 0, and all periods at a width of 1."""

        def choose(size: int) -> Assumptions:
            horizon = max(len(item.setup) for item in self._items)
            narrowest = min(horizon, max(3.0, size / len(self._items)))
            length = max(1, min(size, round(narrowest ** (1 - width) * horizon**width)))
            group = self._group(max(2, round(size / length)))
            start = max(0, min(horizon - length, self._random.randint(-length // 2, horizon - length // 2)))
            kept = []
            for number, item in enumerate(self._items):
                end = start + length if number in group else start
                kept += item.setup[:start] + item.setup[end:]
                if keeps_lots:
                    kept += (
                        item.production[: max(0, start - 2)] + item.production[end:] if end > start else item.production
                    )
            return self._keep(kept)

        return choose

    def _group(self, count: int) -> set[int]:
        """Items that share rows, the more likely the fewer others share them."""
        group: set[int] = set()
        pull = [1e-3] * len(self._items)
        while len(group) < min(count, len(self._items)):
            item = self._random.choices(range(len(pull)), pull)[0]
            group.add(item)
            for other, weight in self._neighbours[item].items():
                pull[other] += weight
            for member in group:
                pull[member] = 0.0
        return group


def _neighbours(problem: Problem, count: int) -> list[dict[int, float]]:
    owners = [number for number, item in enumerate(filter(lambda item: item.setup, problem.items)) for _ in item.setup]
    weights: list[dict[int, float]] = [defaultdict(float) for _ in range(count)]
    rows = problem.coupling.rows if problem.coupling else []
    periods = ([slot // SLOTS_PER_PERIOD for _, slot in row.terms] for row in rows)
    for members in {frozenset(owners[period] for period in row if period < len(owners)) for row in periods}:
        for item in members:
            for other in members:
                weights[item][other] += 1 / len(members) ** 2
    return weights
