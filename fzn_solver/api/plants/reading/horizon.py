"""The periods from the demand's first to its last, and the period in which a row of any table falls."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import count, pairwise, repeat

from fzn_solver.api.plants.data import Period
from fzn_solver.api.plants.reading.labels import order_labels
from fzn_solver.api.plants.reading.limits import MOST_PERIODS
from fzn_solver.api.plants.reading.moments import Moment, day_orders, following, month_start, read_moment
from fzn_solver.api.plants.reading.names import spaced, suggestion
from fzn_solver.api.plants.reading.sheets import Cell, CellError, quoted
from fzn_solver.api.plants.reading.tables import Table

GROUPINGS = ("day", "week", "month")
# What a spreadsheet stores for the dates of 1982 to 2091.
_SERIAL_DATES = range(30_000, 70_000)
_LOST_FORMAT = "looks like a date that has lost its format: format the column as dates"
# Such as 202652, for a year with its week or month.
_YEAR_CODES = range(190_001, 220_000)
_ENDS_OF_YEARS = (12, 52, 53)


class Horizon:
    """A period covers its own days. A date that was not grouped covers one, since it may start or end its period."""

    def __init__(self, periods: Sequence[Moment], end: int = 0) -> None:
        self._periods, self._end = periods, end
        self._firsts, self._lasts = [each.first for each in periods], [each.last for each in periods]
        self._labels = {spaced(each.text): place for place, each in enumerate(periods)}
        self.names: tuple[Period, ...] = tuple(each.first if each.kind == "number" else each.text for each in periods)

    def places(self, table: Table, moments: Sequence[Moment | None]) -> list[int | None]:
        """By record. None for a fault, and for a row outside the horizon that cannot matter."""
        places: dict[Moment | None, int | None] = {None: None}
        errors: dict[Moment | None, str] = {}
        for moment in filter(None, {*moments}):
            try:
                places[moment] = self._place(moment, table.name)
            except CellError as error:
                errors[moment] = str(error)
        for record, each in enumerate(moments if errors else ()):
            if each and each in errors:
                labels = self._labels if each.kind == "label" else {}
                table.fault(record, "period", errors[each], partial(suggestion, each.text, labels))
        return [*map(places.get, moments)]

    def _place(self, moment: Moment, table: str) -> int | None:
        start, shown = self._periods[0], quoted(moment.text)
        if start.kind == "label" and spaced(moment.text) in self._labels:
            return self._labels[spaced(moment.text)]
        kinds = {start.kind, moment.kind}
        if "label" in kinds or ("number" in kinds and len(kinds) > 1):
            ends = f"{start.text} to {self._periods[-1].text}"
            if moment.kind == "number" and moment.first in _SERIAL_DATES:
                raise CellError(f"{shown} {_LOST_FORMAT}")
            raise CellError(f"{shown} is not one of the demand's periods, {ends}")
        if moment.last < start.first and table == "receipts":
            cure = "move it there, or count it in initial_inventory"
            raise CellError(f"{shown} is before the first period, {start.text}: {cure}")
        if moment.last < start.first or moment.first >= self._end:
            return None
        place, after = bisect_left(self._lasts, moment.first), bisect_right(self._firsts, moment.last)
        if after == place:
            cure = "write a period's own date, or group dates with --every"
            raise CellError(
                f"{shown} is not a period, and the one before it is {self._periods[place - 1].text}: {cure}"
            )
        if after > place + 1:
            raise CellError(f"{shown} covers more than one period")
        period = self._periods[place]
        # One day's holiday must not close a machine for the week.
        is_whole = moment.first <= period.first and (moment.last >= period.last or moment.kind == "date")
        if table == "calendar" and not is_whole:
            raise CellError(
                f"{shown} is only a part of its period: write {period.text}, with the capacity of all of it"
            )
        return place


def read_moments(tables: Sequence[Table]) -> list[list[Moment | None]]:
    """A table's own dates show whether the day comes first, or else those of all tables."""
    orders = [day_orders({*table.columns.get("period", ())}) for table in tables]
    return [_moments(table, own or set().union(*orders)) for table, own in zip(tables, orders, strict=True)]


def _moments(table: Table, orders: set[bool]) -> list[Moment | None]:
    distinct = set()

    def read_cell(cell: Cell) -> Moment:
        moment = read_moment(cell, min(orders) if len(orders) == 1 else None)
        # Only dates can be grouped into fewer, and a million of the others would take long to read.
        if moment.kind != "date" and table.name == "demand":
            distinct.add(moment.first or moment.text)
        if len(distinct) > MOST_PERIODS:
            table.faults.add(f"{table.sheet.title} has more than the limit of {MOST_PERIODS:,} periods")
            raise table.faults.error()
        return moment

    return table.read("period", read_cell)


