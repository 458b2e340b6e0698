"""The flow, the removal of lower bounds and WISP against a dense DP. The kernels run uncompiled here."""

import math
import random
from fractions import Fraction

import pytest

from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.jit.arena import Arena, Zeros
from fzn_solver.lotsizing.item.allocation import new_workspace
from fzn_solver.lotsizing.item.data import Costs, Step
from fzn_solver.lotsizing.item.dp import NO_BOUND
from fzn_solver.lotsizing.item.flow import cheapest_flow, new_flow
from fzn_solver.lotsizing.item.hull import Hull
from fzn_solver.lotsizing.item.segments import CHEAPEST, DEAREST, Segments, insert, take
from fzn_solver.lotsizing.item.wisp import new_wisp, roll_plan, wisp_bound
from support.items import PlainPeriod, dense_arcs, random_periods


def filled(period):
    """The period without its holes, and with demand that costs nothing."""
    lots = [*period.lots, *[0] * period.can_idle] if period.lots else []
    lots, demands, stocks = (
        range(min(values), max(values) + 1) if values else [] for values in (lots, period.demands, period.stocks)
    )
    return PlainPeriod(lots, period.can_idle or not lots, demands, stocks, (*period.costs[:4], 0))


def hull_of(period):
    ends = [end for values in (period.lots or [0], period.demands, period.stocks) for end in (values[0], values[-1])]
    return (*ends, not period.can_idle, bool(period.lots))


def optimum(stock, periods):
    return min(dense_arcs(stock, periods)[0].values(), default=None)


def cost_of(plan, stock, periods):
    """Also checks that it is a plan."""
    for step, period in zip(plan, periods, strict=True):
        stock += step.lot - step.demand
        assert (step.setup, step.lot, step.demand) in period.options()
        assert step.stock == stock
        assert stock in period.stocks
    return sum(period.cost(s.setup, s.lot, s.demand, s.stock) for s, period in zip(plan, periods, strict=True))


def run_flow(stock, hulls, costs):
    arena = Arena()
    flow = new_flow(arena, stock, len(hulls))
    flow.hulls = arena.table(Hull, hulls)
    return cheapest_flow(flow, arena.table(Costs, costs)), flow


def relaxed(period):
    unit, holding, backlog, setup, _ = period.costs
    if not period.can_idle or not period.lots or setup < 0 or period.lots[-1] == 0:
        return period
    return period._replace(costs=(unit + Fraction(setup, period.lots[-1]), holding, backlog, 0, 0))


def test_segments_come_off_either_end_in_order():
    draw, arena, slopes = random.Random(0), Arena(), []
    heap = arena.new(Segments, rows=Zeros(600))
    for _ in range(1000):
        if not slopes or draw.random() < 0.6:
            slopes = sorted([*slopes, slope := draw.randint(-50, 50)])
            insert(heap, slope, 1, 0)
        else:
            end = draw.choice([CHEAPEST, DEAREST])
            assert take(heap, end, 1)[0] == slopes.pop(0 if end == CHEAPEST else -1)


@pytest.mark.parametrize("fixes_setups", [False, True])
def test_the_flow_is_the_linear_relaxation_and_completes_fixed_setups(fixes_setups):
    exact = 0
    for seed in range(150):
        draw = random.Random(seed)
        periods = [filled(period) for period in random_periods(draw, size=9)]
        if fixes_setups:
            periods = [period._replace(can_idle=not period.lots) for period in periods]
        stock, best = 1, optimum(1, periods)
        bound, flow = run_flow(stock, [*map(hull_of, periods)], [period.costs for period in periods])
        assert (bound == NO_BOUND) == (best is None), seed
        if best is None:
            continue
        planned = cost_of(flow.plan, stock, periods)
        assert bound <= best <= planned, seed
        if all(period.stocks[0] >= 0 or period.costs[1] + period.costs[2] >= 0 for period in periods):
            exact += 1
            assert bound == math.ceil(optimum(stock, [*map(relaxed, periods)])), seed
            assert planned == bound or not fixes_setups, seed
    assert exact > 60


