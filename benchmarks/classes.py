"""The instance classes: the paper's 40, and three larger ones.

The parameters are rebuilt from the paper's prose, and chosen so that the gap of the linear relaxation lands near the
LR column of its tables.
"""

from typing import NamedTuple


class InstanceClass(NamedTuple):
    family: str
    periods: int
    mean_demand: int
    # The paper's lambda: production and stock are capped at this many times the mean demand.
    capacity_factor: int
    # The paper's delta: demand is uniform within this distance of the mean.
    demand_spread: int
    # The range of the paper's theta: the setup's share in the cost of a full lot.
    setup_share: tuple[float, float]
    # Numbered from 1.
    peak_periods: tuple[int, ...] = ()
    levels: tuple[tuple[int, int], ...] = ()
    # Q and R.
    spacing: tuple[int, int] = (0, 0)


PEAK_DEMAND = 50_000
PEAK_CAPACITY = 100_000
PAPER_FAMILIES = ("LS", "Peaks", "Disj", "QR", "DisjQR")
EXTRA_FAMILY = "Extra"

_PEAK_PERIODS = (*range(6, 10), *range(12, 16), *range(22, 26), *range(32, 37))
_NARROW_LEVELS = ((0, 30), (100, 150), (200, 240))
_WIDE_LEVELS = ((0, 60), (200, 300), (400, 480))
_SPREADS_AND_SHARES = ((50, (0.8, 1.0)), (60, (0.4, 0.6)), (70, (0.3, 0.8)), (30, (0.6, 1.0)), (50, (0.9, 1.0)))
_SPACINGS = ((2, 6), (2, 6), (2, 6), (3, 7), (3, 7))


def _paper_classes() -> dict[str, InstanceClass]:
    plain = [
        InstanceClass("LS", 40, 1000, 3, 100, (0.8, 1.0)),
        InstanceClass("LS", 40, 1000, 3, 500, (0.4, 0.6)),
        InstanceClass("LS", 80, 1000, 3, 100, (0.8, 1.0)),
        InstanceClass("LS", 80, 1000, 3, 500, (0.4, 0.6)),
        InstanceClass("LS", 40, 1000, 3, 50, (0.5, 0.5)),
    ]
    peaks = [InstanceClass("Peaks", 40, 100, 4, *row, peak_periods=_PEAK_PERIODS) for row in _SPREADS_AND_SHARES]
    spaced = [
        InstanceClass("QR", periods, 100, 5, *row, spacing=spacing)
        for periods in (40, 80)
        for row, spacing in zip(_SPREADS_AND_SHARES, _SPACINGS, strict=True)
    ]
    levelled = [base._replace(family="Disj", levels=_NARROW_LEVELS, spacing=(0, 0)) for base in spaced]
    both = [base._replace(family="DisjQR", levels=_WIDE_LEVELS) for base in spaced]
    return {
        f"C{number}{member.family}": member
        for family in (plain, peaks, levelled, spaced, both)
        for number, member in enumerate(family, 1)
    }


PAPER_CLASSES = _paper_classes()
CLASSES = PAPER_CLASSES | {
    "Year": InstanceClass(EXTRA_FAMILY, 365, 1000, 4, 500, (0.4, 1.0)),
    "YearDisjQR": PAPER_CLASSES["C1DisjQR"]._replace(family=EXTRA_FAMILY, periods=365),
    "Millions": InstanceClass(EXTRA_FAMILY, 80, 1_000_000, 3, 500_000, (0.4, 1.0)),
}
