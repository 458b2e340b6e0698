"""Pricing of an item's open periods alone, and filtering against its bound, beside all solutions of tiny plants."""

from collections import Counter

import pytest

from fzn_solver.lotsizing.branch_and_price.decomposition import PRICING
from fzn_solver.lotsizing.item import allocation
from support.flatzinc_runner import solve
from support.linear_plants import LinearPlant
from support.nodes import SOAK, priced_nodes, tiny_plant


def check_windows(plants):
    seen = Counter()
    for nodes in priced_nodes(plants, PRICING):
        plant, decomposition = nodes.plant, nodes.decomposition
        for slack in (None, 0, 0, 3, 8) if plant.periods > 1 else ():
            first = plant.draw.randrange(plant.periods - 1)
            end = plant.draw.randint(first + 2, plant.periods)
            nodes.enter([v for period in plant.by_period[:first] + plant.by_period[end:] for v in period], slack)
            seen["exact"] += decomposition.objective.lower == nodes.values(decomposition.objective).min()
            for block in decomposition.blocks:
                if len(block.slots) < len(block.horizon.slots):
                    chain = block.item_view.chain
                    seen["window"] += 1
                    seen["choices"] += block.has_choices
                    seen["grain"] += chain.grain > 1
                    seen["backlog"] += block.item_view.item.initial_stock < 0
                    seen["state"] += chain.start_state > 0
    return seen


@pytest.mark.parametrize(
    ("features", "kind"),
    [
        (["spacing", "backlog"], "state"),
        (["start_ups", "variable_demand"], "state"),
        (["carry_over", "least_lots", "opening"], "choices"),
        (["batches", "opening", "overtime"], "grain"),
        (["backlog", "opening"], "backlog"),
        (["component", "backlog", "unbounded"], "window"),
        (["shared_setups", "start_ups"], "window"),
        (None, "window"),
    ],
    ids=str,
)
def test_a_window_keeps_every_good_solution(features, kind):
    seen = check_windows(tiny_plant(seed, features) for seed in range(8 * SOAK))
    assert min(seen[kind], seen["exact"]) > 0


@pytest.mark.parametrize("options", [{"scale": 10**9 + 7}, {"cost_scale": 10**13 + 1}], ids=str)
def test_windows_with_large_numbers(options):
    assert check_windows(tiny_plant(seed, **options) for seed in range(12 * SOAK))["window"] > 0


def test_filtering_by_a_dp_over_its_budget_keeps_the_optimum(monkeypatch):
    plants = [LinearPlant(seed, 2, 16, ["overtime"], size=60, room=1.5) for seed in range(12 * SOAK)]
    optima = [solve(plant.text()).solutions for plant in plants]
    set_up = allocation.new_workspace

    def cramped(arena, period_count):
        space = set_up(arena, period_count)
        space.forward.rows = space.forward.rows[: 8 * (16 + 9)]
        return space

    monkeypatch.setattr(allocation, "new_workspace", cramped)
    for plant, optimum in zip(plants, optima, strict=True):
        plant.constraints += [f"int_le(v{plant.cost},{cost})" for (cost,) in optimum]
        assert solve(plant.text()).solutions == optimum
