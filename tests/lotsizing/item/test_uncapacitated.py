"""Wagner and Whitin's DP against the dense one, uncompiled."""

import random

import pytest

from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item.data import Step
from fzn_solver.lotsizing.item.dp import NO_BOUND
from fzn_solver.lotsizing.item.uncapacitated import cheapest_plan, new_uncapacitated, relax
from support.items import PlainPeriod, dense_arcs, load_item, random_periods


def solve(initial_stock, periods):
    arena = Arena()
    item, costs = load_item(arena, initial_stock, periods)
    relaxed, plan = new_uncapacitated(arena, len(periods)), arena.table(Step, Zeros(len(periods)))
    relax(relaxed, item)
    cost = cheapest_plan(relaxed, item, costs, plan)
    return cost, [(step.setup, step.lot, step.demand, step.stock) for step in plan]


def assert_optimal(initial_stock, periods, cost, steps):
    arcs = dense_arcs(initial_stock, periods)
    assert cost == min(arcs[0].values()) == sum(period.cost(*step) for period, step in zip(periods, steps, strict=True))
    assert [through[step] for through, step in zip(arcs, steps, strict=True)] == [cost] * len(steps)


def test_any_answer_is_the_optimum():
    answers = 0
    for seed in range(700):
        draw = random.Random(seed)
        periods, initial_stock = random_periods(draw, longest=5), draw.randint(-2, 4)
        cost, steps = solve(initial_stock, periods)
        if cost != NO_BOUND:
            answers += 1
            assert_optimal(initial_stock, periods, cost, steps)
    assert answers > 70


def test_it_answers_where_only_lower_bounds_bind():
    for seed in range(30):
        draw = random.Random(seed)
        periods = []
        for index in range(5):
            kind = draw.choice(["open", "open", "forced", "closed"] if index else ["open"])
            lots = {"open": range(26), "forced": range(draw.randint(0, 2), 26), "closed": []}[kind]
            stocks = range(draw.randint(0, 2), 30) if index < 4 else [14]
            costs = tuple(draw.randint(-4, most) for most in (5, 3, 0, 25, 2))
            periods.append(PlainPeriod(list(lots), kind != "forced", [draw.randint(0, 2)], list(stocks), costs))
        assert_optimal(1, periods, *solve(1, periods))


@pytest.mark.parametrize(("demand", "unit_cost"), [(2**60, 1), (2**31, 2**31), (8, 2**60)])
def test_it_declines_what_64_bits_may_not_hold(demand, unit_cost):
    period = PlainPeriod([demand], True, [demand], [0], (unit_cost, 0, 0, 0, 0))
    assert solve(0, [period] * 3)[0] == NO_BOUND
