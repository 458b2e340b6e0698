"""Drives one search tree from Python, a slice of work at a time."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from itertools import repeat
from typing import TYPE_CHECKING

from fzn_solver.common.errors import OverflowRiskError, RunawayError
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.queue import PAUSED, propagate
from fzn_solver.cp.engine.store import FAILED, OVERFLOW, Var
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.cp.search.assumptions import Solution, SolutionReader
from fzn_solver.cp.search.branching import DOM_W_DEG, WARM_START
from fzn_solver.cp.search.creep import CreepWatch
from fzn_solver.cp.search.random import new_random
from fzn_solver.cp.search.relaxation import Candidate, Relaxation
from fzn_solver.cp.search.reliability import reliability_brancher
from fzn_solver.cp.search.state import NOTHING, Assumption, Brancher, Frame, Search
from fzn_solver.cp.search.strategy import Strategy
from fzn_solver.cp.search.tree import (
    EXHAUSTED,
    LEAF,
    PLUNGED,
    SOLUTION,
    assume,
    assume_objective,
    explore,
    fail_node,
    renew_node,
    restart,
)
from fzn_solver.jit.arena import Zeros
from fzn_solver.jit.language import Table

if TYPE_CHECKING:
    from fzn_solver.cp.search.completion import Completion, Leaves

# Each overflow leaves part of the tree undecided. After so many, no answer is going to come.
_OVERFLOW_LIMIT = 1000
# Solutions in a row that took next to no failures, after which the objective improves in growing leaps.
_FREE_STREAK = 8
_ANNOTATED_STREAK = 1000
_EASY_FAILURES = 4
# Leaps double, so after this many an objective with no bound at the root is taken to have none at all.
_UNBOUNDED_LEAPS = 24
# Deeper nodes are not handed over, but searched where they are.
_LONGEST_PATH = 1 << 10
# Settling the root stops this often to look for creep.
_ROOT_SLICE = 1 << 22
_DONE = object()


class Outcome(Enum):
    PAUSED = 0
    SOLUTION = 1
    EXHAUSTED = 2
    PLUNGED = 3


class Explorer:
    def __init__(
        self,
        engine: Engine,
        relaxation: Relaxation,
        problem: Problem,
        strategy: Strategy,
        seed: int,
        is_enumerating: bool,
        completion: "Completion | None" = None,
    ) -> None:
        self.engine = engine
        self.relaxation = relaxation
        self._brancher = reliability_brancher(engine, strategy.reliability)
        self.restarts = 0
        # A bound on every solution that has been proved elsewhere.
        self.known_bound = -INFINITY
        self.after_propagation: Callable[[], None] = lambda: None
        # While it has steps left, the root is not split. One is taken after each slice of work there.
        self.root_steps: Iterator[None] | None = None
        self._is_optimising = problem.objective is not None
        self._failure_limits: Iterator[int] = strategy.failure_limits() if strategy.failure_limits else repeat(INFINITY)
        self._patience = _FREE_STREAK if strategy.is_free else _ANNOTATED_STREAK
        self._streak = self._failures_at_solution = 0
        self._leap_target: int | None = None
        self._cutoff = INFINITY - 1
        self._is_exhausted = self._has_assumed = self._has_failed_root = False
        self._creep = CreepWatch(engine, problem)
        self._reader = SolutionReader(engine, [*map(problem.representative, range(len(problem.domains)))])

        variables = engine.variables
        engine.store.probed = engine.arena.array(Var, [variables[index] for index in strategy.probed])
        engine.store.is_hasty = may_probe = strategy.is_free and not is_enumerating
        objective = engine.constant(0) if problem.objective is None else variables[problem.objective]
        self.search = engine.new(
            Search,
            store=engine.store,
            random=new_random(engine.arena, seed),
            phases=Zeros(len(strategy.phases)),
            decision=engine.new(Frame),
            objective=objective,
            cutoff=self._cutoff,
            root_bound=-INFINITY,
            first_hidden_phase=strategy.first_hidden_phase,
            follows_best=self._is_optimising and not strategy.probed,
            keeps_weights=strategy.is_free or any(phase.pick == DOM_W_DEG for phase in strategy.phases),
            weight_step=1.0,
            conflict=objective,
            relaxation=relaxation,
            brancher=self._brancher,
            share=1.0,
            last_failure=INFINITY,
            path=Zeros(_LONGEST_PATH),
            plunge_bound=INFINITY,
            plunge_end=INFINITY,
            may_probe=may_probe,
            failure_limit=max(1, next(self._failure_limits)),
        )
        for phase, plan in zip(self.search.phases, strategy.phases, strict=True):
            phase.variables = engine.arena.array(Var, [variables[index] for index in plan.variables])
            phase.pick, phase.choice = plan.pick, plan.choice
            phase.warm_values = engine.arena.array(int, plan.warm_values)
        self._leaves: Leaves | None = None
        if completion:
            from fzn_solver.cp.search import completion as completing

            self._leaves = completing.Leaves(engine, self.search, problem, completion)
        engine.start()

    def advance(self, work: int) -> Outcome:
        """Search until the next solution, or for about this much work."""
        engine, search = self.engine, self.search
        self._make_room()
        if self._is_exhausted:
            return Outcome.EXHAUSTED
        if self._leap_target is not None:
            self._leap(self._leap_target)
        engine.store.work_limit = engine.store.work + min(work, self._creep.longest_slice)
        search.holds_root = self.root_steps is not None
        if not search.must_backtrack and not self._creep.look(engine.store.last_stamp + search.failures):
            engine.kernels.call(fail_node, search)
        status = engine.kernels.call(explore, search)
        self.after_propagation()
        if status == LEAF and self._leaves:
            is_solution = self._leaves.settle(self._reader.read())
            self.require_below(self._leaves.cutoff + 1)
            return Outcome.SOLUTION if is_solution else Outcome.PAUSED
        if status == PAUSED and self.root_steps and next(self.root_steps, _DONE) is _DONE:
            self.root_steps = None

        is_runaway = search.root_bound == -INFINITY and self._streak >= self._patience + _UNBOUNDED_LEAPS
        if is_runaway and (search.overflows or search.cutoff < -MAX_VALUE // 2):
            raise RunawayError  # no proof yet: a bound that lies past 64 bits would look the same
        if status == SOLUTION:
            self._note_solution()
            return Outcome.SOLUTION
        if search.overflows >= (1 if status == EXHAUSTED else _OVERFLOW_LIMIT):
            raise OverflowRiskError
        if status == EXHAUSTED:
            self._is_exhausted = True
            return Outcome.EXHAUSTED
        if status == PLUNGED:
            return Outcome.PLUNGED
        if status != PAUSED:
            self._restart()
        return Outcome.PAUSED

    def settle_root(self) -> None:
        """Propagate the root, all but the relaxation. What it implies must be in place before a level hides it."""
        if self._has_assumed:
            return
        engine, store = self.engine, self.engine.store
        self._has_assumed, self._patience = True, INFINITY
        status, self.relaxation.is_resting = PAUSED, True
        while status == PAUSED:
            store.work_limit = store.work + _ROOT_SLICE
            status = engine.kernels.call(propagate, store)
            if status == PAUSED:
                self.after_propagation()
                engine.make_room()
                status = PAUSED if self._creep.look(store.last_stamp + self.search.failures) else FAILED
        if store.fault == OVERFLOW:
            raise OverflowRiskError
        self._has_failed_root, self.relaxation.is_resting = status == FAILED, False

    def assume(self, assumptions: Table[Assumption], failures: int, brancher: Brancher | None = None) -> None:
        """Drop the search so far, and start one within the assumptions that pauses for good after so many failures."""
        engine, search = self.engine, self.search
        self.return_to_root()
        self.settle_root()
        self._is_exhausted = self._has_failed_root
        self._make_room()
        search.assumptions, search.brancher = assumptions, brancher or self._brancher
        # A restart or a leap would go back to the root, and so leave the assumptions behind.
        search.failure_limit, self._leap_target = INFINITY, None
        search.last_failure = min(INFINITY, search.failures + failures)
        engine.kernels.call(assume, search)

    def return_to_root(self) -> None:
        self.engine.kernels.call(restart, self.search)

    def revisit_root(self) -> None:
        """Drop the search so far, and propagate the root under the present cutoff. `root_steps` ends with that."""
        search = self.search
        self.return_to_root()
        self._is_exhausted, search.must_backtrack, search.decision.relation = self._has_failed_root, False, NOTHING
        search.plunge_bound = search.plunge_end = INFINITY
        self.use_method(self.relaxation.method)
        self.root_steps = (None for _ in iter(lambda: search.is_stable, True))

    def open_decisions(self) -> int:
        """How many variables are not fixed in the first phase that is no warm start."""
        phase = next(phase for phase in self.search.phases if phase.choice != WARM_START)
        return sum(variable.lower < variable.upper for variable in phase.variables)

    def use_method(self, method: int) -> None:
        """At the root: solve the relaxation in another way from here on."""
        self.relaxation.method = method
        self.engine.kernels.call(renew_node, self.search)

    @property
    def work(self) -> int:
        return self.engine.store.work

    def counts(self) -> dict[str, int]:
        return {
            "nodes": self.search.nodes + 1,
            "failures": self.search.failures,
            "restarts": self.restarts,
            "propagations": self.engine.store.propagations,
        } | {name: counter.count for name, counter in self.engine.counters.items()}

    def values(self) -> Solution:
        """The solution that `advance` has just found, for every variable of the problem."""
        return self._leaves.solution if self._leaves else self._reader.read()

    def relaxed_values(self) -> Sequence[float]:
        """The candidates' values. It is a view, which follows the relaxation."""
        candidates = self.relaxation.candidates
        if not candidates:
            return ()
        return candidates.words().cast("B").cast("d")[Candidate.fields["value"].offset :: Candidate.word_count]

    def require_below(self, cost: int) -> None:
        if cost <= self._cutoff:
            self._cutoff = self.search.cutoff = cost - 1

    def bound(self) -> int:
        """No solution that this tree has yet to find is cheaper."""
        search = self.search
        if self._is_exhausted:
            return INFINITY
        if search.overflows:
            return search.root_bound
        return search.frames[0].bound if self.engine.store.depth else search.objective.lower

    def root_bound(self) -> int:
        """The bound before the first branch, which may still be rising."""
        own = self.search.root_bound if self.search.nodes else min(self.bound(), self._cutoff + 1)
        return max(own, self.known_bound)

    def _make_room(self) -> None:
        engine, search = self.engine, self.search
        engine.make_room()
        if len(search.frames) < len(engine.store.levels):
            search.frames = engine.grown(search.frames, engine.store.depth, len(engine.store.levels))

    def _note_solution(self) -> None:
        if not self._is_optimising:
            return
        search = self.search
        cost = search.objective.lower
        self.require_below(cost)
        is_easy = search.failures - self._failures_at_solution <= _EASY_FAILURES + self._streak // self._patience * 64
        is_easy |= search.root_bound == -INFINITY
        self._streak, self._failures_at_solution = self._streak + 1 if is_easy else 0, search.failures
        if self._streak >= self._patience:
            self._leap_target = max(-MAX_VALUE, cost - 2 ** min(62, self._streak - self._patience + 1))

    def _leap(self, target: int) -> None:
        self._leap_target = None
        if self.engine.store.depth and target > self.bound():
            self.engine.kernels.call(restart, self.search)
            self.engine.kernels.call(assume_objective, self.search, target)
        elif self.engine.store.depth:
            self._streak = self._patience - 1

    def _restart(self) -> None:
        self.restarts += 1
        self.engine.kernels.call(restart, self.search)
        # No nogoods are kept, so a proof needs the runs to grow, whatever the policy says.
        self.search.failure_limit = min(INFINITY, self.search.failures + max(self.restarts, next(self._failure_limits)))
