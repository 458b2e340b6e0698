"""`--lot-filter` and `--lot-window` change the speed, never the solutions.

PYLOTSIZE_SOAK=N tries N times as many random models.
"""

import os
import random
import re

import pytest

from benchmarks.generator import generate
from support.flatzinc_runner import solve
from support.item_models import as_expressible, item_model
from support.items import PlainPeriod, dense_arcs, random_periods
from support.propagator_check import listed, root_domains
from support.random_lot_sizing import check_all_solutions, check_optimum, random_case

SOAK = int(os.environ.get("PYLOTSIZE_SOAK", "1"))
MODES = [{"lot_filter": name} for name in ("auto", "dp", "flow")]
MODES += [{"lot_filter": "wisp", "lot_window": window} for window in (1, 2, 3, 6)]
TOTALS = ("cp", "ch", "cs", "cost")


def draw_periods(draw, longest, size):
    """Half of the items are of the kind that WISP applies to."""
    periods = random_periods(draw, longest, size)
    if draw.random() < 0.5:
        periods = [
            period._replace(
                demands=period.demands[:1],
                stocks=[stock for stock in period.stocks if stock >= 0] or [0],
                costs=(*map(abs, period.costs[:3]), *period.costs[3:]),
            )
            for period in periods
        ]
    return [as_expressible(period._replace(can_idle=period.can_idle or not period.lots)) for period in periods]


def all_plans(stock, periods):
    """As the solver prints them, or None if there are too many to list."""
    plans = [((), stock, (0, 0, 0, 0))]
    for period in periods:
        longer = []
        for values, before, totals in plans:
            for setup, lot, demand in period.options():
                if (stock := before + lot - demand) in period.stocks:
                    unit, holding, _, setup_cost, _ = period.costs
                    spent = (
                        unit * lot,
                        holding * max(stock, 0),
                        setup_cost * setup,
                        period.cost(setup, lot, demand, stock),
                    )
                    step = (setup, lot, demand, max(stock, 0), max(-stock, 0))
                    longer.append((values + step, stock, tuple(map(sum, zip(totals, spent, strict=True)))))
        if len(plans := longer) > 5000:
            return None
    return [values + totals for values, _, totals in plans]


def draw_rules(draw, periods, plans):
    """Repeat some variables and bound some costs. Returns the rules, and the plans that obey them."""
    names, rules = [f"{name}{t}" for t in range(len(periods)) for name in "yxdib"], []
    for _ in range(draw.choice([0, 0, 1, 2])):
        kinds = draw.choice(["yy", "xx", "xi", "ii", "xd"])
        one, other = (f"{kind}{draw.randrange(len(periods))}" for kind in kinds)
        rules.append(f"{'bool' if kinds == 'yy' else 'int'}_eq({one},{other})")
        plans = [plan for plan in plans if plan[names.index(one)] == plan[names.index(other)]]
    for place, total in draw.sample(list(enumerate(TOTALS, -4)), 4):
        if plans and (len(plans) > 60 or draw.random() < 0.3):
            costs = sorted(plan[place] for plan in plans)
            most = costs[draw.randrange(min(len(costs), 60))]
            least = min(most, draw.choice([costs[0], costs[0], draw.choice(costs)]))
            rules += [f"int_le({least},{total})", f"int_le({total},{most})"]
            plans = [plan for plan in plans if least <= plan[place] <= most]
    return rules, plans


