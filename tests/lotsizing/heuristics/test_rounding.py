"""What a search for a first plan keeps of the relaxation."""

from random import Random
from types import SimpleNamespace

from fzn_solver.lotsizing.heuristics.rounding import whole_items, whole_setups

ITEMS = [SimpleNamespace(production=[first, first + 1], setup=[first + 2, first + 3]) for first in (0, 4, 8)]
# For each item and period: lot, inventory, backlog, setup and demand.
WHOLE, MIXED = [7, 4, 0, 1, 3, 0, 0, 0, 0, 4], [5, 2, 0, 1, 3, 2, 0, 0, 0.5, 4]
VALUES = [*WHOLE, *MIXED, *WHOLE, 0.25]


def test_fractional_setups_are_left_free():
    assert whole_setups(ITEMS, VALUES) == [(2, 1, 1), (3, 0, 0), (6, 1, 1), (10, 1, 1), (11, 0, 0)]


def test_items_are_kept_whole_or_not_at_all():
    first, last = [(2, 1, 1), (3, 0, 0), (0, 7, 7), (1, 0, 0)], [(10, 1, 1), (11, 0, 0), (8, 7, 7), (9, 0, 0)]
    assert sorted(whole_items(ITEMS, VALUES, 0, Random(0))) == sorted(first + last)
    assert whole_items(ITEMS, VALUES, 1, Random(0)) in (first, last)
    assert whole_items(ITEMS, VALUES, 5, Random(0)) == []
