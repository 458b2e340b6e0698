"""The generator follows the description of the classes, and its files can be read back."""

from collections import Counter
from random import Random

import pytest

from benchmarks.classes import CLASSES, PAPER_CLASSES
from benchmarks.dzn import read_dzn, write_dzn
from benchmarks.errors import BenchmarkError
from benchmarks.generator import draw_feasible, generate
from benchmarks.item import Item

PEAKS = [6, 7, 8, 9, 12, 13, 14, 15, 22, 23, 24, 25, 32, 33, 34, 35, 36]
NARROW = [(0, 30), (100, 150), (200, 240)]
WIDE = [(0, 60), (200, 300), (400, 480)]


def test_the_study_has_forty_classes():
    families = Counter(parameters.family for parameters in PAPER_CLASSES.values())
    assert families == {"LS": 5, "Peaks": 5, "Disj": 10, "QR": 10, "DisjQR": 10}
    assert CLASSES.keys() - PAPER_CLASSES.keys() == {"Year", "YearDisjQR", "Millions"}


@pytest.mark.parametrize(
    ("name", "periods", "demands", "capacity", "shares", "levels", "spacing"),
    [
        ("C1LS", 40, (900, 1100), 3000, (0.8, 1), [(0, 3000)], (0, 0)),
        ("C4LS", 80, (500, 1500), 3000, (0.4, 0.6), [(0, 3000)], (0, 0)),
        ("C5LS", 40, (950, 1050), 3000, (0.5, 0.5), [(0, 3000)], (0, 0)),
        ("C3Peaks", 40, (30, 170), 400, (0.3, 0.8), [(0, 100_000)], (0, 0)),
        ("C2Disj", 40, (40, 160), 500, (0.4, 0.6), NARROW, (0, 0)),
        ("C10Disj", 80, (50, 150), 500, (0.9, 1), NARROW, (0, 0)),
        ("C4QR", 40, (70, 130), 500, (0.6, 1), [(0, 500)], (3, 7)),
        ("C8QR", 80, (30, 170), 500, (0.3, 0.8), [(0, 500)], (2, 6)),
        ("C10DisjQR", 80, (50, 150), 500, (0.9, 1), WIDE, (3, 7)),
        ("Year", 365, (500, 1500), 4000, (0.4, 1), [(0, 4000)], (0, 0)),
        ("YearDisjQR", 365, (50, 150), 500, (0.8, 1), WIDE, (2, 6)),
        ("Millions", 80, (500_000, 1_500_000), 3_000_000, (0.4, 1), [(0, 3_000_000)], (0, 0)),
    ],
)
def test_an_instance_matches_its_class(name, periods, demands, capacity, shares, levels, spacing):
    item = generate(name, 1)
    assert (item.levels, (item.min_idle, item.max_idle)) == (levels, spacing)
    assert item.holding_cost == [1] * periods
    assert item.max_inventory == [*item.max_production[:-1], 0]
    for t in range(periods):
        if "Peaks" in name and t + 1 in PEAKS:
            assert (item.demand[t], item.max_production[t]) == (50_000, 100_000)
        else:
            assert demands[0] <= item.demand[t] <= demands[1]
            assert item.max_production[t] == capacity
        share = item.setup_cost[t] / (10 * item.max_production[t])
        assert shares[0] <= share <= shares[1]
        assert item.unit_cost[t] == pytest.approx(10 * (1 - share), abs=0.51)


def test_demand_covers_its_whole_range():
    assert {demand for number in range(20) for demand in generate("C4Disj", number).demand} == set(range(70, 131))


def test_instances_are_repeatable_and_distinct():
    assert generate("C1QR", 1) == generate("C1QR", 1)
    assert generate("C1QR", 2) != generate("C1QR", 1) != generate("C1QR", 1, seed=1)


def test_a_class_with_no_plan_is_an_error():
    with pytest.raises(BenchmarkError, match="no feasible instance"):
        draw_feasible(CLASSES["C1QR"]._replace(periods=2, capacity_factor=0), Random(0))


def test_data_files_round_trip(tmp_path):
    item, others = generate("C1DisjQR", 1), {"rule": "batch", "uses": [[0, -1], [2, 3]], "nothing": []}
    write_dzn(tmp_path / "item.dzn", item.to_data() | others)
    data = read_dzn(tmp_path / "item.dzn")
    assert Item.from_data(data) == item
    assert {name: data[name] for name in others} == others


def test_unreadable_data_is_named(tmp_path):
    (tmp_path / "bad.dzn").write_text("% a comment; and more\nT = 3;\nrate = 0.5;\n")
    with pytest.raises(BenchmarkError, match="rate is not"):
        read_dzn(tmp_path / "bad.dzn")
