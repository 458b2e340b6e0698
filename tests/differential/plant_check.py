"""Holds the solver's answer and its bounds against CP-SAT, on a random plant."""

import random
import re
import threading
import time
from contextlib import ExitStack
from unittest.mock import patch

from differential.factory import Factory
from differential.peer import ask_peer
from fzn_solver.common.options import LOT_FILTERS, Options
from fzn_solver.cp.search import worker
from fzn_solver.flatzinc.checker import violation
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.solver import meaning_of, solve_model

# About half a second. The limit is in work, so that a seed with one worker repeats itself.
_WORK = 3 << 24
_MOST_SLICES = 4000  # Python spends time on each, however small it is
# Each makes a small plant take a path that otherwise only a large one does.
_SHORTCUTS = {
    "cuts": {"lotsizing.methods._MANY_ROWS": 0},
    "cuts win": {"lotsizing.methods._MANY_ROWS": 0, "lotsizing.methods._MARGIN": -1.0},
    "best first": {"cp.search.prover._DEPTH_FIRST_WORK": 0, "cp.search.prover._PLUNGE_NODES": 3},
    "heuristics": {"cp.search.worker._HEAD_START": 0},
    "scout": {"cp.search.scout._FAILURES": 0},
    "creep": {"cp.search.creep._CHANGES": 20, "cp.search.creep._CHANGES_PER_VARIABLE": 0},
    "volume": {
        "lotsizing.branch_and_price.volume._LARGE_MASTER": 0,
        "lotsizing.branch_and_price.volume._MANY_BLOCKS": 0,
    },
}


class _ShortReport(Report):
    """The search asks it before each slice of work."""

    def __init__(self, options, write):
        super().__init__(options, write, time.monotonic())
        self._slices = min(_WORK // worker.SLICE, _MOST_SLICES)

    def wants_more(self):
        self._slices -= 1
        return self._slices > 0 and super().wants_more()

    def add_solution(self, values):
        self._slices += 1  # a solution ends its slice early
        super().add_solution(values)


def draw_settings(seed):
    """The options, and the tuned constants to replace."""
    draw = random.Random(f"settings {seed}")
    options = Options(
        statistics=True,
        seed=seed,
        workers=draw.choice([1] * 8 + [2, 3]),
        lot_filter=draw.choice(["auto"] * 12 + [*LOT_FILTERS]),
    )
    if draw.random() < 0.3:
        return options, {}
    # The search changes its course only between two slices.
    constants = {"cp.search.worker.SLICE": 1 << draw.choice([13, 16, 18])}
    for shortcut in _SHORTCUTS.values():
        constants |= shortcut if draw.random() < 0.4 else {}
    return options, constants


def check_plant(seed, folder=None):
    """Raises on a wrong answer or bound, and returns what kind of right answer it was. `folder` gets the files."""
    plant, (options, constants) = Factory(seed), draw_settings(seed)
    text = plant.flatzinc()
    if folder:
        (folder / f"{seed}.fzn").write_text(text)
    is_proved, own, statistics = _solve(text, options, constants)
    is_proved |= bool(own) and not plant.objective
    # Only an open plant has solutions beyond the peer's ranges.
    is_comparable = not own or all(each.low <= own[name] <= each.high for name, each in plant.variables.items())
    verdict = ask_peer(plant, own if is_comparable else None)
    context = f"{options}\n{constants}\n{statistics}"
    if verdict.values:
        if folder:
            (folder / f"{seed}.txt").write_text(plant.flatzinc_solution(verdict.values))
        _confirm(text, verdict.values)
        assert own or not is_proved, f"wrong answer: unsatisfiable, but the peer has a solution\n{context}"
    if verdict.values and plant.objective:
        sign, value = -1 if plant.goal == "maximize" else 1, verdict.values[plant.objective]
        assert not is_proved or sign * own[plant.objective] <= sign * value, f"wrong answer: {value}\n{context}"
        for name in ("objectiveBound", "rootBound"):
            assert sign * int(statistics.get(name, value)) <= sign * value, f"invalid bound: {value}\n{context}"
    if own and verdict.is_proved and is_comparable:
        is_better = not verdict.values or (plant.objective and sign * own[plant.objective] < sign * value)
        assert not is_better, f"wrong answer: the peer rules out our solution\n{context}"
    if not is_proved:
        is_restricted = plant.annotation or options.lot_filter in ("flow", "wisp")
        return "unproved, without the free search or the DP" if is_restricted else "unproved"
    return ("solved" if own else "unsatisfiable") + ("" if verdict.is_proved and is_comparable else ", not by CP-SAT")


def _solve(text, options, constants):
    printed, threads = [], set(threading.enumerate())
    with ExitStack() as stack:
        for name, value in constants.items():
            stack.enter_context(patch(f"fzn_solver.{name}", value))
        report = _ShortReport(options, printed.append)
        ending = solve_model(parse_text(text), options, report)
        report.close(ending)
        for thread in set(threading.enumerate()) - threads:
            thread.join()
    output = "".join(printed)
    values = {name: int(value) for name, value in re.findall(r"^(v\d+) = (-?\d+);", output, re.MULTILINE)}
    return ending is Ending.COMPLETE, values, dict(re.findall(r"mzn-stat: (\w+)=(.*)", output))


def _confirm(text, values):
    """So that the peer's word counts only where the FlatZinc agrees."""
    model = parse_text(text)
    broken = violation(model, meaning_of, [values[variable.name.removeprefix("b")] for variable in model.variables])
    assert not broken, f"the peer's solution breaks {broken}"
