"""Finds a sheet's header, and gives the cells below it by column."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from fzn_solver.api.plants.reading.names import key, meant, read_name, spaced
from fzn_solver.api.plants.reading.numerals import decimal_marks, read_number
from fzn_solver.api.plants.reading.schema import HEADER_ROWS, TABLES
from fzn_solver.api.plants.reading.sheets import Cell, CellError, Faults, Row, Sheet, as_text, quoted

_Value = TypeVar("_Value")

TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
LEAVE_OUT = "put # before its header to leave the column out"
# A column of the second table would be expected to work in the first.
_RELATED = {"routes": "items", "items": "machines", "calendar": "machines"}
# Finding what a header means is slow, and no table has its columns further right.
_WIDEST_HEADER = 200
# An accountant's format shows 0 as a dash.
_DASHES = ("-", "\u2013", "\u2014")


@dataclass
class Table:
    """A record is a row, or a cell of a wide table. A column that the sheet lacks is blank, and never a fault."""

    name: str
    sheet: Sheet
    faults: Faults
    columns: dict[str, list[Cell]] = field(default_factory=dict)
    # From a record and a column to the sheet's row and column.
    locate: Callable[[int, str], tuple[int, int]] = lambda record, column: (0, 0)
    # A fault hides its rows, or a column that it needs.
    is_broken: bool = False

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def fault(self, record: int, column: str, text: str, hint: Callable[[], str] = str) -> None:
        self.faults.add_at(self.sheet, *self.locate(record, column), column, text, hint)

    def row(self, record: int, column: str) -> int:
        return self.locate(record, column)[0]

    def read(self, column: str, read_cell: Callable[[Cell], _Value]) -> list[_Value | None]:
        """None for a blank or a fault. Equal cells are read once."""
        if column not in self.columns:
            return [None] * len(self)
        cells = self.columns[column]
        values: dict[Cell, _Value] = {}
        errors: dict[Cell, str] = {}
        for cell in {*cells} - {None}:
            try:
                values[cell] = read_cell(cell)
            except CellError as error:
                errors[cell] = str(error)
        if TABLES[self.name][column].is_required and not self._is_zero_if_blank(column):
            errors[None] = "it is blank"
        for record, cell in enumerate(cells):
            if cell in errors:
                self.fault(record, column, errors[cell])
        return [*map(values.get, cells)]

    def numbers(self, column: str) -> list[Fraction | None]:
        """The column's own numbers show its decimal mark, or else those of the whole table."""
        marks = self._marks.get(column) or set().union(*self._marks.values())
        has_points = not marks and (self.sheet.separator == "," or self.sheet.is_frame)

        def read_cell(cell: Cell) -> Fraction:
            if cell in _DASHES and self._is_zero_if_blank(column):
                return Fraction(0)
            mark = min(marks) if len(marks) == 1 else "." if has_points and "," not in str(cell) else None
            return read_number(cell, TABLES[self.name][column].kind, mark)

        return self.read(column, read_cell)

    def _is_zero_if_blank(self, column: str) -> bool:
        return column == "quantity" and "period" in TABLES[self.name]

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        numeric = [name for name in self.columns if TABLES[self.name][name].kind not in ("name", "period", "flag")]
        return {name: decimal_marks(self.columns[name]) for name in numeric}


def find_header(sheet: Sheet, columns: Collection[str]) -> tuple[int, set[str]]:
    """The first row that names most columns, rightly or else nearly, and those columns."""
    keys = {*map(key, columns)}
    exact = [len(keys & {*map(key, row.cells[:_WIDEST_HEADER])}) for row in sheet.rows[:HEADER_ROWS]]
    named = {
        place: {name for cell in sheet.rows[place].cells[:_WIDEST_HEADER] if (name := meant(cell, columns))}
        for place, count in enumerate(exact)
        if count == max(exact)
    }
    return max(named.items(), key=lambda each: len(each[1]))


def read_table(name: str, sheet: Sheet, known: Collection[str] | None, faults: Faults) -> Table | None:
    """None if it has no header. `known` are the items or machines, or None in the table that lists them."""
    if not sheet.rows:
        return Table(name, sheet, faults)
    place, named = find_header(sheet, TABLES[name])
    if not named:
        required = ", ".join(column for column, own in TABLES[name].items() if own.is_required)
        faults.add(f"{sheet.title} has no header in its first {HEADER_ROWS} rows: it needs the columns {required}")
        return None
    places = _match_columns(name, sheet, sheet.rows[place], faults)
    rows = rows_below(sheet, place, [*places.values()], known, faults)
    columns = {column: [row.at(own) for row in rows] for column, own in places.items()}
    is_broken = any(own.is_required and column not in places for column, own in TABLES[name].items())
    return Table(name, sheet, faults, columns, lambda record, column: (rows[record].number, places[column]), is_broken)


def rows_below(
    sheet: Sheet, header: int, columns: Sequence[int], known: Collection[str] | None, faults: Faults
) -> list[Row]:
    """Those with something in these columns, but for a last row of totals."""
    rows = [row for row in sheet.rows[header + 1 :] if any(row.at(column) is not None for column in columns)]
    if rows:
        first = next(cell for cell in rows[-1].cells if cell is not None)
        if key(first) in TOTALS and not is_known(first, known or ()):
            last = rows.pop()
            if known is None:
                cure = "delete it, or move it up if that is a name"
                faults.add_at(sheet, last.number, last.cells.index(first), "last row", f"it looks like totals: {cure}")
    if not sheet.separator:
        return rows
    # A decimal comma without quotes moves the cells after it, and the one that drops off the end may be blank.
    width = len(sheet.rows[header].cells)
    has_fitting = sheet.separator == "," and any(len(row.cells) == width for row in rows)
    for row in rows:
        if len(row.cells) > width and (has_fitting or any(row.cells[width:])):
            cause = f"the row has more cells than the header: put a value with {sheet.separator!r} in quotes"
            faults.add_at(sheet, row.number, width, "past the last column", cause)
    return rows


def is_known(cell: Cell, names: Collection[str]) -> bool:
    with suppress(CellError):
        return spaced(read_name(cell)) in names
    return False


def _match_columns(name: str, sheet: Sheet, header: Row, faults: Faults) -> dict[str, int]:
    columns, places = {key(column): column for column in TABLES[name]}, dict[str, int]()
    foreign = {key(column) for column, own in TABLES.get(_RELATED.get(name, ""), {}).items() if not own.is_required}

    def fault(place: int, text: str) -> None:
        faults.add_at(sheet, header.number, place, "column name", text)

    for place, cell in enumerate(header.cells):
        if (column := columns.get(key(cell))) and places.setdefault(column, place) != place:
            fault(place, f"there are two columns {column}: keep one")
    suggested = set()
    for place, cell in enumerate(header.cells[:_WIDEST_HEADER]):
        if key(cell) in foreign - columns.keys():
            fault(place, f"{as_text(cell)} belongs in the table {_RELATED[name]}: move it, or {LEAVE_OUT}")
        elif (column := meant(cell, TABLES[name])) and column not in places:
            fault(place, f"{quoted(cell)} is not a column: did you mean {column}? Rename it, or {LEAVE_OUT}")
            suggested.add(column)
    for column, own in TABLES[name].items():
        if own.is_required and column not in places and column not in suggested:
            faults.add(
                f"{sheet.title}{'' if sheet.is_frame else f', row {header.number}'}: there is no column {column}"
            )
    return places
