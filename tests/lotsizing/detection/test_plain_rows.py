"""Items that are found in plain rows keep every solution, and add none."""

import random
from itertools import islice

import pytest

from fzn_solver.common.options import Options
from fzn_solver.debug.claims import extend, extend_to_stocks, false_claims
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from support.flatzinc_runner import solve
from support.milps import fixed_charge_flow
from support.plain_plants import FLOWS, STOCKS, SWITCHES, PlainPlant
from support.plant_rules import row
from support.propagator_check import listed

SEEDS = range(80)
MOST_SOLUTIONS = 600


@pytest.fixture(scope="module")
def plants():
    drawn = (PlainPlant(seed, periods=3 + (seed % 4 == 0)) for seed in SEEDS)
    listed = ((plant, list(islice(plant.solutions(), MOST_SOLUTIONS))) for plant in drawn)
    return [(seed, *each) for seed, each in zip(SEEDS, listed, strict=True)]


def test_each_solution_is_a_plan_of_each_item(plants):
    found = 0
    for seed, plant, solutions in plants:
        analysed = analyse(parse_text(plant.text("minimize")), Options())
        problem = analysed.problem
        assert not (problem.is_infeasible and solutions), seed
        found += bool(analysed.items and solutions)
        for solution in plant.draw.sample(solutions, min(len(solutions), 10)):
            values = dict(enumerate(map(solution.get, plant.order)))
            extend(problem, values)
            extend_to_stocks(analysed, values)
            assert len(values) == len(problem.domains), seed
            assert not list(false_claims(analysed, values, str)), seed
    assert found > len(plants) // 2


def test_optima_and_all_solutions(plants):
    for seed, plant, solutions in plants:
        if len(solutions) == MOST_SOLUTIONS:
            continue
        goal, sign = plant.draw.choice([("minimize", 1), ("maximize", -1)])
        answer = solve(plant.text(goal), lot_filter=plant.draw.choice(["auto", "auto", "auto", "dp", "wisp", "flow"]))
        place = [name for name in plant.order if name != "part"].index("total")
        assert [sign * each[place] for each in answer.solutions] == sorted(s["total"] for s in solutions)[:1], seed
        if len(solutions) < 200:
            answer = solve(plant.text("satisfy"), all_solutions=True)
            expected = [tuple(each[name] for name in plant.order if name != "part") for each in solutions]
            assert sorted(answer.solutions) == sorted(expected), seed


@pytest.mark.parametrize("stock", [each for each in STOCKS if each != "spoilt"])
def test_each_spelling_is_found_in_any_order(stock):
    switches = [each for each in SWITCHES if "sums" not in stock or each not in ("parts", "whole")]
    for seed, (switch, flow) in enumerate([*((each, "none") for each in switches), *(("big-M", f) for f in FLOWS)]):
        if switch != "whole" or stock == "plain":
            plant = PlainPlant(seed, periods=8, count=2, stock=stock, switch=switch, flow=flow, slips=False, room=9)
            analysed = analyse(parse_text(plant.text("minimize")), Options())
            assert len(analysed.items) == 2 or analysed.problem.is_infeasible, (switch, flow)
            # An opening stock that is a variable takes a period of its own, which may hide a lead time.
            if {len(item.setup) for item in analysed.items} == {8}:
                assert len(analysed.echelons) == (flow == "parent"), (switch, flow)


def test_a_counter_is_no_item():
    declarations = [f"var 0..1: b{n}; var 0..{n + 1}: c{n};" for n in range(6)]
    rows = [row("eq", [(1, f"b{n}"), (-1, f"c{n}"), *[(1, f"c{n - 1}")][:n]], n % 2) for n in range(6)]
    answer = solve("\n".join([*declarations, *(f"constraint {each};" for each in rows), "solve satisfy;"]))
    assert answer.statistics["lotSizingItems"] == "0"


def single_items(count, is_declared):
    """Each over 30 periods, with its costs in a subtotal, and none in its `lot_sizing`."""
    draw, declarations, constraints = random.Random(1), ["var int: total :: output_var;"], []
    for item in range(count):
        x, s, y, b = ([f"{kind}{item}_{t}" for t in range(30)] for kind in "xsyb")
        demand = [draw.randint(1, 99) * 10**6 + draw.randrange(10**6) for _ in x]
        declarations += [f"var int: {name};" for name in (*x, *s, f"c{item}")]
        declarations += [f"var bool: {flag}; var 0..1: {number};" for flag, number in zip(b, y, strict=True)]
        constraints += [f"bool2int({flag},{number})" for flag, number in zip(b, y, strict=True)]
        constraints += [f"int_le(0,{name})" for name in x + s]
        constraints.append(row("eq", [*((2, each) for each in s), *((10**9, each) for each in y), (-1, f"c{item}")], 0))
        if is_declared:
            arrays = ",".join(map(listed, (x, s, [], b, demand, [0] * 30, [0] * 30, [], [0] * 30)))
            constraints.append(f"pylotsize_lot_sizing({arrays},0,[0],1,[])")
        for t in () if is_declared else range(30):
            constraints.append(row("eq", [(1, x[t]), (-1, s[t]), *[(1, s[t - 1])][:t]], demand[t]))
            constraints.append(row("le", [(1, x[t]), (-(10**10), y[t])], 0))
    constraints.append(row("eq", [*((3, f"c{item}") for item in range(count)), (-1, "total")], 0))
    return "\n".join([*declarations, *(f"constraint {each};" for each in constraints), "solve minimize total;"])


@pytest.mark.parametrize("count", [1, 2])
def test_an_item_takes_its_costs_from_the_objective_and_needs_no_prices(count):
    declared, found = (solve(single_items(count, is_declared)) for is_declared in (True, False))
    assert declared.solutions == found.solutions
    for answer in (declared, found):
        assert answer.last_line == "=========="
        assert answer.statistics["lotSizingItems"] == str(count)
        assert int(answer.statistics["nodes"]) < 10
        assert "pricingRounds" not in answer.statistics


@pytest.mark.parametrize("size", [8, 30, 200])
def test_a_network_with_fixed_charges_is_no_item(size):
    for seed in range(3):
        assert not analyse(parse_text(fixed_charge_flow(seed, size).text()), Options()).items, seed
