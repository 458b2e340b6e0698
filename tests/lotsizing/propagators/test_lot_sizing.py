"""`lot_sizing` on horizons and quantities that brute force cannot reach."""

import random

import pytest

from fzn_solver.common.intset import from_values
from support.flatzinc_runner import solve
from support.item_models import as_expressible, item_model
from support.items import dense_arcs, random_periods
from support.propagator_check import root_domains


def cases(count):
    feasible = 0
    for seed in range(count):
        draw = random.Random(seed)
        periods = [as_expressible(period) for period in random_periods(draw)]
        periods = [period for period in periods if period.lots or period.can_idle]
        if periods:
            arcs = dense_arcs(1, periods)
            feasible += bool(arcs[0])
            yield draw, periods, arcs
    assert feasible > count // 3


def test_the_first_plan_is_optimal():
    for _, periods, arcs in cases(300):
        answer = solve(item_model(1, periods, goal="minimize cost"), intermediate=True)
        assert [solution[-1] for solution in answer.solutions] == sorted(arcs[0].values())[:1]


def test_filtering_against_the_cost_is_domain_consistent():
    for draw, periods, arcs in cases(300):
        ceiling = min(arcs[0].values(), default=0) + draw.choice([0, 4, 30])
        domains = root_domains(item_model(1, periods, ceiling=ceiling))
        assert (domains is None) == (not arcs[0])
        for index, through in enumerate(arcs if domains else []):
            steps = [(y, x, d, max(i, 0), max(-i, 0)) for (y, x, d, i), cost in through.items() if cost <= ceiling]
            assert domains[5 * index : 5 * index + 5] == list(map(from_values, zip(*steps, strict=True)))


def test_unbounded_variables_give_the_optimum_of_wide_ones():
    for _, periods, _ in cases(60):
        wide = [
            period._replace(lots=range(50), stocks=range(50), can_idle=True, costs=tuple(map(abs, period.costs)))
            for period in periods
        ]
        expected = solve(item_model(1, wide, goal="minimize cost")).solutions[-1][-1]
        answer = solve(item_model(1, wide, goal="minimize cost").replace("var 0..49", "var int"))
        assert (answer.solutions[-1][-1], answer.last_line, answer.statistics["failures"]) == (
            expected,
            "==========",
            "0",
        )


@pytest.mark.parametrize("scale", [10**6, 10**12])
def test_no_table_is_sized_by_a_quantity(scale):
    def model(unit):
        return f"""array [1..3] of var 0..{9 * unit}: x; array [1..3] of var 0..{9 * unit}: i;
            array [1..3] of var bool: y;
            var int: cost :: output_var;
            constraint pylotsize_lot_sizing(x,i,[],y,{[4 * unit, 3 * unit, 5 * unit]},[1,2,1],[1,1,1],[],
                {[7 * unit] * 3},0,[cost],1,[]);
            solve minimize cost;"""

    assert solve(model(1)).solutions == [(29,)]
    assert solve(model(scale)).solutions == [(29 * scale,)]
