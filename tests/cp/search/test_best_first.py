"""Best-first search, begun at once, against brute force and against depth-first search."""

from collections import Counter
from functools import cache

import pytest

from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.cp.search import explorer, frontier, prover, worker
from fzn_solver.cp.search.assumptions import Assumptions
from fzn_solver.cp.search.explorer import Outcome
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.flatzinc.report import Report
from fzn_solver.lotsizing.branch_and_price.decomposition import PRICING
from fzn_solver.lotsizing.detection.passes import analyse
from support.flatzinc_runner import solve
from support.linear_plants import LinearPlant
from support.nodes import SOAK, Nodes, force_cutting, tiny_plant
from support.propagator_check import listed

SETTINGS = {
    "plunges": {},
    "single nodes": {(prover, "_PLUNGE_NODES"): 2, (prover, "_SHORT_PLUNGE"): 2, (prover, "_SHALLOW_CLIMB"): 0.0},
    "restarts": {(prover, "_PLUNGE_NODES"): 4, (prover, "_NARROWING"): 0.999, (prover, "_SHRUNK"): 1.0},
    "full frontier": {(frontier, "_MOST_WORDS"): 150, (prover, "_PLUNGE_NODES"): 4},
    "short paths": {(explorer, "_LONGEST_PATH"): 4, (prover, "_PLUNGE_NODES"): 4},
    "heuristics": {(worker, "_HEAD_START"): 0},
    "leaps": {(explorer, "_FREE_STREAK"): 1, (prover, "_PLUNGE_NODES"): 4},
}
# Plants that take some hundred nodes.
MID_SIZE = [(7, ["trucks"], 0.9), (9, ["backlog", "least_lots"], 0.68), (7, ["carry_over"], 0.68)]


@cache
def mid_size(number):
    """The plant and its optimum by depth-first search."""
    seed, features, room = MID_SIZE[number % len(MID_SIZE)]
    plant = LinearPlant(seed + number // len(MID_SIZE) * 10, 5, 8, features, size=20, room=room)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "_DEPTH_FIRST_WORK", INFINITY)
        return plant, min((cost for (cost,) in solve(plant.text()).solutions), default=None)


class BestFirst:
    def __init__(self, monkeypatch):
        self.patch, self.counts, self._bounds = monkeypatch.setattr, Counter(), []
        take, restart, add_bounds = frontier.Frontier.take, frontier.Frontier.restart, Report.add_bounds

        def counted_take(own, *arguments):
            self.counts["full"] += own.is_full
            node = take(own, *arguments)
            self.counts["taken"] += node is not None
            return node

        def counted_restart(own):
            self.counts["restarts"] += 1
            restart(own)

        def noted_bounds(report, root_bound, bound):
            self._bounds.append(min(max(root_bound, bound), report.best_cost))
            add_bounds(report, root_bound, bound)

        self.patch(frontier.Frontier, "take", counted_take)
        self.patch(frontier.Frontier, "restart", counted_restart)
        self.patch(Report, "add_bounds", noted_bounds)
        self.patch(prover, "_DEPTH_FIRST_WORK", 0)
        self.patch(worker, "SLICE", 1 << 12)
        self.patch(worker, "_HEAD_START", INFINITY)

    def use(self, setting):
        for (module, name), value in SETTINGS[setting].items():
            self.patch(module, name, value)

    def check(self, text, optimum, workers):
        self._bounds.clear()
        answer = solve(text, workers=workers)
        assert answer.solutions == ([] if optimum is None else [(optimum,)])
        assert answer.last_line == ("=====UNSATISFIABLE=====" if optimum is None else "==========")
        assert optimum is None or max(self._bounds) <= optimum


@pytest.fixture
def best_first(monkeypatch):
    return BestFirst(monkeypatch)


def warm_start(plant):
    values = [plant.draw.random() < 0.7 for _ in plant.setups]
    return f":: warm_start({listed(f'v{setup}' for setup in plant.setups)},{listed(values).lower()})"


@pytest.mark.parametrize("setting", SETTINGS)
def test_tiny_plants(best_first, setting):
    best_first.use(setting)
    best_first.patch(worker, "SLICE", 1 << 6)
    for seed in range(36 * SOAK):
        plant = tiny_plant(seed)
        text = plant.text(warm_start(plant) if seed % 5 < 2 else "")
        best_first.check(text, min(plant.solutions()[-1].tolist(), default=None), 1 + seed % 3)
    assert best_first.counts["taken"] > 0


@pytest.mark.parametrize("is_cutting", [False, True], ids=["pricing", "cutting"])
@pytest.mark.parametrize("setting", SETTINGS)
def test_mid_size_plants(best_first, monkeypatch, setting, is_cutting):
    cases = [mid_size(number) for number in range(len(MID_SIZE) * SOAK)]
    best_first.use(setting)
    if is_cutting:
        force_cutting(monkeypatch)
    for number, (plant, optimum) in enumerate(cases, [*SETTINGS].index(setting)):
        best_first.check(plant.text(warm_start(plant) if number % 2 else ""), optimum, 1 + number % 3)
    assert best_first.counts["taken"] > 5
    assert (best_first.counts["full"] > 0) == (setting == "full frontier")
    assert best_first.counts["restarts"] > 0 or setting != "restarts"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_restart_never_leaves_a_node_of_the_frontier(best_first, workers):
    restart, escapes = explorer.Explorer._restart, []

    def noted_restart(tree):
        escapes.append(tree._has_assumed)
        restart(tree)

    cases = [mid_size(number) for number in range(len(MID_SIZE) * SOAK)]
    best_first.patch(explorer.Explorer, "_restart", noted_restart)
    for plant, optimum in cases:
        best_first.check(plant.text(":: restart_constant(1)"), optimum, workers)
    assert best_first.counts["taken"] > 5
    assert not any(escapes)


def test_a_node_that_is_about_to_fail_does_not_pass_for_the_root():
    """The frontier may start between any two propagators. Its first node then closed, and so did all others."""
    resumed = 0
    for seed in (1, 3, 5, 6):
        plant = LinearPlant(seed, 2, 3, ["trucks"])
        solutions, model = plant.solutions(), parse_text(plant.text())
        for steps in range(24, 51, 3):
            nodes = Nodes(plant, solutions, model, analyse(model, Options()), PRICING)
            tree = nodes.tree
            tree.root_steps = None
            if all(tree.advance(16) is not Outcome.EXHAUSTED for _ in range(steps)):
                resumed += tree.engine.store.depth > 0
                tree.assume(Assumptions(tree.engine, []).table, INFINITY)
                while tree.advance(1 << 20) is not Outcome.EXHAUSTED:
                    pass
            assert tree.search.cutoff + 1 == solutions[-1].min(), (seed, steps)
    assert resumed > 10