@pytest.mark.parametrize(
    ("hull", "costs", "bound"),
    [
        ((0, INFINITY, 3, 3, 0, INFINITY), (2, 1, 0, 50, 0), 12),
        ((0, INFINITY, 3, INFINITY, -INFINITY, INFINITY), (0, 0, 0, 0, 0), 0),
        ((0, INFINITY, 3, INFINITY, -INFINITY, INFINITY), (5, 1, 1, 0, 0), 9),
        ((0, INFINITY, 3, 3, 0, 4), (-1, 0, 0, 0, 0), -10),
        ((0, INFINITY, 3, 3, 0, INFINITY), (-3, 1, 0, 0, 0), NO_BOUND),
        ((0, INFINITY, 3, INFINITY, 0, 4), (-1, 0, 0, 0, 0), NO_BOUND),
        ((0, 5, 3, INFINITY, -INFINITY, 0), (0, 0, -1, 0, 0), NO_BOUND),
        ((0, 10**15, 10**15, 10**15, 0, 0), (7, 0, 0, 0, 0), 14 * 10**15),
        ((0, 10**15, 10**15, 10**15, 0, 0), (10**6, 0, 0, 0, 0), NO_BOUND),
        ((0, MAX_VALUE, MAX_VALUE, MAX_VALUE, 0, 0), (1, 0, 0, 0, 0), NO_BOUND),
        ((0, 5, 3, 3, 0, 0), (MAX_VALUE, 0, 0, 0, 0), NO_BOUND),
    ],
)
def test_the_flow_on_infinite_and_huge_numbers(hull, costs, bound):
    assert run_flow(0, [(*hull, False, True)] * 2, [costs] * 2)[0] == bound


def plain_item(draw, length):
    """Periods to which WISP applies, with bounds that the balance has made consistent."""
    periods = [
        PlainPeriod(
            range(draw.choice([0, 0, 0, 2]), draw.randint(3, 8)),
            True,
            [draw.randint(0, 4)],
            range(draw.choice([0, 0, 1]), draw.randint(3, 12)),
            (draw.randint(0, 9), draw.randint(0, 2), 0, draw.randint(-3, 25), 0),
        )
        for _ in range(length)
    ]
    periods = [period._replace(can_idle=period.lots[0] == 0) for period in periods]
    arcs = dense_arcs(0, periods)
    if not arcs[0]:
        return plain_item(draw, length)
    least = [min(step[3] for step in through) for through in arcs]
    return [period._replace(stocks=range(low, period.stocks.stop)) for period, low in zip(periods, least, strict=True)]


def test_wisp_is_valid_grows_with_the_window_and_ends_exact():
    beats_flow = 0
    for seed in range(24):
        draw, arena = random.Random(seed), Arena()
        periods = plain_item(draw, 12 if seed % 8 == 0 else draw.randint(1, 6))
        rows, best = ([*map(hull_of, periods)], [period.costs for period in periods]), optimum(0, periods)
        hulls, costs = arena.table(Hull, rows[0]), arena.table(Costs, rows[1])
        space, plan, bounds = new_workspace(arena, len(periods)), arena.table(Step, Zeros(len(periods))), []
        for window in (1, 2, 3, 12):
            wisp = new_wisp(arena, len(periods), window)
            bounds.append(wisp_bound(wisp, 0, hulls, costs, space))
            assert wisp.boundaries[0].after == wisp.boundaries[len(periods)].before
            assert roll_plan(wisp, hulls, costs, plan, space)
            assert cost_of(plan, 0, periods) >= best, seed
        assert bounds == sorted(bounds), seed
        assert run_flow(0, *rows)[0] <= bounds[0], seed
        assert bounds[-1] == best == cost_of(plan, 0, periods), seed
        beats_flow += bounds[1] > run_flow(0, *rows)[0]
    assert beats_flow > 8


@pytest.mark.parametrize(
    ("hull", "costs"),
    [
        ((0, 9, 3, 3, -1, 9), (1, 1, 1, 1, 0)),
        ((0, 9, 2, 3, 0, 9), (1, 1, 0, 1, 0)),
        ((0, 9, 3, 3, 0, 9), (-1, 1, 0, 1, 0)),
        ((0, 9, 3, 3, 0, 9), (1, -1, 0, 1, 0)),
        ((0, INFINITY, 10**15, 10**15, 0, INFINITY), (10**6, 1, 0, 1, 0)),
    ],
    ids=["backlog", "variable demand", "negative unit cost", "negative holding cost", "too large"],
)
def test_wisp_gives_no_bound_where_it_does_not_apply(hull, costs):
    arena = Arena()
    hulls, costs = arena.table(Hull, [(*hull, False, True)] * 2), arena.table(Costs, [costs] * 2)
    assert wisp_bound(new_wisp(arena, 2, 2), 0, hulls, costs, new_workspace(arena, 2)) == NO_BOUND