@pytest.mark.parametrize("batch", range(4))
def test_every_mode_finds_the_solutions_and_optima_of_brute_force(batch):
    satisfiable = 0
    for seed in range(batch, 120 * SOAK, 4):
        draw = random.Random(seed)
        periods, stock = draw_periods(draw, 6, draw.choice([3, 6])), draw.randint(0, 2)
        if (plans := all_plans(stock, periods)) is None:
            continue
        rules, plans = draw_rules(draw, periods, plans)
        satisfiable += bool(plans)
        place, (sense, best) = draw.choice([-1, -1, -2, -3, -4]), draw.choice([("min", min)] * 3 + [("max", max)])
        listing, optimising = (
            item_model(stock, periods, goal, rules=rules, parts=True)
            for goal in ("satisfy", f"{sense}imize {TOTALS[place]}")
        )
        for mode in MODES:
            assert sorted(solve(listing, all_solutions=True, **mode).solutions) == sorted(plans), (seed, mode)
            found = [solution[place] for solution in solve(optimising, **mode).solutions[-1:]]
            assert found == ([best(plan[place] for plan in plans)] if plans else []), (seed, mode)
    assert satisfiable > 8


def test_wisp_keeps_every_value_of_a_plan_within_the_ceiling():
    pruned = 0
    for seed in range(80 * SOAK):
        draw = random.Random(seed)
        periods = draw_periods(draw, 14, 9)
        arcs = dense_arcs(1, periods)
        ceiling = min(arcs[0].values(), default=0) + draw.choice([0, 4, 15])
        text = item_model(1, periods, ceiling=ceiling)
        domains = root_domains(text, lot_filter="wisp", lot_window=draw.choice([1, 2, 3, 6]))
        pruned += domains != root_domains(text, lot_filter="flow")
        for index, through in enumerate(arcs):
            for y, x, d, i in (step for step, cost in through.items() if cost <= ceiling):
                for value, domain in zip((y, x, d, max(i, 0), max(-i, 0)), domains[5 * index :], strict=False):
                    assert any(low <= value <= high for low, high in domain), seed
    assert pruned > 10


# The first lot is cheap but dear to hold, and the demands of 2, 2 and 2 need two lots.
THREE_PERIODS = [PlainPeriod(range(6), True, [2], range(6), (unit, 1, 0, 10, 0)) for unit in (1, 3, 2)]


@pytest.mark.parametrize(
    ("mode", "bounds"),
    [
        ({"lot_filter": "flow"}, (7, 0, 10, 23)),
        ({"lot_filter": "wisp", "lot_window": 3}, (7, 0, 20, 30)),
    ],
)
def test_bounds_are_stronger_than_the_rows(mode, bounds):
    # The rows alone give 2, 0, 10 and 12.
    domains = root_domains(item_model(0, THREE_PERIODS, parts=True), **mode)
    assert tuple(domain[0][0] for domain in domains[-4:]) == bounds


def test_the_holding_bound_sees_a_stock_that_the_rows_do_not():
    # Holding earns 1 in the first period, but each unit then stays on and costs 3.
    periods = [PlainPeriod(range(6), True, [0], range(6), (0, holding, 0, 0, 0)) for holding in (-1, 3)]
    assert root_domains(item_model(0, periods, parts=True), lot_filter="flow")[-3][0][0] == 0


def test_wisp_filters_against_the_setup_cost():
    periods = [
        period._replace(costs=(0, 0, 0, setup, 0)) for period, setup in zip(THREE_PERIODS, (1, 2, 2), strict=True)
    ]
    periods[1] = periods[1]._replace(costs=(-1, 0, 0, 3, 0))
    text = item_model(0, periods, rules=["int_le(cs,3)"], parts=True)
    assert root_domains(text, lot_filter="wisp", lot_window=3)[10] == ((1, 1),)


@pytest.mark.parametrize("mode", ["flow", "wisp"])
def test_fixed_setups_are_completed_without_a_failure(mode):
    completed = 0
    for seed in range(60):
        draw = random.Random(seed)
        periods = [
            PlainPeriod(range(30), False, range(4, draw.choice([5, 8])), range(-5 * (seed % 2), 20), costs)
            for costs in [(draw.randint(-2, 9), draw.randint(0, 2), draw.randint(0, 4), 5, 0) for _ in range(6)]
        ]
        periods = [period if draw.random() < 0.6 else period._replace(lots=[], can_idle=True) for period in periods]
        if arcs := dense_arcs(0, periods)[0]:
            search = f":: bool_search({listed(f'y{t}' for t in range(6))},input_order,indomain_min,complete)"
            answer = solve(item_model(0, periods, f"{search} minimize cost"), lot_filter=mode, intermediate=True)
            assert [solution[-1] for solution in answer.solutions] == [min(arcs.values())], seed
            assert answer.statistics["failures"] == "0", seed
            completed += 1
    assert completed > 20


