"""Neighbourhood search: keep most of the best plan, and search what is left for a few nodes."""

from array import array
from collections.abc import Iterator, Sequence
from random import Random
from typing import TYPE_CHECKING

from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.explorer import Assumptions, Explorer, Outcome
from fzn_solver.cp.search.neighbourhoods import Blocks, Shape, disputed_shape, plain_shapes
from fzn_solver.cp.search.relaxation import ROUNDS_UP
from fzn_solver.lotsizing.detection.coupling import SETUP_SLOT, SLOTS_PER_PERIOD
from fzn_solver.lotsizing.heuristics.rounding import whole_items, whole_setups

if TYPE_CHECKING:
    from fzn_solver.lotsizing.heuristics.lots import LotsProgram

_FIRST_SIZE = 24.0
_FIRST_NODES = 40
_GROWTH = 1.12
# With more rows or items than this, a master over all lots is slow, so neighbourhoods keep the lots too.
_MANY_ROWS = 150
_MANY_ITEMS = 60
_SPARED_ITEMS = 10
# In the engine's units: what a node may cost on average, and what Python spends on one assumption.
_NODE_WORK = 1 << 18
_ASSUMPTION_WORK = 60


class _Record:
    """How a shape has fared. Its size settles where about half of its searches finish."""

    def __init__(self, choose: Shape) -> None:
        self.choose = choose
        self.size = _FIRST_SIZE
        self.work = 1.0
        self.successes = 1.0


class Neighbourhoods:
    def __init__(
        self, explorer: Explorer, tree: Explorer, problem: Problem, decisions: Sequence[int], seed: int
    ) -> None:
        self.explorer = explorer
        self._tree = tree
        self._items = problem.items
        self._setups = [setup for item in problem.items for setup in item.setup]
        self._random = Random(seed)
        self._best: Sequence[int] = ()
        self._nodes = float(_FIRST_NODES)
        self._shape: _Record | None = None
        self._node_limit = self._work_before = self._deepest = 0
        self._has_improved = False

        self._is_diving = False
        self._dives = self._roundings = self._next_polish = self._own_work = 0
        self._polished: Sequence[int] = ()
        self._program: LotsProgram | None = None
        self._first_plans: Iterator[Assumptions | None] = iter(())
        has_many_rows = problem.coupling is not None and len(problem.coupling.rows) > _MANY_ROWS
        if problem.coupling and has_many_rows:
            from fzn_solver.lotsizing.heuristics import lots

            explorer.settle_root()
            self._program = lots.LotsProgram(explorer.engine, problem, problem.coupling)
            self._first_plans = self._program.first_plans()

        shapes = plain_shapes(decisions, self._random)
        if self._setups:
            shapes = Blocks(problem, has_many_rows or len(problem.items) > _MANY_ITEMS, self._random).shapes()
        if problem.coupling and not has_many_rows:
            shapes.append(disputed_shape(self._setups, self._relaxed_setups, self._random))
        self._shapes = [_Record(shape) for shape in shapes]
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
            self._node_limit, self._deepest = explorer.search.nodes + nodes, 0
            explorer.assume(assumptions, self._node_limit)
        outcome = explorer.advance(work)
        self._has_improved |= outcome is Outcome.SOLUTION
        search = explorer.search
        if not self._shape and not best and search.nodes >= self._node_limit and self._is_descending():
            self._node_limit = search.node_limit = search.nodes + _FIRST_NODES
        is_spent = self._shape and self.work - self._work_before > self._nodes * _NODE_WORK
        if outcome is Outcome.EXHAUSTED or search.nodes >= self._node_limit or is_spent:
            self._node_limit = 0
            if self._shape:
                self._adapt(self._shape, outcome is Outcome.EXHAUSTED)
        return Outcome.SOLUTION if outcome is Outcome.SOLUTION else Outcome.PAUSED

    @property
    def work(self) -> int:
        return self._own_work + self.explorer.work + (self._program.work if self._program else 0)

    def _is_descending(self) -> bool:
        """Whether a search for a first plan has gone deeper since it was last asked, and so is worth more nodes."""
        before, self._deepest = self._deepest, self.explorer.engine.store.depth
        return self._deepest > before + _FIRST_NODES // 4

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
        if not self._best:
            return self._first_search()
        guide.rounds_up = ROUNDS_UP
        self._shape = self._random.choices(self._shapes, [shape.successes / shape.work for shape in self._shapes])[0]
        kept = self._shape.choose(self._best, round(self._shape.size))
        return [(variable, self._best[variable], self._best[variable]) for variable in kept], int(self._nodes)

    def _first_search(self) -> tuple[Assumptions, int]:
        """By turns, keep the setups that the tree's relaxation leaves whole, and dive from the root."""
        if self._tree.search.nodes > 0 and len(self._items) > _MANY_ITEMS:
            # A dive from the root would take thousands of dear nodes.
            self._roundings += 1
            spared = _SPARED_ITEMS * self._roundings
            return whole_items(self._items, self._relaxed_values(), spared, self._random), 2 * _FIRST_NODES
        if self._tree.search.nodes > 0 and self._roundings <= self._dives:
            self._roundings += 1
            whole = whole_setups(self._items, self._relaxed_values())
            return whole, 2 * (len(self._setups) - len(whole)) + _FIRST_NODES
        self._dives, self._is_diving = self._dives + 1, True
        self.explorer.engine.guide.rounds_up = self._random.uniform(0.2, 0.8)
        return [], self._largest * (1 + self._dives // 4) // 2 + _FIRST_NODES

    def _adapt(self, shape: _Record, has_finished: bool) -> None:
        if has_finished or not self._has_improved:
            shape.size = max(2.0, min(self._largest, shape.size * (_GROWTH if has_finished else 1 / _GROWTH)))
        if not self._has_improved:
            self._nodes *= 1.005
        shape.successes = 0.9 * shape.successes + 0.02 + self._has_improved
        shape.work = 0.9 * shape.work + self.work - self._work_before

    def _relaxed_values(self) -> Sequence[float]:
        """The slots' values in the tree's latest relaxation."""
        return array("d", self._tree.engine.guide.estimates.column("value").tobytes())

    def _relaxed_setups(self) -> Sequence[float]:
        return self._relaxed_values()[SETUP_SLOT : SLOTS_PER_PERIOD * len(self._setups) : SLOTS_PER_PERIOD]
