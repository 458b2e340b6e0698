"""Puts periods that are labels in the table's order."""

import re
from collections.abc import Hashable, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from fzn_solver.api.plants.reading.moments import MONTHS
from fzn_solver.api.plants.reading.sheets import CellError, quoted

_MONTH_NUMBERS = {name: number for number, month in enumerate(MONTHS) for name in (month, month[:3])}
# A whole year of weeks may begin with any of them.
_WEEKS_OF_A_YEAR = (52, 53)
_CURE = "put the rows in the order of time, or use numbers, dates or weeks such as 2027-W01"


def order_labels(records: Iterable[tuple[Hashable, str]]) -> list[str]:
    """From each row's item and label. An item may skip periods, so the first to appear need not be the first."""
    by_item: dict[Hashable, dict[str, None]] = {}
    earlier: dict[str, list[str]] = {}
    for item, label in records:
        by_item.setdefault(item, {})[label] = None
        earlier.setdefault(label, [])
    pairs = dict.fromkeys(pair for own in by_item.values() for pair in pairwise(own))
    for before, after in pairs:
        earlier[after].append(before)
    numbers = _numbers([*earlier])
    is_run = bool(numbers) and max(numbers.values()) - min(numbers.values()) == len(numbers) - 1
    if is_run and all(numbers[before] < numbers[after] for before, after in pairs):
        return sorted(numbers, key=numbers.__getitem__)
    try:
        order = _merge(earlier)
    except CycleError as error:
        is_year = len(numbers) in _WEEKS_OF_A_YEAR or (len(numbers) == 12 and min(numbers).lower() in _MONTH_NUMBERS)
        if is_run and not is_year:
            return sorted(numbers, key=numbers.__getitem__)
        one, other = map(quoted, error.args[1][:2])
        raise CellError(f"the rows have {one} both before and after {other}: {_CURE}") from None
    # Counting may start again once, as at the end of a year. W1, W10, W2 is a sheet that was sorted as text.
    falls = [(a, b) for a, b in pairwise([*order, order[0]]) if numbers and numbers[a] > numbers[b]]
    if len(falls) > 1:
        raise CellError(f"the rows have {quoted(falls[0][0])} before {quoted(falls[0][1])}: {_CURE}")
    return order


def _merge(earlier: dict[str, list[str]]) -> list[str]:
    """Where no item says which of two comes first, the one that appears first does."""
    sorter, places = TopologicalSorter(earlier), {label: place for place, label in enumerate(earlier)}
    sorter.prepare()
    order: list[str] = []
    ready: set[str] = set()
    while sorter.is_active():
        ready.update(sorter.get_ready())
        order.append(min(ready, key=places.__getitem__))
        ready.remove(order[-1])
        sorter.done(order[-1])
    return order


def _numbers(labels: list[str]) -> dict[str, int]:
    """Empty unless they are months, or differ only in one number."""
    found = [match for label in labels if (match := re.fullmatch(r"([^0-9]*)([0-9]+)([^0-9]*)", label))]
    if len({(match[1], match[3]) for match in found}) == 1:
        numbers = {match[0]: int(match[2]) for match in found}
    else:
        numbers = {label: _MONTH_NUMBERS[label.lower()] for label in labels if label.lower() in _MONTH_NUMBERS}
    return numbers if len({*numbers.values()}) == len(labels) else {}
