"""Neighbourhoods and several workers, on plants large enough to need them."""

import random

import pytest

from fzn_solver.cp.search import worker
from support.flatzinc_runner import solve
from support.propagator_check import listed
from support.random_plants import Plant


def shared_capacity(seed, items=4, periods=8):
    draw, lines, rows = random.Random(seed), [], []
    for item in range(items):
        for name, domain in (("x", "0..400"), ("i", "0..999"), ("y", "bool")):
            lines += [f"var {domain}: {name}{item}_{t};" for t in range(periods)]
        lines.append(f"var int: c{item};")
        x, i, y = (listed(f"{name}{item}_{t}" for t in range(periods)) for name in "xiy")
        demand = [draw.randint(20, 80) for _ in range(periods)]
        costs = f"{[0] * periods},{[draw.randint(1, 3)] * periods},[],{[draw.randint(200, 600)] * periods}"
        rows.append(f"pylotsize_lot_sizing({x},{i},[],{y},{demand},{costs},0,[c{item}],1,[])")
    for t in range(periods):
        load = listed(f"{name}{item}_{t}" for item in range(items) for name in "xy")
        rows.append(f"int_lin_le({[1, 15] * items},{load},{85 * items})")
    rows.append(f"int_lin_eq({[1] * items + [-1]},{listed([*(f'c{item}' for item in range(items)), 'total'])},0)")
    constraints = [f"constraint {row};" for row in rows]
    return "\n".join([*lines, "var int: total :: output_var;", *constraints, "solve minimize total;"])


@pytest.fixture
def eager(monkeypatch):
    """Start neighbourhoods at once, in small slices."""
    monkeypatch.setattr(worker, "_HEAD_START", 0)
    monkeypatch.setattr(worker, "SLICE", 1 << 14)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.usefixtures("eager")
def test_neighbourhoods_keep_tiny_plants_right(workers):
    for seed in range(40):
        plant = Plant(seed)
        answer = solve(plant.text(f"minimize {plant.objective}"), workers=workers)
        assert [s[-1] for s in answer.solutions] == sorted(s[-1] for s in plant.solutions())[:1], seed


@pytest.mark.usefixtures("eager")
def test_neighbourhoods_alone_reach_the_optimum(monkeypatch):
    text = shared_capacity(1)
    optimum = solve(text).solutions[-1]
    monkeypatch.setattr(worker, "_LEAST_SHARE", 6.0)
    answer = solve(text, intermediate=True)
    assert answer.solutions[-1] == optimum
    assert answer.solutions == sorted(set(answer.solutions), reverse=True)


def test_prices_raise_the_root_bound():
    priced = solve(shared_capacity(2)).statistics
    apart = solve(shared_capacity(2).replace(",340)", ",9999)")).statistics
    assert int(apart["objective"]) < int(priced["rootBound"]) <= int(priced["objective"])


def test_one_worker_repeats_itself_and_two_agree():
    text = shared_capacity(3, 5, 10)
    first, second = (solve(text, intermediate=True) for _ in range(2))
    assert (first.solutions, first.statistics["nodes"]) == (second.solutions, second.statistics["nodes"])
    shared = solve(text, intermediate=True, workers=2)
    assert (shared.solutions[-1], shared.last_line) == (first.solutions[-1], "==========")


def test_a_stopped_search_reports_a_true_bound():
    text = shared_capacity(3, 5, 10)
    early = solve(text, solution_limit=1).statistics
    assert int(early["rootBound"]) <= int(early["objectiveBound"]) <= solve(text).solutions[-1][0]
