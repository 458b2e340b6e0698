"""Reads one cell of a column of periods: a whole number, a date, a week, a month, a quarter or a label."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from typing import Literal, NamedTuple

from fzn_solver.api.plants.reading.names import read_name, spaced
from fzn_solver.api.plants.reading.sheets import Cell, CellError, quoted

Kind = Literal["number", "date", "week", "month", "quarter", "label"]

_NAMES = "january february march april may june july august september october november december"
MONTHS = _NAMES.split()
_MONTH = rf"(?P<name>{'|'.join(f'{month}|{month[:3]}' for month in MONTHS)}|sept)\.?"
_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_WEEK = r"(?:w|wk|cw|kw|week) ?(?P<part>\d\d?)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? )?"
_TIME = r"(?:(?:t|,? )(?P<clock>\d\d?:\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_DATES = [
    re.compile(_WEEKDAY + pattern + _TIME, re.ASCII | re.IGNORECASE)
    for pattern in (
        rf"{_YEAR}[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_ANY_YEAR}",
        # The day may come first or second.
        rf"(?P<one>\d\d?)[-/](?P<two>\d\d?)[-/]{_ANY_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/, ]*{_ANY_YEAR}",
        rf"{_MONTH}[- ](?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]+{_ANY_YEAR}",
    )
]
_PARTS_OF_YEARS: dict[re.Pattern[str], Kind] = {
    re.compile(pattern, re.ASCII | re.IGNORECASE): kind
    for pattern, kind in dict[str, Kind](
        {
            rf"{_YEAR}[-/_ ]?{_WEEK}": "week",
            rf"{_WEEK}[-/.,_ ]+{_YEAR}": "week",
            rf"{_YEAR}(?:[-/]|-?m)(?P<part>\d\d?)": "month",
            rf"(?P<part>\d\d?)[-/.]{_YEAR}": "month",
            rf"{_MONTH}[-/, ]*{_YEAR}": "month",
            rf"{_YEAR}[-/ ]{_MONTH}": "month",
            rf"{_YEAR}[-/ ]?q(?P<part>\d)": "quarter",
            rf"q(?P<part>\d)[-/ ]+{_YEAR}": "quarter",
        }
    ).items()
}
_WHOLE = re.compile(r"([+-]?[0-9]+)(?:[.,]00?)?")
_DECIMAL = re.compile(r"[+-]?([0-9]*[.,][0-9]+|[0-9.]+e[+-]?[0-9]+)", re.IGNORECASE)
# Outside them a year is a slip, and counting on from it could leave the calendar.
_YEARS = range(1900, 2200)


class Moment(NamedTuple):
    kind: Kind
    # Days as ordinals, or the number itself. A label has none.
    first: int = 0
    last: int = 0
    text: str = ""
    clock: str = ""


def read_moment(cell: Cell, is_day_first: bool | None) -> Moment:
    if isinstance(cell, datetime):
        return _day(cell.date(), "" if cell.time() == time() else f"{cell:%H:%M}")
    name = read_name(cell)
    text = spaced(unicodedata.normalize("NFKC", name))
    try:
        for pattern in _DATES:
            if found := pattern.fullmatch(text):
                return _date(found, is_day_first)
        for pattern, kind in _PARTS_OF_YEARS.items():
            if found := pattern.fullmatch(text):
                part = _month(found["name"]) if "name" in pattern.groupindex else int(found["part"])
                return _part_of_year(kind, _year(int(found["year"])), part)._replace(text=text)
    except CellError:
        raise
    except ValueError:
        raise CellError(f"{quoted(name)} is not in the calendar") from None
    if found := _WHOLE.fullmatch(text):
        return Moment("number", int(found[1]), int(found[1]), found[1])
    if isinstance(cell, float) or _DECIMAL.fullmatch(text):
        raise CellError(f"{quoted(name)} is not a whole number, a date or a label")
    return Moment("label", text=name)


def is_label(cell: Cell) -> bool:
    with suppress(CellError):
        return read_moment(cell, True).kind == "label"
    return False


def day_orders(cells: Iterable[Cell]) -> set[bool]:
    """Whether the day comes first, by each date that can be read in only one way."""
    found = (_DATES[3].fullmatch(cell) for cell in cells if isinstance(cell, str))
    pairs = {(int(each["one"]) > 12, int(each["two"]) > 12) for each in found if each}
    return {one for one, two in pairs if one != two}


def following(moment: Moment, model: str) -> Moment:
    """The next week, month or quarter, spelt like the model."""
    day = date.fromordinal(moment.last + 1)
    year, part = day.isocalendar()[:2] if moment.kind == "week" else (day.year, day.month)
    part = (part + 2) // 3 if moment.kind == "quarter" else part
    found = next(match for pattern in _PARTS_OF_YEARS if (match := pattern.fullmatch(model)))
    if name := found.groupdict().get("name"):
        word = MONTHS[part - 1][: None if len(name) > 3 else 3]
        spelt = {"name": word.upper() if name.isupper() else word if name.islower() else word.title()}
    else:
        spelt = {"part": str(part).zfill(len(found["part"]))}
    text = model
    for group, new in sorted({**spelt, "year": str(year)}.items(), key=lambda each: -found.start(each[0])):
        text = text[: found.start(group)] + new + text[found.end(group) :]
    return _part_of_year(moment.kind, year, part)._replace(text=text)


def month_start(months: int) -> date:
    """Counted from January of the year 0."""
    return date(months // 12, months % 12 + 1, 1)


def _date(found: re.Match[str], is_day_first: bool | None) -> Moment:
    parts = found.groupdict()
    if "one" in parts:
        day, month = int(parts["one"]), int(parts["two"])
        if is_day_first is None and day != month and max(day, month) <= 12:
            cure = "and the other dates do not show which: write dates as 2027-01-31"
            raise CellError(f"in a date such as this the day or the month may come first, {cure}")
        if month > 12 or (day <= 12 and not is_day_first):
            day, month = month, day
    else:
        day, month = int(parts["day"]), _month(parts["name"]) if "name" in parts else int(parts["month"])
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    return _day(date(year, month, day), (parts["clock"] or "").lstrip("0:") + (parts["half"] or ""))


def _day(day: date, clock: str) -> Moment:
    _year(day.year)
    return Moment("date", day.toordinal(), day.toordinal(), day.isoformat(), clock)


def _year(year: int) -> int:
    if year not in _YEARS:
        raise CellError(f"the year {year} is not between {_YEARS[0]} and {_YEARS[-1]}")
    return year


def _month(name: str) -> int:
    return [month[:3] for month in MONTHS].index(name[:3].lower()) + 1


def _part_of_year(kind: Kind, year: int, part: int) -> Moment:
    if kind == "week":
        first = date.fromisocalendar(year, part, 1)
        return Moment(kind, first.toordinal(), first.toordinal() + 6)
    length = 3 if kind == "quarter" else 1
    first = date(year, (part - 1) * length + 1, 1)
    return Moment(kind, first.toordinal(), month_start(12 * year + part * length).toordinal() - 1)
