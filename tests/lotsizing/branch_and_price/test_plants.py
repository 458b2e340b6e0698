"""Pricing, and the search that it guides, against brute force. PYLOTSIZE_SOAK=N runs N seeds in each batch."""

import os

import pytest

from fzn_solver.common.intset import contains
from support.flatzinc_runner import solve
from support.propagator_check import root_domains
from support.random_plants import Plant

SEEDS = int(os.environ.get("PYLOTSIZE_SOAK", "60"))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("batch", range(2))
def test_optima_bounds_and_all_solutions(batch, workers):
    priced = 0
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        plant = Plant(seed)
        expected = plant.solutions()
        sign = 1 if plant.goal == "minimize" else -1
        best = sorted(sign * solution[-1] for solution in expected)[:1]
        answer = solve(plant.text(f"{plant.goal} {plant.objective}"), workers=workers)
        assert [sign * solution[-1] for solution in answer.solutions] == best, seed
        assert answer.last_line == ("==========" if best else "=====UNSATISFIABLE====="), seed
        if best:
            bound = int(answer.statistics["objectiveBound"])
            # The root has no bound where a variable in the objective has none.
            assert sign * int(answer.statistics.get("rootBound", bound)) <= sign * bound == best[0]
            priced += answer.statistics.get("pricingRounds", "0") != "0"
        if len(expected) < 400:
            assert sorted(solve(plant.text("satisfy"), all_solutions=True, workers=workers).solutions) == sorted(
                expected
            )
    assert priced > SEEDS // 3


def test_optima_where_the_items_are_too_many_for_filters_of_their_own(monkeypatch):
    monkeypatch.setattr("fzn_solver.lotsizing.propagators.dp_filter._MOST_ITEMS_FILTERED_AT_ROOT", 0)
    for seed in range(SEEDS):
        plant = Plant(seed)
        best = sorted(solution[-1] for solution in plant.solutions())
        answer = solve(plant.text(f"{plant.goal} {plant.objective}"))
        assert [solution[-1] for solution in answer.solutions] == (best[:1] if plant.goal == "minimize" else best[-1:])


def test_filtering_against_the_gap_keeps_every_good_solution():
    pruned = 0
    for seed in range(2 * SEEDS):
        plant = Plant(seed)
        expected = plant.solutions()
        if expected:
            ceiling = min(solution[-1] for solution in expected) + seed % 3
            plant.constraints.append(f"int_le({plant.objective},{ceiling})")
            text = plant.text(f"minimize {plant.objective}")
            domains = root_domains(text)
            for solution in expected:
                assert solution[-1] > ceiling or all(map(contains, domains, solution)), seed
            pruned += domains != root_domains(text, lot_filter="flow")
    assert pruned > SEEDS // 3
