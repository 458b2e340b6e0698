"""Expansions keep the solutions, their rows hold in each, and they bound as well as a modeller's own rows."""

import pytest

from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL
from fzn_solver.debug.claims import extend, extend_to_stocks, false_claims
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from support import nonlinear_rules
from support.flatzinc_runner import solve
from support.propagator_check import root_domains
from support.random_plants import Plant

SEEDS = 140


@pytest.fixture
def plants(monkeypatch):
    """Small ones, each with its seed and its solutions."""
    monkeypatch.setattr("support.random_plants.RULES", nonlinear_rules.RULES)
    drawn = ((seed, Plant(seed)) for seed in range(SEEDS))
    small = (each for each in drawn if each[1].periods * len(each[1].items) <= 3 and len(each[1].names) < 50)
    return ((seed, plant, plant.solutions()) for seed, plant in small)


def test_each_row_holds_in_each_solution(plants):
    expanded = 0
    for seed, plant, solutions in plants:
        found = analyse(parse_text(plant.text(f"minimize {plant.objective}")), Options())
        problem = found.problem
        if problem.is_infeasible:
            assert not solutions, seed
            continue
        expanded += bool(problem.restated and solutions)
        placed = {variable for item in found.items for array in item.arrays()[:5] for variable in array}
        rows = linear_relaxation(found, problem, placed, [])
        for solution in plant.draw.sample(solutions, min(len(solutions), 30)):
            values = dict(enumerate(solution))
            extend(problem, values)
            extend_to_stocks(found, values)
            assert len(values) == len(problem.domains), seed
            assert not list(false_claims(found, values, str)), seed
            for row in rows:
                total = sum(factor * values[variable] for factor, variable in row.terms)
                assert total == row.bound if row.relation == EQUAL else total <= row.bound, (seed, row)
    assert expanded > SEEDS // 10


def test_optima_and_all_solutions(plants):
    for seed, plant, solutions in plants:
        sign = 1 if plant.goal == "minimize" else -1
        answer = solve(plant.text(f"{plant.goal} {plant.objective}"))
        assert [sign * each[-1] for each in answer.solutions] == sorted(sign * each[-1] for each in solutions)[:1], seed
        if len(solutions) < 200:
            assert sorted(solve(plant.text("satisfy"), all_solutions=True).solutions) == sorted(solutions), seed


CHANGEOVERS = """
include "lot_sizing.mzn"; include "table.mzn";
set of int: I = 1..3;
set of int: P = 1..15;
array[I, P] of int: d = array2d(I, P, [bool2int(t mod (i + 3) = 0) | i in I, t in P]);
array[I, I] of int: c = [| 0, 105, 154 | 146, 0, 135 | 101, 183, 0 |];
array[P] of var I: s;
array[I, P] of var 0..1: x;
array[I, P] of var 0..9: stock;
array[I] of var int: cost;
constraint forall(i in I)(lot_sizing(x[i, ..], stock[i, ..], [s[t] = i | t in P], d[i, ..],
                                     [0 | t in P], [10 | t in P], [0 | t in P], 0, cost[i]));
solve minimize sum(cost) + sum(t in 2..15)({change});
"""
FLOW = """let { array[I, I] of var 0..1: arc;
  constraint forall(i in I)(sum(arc[i, ..]) = (s[t - 1] = i) /\\ sum(arc[.., i]) = (s[t] = i)) /\\ sum(arc) = 1
} in sum(i, j in I)(c[i, j] * arc[i, j])"""


@pytest.mark.parametrize(
    "change",
    [
        "c[s[t - 1], s[t]]",
        "sum(i, j in I)(c[i, j] * (s[t - 1] = i /\\ s[t] = j))",
        "array1d(c)[3 * s[t - 1] + s[t] - 3]",
        "let { var 0..200: paid; constraint table([paid, s[t - 1], s[t]], "
        "array2d(1..9, 1..3, [[c[i, j], i, j][k] | i, j in I, k in 1..3])) } in paid",
    ],
)
def test_changeovers_bound_as_well_as_a_flow(compiler, change):
    ours, twin = (solve(compiler.flatten(CHANGEOVERS.format(change=each))).statistics for each in (change, FLOW))
    assert ours["objective"] == twin["objective"]
    assert int(twin["rootBound"]) >= 0.7 * int(twin["objective"])
    # The root's cuts depend on the FlatZinc's form: the twin's bound differs by 2.4% between MiniZinc 2.6 and 2.10.
    assert int(ours["rootBound"]) >= 0.97 * int(twin["rootBound"])


