"""Checks that the demand's labels are periods in order, and that its columns are items.

Nothing is sorted or filled in, since a plain list beside the demand could mean either order.
"""

import numbers
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from itertools import pairwise
from typing import Any

import numpy as np

_PERIOD_NAME = re.compile(
    r"((iso|calendar|fiscal|start|due|order|delivery|time) ?)?"
    r"(period|week|wk|month|day|date|datetime|time|timestamp|quarter|year|bucket|index|unnamed)s?"
    r" ?(no|nr|num|number|id|index|start|end|ending|of|0)?"
)
# A first column that counts up for so many rows is no demand, whatever it is called.
_LONG_COUNT = 6
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name: number for number, month in enumerate(_MONTHS.split()) for name in (month, month[:3])}
# Quarters, weekdays, months, weeks and days of a month or a year start again at 1 after these.
_CYCLES = (4, 7, 12, 28, 29, 30, 31, 52, 53, 365, 366)
# Larger numbers are codes such as 202552, which jump at the end of a year.
_LARGEST_COUNT = 9999
_SHORTEST_MONTH = 28


def names_periods(name: Hashable) -> bool:
    return bool(_PERIOD_NAME.fullmatch(re.sub(r"[\W_]+", " ", str(name).lower()).strip()))


def check_columns(columns: Mapping[Hashable, Sequence[Any]], is_table: bool) -> None:
    """For a demand whose rows have no labels, which may therefore be in a column."""
    for place, (name, values) in enumerate(columns.items()):
        is_text = bool(values) and all(isinstance(value, str) or _as_datetime(value) for value in values)
        is_first_of_table = is_table and place == 0 and len(columns) > 1 and len(values) >= _LONG_COUNT
        is_count = is_first_of_table and _are_whole(values) and all(b - a == 1 for a, b in pairwise(values))
        if names_periods(name) or is_text or is_count:
            cure = f"use demand.set_index({name!r})" if is_table else "leave it out"
            raise ValueError(
                f"demand has a column {name!r} that looks like labels, not an item's amounts: {cure}, "
                "or give the periods a named index if it is an item"
            )


def check_order(labels: Sequence[Any], *, are_numbers_periods: bool, is_regular: bool) -> None:
    """Numbers may also be what is left of a table's row numbers. `is_regular` vouches that no date is missing."""
    if _are_whole(labels) and not are_numbers_periods:
        return None
    if any(label is None or str(label) in ("NaT", "<NA>") for label in labels):
        raise ValueError("demand has a period with no date or label")
    if all(str(label).lower() in _MONTH_NUMBERS for label in labels):
        months = [_MONTH_NUMBERS[str(label).lower()] for label in labels]
        # A step of more than half a year is one backwards.
        steps = [(b - a + 5) % 12 - 5 for a, b in pairwise(months)]
        return _check_steps(labels, steps, [steps])
    if _are_whole(labels):
        steps = [1 if b == 1 and a in _CYCLES else b - a for a, b in pairwise(labels)]
        return _check_steps(labels, steps, [steps] if max(labels) <= _LARGEST_COUNT else [])
    dates = [found for found in map(_as_datetime, labels) if found]
    if len(dates) == len(labels):
        steps = [(b > a) - (b < a) for a, b in pairwise(dates)]
        return _check_steps(labels, steps, [] if is_regular else _calendar_steps(dates))
    for label, count in Counter(labels).items():
        if count > 1:
            raise ValueError(f"demand has the period {label} twice: add its amounts up")
    return None


def _check_steps(labels: Sequence[Any], steps: Sequence[int], measures: Sequence[Sequence[int]]) -> None:
    """Every step goes forwards, and by one of the measures all are equally long."""
    pairs = list(pairwise(str(label).removesuffix(" 00:00:00") for label in labels))
    for (before, after), step in zip(pairs, steps, strict=True):
        if step == 0:
            raise ValueError(f"demand has the period {after} twice: add its amounts up")
        if step < 0:
            raise ValueError(f"demand has the period {after} after {before}: sort it by period")
    if measures and all(len(set(measure)) > 1 for measure in measures):
        before, after = pairs[measures[-1].index(max(measures[-1]))]
        raise ValueError(
            f"demand skips from the period {before} to {after}: add the missing periods with a demand of 0, "
            "or pass plain lists if the periods are meant to be uneven"
        )


def _calendar_steps(dates: Sequence[datetime]) -> list[list[int]]:
    """The distances in days, and in months or working days. Shifts within a day need not be even."""
    days = [b.toordinal() - a.toordinal() for a, b in pairwise(dates)]
    if not days or min(days) <= 0:
        return []
    if min(days) >= _SHORTEST_MONTH:
        return [days, [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(dates)]]
    weekdays = {each.weekday() for each in dates}
    is_worked = [day < 5 or day in weekdays for day in range(7)]
    return [days, [int(np.busday_count(a.date(), b.date(), is_worked)) for a, b in pairwise(dates)]]


def _are_whole(values: Sequence[Any]) -> bool:
    return all(isinstance(value, numbers.Real) and value % 1 == 0 for value in values)


def _as_datetime(label: Any) -> datetime | None:
    label = getattr(label, "start_time", label)
    if isinstance(label, np.datetime64):
        label = label.astype("datetime64[us]").item()
    if isinstance(label, str) and re.match(r"\d{4}-", label):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{label}-01" if re.fullmatch(r"\d{4}-\d\d", label) else label)
    if isinstance(label, datetime):
        return label
    return datetime.combine(label, time()) if isinstance(label, date) else None
