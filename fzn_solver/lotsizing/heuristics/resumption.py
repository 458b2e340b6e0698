"""Begins from a warm start, which seldom fits today's data as it is.

A repair finds a plan close to it. Then the setups that the two share stay, and all quantities are planned anew.
"""

from collections.abc import Iterator, Mapping

from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Heuristic, Proposal
from fzn_solver.lotsizing.detection.slots import SETUP_SLOT
from fzn_solver.lotsizing.heuristics.repair import Repair
from fzn_solver.lotsizing.heuristics.site import Site

# A plan runs its stocks down towards its horizon, which may have moved. So many of its last periods are freed in turn.
_LAST_PERIODS = (0, 4)
# Most setups are fixed, so a few dives settle the rest. The work is some 0.5 s.
_FAILURES = 30
_WORK = 1 << 26


class Resumption(Heuristic):
    def __init__(self, site: Site) -> None:
        self._site, self._is_over = site, not site.warm_start
        self._steps = self._proposals()
        self._best: Solution | None = None

    def is_ready(self, best: Solution) -> bool:
        return not self._is_over

    def is_urgent(self, best: Solution) -> bool:
        return not self._is_over

    def propose(self, best: Solution) -> Proposal | None:
        self._best = best
        proposal = next(filter(None, self._steps), None)
        self._is_over = proposal is None
        return proposal

    def _proposals(self) -> Iterator[Proposal | None]:
        site, given = self._site, self._site.warm_start
        repair = Repair(site)
        proposal = repair.near(given)
        self.work = repair.work
        yield proposal
        variables, periods = site.slots.variables[: site.slots.first_loose], site.slots.periods()
        switches = {
            variable: period
            for variable, period in zip(variables, periods, strict=False)
            if variable in given and site.plant.problem.domains[variable] == ((0, 1),)
        }
        # Before the first plan no work limit holds, and a search that is mostly free would keep all others waiting.
        if not self._best and 2 * len(switches) < len(site.slots.all_of_kind(SETUP_SLOT)):
            return
        yield self._keeping(given)
        for count in _LAST_PERIODS if switches else ():
            best, end = self._best, max(switches.values()) - count
            kept = {variable: given[variable] for variable, period in switches.items() if period <= end}
            yield self._keeping({key: value for key, value in kept.items() if not best or best[key] == value})

    def _keeping(self, values: Mapping[int, int]) -> Proposal:
        assumptions = Assumptions(self._site.explorer.engine, [*values])
        for place, value in enumerate(values.values()):
            assumptions.set(place, value, value)
        return Proposal(assumptions.table, _FAILURES, work=_WORK)
