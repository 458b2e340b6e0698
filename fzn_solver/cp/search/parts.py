"""Searches the parts of a model in turns, each in a tree of its own, and adds up their solutions and bounds."""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from threading import Lock, Thread

from fzn_solver.common.errors import OverflowRiskError
from fzn_solver.common.intset import INFINITY, MAX_VALUE, contains
from fzn_solver.cp.presolve.components import Part, Split
from fzn_solver.cp.search.portfolio import Portfolio
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Report


class _Standing:
    """Listens to the search of one part. Its bounds also cover the solutions that are found."""

    def __init__(self, part: Part, lock: Lock, on_solution: Callable[[Part, Sequence[int]], None]) -> None:
        self._part, self._lock, self._on_solution = part, lock, on_solution
        self.cost = INFINITY
        self.root_bound = self.bound = -INFINITY

    def add_solution(self, values: Sequence[int]) -> None:
        with self._lock:
            if values[-1] < self.cost:
                self.cost = values[-1]
                self._on_solution(self._part, values)

    def add_bounds(self, root_bound: int, bound: int) -> None:
        with self._lock:
            self.root_bound = max(self.root_bound, min(root_bound, self.cost))
            self.bound = max(self.bound, min(bound, self.cost))

    def urgency(self, slices: int) -> tuple[bool, float]:
        """The whole has no solution until each part has one. From then on, time goes by the size of the gap."""
        if self.cost == INFINITY:
            return True, -slices
        return False, max(1, self.cost - max(self.bound, -abs(self.cost) - 1)) / (slices + 1)


class PartsSearch:
    """Each thread is the same worker of every part's portfolio."""

    def __init__(self, model: Model, split: Split, report: Report) -> None:
        self._model, self._split, self._report = model, split, report
        self._lock = Lock()
        self._standings = [_Standing(part, self._lock, self._combine) for part in split.parts]
        # The fixed variables belong to no part, and keep these values.
        self._values = array("q", [variable.domain[0][0] for variable in model.variables])
        domain = model.variables[split.subtotals[0].variable].domain
        self._most_cost = -domain[0][0] if model.goal == "maximize" else domain[-1][1]
        self._errors: list[Exception] = []
        self._is_proved = False
        # Why the parts cannot stand for the whole after all. What has been reported by then remains true.
        self.obstacle: str | None = None

    def run(self, portfolios: Sequence[Portfolio]) -> bool:
        """Takes one portfolio for each part, and returns whether the search is complete."""
        for portfolio in portfolios:
            portfolio.prepare()
        self._report.start_search(lambda: _statistics(portfolios))
        numbers = range(1, portfolios[0].workers)
        threads = [Thread(target=self._work_guarded, args=(portfolios, number), daemon=True) for number in numbers]
        for thread in threads:
            thread.start()
        self._work_guarded(portfolios, 0)
        for thread in threads if self.obstacle else ():
            thread.join()
        if self._errors and not self._is_proved:
            raise self._errors[0]
        return self._is_proved

    def _work_guarded(self, portfolios: Sequence[Portfolio], number: int) -> None:
        try:
            self._work(portfolios, number)
        except OverflowRiskError:
            self.obstacle = "a part's values grow too large"  # which the domain of a sum may prevent
        except Exception as error:
            self._errors.append(error)

    def _work(self, portfolios: Sequence[Portfolio], number: int) -> None:
        standings = self._standings
        workers = [portfolio.slices(number, each) for portfolio, each in zip(portfolios, standings, strict=True)]
        slices = [0] * len(workers)
        while not (self._is_proved or self.obstacle or self._errors) and self._report.wants_more():
            unproved = [place for place, portfolio in enumerate(portfolios) if not portfolio.is_proved]
            if unproved:
                place = max(unproved, key=lambda place: standings[place].urgency(slices[place]))
                next(workers[place])
                slices[place] += 1
                if portfolios[place].is_proved and standings[place].cost == INFINITY:
                    self._is_proved = True
                else:
                    self._add_bounds()
            elif not self.obstacle:
                self._is_proved = True

    def _add_bounds(self) -> None:
        root_bound = self._total([standing.root_bound for standing in self._standings])
        bound = self._total([standing.bound for standing in self._standings])
        if bound > self._most_cost:
            self._is_proved = True
        else:
            self._report.add_bounds(root_bound, bound)

    def _total(self, bounds: list[int]) -> int:
        total = self._split.constant + sum(bounds)
        return -INFINITY if min(bounds) <= -INFINITY else max(-INFINITY, min(total, MAX_VALUE))

    def _combine(self, part: Part, own: Sequence[int]) -> None:
        values = self._values
        for index, value in zip(part.origins, own, strict=False):
            values[index] = value
        costs = [standing.cost for standing in self._standings]
        if INFINITY in costs or self._total(costs) > self._most_cost:
            return
        for index, terms, constant, _ in reversed(self._split.subtotals):
            value = constant + sum(factor * values[other] for other, factor in terms.items())
            variable = self._model.variables[index]
            if abs(value) > MAX_VALUE or not contains(variable.domain, value):
                self.obstacle = f"the domain of {variable.name} binds"
                return
            values[index] = value
        self._report.add_solution(values[:])


def _statistics(portfolios: Sequence[Portfolio]) -> dict[str, int]:
    each = [portfolio.statistics() for portfolio in portfolios]
    totals: Counter[str] = Counter()
    for statistics in each:
        totals.update(statistics)
    return {**totals, "peakDepth": max(statistics["peakDepth"] for statistics in each)}
