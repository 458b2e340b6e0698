"""Runs the heuristics, each as often as it has lately paid. They find solutions, and prove nothing."""

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.explorer import Outcome
from fzn_solver.cp.search.interfaces import Context, Extension, Heuristic
from fzn_solver.cp.search.neighbourhoods import Adjacent, NeighbourhoodSearch, Scattered

# What a node may cost on average before its search is dropped: some 2 ms.
_NODE_WORK = 1 << 18
# A search for a first solution goes on for so many more nodes, if a quarter of the last took it deeper.
_DESCENT_NODES = 40
# A heuristic's record reaches back some ten runs.
_MEMORY = 0.9
# A run that finds nothing counts as this much of a success, so that no heuristic starves.
_HOPE = 0.02


class _Record:
    def __init__(self, heuristic: Heuristic) -> None:
        self.heuristic = heuristic
        self.work = self.successes = 1.0


class Primal:
    def __init__(self, context: Context, extension: Extension, decisions: list[int]) -> None:
        """`decisions` are for the plain neighbourhoods, which serve if the extension has none."""
        self.explorer, self._random = context.explorer, context.random
        self.explorer.settle_root()
        heuristics = extension.heuristics(context)
        plain = (kind(decisions, self._random) for kind in (Scattered, Adjacent))
        tables: dict[int, Assumptions] = {}
        for neighbourhood in extension.neighbourhoods(context) or plain:
            variables = neighbourhood.variables
            if id(variables) not in tables:
                tables[id(variables)] = Assumptions(self.explorer.engine, variables)
            heuristics.append(NeighbourhoodSearch(neighbourhood, tables[id(variables)]))
        self._records = [_Record(heuristic) for heuristic in heuristics]
        self._running: _Record | None = None
        self._is_first = self._has_improved = False
        self._work_before = self._work_limit = self._deepest = 0

    @property
    def work(self) -> int:
        return self.explorer.work + sum(record.heuristic.work for record in self._records)

    def advance(self, work: int, best: Solution) -> Outcome:
        """Search around `best`, or for a first solution if that is empty. It is never exhausted."""
        if self._running and self._is_first and best and not self._has_improved:
            self._conclude(self._running, False)
        if not self._running:
            self._start(best)
        if not self._running:
            return Outcome.PAUSED
        outcome, search = self.explorer.advance(work), self.explorer.search
        self._has_improved |= outcome is Outcome.SOLUTION
        if not best and search.nodes >= search.node_limit and self._is_descending():
            search.node_limit = search.nodes + _DESCENT_NODES
        is_spent = search.nodes >= search.node_limit or (bool(best) and self.work > self._work_limit)
        if outcome is Outcome.EXHAUSTED or is_spent:
            self._conclude(self._running, outcome is Outcome.EXHAUSTED)
        return Outcome.SOLUTION if outcome is Outcome.SOLUTION else Outcome.PAUSED

    def _start(self, best: Solution) -> None:
        ready = [record for record in self._records if record.heuristic.is_ready(best)]
        if not ready:
            return
        record = self._random.choices(ready, [each.successes / each.work for each in ready])[0]
        self._work_before, self._is_first, self._has_improved, self._deepest = self.work, not best, False, 0
        proposal = record.heuristic.propose(best)
        if proposal is None:
            self._conclude(record, False)
            return
        self._running, self._work_limit = record, self.work + proposal.nodes * _NODE_WORK
        self.explorer.assume(proposal.assumptions, self.explorer.search.nodes + proposal.nodes, proposal.brancher)

    def _conclude(self, record: _Record, has_finished: bool) -> None:
        if self._running:
            record.heuristic.conclude(has_finished, self._has_improved)
        self._running = None
        record.successes = _MEMORY * record.successes + _HOPE + self._has_improved
        record.work = _MEMORY * record.work + self.work - self._work_before

    def _is_descending(self) -> bool:
        before, self._deepest = self._deepest, self.explorer.engine.store.depth
        return self._deepest > before + _DESCENT_NODES // 4
