"""Runs the workers of `-p`, one thread each. Kernels release the GIL, so they share solutions through plain objects."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from threading import Lock, Thread
from typing import TYPE_CHECKING, Protocol

from fzn_solver.common.errors import OverflowRiskError
from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.cp.posting import post_problem
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.explorer import Explorer, Outcome
from fzn_solver.cp.search.frontier import Frontier
from fzn_solver.cp.search.interfaces import Context, Extension
from fzn_solver.cp.search.prover import Prover
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.cp.search.scout import Scout
from fzn_solver.cp.search.strategy import Strategy, choose_strategy
from fzn_solver.cp.search.worker import SLICE, Incumbent, Worker
from fzn_solver.flatzinc.model import Model
from fzn_solver.flatzinc.report import Report

if TYPE_CHECKING:
    from fzn_solver.cp.search.completion import Completion
    from fzn_solver.cp.search.primal import Primal

# Variables, each with the range that it keeps to.
_Part = Sequence[tuple[int, int, int]]

# Parts differ widely in size, and with this many the workers still finish at about the same time.
_PARTS_PER_WORKER = 16
# Each worker holds its own copy of the model.
_MOST_WORKERS = 64


class Listener(Protocol):
    def add_solution(self, values: Sequence[int]) -> None: ...

    def add_bounds(self, root_bound: int, bound: int) -> None: ...


class Portfolio:
    def __init__(
        self,
        model: Model,
        problem: Problem,
        extension: Extension,
        options: Options,
        report: Report,
        completion: "Completion | None" = None,
    ) -> None:
        self._model, self._problem, self._options, self._report = model, problem, options, report
        self._is_enumerating = model.goal == "satisfy" and report.solution_limit != 1
        self._extension, self._decisions = extension, extension.decisions(self._is_enumerating)
        self._completion = completion
        if completion:
            from fzn_solver.cp.search.completion import mark_continuous

            mark_continuous(problem, len(model.variables), completion)
            self._decisions = [[each for each in group if each not in problem.continuous] for group in self._decisions]
        self._strategy = choose_strategy(model, problem, self._decisions, options, self._is_enumerating)
        self.workers = max(1, min(options.workers, _MOST_WORKERS))
        self._incumbent, self._frontier = Incumbent(), Frontier()
        self._explorers: list[Explorer] = []
        self.on_new_explorer: Callable[[Explorer], None] = lambda explorer: None
        self._lock = Lock()
        self._errors: list[Exception] = []
        self.is_proved = False
        self._parts_left = 0
        self._parts = self._split() if self._is_enumerating and self.workers > 1 else None

    def run(self) -> bool:
        """Returns whether the search is complete."""
        for warning in self._strategy.warnings:
            self._report.warn(warning)
        self._report.expect_repeats = self._strategy.may_repeat
        self.prepare()
        self._report.start_search(self.statistics)
        numbers = range(1, self.workers)
        threads = [Thread(target=self._work_guarded, args=(number,), daemon=True) for number in numbers]
        for thread in threads:
            thread.start()
        self._work_guarded(0)
        for thread in threads if self._parts else ():
            thread.join()
        if self._errors and not self.is_proved:
            raise self._errors[0]
        return self.is_proved

    def prepare(self) -> None:
        """Post the first worker's tree."""
        self._new_explorer(self._strategy, 0)

    def _goes_on(self) -> bool:
        return not self.is_proved and not self._errors and self._report.wants_more()

    def _new_explorer(self, strategy: Strategy, number: int) -> Explorer:
        engine = post_problem(self._problem)
        relaxation = self._extension.post(engine) or engine.new(Relaxation)
        seed = self._options.seed + number
        explorer = Explorer(engine, relaxation, self._problem, strategy, seed, self._is_enumerating, self._completion)
        self.on_new_explorer(explorer)
        self._explorers.append(explorer)
        return explorer

    def _free_strategy(self) -> Strategy:
        return choose_strategy(
            self._model, self._problem, self._decisions, self._options._replace(free_search=True), False
        )

    def _work_guarded(self, number: int) -> None:
        try:
            if self._parts:
                self._enumerate(
                    self._parts, self._new_explorer(self._strategy, number) if number else self._explorers[0]
                )
            else:
                slices = self.slices(number, self._report)
                while self._goes_on():
                    next(slices)
        except Exception as error:
            self._errors.append(error)

    def slices(self, number: int, listener: Listener) -> Iterator[None]:
        """One worker's search. It yields after each slice, and the caller decides when to stop."""
        tree = self._new_explorer(self._free_strategy().varied(number), number) if number else self._explorers[0]
        try:
            yield from self._search(tree, number, listener, self._frontier)
        except OverflowRiskError:
            if self._incumbent.best[0] == INFINITY:
                raise
            # Bounds may run away only while the cost has none. The old tree has a hole, so a new one starts, alone.
            yield from self._search(self._new_explorer(self._strategy, number), number, listener, None)

    def _search(self, tree: Explorer, number: int, listener: Listener, shared: Frontier | None) -> Iterator[None]:
        problem = self._problem
        tree.root_steps = self._extension.root_steps(tree)
        # Under annotations, or with no bounds to go by, each worker searches the whole tree in its own way.
        frontier = shared if self._strategy.is_free and tree.relaxation.candidates else None
        is_alone = self.workers == 1 and self._strategy.is_free and bool(self._decisions)
        has_heuristics = problem.objective is not None and (
            is_alone or number == 1 or (number > 1 and frontier is None)
        )
        prover = Prover(tree, frontier if problem.objective is not None else None, self.workers, number == 0)
        new_primal = (lambda: self._new_primal(number, tree)) if has_heuristics else None
        worker = Worker(prover, self._incumbent, new_primal, number == 0 or frontier is not None)
        may_scout = number == 0 and self._strategy.is_free and bool(self._decisions) and not self._is_enumerating
        scout = Scout(tree, self._new_scout)
        while True:
            is_scouting = may_scout and scout.is_due(self._incumbent.best[0])
            outcome, explorer = scout.advance(SLICE) if is_scouting else worker.advance()
            if outcome is Outcome.SOLUTION:
                self._share(explorer.values(), listener)
            listener.add_bounds(tree.root_bound(), prover.bound())
            if outcome is Outcome.EXHAUSTED:
                self.is_proved = True
            yield

    def _share(self, values: Solution, listener: Listener) -> None:
        # The listener hears first: once the incumbent drops, another worker may prove it optimal and end the run.
        listener.add_solution(values[: len(self._model.variables)])
        if self._problem.objective is not None:
            with self._lock:
                if values[self._problem.objective] < self._incumbent.best[0]:
                    self._incumbent.best = (values[self._problem.objective], values)

    def _new_primal(self, number: int, tree: Explorer) -> "Primal":
        from random import Random

        from fzn_solver.cp.search.primal import Primal

        strategy = self._free_strategy()
        explorer = self._new_explorer(strategy._replace(failure_limits=None, reliability=0), number)
        decisions = self._strategy.first_decisions() or strategy.phases[-2].variables
        context = Context(explorer, tree, Random(self._options.seed + number), strategy.warm_start())
        return Primal(context, self._extension, decisions)

    def _new_scout(self) -> Explorer:
        options = self._options._replace(free_search=True)
        return self._new_explorer(choose_strategy(self._model, self._problem, [], options, False), 0)

    def _split(self) -> Iterator[_Part]:
        """Parts of the search space that differ in printed variables, so that no solution lies in two."""
        halves: list[_Part] = []
        for variable in self._strategy.phases[-2].variables:
            low, high = self._problem.domains[variable][0][0], self._problem.domains[variable][-1][1]
            if -INFINITY < low < high < INFINITY and 2 ** len(halves) < _PARTS_PER_WORKER * self.workers:
                halves.append([(variable, low, (low + high) // 2), (variable, (low + high) // 2 + 1, high)])
        self._parts_left = 2 ** len(halves)
        return product(*halves)

    def _enumerate(self, parts: Iterator[_Part], tree: Explorer) -> None:
        for part in parts:
            assumptions = Assumptions(tree.engine, [variable for variable, _, _ in part])
            for place, (_, low, high) in enumerate(part):
                assumptions.set(place, low, high)
            tree.assume(assumptions.table, INFINITY)
            while (outcome := tree.advance(SLICE)) is not Outcome.EXHAUSTED:
                if outcome is Outcome.SOLUTION:
                    self._share(tree.values(), self._report)
                if not self._goes_on():
                    return
            with self._lock:
                self._parts_left -= 1
                self.is_proved = self._parts_left == 0

    def statistics(self) -> dict[str, int]:
        totals: Counter[str] = Counter()
        for explorer in self._explorers:
            totals.update(explorer.counts())
        store = self._explorers[0].engine.store
        return {
            **totals,
            "peakDepth": max(explorer.search.peak_depth for explorer in self._explorers),
            "variables": len(store.variables),
            "propagators": len(store.propagators),
        }