def find_horizon(demand: Table, moments: list[Moment | None], every: str | None) -> Horizon | None:
    """None if a fault hides it. A moment of another kind than most is a fault, and is blanked."""
    kinds = Counter(moment.kind for moment in moments if moment)
    if not kinds:
        return None
    [(kind, _)] = kinds.most_common(1)
    for record, moment in enumerate(moments if len(kinds) > 1 else ()):
        if moment and moment.kind != kind:
            demand.fault(record, "period", f"{quoted(moment.text)} is a {moment.kind}, but most periods are {kind}s")
            moments[record] = None
    given = sorted(filter(None, {*moments}))
    try:
        if every not in (None, kind) and kind != "date":
            raise CellError(f"--every {every} groups dates, but the periods are {kind}s, such as {given[0].text}")
        if kind == "label":
            return _of_labels(demand, moments)
        if kind == "number":
            _check_numbers([*dict.fromkeys(each.first for each in moments if each)])
            periods: Iterator[Moment] = (Moment(kind, each, each, str(each)) for each in count(given[0].first))
        else:
            periods = _dates(given, every) if kind == "date" else _parts(given)
        within: list[Moment] = []
        while (after := next(periods)).first <= given[-1].first and len(within) <= MOST_PERIODS:
            within.append(after)
        if len(within) > MOST_PERIODS:
            rows = [f"{each.text} in row {demand.row(moments.index(each), 'period')}" for each in (given[0], given[-1])]
            raise CellError(f"from {rows[0]} to {rows[1]} is more than the limit of {MOST_PERIODS:,} periods")
    except CellError as error:
        # Dates that could not be read leave gaps, which are not the user's.
        if None not in moments or kind != "date":
            demand.faults.add(f"{demand.sheet.title}, period: {error}")
        return None
    return Horizon(within, after.first)


def _of_labels(demand: Table, moments: Sequence[Moment | None]) -> Horizon:
    spellings = {spaced(each.text): each.text for each in sorted(filter(None, {*moments}))}
    items = demand.columns.get("item", [None] * len(moments))
    order = order_labels((item, spaced(each.text)) for item, each in zip(items, moments, strict=True) if each)
    return Horizon([Moment("label", text=spellings[label]) for label in order])


def _check_numbers(numbers: Sequence[int]) -> None:
    """In the table's order. Some are no counts of periods, and sorting and filling them would give a wrong plan."""
    first, last = min(numbers), max(numbers)
    jumps = [(a, b) for a, b in pairwise(numbers) if b != a + 1]
    if jumps == [(last, 1)] and last in _ENDS_OF_YEARS and len(numbers) < last:
        raise CellError(f"they start again at 1 after {last}: count on, or write them as 2027-W01 or 2027-01")
    if first in _SERIAL_DATES and last in _SERIAL_DATES:
        raise CellError(f"{first} {_LOST_FORMAT}")
    if first in _YEAR_CODES and last in _YEAR_CODES and first // 100 != last // 100:
        year, part = divmod(last, 100)
        raise CellError(f"{last} may be a week or a month: write {year}-W{part:02} or {year}-{part:02}")


def _parts(given: Sequence[Moment]) -> Iterator[Moment]:
    """Weeks, months or quarters. One with no row is spelt like the first."""
    spelt, model = {each.first: each for each in given}, given[0]
    while True:
        yield spelt.get(model.first, model)
        model = following(model, given[0].text)


def _dates(given: Sequence[Moment], every: str | None) -> Iterator[Moment]:
    """Groups go by their first days."""
    days = sorted({each.first for each in given})
    dates = [*map(date.fromordinal, days)]
    months = [12 * each.year + each.month - 1 for each in dates]
    starts: Iterator[int]
    if every == "month":
        starts = (month_start(month).toordinal() for month in count(months[0]))
    elif every:
        starts = count(days[0] - dates[0].weekday(), 7) if every == "week" else count(days[0])
    else:
        if len(given) > len(days):
            twice = next(a for a, b in pairwise(given) if a.first == b.first)
            raise CellError(f"{twice.text} has several times of day: group them with --every day, week or month")
        starts = _even_days(days, months)
    for first, after in pairwise(starts):
        yield Moment("date", first, after - 1 if every else first, date.fromordinal(first).isoformat())


def _even_days(days: Sequence[int], months: Sequence[int]) -> Iterator[int]:
    """Only whole weeks and months may be missing. Other gaps may as well be days on which nothing is made."""
    day = max(date.fromordinal(each).day for each in days)

    def in_month(month: int, day: int) -> int:
        return min(month_start(month).toordinal() + day, month_start(month + 1).toordinal()) - 1

    for own in (day, 31):
        if len(days) > 1 and [in_month(month, own) for month in months] == days:
            return map(in_month, count(months[0], math.gcd(*(b - a for a, b in pairwise(months)))), repeat(own))
    gaps = [b - a for a, b in pairwise(days)]
    if len({*gaps}) > 1 and math.gcd(*gaps) % 7:
        odd = next(place for place, gap in enumerate(gaps) if gap != gaps[0])
        listed = ", ".join(date.fromordinal(each).isoformat() for each in days[odd - 1 : odd + 2])
        raise CellError(f"the dates are at uneven distances ({listed}): group them with --every day, week or month")
    return count(days[0], math.gcd(*gaps) or 1)
