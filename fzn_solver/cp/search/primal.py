"""Runs the heuristics, each as often as it has lately paid. They find solutions, and prove nothing."""

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.explorer import Outcome
from fzn_solver.cp.search.interfaces import Context, Extension, Heuristic, Result
from fzn_solver.cp.search.neighbourhoods import Adjacent, NeighbourhoodSearch, Scattered
from fzn_solver.jit.arena import Zeros

# What a search may cost for each failure that it is allowed, some 4 ms, beside a few passes over all variables.
_FAILURE_WORK = 1 << 19
_VARIABLE_WORK = 64
# A heuristic's record reaches back some ten runs.
_MEMORY = 0.9
# Its gains also fade while others run, since the solution that it gained on is gone.
_FADING = 0.97
# Each is taken to gain this share of what the best does, so that none starves.
_HOPE = 0.1
# Gains fade without end, and the weights must not underflow to 0.
_LEAST_HOPE = 1e-200


class _Record:
    def __init__(self, heuristic: Heuristic) -> None:
        self.heuristic = heuristic
        self.work = self.gain = self.runs = 0.0

    @property
    def rate(self) -> float:
        return self.gain / max(self.work, 1.0)


class Primal:
    def __init__(self, context: Context, extension: Extension, decisions: list[int]) -> None:
        """`decisions` are for the plain neighbourhoods, which serve if the extension has none."""
        self._context, self._extension = context, extension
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
        self._work_before = self._work_limit = self._cutoff_before = self._failures_before = 0
        self._best: Solution | None = None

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
        is_spent = search.failures >= search.last_failure or (bool(best) and self.work > self._work_limit)
        if outcome is Outcome.EXHAUSTED or is_spent:
            self._conclude(self._running, outcome is Outcome.EXHAUSTED)
        return Outcome.SOLUTION if outcome is Outcome.SOLUTION else Outcome.PAUSED

    def is_urgent(self, best: Solution) -> bool:
        return any(record.heuristic.is_urgent(best) for record in self._records)

    def _start(self, best: Solution) -> None:
        ready = [record for record in self._records if record.heuristic.is_ready(best)]
        if not ready:
            return
        record = next((each for each in ready if each.heuristic.is_urgent(best)), None) or self._choose(ready)
        self._cutoff_before, self._failures_before = self.explorer.search.cutoff, self.explorer.search.failures
        self._work_before, self._is_first, self._has_improved = self.work, not best, False
        self._warm_up(best)
        proposal = record.heuristic.propose(best)
        if proposal is None:
            self._conclude(record, False)
            return
        self._running, self._work_limit = (
            record,
            self.work + proposal.failures * _FAILURE_WORK + len(best) * _VARIABLE_WORK + proposal.work,
        )
        self.explorer.assume(proposal.assumptions, proposal.failures, proposal.brancher)

    def _choose(self, ready: list[_Record]) -> _Record:
        """Each gets a share of the work, not of the runs, that follows its rate of gain."""
        untried = next((record for record in ready if not record.runs), None)
        hope = max(_HOPE * max(record.rate for record in ready), _LEAST_HOPE)
        return (
            untried
            or self._random.choices(ready, [(each.rate + hope) * each.runs / max(each.work, 1.0) for each in ready])[0]
        )

    def _conclude(self, record: _Record, has_finished: bool) -> None:
        if self._running:
            failures = self.explorer.search.failures - self._failures_before
            record.heuristic.conclude(Result(has_finished, self._has_improved, failures))
        self._running = None
        gain = self._cutoff_before - self.explorer.search.cutoff if self._has_improved and not self._is_first else 0
        for other in self._records:
            other.gain *= _FADING
        # A share of the gap, so that the huge gains over a poor first solution do not count for ever.
        gap = self._cutoff_before - max(self._context.tree.root_bound(), -abs(self._cutoff_before))
        record.gain, record.runs = _MEMORY * record.gain + gain / max(gap, 1), _MEMORY * record.runs + 1
        record.work = _MEMORY * record.work + self.work - self._work_before

    def _warm_up(self, best: Solution) -> None:
        relaxation = self.explorer.relaxation
        self._extension.prepare_proposal(self._context)
        if best and best is not self._best:
            relaxation.incumbent = relaxation.incumbent or self.explorer.engine.arena.array(int, Zeros(len(best)))
            relaxation.incumbent.words()[:] = self._best = best
