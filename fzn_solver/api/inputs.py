"""Reads lists, arrays and pandas objects into exact numbers for each item and period, or says what is wrong."""

import math
import numbers
from collections.abc import Collection, Hashable, Mapping, Set
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fzn_solver.api.periods import check_columns, check_order, names_periods
from fzn_solver.api.scaling import Grid, as_fraction

_LARGEST = 10**15


class Shape:
    """The items and the periods, taken from the demand."""

    def __init__(self, demand: Any) -> None:
        if not _is_collection(demand):
            raise ValueError("demand must list an amount for each period")
        is_named = hasattr(demand, "columns") or (
            isinstance(demand, Mapping) and any(map(_is_collection, demand.values()))
        )
        rows = _by_name("demand", demand) if is_named else None
        if rows is None and not isinstance(demand, Mapping) and any(map(_is_collection, demand)):
            rows = dict(enumerate(demand, 1))
        self.has_several = rows is not None
        self.items: list[Hashable] = [1] if rows is None else list(rows)
        first = demand if rows is None else next(filter(_is_collection, rows.values()), ())
        if len(first) == 0:
            raise ValueError("demand must list an amount for at least one period")
        self._labels, self._index = _labels(first), _index(first)
        self.periods: list[Hashable] = self._labels or list(range(1, len(first) + 1))
        index = getattr(first, "index", None)
        has_named_index = names_periods(getattr(index, "name", None))
        if self._labels:
            are_numbers_periods = isinstance(first, Mapping) or has_named_index
            is_regular = getattr(index, "freq", None) is not None and not hasattr(index, "start_time")
            check_order(self._labels, are_numbers_periods=are_numbers_periods, is_regular=is_regular)
        only_counts_rows = not isinstance(first, Mapping) and all(isinstance(each, int) for each in self._index)
        if rows and is_named and only_counts_rows and getattr(index, "name", None) is None:
            columns = {
                item: list(row) for item, row in rows.items() if _is_collection(row) and not isinstance(row, Mapping)
            }
            check_columns(columns, is_table=hasattr(demand, "columns"))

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
        index = _index(value)
        # Rows that are only counted pair by position, unless the other side has the same numbers in another order.
        is_keyed = (self._labels and _labels(value)) or set(index) == set(self._index)
        for period, label in zip(self._index, index, strict=True) if is_keyed else ():
            if str(period) != str(label) and period != label:
                raise ValueError(f"{name} has the label {label} where demand has period {period}")
        pairs = zip(self.periods, value.values() if isinstance(value, Mapping) else value, strict=True)
        return [_number(f"{name} in period {period}", each, whole, signed, optional) for period, each in pairs]

    def each_item(self, name: str, value: Any, *, whole: bool, signed: bool = False, optional: bool = False) -> Grid:
        """One number for each item."""
        pairs = zip(self.items, self._per_item(name, value), strict=True)
        return [
            [_number(f"{name} of item {item}" if self.has_several else name, each, whole, signed, optional)]
            for item, each in pairs
        ]

    def _per_item(self, name: str, value: Any) -> list[Any]:
        if not self.has_several or not _is_collection(value):
            return [value] * len(self.items)
        if isinstance(value, Mapping) or hasattr(value, "columns") or _labels(value):
            named = _by_name(name, value)
            for item in (*self.items, *named):
                if item not in named or item not in self.items:
                    fault = "no value for item" if item in self.items else "a value for the unknown item"
                    raise ValueError(f"{name} has {fault} {item}")
            return [named[item] for item in self.items]
        if len(value) != len(self.items):
            raise ValueError(f"{name} has {len(value)} values for {len(self.items)} items: give one for each item")
        return list(value)


def seconds(time_limit: Any) -> float | None:
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    if time_limit is None or time_limit == math.inf:
        return None
    if not isinstance(time_limit, numbers.Real | Decimal) or not 0 < float(time_limit) < 1e9:
        raise ValueError(f"time_limit must be a positive number of seconds, not {time_limit!r}")
    return float(time_limit)


def gap(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real | Decimal) or not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be a number, 0 or more, not {value!r}")
    return float(value)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Set) and getattr(value, "ndim", 1) > 0


def _by_name(name: str, value: Any) -> dict[Hashable, Any]:
    named: dict[Hashable, Any] = {}
    for item, each in value.items():
        if item in named:
            raise ValueError(f"{name} names the item {item} twice")
        named[item] = each
    return named


def _index(value: Any) -> list[Hashable]:
    """A pandas index or a mapping's keys. Other collections have none."""
    index = value if isinstance(value, Mapping) else getattr(value, "index", ())
    return [] if callable(index) else list(index)


def _labels(value: Any) -> list[Hashable] | None:
    """The index, unless it only counts rows."""
    index = _index(value)
    return index if isinstance(value, Mapping) or index != list(range(len(index))) else None


def _number(name: str, value: Any, whole: bool, signed: bool, optional: bool) -> Fraction | None:
    if optional and (value is None or (isinstance(value, numbers.Real) and value == math.inf)):
        return None
    if not isinstance(value, numbers.Real | Decimal):
        raise ValueError(f"{name} must be a number, not {value!r}")
    size: Any = abs(value)
    if not (isinstance(value, numbers.Rational) or math.isfinite(value)) or size > _LARGEST:
        raise ValueError(f"{name} is {value}: give a number of at most {_LARGEST:.0e}")
    if isinstance(value, numbers.Rational):
        exact = Fraction(int(value.numerator), int(value.denominator))
    else:
        # Through its text, so that a narrower float means the decimal that it prints as.
        exact = Fraction(value) if isinstance(value, Decimal) else as_fraction(float(str(value)))
    if exact < 0 and not signed:
        raise ValueError(f"{name} is {value}, but must not be negative")
    if whole and exact.denominator > 1:
        cure = "" if "_idle" in name.partition(" ")[0] else ": round it, or pass continuous=True"
        raise ValueError(f"{name} is {value}, but must be a whole number{cure}")
    return exact
