"""Decides what is printed, and when. Every solution passes the checker first.

Any thread may end the report at any time, so that a time limit or a signal never waits for the search.
"""

import sys
import time
from collections.abc import Callable, Sequence
from enum import Enum
from threading import RLock
from typing import Any, Protocol

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.flatzinc import output
from fzn_solver.flatzinc.checker import Meanings, violation
from fzn_solver.flatzinc.model import FloatVariable, Model, Variable

# Seconds between two lines of `-v`.
_PAUSE_AFTER_CHANGE = 0.2
_PAUSE_WITHOUT_CHANGE = 2.0
# Intermediate solutions are skipped where checking and printing one takes this long, so that it takes this share of
# the time. A model with fewer variables and constraints skips none, however busy the machine is.
_DEAR_SECONDS = 0.05
_PRINTING_SHARE = 0.1
_SMALL_MODEL = 5000
# For each variable and constraint, until a solution has been timed. It is about twice what a laptop takes.
_ESTIMATED_SECONDS = 2e-6
# For no cost or no bound. A float objective may well pass the integers' mark for that.
_NONE = float("inf")


class Ending(Enum):
    COMPLETE = 0
    STOPPED = 1
    UNBOUNDED = 2


class Reading(Protocol):
    """From the integers that the search sees to the floats of the model."""

    def solution(self, values: Sequence[int]) -> tuple[Sequence[float], Any]:
        """The values of the model's variables, and the objective's as an exact number."""

    def bound(self, bound: int) -> Any: ...


