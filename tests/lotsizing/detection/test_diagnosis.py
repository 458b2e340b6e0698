"""The comment before =====UNSATISFIABLE=====."""

import random
import re

import pytest

from support.flatzinc_runner import solve
from support.item_models import as_expressible, item_model
from support.items import dense_arcs, random_periods

MODEL = """include "lot_sizing.mzn"; enum MONTH = {{Jan, Feb, Mar, Apr}};
array[{index}] of var {lots}: x; array[{index}] of var {stock}: i; array[{index}] of var bool: y; var int: c;
array[{index}] of int: one = array1d({index}, [1, 1, 1, 1]);
constraint lot_sizing(x, i, y, array1d({index}, {demand}), one, one, one, {initial}, c); {rule}
solve minimize c;"""
SHORT = "demand so far is 37, but at most 30 can be supplied"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, f"period 3: {SHORT}"),
        ({"index": "MONTH"}, f"period Mar: {SHORT}"),
        ({"index": "2021..2024", "stock": "int"}, f"period 2023: {SHORT}"),
        ({"stock": "6..99"}, "period 1: demand so far is 5 and 6 must stay in stock, but at most 10 can be supplied"),
        (
            {"lots": "0..20", "stock": "0..4"},
            "period 3: demand is 27, but at most 24 can be supplied, since the stock can be at most 4 in period 2",
        ),
        (
            {"lots": "int", "stock": "0..20", "rule": "constraint forall(t in 1..4)(x[t] = 0 \\/ x[t] >= 50);"},
            "period 1: no allowed lot fits a demand of 5: the smallest that is enough leaves 45 in stock, "
            "but the stock can be at most 20",
        ),
        (
            {"lots": "12..30", "stock": "0..15", "initial": 3},
            "period 2: an opening stock of at least 10 and a lot of at least 12 leave 17 after demand, "
            "but the stock can be at most 15",
        ),
    ],
)
def test_the_first_period_that_fails(minizinc, changes, expected):
    settings = {"index": "1..4", "lots": "0..10", "stock": "0..99", "demand": [5, 5, 27, 1], "initial": 0, "rule": ""}
    output = minizinc.run(MODEL.format(**settings | changes)).stdout
    assert output == f"% {expected}\n=====UNSATISFIABLE=====\n"


@pytest.mark.parametrize("output", ["", 'output ["\\(c)"];'])
def test_the_item_is_named(minizinc, output):
    model = """include "lot_sizing.mzn"; array[1..2, 1..3] of var 0..10: x; array[1..2, 1..3] of var 0..99: i;
        array[1..2, 1..3] of var bool: y; array[1..2] of var int: c; array[int] of int: one = [1, 1, 1];
        constraint forall(k in 1..2)(
          lot_sizing(x[k, ..], i[k, ..], y[k, ..], [5, 5, 26 * k - 25], one, one, one, 0, c[k]));"""
    # MiniZinc 2.6 keeps the name and shape of a printed table, and 2.10 neither.
    name = "x[2, ..]" if re.search(r": x *:: *output_array", minizinc.flatten(model + output)) else "lot_sizing call 2"
    assert minizinc.run(model + output).stdout.startswith(f"% {name}, period 3: {SHORT}\n")


def test_it_names_the_period_at_which_the_plans_run_out():
    explained = 0
    for seed in range(400):
        periods = [as_expressible(p) for p in random_periods(random.Random(seed)) if p.lots or p.can_idle]
        failing = [count for count in range(1, len(periods) + 1) if not dense_arcs(1, periods[:count])[0]]
        answer = solve(item_model(1, periods, rules=["int_le(cost,-9999)"]))
        assert [comment.split(":")[0] for comment in answer.comments] == [f"period {count}" for count in failing[:1]]
        assert answer.statistics.get("explanation") == (f'"{answer.comments[0]}"' if failing else None)
        explained += bool(failing)
    assert explained > 30