PLANT = """
include "lot_sizing.mzn"; include "globals.mzn";
set of int: I = 1..2;
set of int: P = 1..5;
array[I, P] of int: d = [| 9, 20, 38, 33, 30 | 0, 34, 29, 33, 23 |];
array[I, P] of var 0..infinity: x;
array[I, P] of var int: stock;
array[I, P] of var bool: y;
array[I] of var int: cost;
array[P] of var 1..4: shift;
array[P] of var 0..100: load = [sum(x[.., t]) | t in P];
constraint forall(i in I)(lot_sizing(x[i, ..], stock[i, ..], y[i, ..], d[i, ..],
                                     [0 | t in P], [i | t in P], [100 | t in P], 0, cost[i]));
constraint forall(t in P)(load[t] <= 25 * shift[t]);
solve minimize sum(cost) + {charge};
"""


@pytest.mark.parametrize(
    "charge",
    [
        "sum(v in 1..4)(60 * v * count(shift, v))",
        "sum(v in 1..4)(60 * v * global_cardinality(shift, [1, 2, 3, 4])[v])",
        "sum(t in P)([2 * load[t], 2 * load[t] + 40][1 + y[1, t]])",
        "sum(t in P)(load[t] * shift[t])",
        "sum(t in 3..5)([97 * v mod 64 + 3 * v | v in 1..64][16 * shift[t - 2] + 4 * shift[t - 1] + shift[t] - 20])",
        "sum(t in P)(9 * min(load[t], 80))",
        "sum(t in P)(200 - 2 * abs(load[t] - 30))",
        "sum(t in P)([5 * v + v mod 3 | v in 0..100][load[t] + 1])",
    ],
)
def test_a_charge_with_no_linear_form_raises_the_bound(compiler, monkeypatch, charge):
    text = compiler.flatten(PLANT.format(charge=charge))
    objective = parse_text(text).objective.index
    priced = root_domains(text)[objective][0][0]
    monkeypatch.setattr("fzn_solver.cp.presolve.expansion.passes.expand", lambda *arguments: None)
    monkeypatch.setattr("fzn_solver.cp.presolve.linearisation._sides", lambda *arguments: None)
    plain = root_domains(text)[objective][0][0]
    assert priced > 1.05 * max(plain, 0)


def _analysed(compiler, charge):
    return analyse(parse_text(compiler.flatten(PLANT.format(charge=charge))), Options())


@pytest.mark.parametrize("charge", ["max(load)", "abs(load[1] - load[2])", "-min(load[1], 50)"])
def test_a_convex_charge_needs_no_selector(compiler, charge):
    assert not any(row.control for row in _analysed(compiler, charge).problem.rows)


@pytest.mark.parametrize(
    ("charge", "sides"),
    [
        ("50 * (load[1] = load[2])", 2),
        ("50 * (load[1] != load[2])", 0),
        ("50 * (load[1] + load[2] = 0)", 1),
        ("50 * count(load[2..3], load[1])", 4),
        ("-50 * count(load[2..3], load[1])", 0),
        ("0; constraint y[1, 1] -> load[1] != load[2]", 2),
    ],
)
def test_only_a_wanted_difference_is_split_into_sides(compiler, charge, sides):
    found = _analysed(compiler, charge)
    assert sum(row.control is not None and row.relation == AT_MOST for row in found.problem.rows) == sides
    assert not sides or not any("not priced" in note for note in found.notes)


def test_a_lookup_beyond_the_budget_is_noted_and_still_enforced(compiler, monkeypatch):
    text = compiler.flatten(PLANT.format(charge="[7 * v mod 11 | v in 1..16][4 * shift[1] + shift[2] - 4]"))
    optimum = solve(text).statistics["objective"]
    monkeypatch.setattr("fzn_solver.cp.presolve.expansion.encoding._BUDGET", 10)
    assert any("too many values: 1 array_int_element" in note for note in analyse(parse_text(text), Options()).notes)
    assert solve(text).statistics["objective"] == optimum
