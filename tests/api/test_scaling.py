"""Computed costs and times."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import fzn_solver
from fzn_solver.api.scaling import as_fraction


@pytest.mark.parametrize(
    ("value", "fraction"),
    [
        (0.25 * 17 / 52, Fraction(17, 208)),
        (0.18 * 12.99 / 365, Fraction(18 * 1299, 10**4 * 365)),
        (-1e7 / 3, Fraction(-(10**7), 3)),
        (0.1 + 0.2, Fraction(3, 10)),
        (0.1 * 3 * 10, 3),
        (0.333333333, Fraction(333333333, 10**9)),
        (1234567.891, Fraction(1234567891, 1000)),
        (math.pi, Fraction("3.14159265358979")),
        (1e15, 10**15),
        (5e-324, Fraction("4.94065645841247e-324")),
    ],
)
def test_a_float_is_read_as_what_it_was_computed_from(value, fraction):
    assert as_fraction(value) == fraction


def test_a_computed_cost_is_exact():
    plan = fzn_solver.solve([100, 100], setup_cost=50, holding_cost=0.25 * 17 / 52)
    assert plan.status == "optimal"
    assert plan.cost == plan.bound == float(50 + Fraction(1700, 208))


def cheapest(demand, setup, holding, unit):
    """Each lot covers whole periods."""
    costs = []
    for later in itertools.product([False, True], repeat=len(demand) - 1):
        starts = [0, *itertools.compress(range(1, len(demand)), later), len(demand)]
        lots = np.zeros(len(demand))
        for start, end in itertools.pairwise(starts):
            lots[start] = sum(demand[start:end])
        costs.append(np.dot(setup, lots > 0) + np.dot(holding, np.cumsum(lots - demand)) + np.dot(unit, lots))
    return min(costs)


@pytest.mark.parametrize("size", [10, 10**7])
@pytest.mark.parametrize("kind", ["primes", "random", "noise"])
def test_costs_with_no_small_common_denominator(kind, size):
    draw = random.Random(size)
    demand = [draw.randint(size, 3 * size) for _ in range(8)]
    holding = [400 / prime for prime in (997, 991, 983, 977, 971, 967, 953, 947)]
    holding = holding if kind == "primes" else [draw.random() for _ in demand]
    setup = [math.e * size] * 8
    unit = [0.1 + 0.2 - 0.3 if kind == "noise" else -1 / 7] * 8
    plan = fzn_solver.solve(demand, setup_cost=setup, holding_cost=holding, unit_cost=unit, final_inventory=0)
    best = cheapest(demand, setup, holding, unit)
    own = np.dot(setup, plan.setup) + np.dot(holding, plan.inventory) + np.dot(unit, plan.production)
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(own, rel=1e-13)
    assert plan.cost == pytest.approx(best, rel=1e-6)
    assert plan.bound <= best


def test_costs_too_far_apart_give_a_plan_but_no_false_proof():
    plan = fzn_solver.solve([5, 5], setup_cost=[math.pi, 1e15], holding_cost=1 / 997)
    assert (plan.status, plan.production.tolist()) == ("feasible", [10, 0])
    assert plan.bound < plan.cost == pytest.approx(math.pi + 5 / 997, rel=1e-13)


@pytest.mark.parametrize(("unit_time", "capacity"), [(1 / 60, 1), (math.pi, 60.5 * math.pi)])
def test_a_computed_time_fills_the_capacity(unit_time, capacity):
    plan = fzn_solver.solve([0, 100], setup_cost=1, holding_cost=1, unit_time=unit_time, capacity=capacity)
    assert plan.production.tolist() == [40, 60]