class Report:
    """Costs and bounds are those of the minimised objective, until they are printed."""

    def __init__(self, options: Options, write: Callable[[str], None], started: float) -> None:
        self._options = options
        self._write = write
        self._started = started
        self._lock = RLock()
        self._is_closed = False
        self._model: Model | None = None
        self._search_started: float | None = None
        self._counters: Callable[[], dict[str, int]] = dict
        self._unprinted: Sequence[float] | None = None
        self._size = 0
        self._printing_seconds = self._next_printing = 0.0
        self._printed: set[str] = set()
        self._root_bound = self._bound = -_NONE
        self.reading: Reading | None = None
        # As the search gave it.
        self.last_solution: Sequence[int] = ()
        self.solution_limit = 0
        self.solutions = 0
        self.best_cost = _NONE
        # Below the best cost if a worker found a solution after the last one that was asked for.
        self._least_cost = _NONE
        self.expect_repeats = False
        # Why there is no solution, if that is known.
        self.explanation: str | None = None
        # Statistics that are known before the search.
        self.findings: dict[str, int] = {}
        self._progress_time, self._progress_cost = started, _NONE

    def start(self, model: Model, meanings: Meanings) -> None:
        self._model, self._meanings = model, meanings
        self._size = len(model.variables) + len(model.constraints)
        options = self._options
        wants_one = model.goal == "satisfy" and not options.all_solutions and options.solution_limit is None
        self.solution_limit = 1 if wants_one else options.solution_limit or 0
        if isinstance(model.objective, Variable):
            if domain := model.objective.domain:
                self._bound = _unmarked(min(map(self._signed, (domain[0][0], domain[-1][1]))))
        elif model.objective is not None:
            self._bound = self._signed(model.objective)

    def start_search(self, counters: Callable[[], dict[str, int]]) -> None:
        self._search_started, self._counters = time.monotonic(), counters

    def wants_more(self) -> bool:
        return self._takes_solutions() and not self._is_within_gap()

    def warn(self, message: str) -> None:
        print(f"pylotsize: warning: {message}", file=sys.stderr, flush=True)

    def note(self, message: str) -> None:
        if self._options.verbose:
            print(f"pylotsize: {message}", file=sys.stderr, flush=True)

    def add_solution(self, values: Sequence[int]) -> None:
        """A solution that is no better than the best so far is dropped."""
        model = self._model
        assert model
        value = values[model.objective.index] if isinstance(model.objective, Variable) else model.objective or 0
        shown, value = self.reading.solution(values) if self.reading else (values, value)
        with self._lock:
            if model.objective is not None:
                if self._signed(value) >= self.best_cost:
                    return
                self._least_cost = min(self._least_cost, self._signed(value))
            if not self._takes_solutions():
                return
            self.best_cost = self._least_cost
            self.solutions += 1
            self._unprinted, self.last_solution = shown, values
            if model.objective is None or self.solution_limit:
                self._print_solution()
            else:
                self.print_if_due()

    def print_if_due(self) -> None:
        """Print an intermediate solution, unless the last was too dear and too recent. Call it now and then."""
        if self._unprinted is not None and (self._options.intermediate or self._options.all_solutions):
            with self._lock:
                if time.monotonic() >= self._next_printing:
                    self._print_solution()

    def seconds_to_close(self) -> float:
        """How long before a time limit the report should be closed."""
        if self._unprinted is None or self._size < _SMALL_MODEL:
            return 0.0
        return max(self._printing_seconds, _ESTIMATED_SECONDS * self._size)

    def add_bounds(self, root_bound: int, bound: int) -> None:
        """`bound` need not cover the solutions that are already reported."""
        with self._lock:
            self._root_bound = max(self._root_bound, min(self._read_bound(root_bound), self._least_cost))
            self._bound = max(self._bound, min(self._read_bound(bound), self._least_cost))
            pause = _PAUSE_AFTER_CHANGE if self.best_cost < self._progress_cost else _PAUSE_WITHOUT_CHANGE
            if self._options.verbose and not self._is_closed and time.monotonic() > self._progress_time + pause:
                self._show_progress()

    def close(self, ending: Ending | None) -> None:
        """Print the best solution, the statistics and the last line. After an error there is no ending."""
        with self._lock:
            if self._is_closed:
                return
            self._is_closed = True
            if ending is Ending.COMPLETE:
                self._bound = self._least_cost
                ending = Ending.STOPPED if self._least_cost < self.best_cost else ending
            if ending is Ending.UNBOUNDED:
                self._unprinted, self.best_cost = None, _NONE
            if ending and self._is_within_gap():
                ending = Ending.COMPLETE  # as MiniZinc's MILP solvers have it
            if self._options.verbose:
                self._show_progress()
            finished = time.monotonic()
            self._print_solution()
            if self.explanation:
                self._write(output.format_comment(self.explanation))
            if ending is Ending.COMPLETE:
                self._write(f"{output.SEARCH_COMPLETE if self.solutions else output.UNSATISFIABLE}\n")
            elif ending is Ending.UNBOUNDED:
                self._write(f"{output.UNBOUNDED}\n")
            elif ending is Ending.STOPPED and not self.solutions:
                self._write(f"{output.UNKNOWN}\n")
            if ending and self._options.statistics:
                self._write(output.format_statistics(self._statistics(finished)))

    def _takes_solutions(self) -> bool:
        return not self._is_closed and not 0 < self.solution_limit <= self.solutions

    def _is_within_gap(self) -> bool:
        """With no gap allowed, only the search can say that it is complete."""
        cost, bound, options = self.best_cost, self._bound, self._options
        allowed = max(options.absolute_gap, options.relative_gap * abs(cost))
        return allowed > 0 and cost < _NONE and bound > -_NONE and cost - bound <= allowed

    def _show_progress(self) -> None:
        self._progress_time, self._progress_cost = time.monotonic(), self.best_cost
        line = f"{self._progress_time - self._started:7.1f} s  nodes {self._counters().get('nodes', 0)}"
        if self._model and self._model.objective is None:
            line += f"  solutions {self.solutions}"
        else:
            cost = self.best_cost
            best, bound = (self._shown(each) if abs(each) < _NONE else "-" for each in (cost, self._bound))
            gap = "-" if "-" in (best, bound) else f"{float(cost - self._bound) / max(1, abs(cost)):.2%}"
            line += f"  best {best}  bound {bound}  gap {gap}"
        print(line, file=sys.stderr, flush=True)

    def _signed(self, value: float) -> float:
        return -value if self._model and self._model.goal == "maximize" else value + 0

    def _shown(self, cost: float) -> float:
        is_float = self._model and isinstance(self._model.objective, FloatVariable)
        return float(self._signed(cost)) + 0.0 if is_float else int(self._signed(cost))

    def _read_bound(self, bound: int) -> float:
        return self.reading.bound(bound) if self.reading and abs(bound) < INFINITY else _unmarked(bound)

    def _print_solution(self) -> None:
        values, self._unprinted = self._unprinted, None
        if values is None or self._model is None:
            return
        began = time.monotonic()
        text = output.format_solution(self._model, values)
        if self.expect_repeats:
            if text in self._printed:
                self.solutions -= 1
                return
            self._printed.add(text)
        broken = violation(self._model, self._meanings, values)
        if broken:
            raise SolverError(f"internal error, please report it: a solution breaks {broken}")
        self._write(text)
        # A write also waits while MiniZinc is busy with the solution before.
        self._printing_seconds = time.monotonic() - began
        if self._size >= _SMALL_MODEL and self._printing_seconds > _DEAR_SECONDS:
            self._next_printing = began + self._printing_seconds / _PRINTING_SHARE

    def _statistics(self, finished: float) -> dict[str, int | float | str]:
        search_started = self._search_started or finished
        statistics: dict[str, int | float | str] = dict.fromkeys(("nodes", "failures", "propagations", "peakDepth"), 0)
        statistics |= self._counters() | self.findings
        statistics["solutions"] = self.solutions
        statistics["initTime"] = round(search_started - self._started, 6)
        statistics["solveTime"] = round(finished - search_started, 6)
        if self._model and self._model.objective is not None:
            costs = {"objective": self.best_cost, "objectiveBound": self._bound, "rootBound": self._root_bound}
            statistics |= {name: self._shown(cost) for name, cost in costs.items() if abs(cost) < _NONE}
        if self.explanation:
            statistics["explanation"] = self.explanation  # the Python package drops comments
        return statistics


def _unmarked(bound: float) -> float:
    return bound * _NONE if abs(bound) >= INFINITY else bound