def test_the_flow_leaves_the_plan_of_the_dp_in_place():
    checked = 0
    for seed in range(100):
        periods = draw_periods(random.Random(seed), 7, 12)
        costs = sorted(dense_arcs(1, periods)[0].values())
        search = ":: bool_search([y0],input_order,indomain_max,complete)"
        if costs and not periods[0].can_idle:
            answer = solve(
                item_model(1, periods, f"{search} minimize cost", costs[0] + 20), lot_filter="dp", intermediate=True
            )
            assert [solution[-1] for solution in answer.solutions] == costs[:1], seed
            checked += 1
    assert checked > 5


@pytest.mark.parametrize("mode", ["flow", "wisp"])
def test_unbounded_variables_and_large_quantities(mode):
    def model(scale):
        periods = [
            PlainPeriod(range(2), True, [demand * scale], range(2), (unit, 1, 0, 7 * scale, 0))
            for demand, unit in ((4, 1), (3, 2), (5, 1))
        ]
        return re.sub(r"var 0\.\.1", "var int", item_model(0, periods, "minimize cost"))

    for scale in (1, 10**12):
        assert solve(model(scale), lot_filter=mode).solutions[-1][-1] == 29 * scale


@pytest.mark.parametrize("name", ["C1Peaks", "C2Peaks", "C3Peaks", "C4Peaks", "C5Peaks"])
def test_wisp_proves_peaks_from_a_close_root_bound(name):
    item = generate(name, 0)
    lines = [
        f"var 0..{item.max_production[t]}: x{t}; var 0..{item.max_inventory[t]}: i{t}; var bool: y{t};"
        for t in item.periods
    ]
    lots, stocks, setups = (listed(f"{kind}{t}" for t in item.periods) for kind in "xiy")
    text = f"""{" ".join(lines)} var int: cost :: output_var;
        constraint pylotsize_lot_sizing({lots},{stocks},[],{setups},{item.demand},
            {item.unit_cost},{item.holding_cost},[],{item.setup_cost},0,[cost],1,[]);
        solve minimize cost;"""
    answer, (best,) = solve(text, lot_filter="wisp"), solve(text).solutions[-1]
    assert (answer.solutions[-1], answer.last_line) == ((best,), "==========")
    assert 0.99 * best <= int(answer.statistics["rootBound"]) <= best
    assert int(answer.statistics["nodes"]) < 500
    assert "dpRuns" not in answer.statistics


def test_statistics_count_the_filters_that_ran():
    def counted(mode, parts):
        statistics = solve(item_model(0, THREE_PERIODS, "minimize cost", parts=parts), lot_filter=mode).statistics
        return [name for name in ("flowRuns", "wispRuns") if int(statistics.get(name, 0))]

    assert counted("auto", parts=False) == []
    assert counted("auto", parts=True) == counted("dp", parts=False) == counted("flow", parts=False) == ["flowRuns"]
    assert counted("wisp", parts=False) == ["flowRuns", "wispRuns"]


@pytest.mark.parametrize("flags", ["flow", "dp", "wisp --lot-window 1", "wisp --lot-window 2", "wisp"])
def test_modes_through_minizinc(minizinc, flags):
    case = random_case(300 + len(flags))
    check_all_solutions(minizinc, case, "--lot-filter", *flags.split())
    check_optimum(minizinc, case, "--lot-filter", *flags.split())
