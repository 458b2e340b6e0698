"""Reads lists, arrays and pandas objects into exact numbers for each item and period, or says what is wrong."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

# A number for each item and period. None stands for no limit.
Grid = list[list[Fraction | None]]

_DECIMALS = 9
_LARGEST = 10**15


class Shape:
    """The items and the periods, taken from the demand."""

    def __init__(self, demand: Any) -> None:
        if not _is_collection(demand):
            raise ValueError("demand must list an amount for each period")
        rows = _by_name(demand) if isinstance(demand, Mapping) or hasattr(demand, "columns") else None
        if rows is None and any(map(_is_collection, demand)):
            rows = dict(enumerate(demand, 1))
        self.has_several = rows is not None
        self.items: list[Hashable] = [1] if rows is None else list(rows)
        first = demand if rows is None else next(filter(_is_collection, rows.values()), ())
        if len(first) == 0:
            raise ValueError("demand must list an amount for at least one period")
        self._labels = _labels(first)
        self.periods: list[Hashable] = self._labels or list(range(1, len(first) + 1))

    def grid(self, name: str, value: Any, *, whole: bool = False, signed: bool = False, optional: bool = False) -> Grid:
        rows = zip(self.items, self._per_item(name, value), strict=True)
        names = ((f"{name} of item {item}" if self.has_several else name, row) for item, row in rows)
        return [self.row(label, row, whole=whole, signed=signed, optional=optional) for label, row in names]

    def row(
        self, name: str, value: Any, *, whole: bool = False, signed: bool = False, optional: bool = False
    ) -> list[Fraction | None]:
        if not _is_collection(value):
            return [_number(name, value, whole, signed, optional)] * len(self.periods)
        if len(value) != len(self.periods):
            where = (
                f"period {self.periods[len(value)]} has none"
                if len(value) < len(self.periods)
                else "the last is period"
            )
            ending = "" if len(value) < len(self.periods) else f" {self.periods[-1]}"
            raise ValueError(f"{name} has {len(value)} values for {len(self.periods)} periods: {where}{ending}")
        for period, label in zip(self._labels or (), _labels(value) or (), strict=False):
            if period != label:
                raise ValueError(f"{name} has the label {label} where demand has period {period}")
        pairs = zip(self.periods, value.values() if isinstance(value, Mapping) else value, strict=True)
        return [_number(f"{name} in period {period}", each, whole, signed, optional) for period, each in pairs]

    def each_item(self, name: str, value: Any, *, signed: bool = False, optional: bool = False) -> Grid:
        """One whole number for each item."""
        pairs = zip(self.items, self._per_item(name, value), strict=True)
        return [
            [_number(f"{name} of item {item}" if self.has_several else name, each, True, signed, optional)]
            for item, each in pairs
        ]

    def _per_item(self, name: str, value: Any) -> list[Any]:
        if not self.has_several or not _is_collection(value):
            return [value] * len(self.items)
        if isinstance(value, Mapping) or hasattr(value, "columns") or _labels(value):
            named = _by_name(value)
            for item in (*self.items, *named):
                if item not in named or item not in self.items:
                    fault = "no value for item" if item in self.items else "a value for the unknown item"
                    raise ValueError(f"{name} has {fault} {item}")
            return [named[item] for item in self.items]
        if len(value) != len(self.items):
            raise ValueError(f"{name} has {len(value)} values for {len(self.items)} items: give one for each item")
        return list(value)


def scaled(*grids: Grid) -> tuple[int, list[list[list[int]]]]:
    """The least factor that makes every number whole, and the grids times that factor."""
    factor = math.lcm(*(value.denominator for grid in grids for row in grid for value in row if value))
    return factor, [[[int((value or 0) * factor) for value in row] for row in grid] for grid in grids]


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _by_name(value: Any) -> dict[Hashable, Any]:
    return dict(value.items())


def _labels(value: Any) -> list[Hashable] | None:
    """A pandas index or a mapping's keys, unless they only count rows."""
    if isinstance(value, Mapping):
        return list(value)
    index = getattr(value, "index", None)
    if index is None or callable(index) or list(index) == list(range(len(index))):
        return None
    return list(index)


def _number(name: str, value: Any, whole: bool, signed: bool, optional: bool) -> Fraction | None:
    if optional and (value is None or (isinstance(value, numbers.Real) and value == math.inf)):
        return None
    if not isinstance(value, numbers.Real | Decimal):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value) or abs(float(value)) > _LARGEST:
        raise ValueError(f"{name} is {value}: give a number of at most {_LARGEST:.0e}")
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    else:
        # A float means the decimal that it prints as, less the noise in its last digits.
        exact = Fraction(value if isinstance(value, Decimal) else f"{float(str(value)):.15g}")
    if exact < 0 and not signed:
        raise ValueError(f"{name} is {value}, but must not be negative")
    if exact.denominator > (1 if whole else 10**_DECIMALS):
        advice = (
            "a whole number: round it, or count in smaller units"
            if whole
            else f"rounded to {_DECIMALS} decimals at most"
        )
        raise ValueError(f"{name} is {value}, but must be {advice}")
    return exact
