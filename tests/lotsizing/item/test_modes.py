"""The DP with several modes a stage and a holding cost of several lines, against a dense one. It runs uncompiled."""

import math
import random

import pytest

from fzn_solver.common.intset import INFINITY
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item import weights
from fzn_solver.lotsizing.item.allocation import new_chain, new_workspace
from fzn_solver.lotsizing.item.chain import PRODUCT_LIMIT, shape
from fzn_solver.lotsizing.item.data import Step
from fzn_solver.lotsizing.item.dp import NO_BOUND, NO_PATH, backward, forward
from fzn_solver.lotsizing.item.path import trace
from fzn_solver.lotsizing.item.support import can_idle, supported_moves
from support.items import load_item, random_periods

LABELS = 3


class Case:
    """A mode is (label, least lot or None to idle, greatest lot, fixed cost, unit cost)."""

    def __init__(self, seed):
        draw = self.draw = random.Random(seed)
        self.periods = [period._replace(demands=period.demands[:1]) for period in random_periods(draw, longest=5)]
        self.initial, count = draw.randint(0, 3), len(self.periods)
        self.automaton = [
            [(0, 1, 0), tuple(draw.randint(-1, 1) for _ in range(LABELS))][: 1 + (t > 0)] for t in range(count)
        ]
        self.modes = [
            sorted((self._mode() for _ in range(draw.randint(3, 7))), key=lambda m: m[0]) for _ in range(count)
        ]
        self.lines = [
            [
                (last, draw.randint(-5, 9), draw.randint(-2, 4))
                for last in [*sorted(draw.sample(range(-3, 9), 2)), INFINITY]
            ]
            for _ in range(count)
        ]
        self.arena = arena = Arena()
        self.item, costs = load_item(arena, self.initial, [p._replace(costs=(0,) * 5) for p in self.periods])
        self.chain, self.space = new_chain(arena, [False] * count, self.automaton), new_workspace(arena, count)
        chain, space = self.chain, self.space
        space.piece_limit, space.move_limit = 512, 10**6
        shape(chain, self.item, space)
        weights.weigh(chain, self.item, costs, space)
        for stage, modes, lines in zip(chain.stages[1:], self.modes, self.lines, strict=True):
            weights.clear_modes(space, stage)
            for choice, (label, low, high, fixed, unit) in enumerate(modes):
                if low is None:
                    weights.add_idle_mode(chain, space, stage, label, choice, fixed)
                else:
                    weights.add_mode(chain, space, stage, label, choice, low, high, fixed, unit)
            weights.clear_holding(space, stage)
            for line in lines:
                weights.add_holding(chain, space, stage, *line)

    def _mode(self):
        draw = self.draw
        low = draw.choice([None, 0, 0, draw.randint(0, 6)])
        high = draw.choice([INFINITY, (low or 0) + draw.randint(0, 6)])
        return draw.randrange(LABELS), low, high, draw.randint(-3, 20), draw.randint(-2, 4)

    def steps(self, t, state, stock):
        """Each (choice, lot), with its cost and where it leads."""
        period = self.periods[t]
        for choice, (label, low, high, fixed, unit) in enumerate(self.modes[t]):
            for lot in [0] * period.can_idle if low is None else [lot for lot in period.lots if low <= lot <= high]:
                after = self.automaton[t][state][label], stock + lot - period.demands[0]
                if after[0] >= 0 and after[1] in period.stocks:
                    holding = next(base + slope * after[1] for last, base, slope in self.lines[t] if after[1] <= last)
                    yield (choice, lot), fixed + unit * lot + holding, after

    def best_through(self):
        """For each period, the cost of the best plan with each (choice, lot)."""
        reached = [{(0, self.initial): 0}]
        for t in range(len(self.periods)):
            reached.append({})
            for node, spent in reached[t].items():
                for _, cost, after in self.steps(t, *node):
                    reached[-1][after] = min(reached[-1].get(after, math.inf), spent + cost)
        best, rest = [], dict.fromkeys(reached[-1], 0)
        for t in reversed(range(len(self.periods))):
            through, earlier = {}, {}
            for node, spent in reached[t].items():
                for step, cost, after in self.steps(t, *node):
                    if after in rest:
                        earlier[node] = min(earlier.get(node, math.inf), cost + rest[after])
                        through[step] = min(through.get(step, math.inf), spent + cost + rest[after])
            best, rest = [through, *best], earlier
        return best

    def traced_cost(self):
        plan, node, total = self.arena.table(Step, Zeros(len(self.periods))), (0, self.initial), 0
        assert trace(self.chain, self.item, plan)
        for t, step in enumerate(plan):
            [(cost, node)] = [rest for own, *rest in self.steps(t, *node) if own == (step.choice, step.lot)]
            assert (step.stock, step.setup) == (node[1], self.modes[t][step.choice][1] is not None)
            total += cost
        return total


def test_bound_path_and_supported_modes_are_exact():
    feasible = coarse = dropped = 0
    for seed in range(70):
        case = Case(seed)
        chain, space, best = case.chain, case.space, case.best_through()
        optimum = min(best[0].values(), default=NO_PATH)
        assert forward(chain, space, False, 0) == optimum, seed
        if optimum == NO_PATH:
            continue
        feasible, coarse = feasible + 1, coarse + (chain.grain > 1)
        assert case.traced_cost() == optimum, seed
        cutoff = optimum + case.draw.choice([0, 3, 15])
        assert backward(chain, space, cutoff)
        for index, through in enumerate(best, 1):
            used = [step for step, cost in through.items() if cost <= cutoff]
            made = {lot for choice, lot in used if case.modes[index - 1][choice][1] is not None}
            moves = supported_moves(chain, index, space, cutoff)
            assert {chain.grain * move for each in moves for move in range(each.low, each.high + 1)} == made, seed
            can_idle(chain, index, space, cutoff)
            assert {mode.choice for mode in chain.stages[index].modes if mode.is_supported} == {c for c, _ in used}, (
                seed
            )
        for stage in chain.stages[1:]:
            count = len(stage.modes)
            weights.drop_dominated_modes(stage)
            dropped += count - len(stage.modes)
        assert forward(chain, space, False, 0) == case.traced_cost() == optimum, seed
    assert min(feasible, 3 * coarse, dropped) > 15


@pytest.mark.parametrize(("fixed", "unit"), [(PRODUCT_LIMIT, 0), (0, PRODUCT_LIMIT), (0, -(2**61))])
def test_a_mode_too_dear_for_64_bits_gives_no_bound(fixed, unit):
    case = next(case for case in map(Case, range(20)) if len(case.chain.stages[1].moves) > 0)
    weights.clear_modes(case.space, case.chain.stages[1])
    weights.add_mode(case.chain, case.space, case.chain.stages[1], 0, 0, 0, INFINITY, fixed, unit)
    assert forward(case.chain, case.space, False, 0) == NO_BOUND
