"""What to keep of a relaxation's solution, in a search for a first plan. Its values come slot by slot."""

from collections.abc import Iterator, Sequence
from random import Random

from fzn_solver.cp.presolve.problem import LotSizing
from fzn_solver.cp.search.explorer import Assumptions
from fzn_solver.lotsizing.detection.coupling import LOT_SLOT, SETUP_SLOT, SLOTS_PER_PERIOD


def whole_setups(items: Sequence[LotSizing], values: Sequence[float]) -> Assumptions:
    return [kept for item, own in _by_item(items, values) for kept in _whole(item.setup, own, SETUP_SLOT)]


def whole_items(items: Sequence[LotSizing], values: Sequence[float], spared: int, random: Random) -> Assumptions:
    """The items that have one whole plan, but for a few that can then make room for the others."""
    plans = [
        plan
        for item, own in _by_item(items, values)
        if len(plan := _whole(item.setup, own, SETUP_SLOT) + _whole(item.production, own, LOT_SLOT))
        == 2 * len(item.setup)
    ]
    return [kept for plan in random.sample(plans, max(0, len(plans) - spared)) for kept in plan]


def _by_item(items: Sequence[LotSizing], values: Sequence[float]) -> Iterator[tuple[LotSizing, Sequence[float]]]:
    end = 0
    for item in items:
        start, end = end, end + SLOTS_PER_PERIOD * len(item.setup)
        yield item, values[start:end]


def _whole(variables: Sequence[int], values: Sequence[float], slot: int) -> list[tuple[int, int, int]]:
    pairs = zip(variables, values[slot::SLOTS_PER_PERIOD], strict=False)
    return [(variable, round(value), round(value)) for variable, value in pairs if abs(value - round(value)) < 1e-6]
