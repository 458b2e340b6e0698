"""On tiny random instances, a tightened model has the textbook model's optimum, and a bound at least as good."""

import math
from random import Random

import pytest

from benchmarks import highs
from benchmarks.classes import InstanceClass
from benchmarks.dzn import write_dzn
from benchmarks.generator import draw
from benchmarks.peer import read_problem
from benchmarks.plants.runs import flatten_to_rows
from benchmarks.tightening import tighten

# Item 1 takes item 2 a period early, and both take item 3. Item 4 is sold or lost.
PLANT = """
include "lot_sizing.mzn";
int: lead; int: capacity; int: may_be_late;
array[1..4] of int: uses; array[1..4] of int: opening; array[1..4] of int: least; array[1..4] of int: unit_time;
array[1..4, 1..5] of int: demand;
set of int: ITEM = 1..4;
array[ITEM, 1..5] of var 0..9: lot;
array[ITEM, 1..5] of var 0..40: stock;
array[ITEM, 1..5] of var bool: setup;
array[ITEM, 1..5] of var bool: start;
array[ITEM, 1..5] of var 0..20: late;
array[1..5] of var 0..4: sold;
array[ITEM] of var int: cost;
constraint forall(i in ITEM, t in 1..5)(
  stock[i, t] >= least[i] /\\ (i > may_be_late -> late[i, t] = 0) /\\
  setup[i, t] <= start[i, t] + if t > 1 then setup[i, t - 1] else 0 endif);
constraint forall(i in ITEM)(
  let { array[1..5] of var int: taken = [[
    demand[1, t], demand[2, t] + if t + lead <= 5 then uses[1] * lot[1, t + lead] else 0 endif,
    uses[2] * lot[1, t] + uses[3] * lot[2, t], sold[t] + uses[4]][i] | t in 1..5] } in
  lot_sizing_backlog(lot[i, ..], stock[i, ..], if i <= may_be_late then late[i, ..] else [] endif, setup[i, ..], taken,
                     [0, 1, 0, 0, 1], [2 | t in 1..5], [1, 1, 1, 1, 20], [7 | t in 1..5], opening[i], cost[i]));
constraint forall(t in 1..5)(sum(i in ITEM)(unit_time[i] * lot[i, t]) <= capacity);
solve minimize sum(cost) + 5 * sum(start) - 9 * sum(sold);
"""
STARTS = "constraint forall(i in ITEM)(benchmark_starts(setup[i, ..], start[i, ..]));"


def optimum_and_bound(milp):
    answer = highs.solve(milp, math.inf, lambda *_: None)
    assert answer.is_proved
    return answer.values and highs.exact_cost(milp, answer.values), highs.relaxation_bound(milp)


def is_tighter(path):
    textbook, tightened = read_problem(path, False), read_problem(path, True)
    tighten(tightened)
    (optimum, weak), (same, strong) = optimum_and_bound(textbook), optimum_and_bound(tightened)
    assert same == optimum
    assert optimum is None or weak - 1e-6 <= strong <= optimum + 1e-6
    return optimum is not None and strong > weak + 1e-6


def numbers(random, count, low, high):
    return [random.randint(low, high) for _ in range(count)]


def item(random):
    levels = random.choice([((0, 99),), ((0, 1), (4, 5), (7, 8))])
    parameters = InstanceClass("LS", 9, 3, 3, 3, (0.1, 0.9), levels=levels, spacing=random.choice([(0, 0), (1, 3)]))
    return draw(parameters, random).to_data()


def plant(random):
    return {
        "T": 5,
        "N": 3,
        "demand": [numbers(random, 5, 0, 3) for _ in range(3)],
        "uses": [[0, *numbers(random, 2, 0, 2)], [0, 0, random.randint(0, 1)], [0, 0, 0]],
        "holding_cost": numbers(random, 3, 1, 3),
        "setup_cost": numbers(random, 3, 5, 30),
        "unit_time": numbers(random, 3, 1, 2),
        "setup_time": numbers(random, 3, 0, 2),
        "resource": [1, 1, 1],
        "capacity": [numbers(random, 5, 22, 40)],
    }


@pytest.mark.parametrize("make", [item, plant])
def test_a_milp_from_data(make, tmp_path):
    random, tighter = Random(make.__name__), 0
    for _ in range(20):
        write_dzn(tmp_path / "tiny.dzn", make(random))
        tighter += is_tighter(tmp_path / "tiny.dzn")
    assert tighter >= 10


def test_a_flat_model_with_components_lead_times_backlog_sales_and_starts(tmp_path):
    random, tighter, model, data = Random(1), 0, tmp_path / "model.mzn", tmp_path / "data.dzn"
    for number in range(12):
        model.write_text(PLANT + STARTS * (number % 2))
        values = {"lead": random.randint(0, 1), "capacity": random.randint(14, 25), "may_be_late": number % 3}
        values |= {name: numbers(random, 4, 0, top) for name, top in {"uses": 2, "opening": 6, "least": 1}.items()}
        values |= {"unit_time": numbers(random, 4, 1, 2), "demand": [numbers(random, 5, 0, 3) for _ in range(4)]}
        write_dzn(data, values)
        flatten_to_rows(model, [data], True, tmp_path / "rows.fzn", 200)
        tighter += is_tighter(tmp_path / "rows.fzn")
    assert tighter >= 8


@pytest.mark.parametrize(
    ("rows", "is_flow"),
    [([[1, 0, 1, 0], [0, 1, 0, 1]], True), ([[2, 0, 1, 0]], False), ([[1, 1, 0, 0], [1, 0, 1, 0]], False),
     ([[1, 0, 1, 0], [0, 1, 0, -1]], False)],
)  # fmt: skip
def test_lots_are_continuous_only_in_a_flow(tmp_path, rows, is_flow):
    text = "".join(f"var 0..9: {name};" for name in "abcdstuv") + "var 0..1: y;"
    for (first, second), (early, late) in (("ab", "st"), ("cd", "uv")):
        text += f"constraint int_lin_eq([1, -1], [{first}, {early}], 1);"
        text += f"constraint int_lin_eq([1, 1, -1], [{early}, {second}, {late}], 1);"
        text += f"constraint benchmark_item([{first}, {second}], [{early}, {late}], [], [y, y], [1, 1], 0);"
    text += "".join(f"constraint int_lin_le({row}, [a, b, c, d], 5);" for row in rows)
    (tmp_path / "rows.fzn").write_text(f"{text} solve minimize y;")
    columns = read_problem(tmp_path / "rows.fzn", True).columns
    assert [column.is_integer for column in columns[:9]] == [not is_flow] * 4 + [False] * 4 + [True]
