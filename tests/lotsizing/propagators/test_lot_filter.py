"""DPKnap, and the DP's hard cases."""

import random

from support.flatzinc_runner import solve
from support.item_models import as_expressible, item_model
from support.items import PlainPeriod, dense_arcs, random_periods
from support.propagator_check import root_domains


def test_dp_knap_bounds_and_filters_the_setup_cost():
    stronger = 0
    for seed in range(150):
        periods = [as_expressible(p) for p in random_periods(random.Random(seed)) if p.lots or p.can_idle]
        arcs = dense_arcs(1, [period._replace(costs=(0, 0, 0, period.costs[3], 0)) for period in periods])
        if arcs and arcs[0]:
            least = min(arcs[0].values())
            domains = root_domains(
                item_model(1, periods, parts=True, rules=[f"int_le(cs,{least + 3})"]), lot_filter="dp"
            )
            assert domains[-2][0][0] == least
            for index, through in enumerate(arcs):
                setups = {step[0] for step, cost in through.items() if cost <= least + 3}
                assert domains[5 * index] == ((min(setups), max(setups)),)
            stronger += least > sum(p.costs[3] for p in periods if p.costs[3] < 0 or not p.can_idle)
    assert stronger > 10


def all_or_nothing(draw, count, scale):
    lots = [[0, draw.randint(2 * scale, 5 * scale)] for _ in range(count)]
    costs = [(draw.randint(0, 2), 0, 0, draw.randint(scale, 2 * scale), 0) for _ in range(count)]
    return [
        PlainPeriod(lot, True, [scale // 2], range(99 * scale), cost) for lot, cost in zip(lots, costs, strict=True)
    ]


def test_a_capped_dp_still_proves_the_optimum():
    for seed in range(3):
        periods = all_or_nothing(random.Random(seed), 16, 10**6)
        text = item_model(0, [period._replace(stocks=[0, 1]) for period in periods], "minimize cost")
        answer = solve(text.replace("var 0..1: i", "var int: i"))
        assert int(answer.statistics["dpCappedRuns"]) > 0
        assert (answer.solutions[-1][-1], answer.last_line) == (min(dense_arcs(0, periods)[0].values()), "==========")


def test_batches_in_the_millions_are_counted_in_units():
    def model(batch):
        period = PlainPeriod([0, 1], True, [7 * batch], [0, 1], (1, 1, 0, 30 * batch, 0))
        rules = [f"int_lin_eq([1,{-3 * batch}],[x{t},k{t}],0)" for t in range(40)]
        text = item_model(0, [period] * 40, "minimize cost", rules=rules)
        text = text.replace("var 0..1: i", "var int: i").replace("var 0..1: x", f"var 0..{30 * batch}: x")
        return "".join(f"var int: k{t};\n" for t in range(40)) + text

    small, large = solve(model(1)), solve(model(10**6))
    assert int(large.statistics["rootBound"]) == large.solutions[-1][-1] == small.solutions[-1][-1] * 10**6
    assert large.statistics["dpCappedRuns"] == "0"
