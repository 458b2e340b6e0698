"""The DP on pieces against a dense one. The kernels run uncompiled here, where every index is checked."""

import random

import pytest

from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item.allocation import new_chain, new_workspace
from fzn_solver.lotsizing.item.chain import shape
from fzn_solver.lotsizing.item.data import Step
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward, forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.support import can_idle, supported_levels, supported_moves
from fzn_solver.lotsizing.item.weights import weigh
from support.items import PlainPeriod, dense_arcs, load_item, random_periods


def random_automaton(draw, periods):
    widths = [1] + [draw.randint(1, 3) for _ in range(periods)]
    return [
        [(0, widths[t + 1] - 1)]
        + [tuple(draw.randint(-1, widths[t + 1] - 1) for _ in "01") for _ in range(widths[t] - 1)]
        for t in range(periods)
    ]


class Solved:
    def __init__(self, seed, piece_limit=512, move_limit=10**6, size=12):
        draw = self.draw = random.Random(seed)
        self.periods, initial = random_periods(draw, size=size), draw.randint(0, 3)
        automaton = random_automaton(draw, len(self.periods)) if seed % 3 == 0 else None
        self.arcs = dense_arcs(initial, self.periods, automaton)
        self.optimum = min(self.arcs[0].values(), default=NO_PATH)
        self.arena = arena = Arena()
        self.item, costs = load_item(arena, initial, self.periods)
        self.chain = new_chain(arena, [len(period.demands) > 1 for period in self.periods], automaton)
        self.space = new_workspace(arena, len(self.periods))
        self.space.piece_limit, self.space.move_limit = piece_limit, move_limit
        shape(self.chain, self.item, self.space)
        weigh(self.chain, self.item, costs, self.space)

    def compare_filtering(self, cutoff):
        """Pairs of what the DP keeps and what some plan within the cutoff uses."""
        chain, space = self.chain, self.space
        assert backward(chain, space, cutoff)
        for index, stage in list(enumerate(chain.stages))[1:]:
            steps = [step for step, cost in self.arcs[stage.period].items() if cost <= cutoff]
            moves = values(supported_moves(chain, index, space, cutoff))
            if stage.produces:
                yield {chain.grain * move for move in moves}, {step[1] for step in steps if step[0]}
                yield {can_idle(chain, index, space, cutoff)} - {False}, {True for step in steps if not step[0]}
            else:
                yield {self.periods[stage.period].demands[0] - move for move in moves}, {step[2] for step in steps}
            if stage.ends_period:
                levels = values(supported_levels(chain, index, space))
                yield {stage.residue + chain.grain * level for level in levels}, {step[3] for step in steps}


def values(intervals):
    return [value for interval in intervals for value in range(interval.low, interval.high + 1)]


@pytest.mark.parametrize("batch", range(4))
def test_bound_path_and_filtering_are_exact(batch):
    feasible = 0
    for seed in range(60 * batch, 60 * batch + 60):
        case = Solved(seed)
        assert forward(case.chain, case.space, False, 0) == case.optimum, seed
        if case.optimum == NO_PATH:
            continue
        feasible += 1
        plan = case.arena.table(Step, Zeros(len(case.periods)))
        assert trace(case.chain, case.item, plan)
        steps = [(step.setup, step.lot, step.demand, step.stock) for step in plan]
        assert [through[step] for through, step in zip(case.arcs, steps, strict=True)] == [case.optimum] * len(steps)
        assert sum(period.cost(*step) for period, step in zip(case.periods, steps, strict=True)) == case.optimum
        for kept, used in case.compare_filtering(case.optimum + case.draw.choice([0, 3, 15, 1000])):
            assert kept == used, seed
        assert forward(case.chain, case.space, True, case.optimum) == case.optimum
    assert feasible > 20


def test_a_pass_over_its_budget_stays_valid():
    inexact = 0
    for seed in range(140):
        case = Solved(seed, piece_limit=6, move_limit=8, size=30)
        bound = forward(case.chain, case.space, False, 0)
        assert NO_BOUND < bound <= case.optimum, seed
        inexact += not case.space.is_exact
        if case.optimum < NO_PATH:
            for kept, used in case.compare_filtering(case.optimum + 5):
                assert kept >= used, seed
    assert inexact > 20


def test_full_buffers_give_no_bound():
    gave_up = 0
    for seed in range(60):
        case = Solved(seed)
        buffer = case.space.scratch if seed % 2 else case.space.forward
        buffer.rows = buffer.rows[:12]
        bound = forward(case.chain, case.space, False, 0)
        assert bound in (case.optimum, NO_BOUND), seed
        gave_up += bound == NO_BOUND
    assert gave_up > 10


def test_a_large_opening_stock_counts_in_grains():
    grain, arena = 10**6, Arena()
    period = PlainPeriod([grain, 2 * grain], True, [1001 * grain], [0, grain], (10**5, 0, 0, 7, 0))
    item, costs = load_item(arena, 1000 * grain, [period])
    chain, space = new_chain(arena, [False], None), new_workspace(arena, 1)
    space.piece_limit, space.move_limit = 512, 10**6
    shape(chain, item, space)
    weigh(chain, item, costs, space)
    assert forward(chain, space, False, 0) == 10**5 * grain + 7
