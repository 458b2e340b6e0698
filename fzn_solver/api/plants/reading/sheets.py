"""What files, worksheets and DataFrames are all read into: rows of cells, with the faults that are found in them."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Integral, Real
from typing import NamedTuple

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.limits import MOST_FAULTS

_EXCEL_ERROR = re.compile(r"#(N/A|NV|NAME\?|[A-Z/0]{3,12}!|#{2,})")
# Exports and pasted text leave these around a value, where nobody sees them.
_PADDING = " \t\r\n\0\x1a\xa0\u2007\u200b\u200e\u200f\u202f\u3000\ufeff"
_LONGEST_QUOTE = 60
_MOST_CELLS_LISTED = 8


class Unreadable(NamedTuple):
    """It is a fault only in a column that is used."""

    reason: str


# Text is trimmed and not empty, and a float is not whole.
Cell = str | int | float | datetime | Unreadable | None


class CellError(ValueError):
    """What is wrong with a cell. Whoever catches it knows the place."""


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else None


@dataclass
class Sheet:
    title: str
    # Without the empty ones.
    rows: list[Row]
    # Of a text file.
    separator: str = ""
    is_frame: bool = False

    def place(self, row: int, column: int, name: str) -> str:
        if self.is_frame:
            return f"{self.title}, {self.address(row, column)}, {name}"
        return f"{self.title}, row {row}, {name} (cell {self.address(row, column)})"

    def address(self, row: int, column: int) -> str:
        if self.is_frame:
            return "header" if row < 0 else f"row {row}"
        return f"{_letters(column)}{row}"


@dataclass
class _Fault:
    line: str
    sheet: Sheet | None = None
    # The first few, as rows and columns.
    cells: list[tuple[int, int]] = field(default_factory=list)
    unlisted: int = 0

    def __str__(self) -> str:
        line = " ".join(self.line.splitlines())
        if self.sheet is None or len(self.cells) == 1:
            return line
        others = ", ".join(self.sheet.address(*cell) for cell in self.cells[1:])
        return f"{line} (also in {others}{f' and {self.unlisted:,} more' if self.unlisted else ''})"


class Faults:
    """Collects them, so that one run names all. The same fault in many cells of a column is one line."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, ...], _Fault] = {}
        self._is_cut_short = False

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, line: str) -> None:
        self._found[line,] = _Fault(line)

    def add_at(self, sheet: Sheet, row: int, column: int, name: str, text: str, hint: Callable[[], str] = str) -> None:
        """`hint` may be slow: it is called only for a line that is shown."""
        key = sheet.title, name, text
        if key not in self._found:
            if len(self._found) >= MOST_FAULTS:
                self._is_cut_short = True
                return
            self._found[key] = _Fault(f"{sheet.place(row, column, name)}: {text}{hint()}", sheet)
        fault = self._found[key]
        # In a wide table, many records share the cell that names their item or period.
        if (row, column) not in fault.cells:
            if len(fault.cells) < _MOST_CELLS_LISTED:
                fault.cells.append((row, column))
            else:
                fault.unlisted += 1

    def error(self) -> PlantError:
        found = sorted(self._found.values(), key=lambda fault: (fault.sheet.title if fault.sheet else "", fault.cells))
        return PlantError(*map(str, found), *[f"there are more faults than these {MOST_FAULTS}"] * self._is_cut_short)


def text_cell(text: str) -> Cell:
    text = text.strip(_PADDING)
    if text.startswith("#") and _EXCEL_ERROR.fullmatch(text):
        return Unreadable(f"it holds the spreadsheet error {text}")
    return (text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")) or None


def as_cell(value: object) -> Cell:
    if value is None:
        return None
    if isinstance(value, str | bool | Decimal):
        return text_cell(str(value))
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 10**100 else Unreadable("the number is too large")
    if isinstance(value, Real):
        return int(float(value)) if float(value).is_integer() else float(value)
    if isinstance(value, date):
        return datetime.combine(value, value.time() if isinstance(value, datetime) else time())
    return Unreadable(f"it holds a {type(value).__name__}, not a number, a date or text")


def as_text(cell: Cell) -> str:
    return "" if cell is None else str(cell).removesuffix(" 00:00:00" if isinstance(cell, datetime) else "")


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
