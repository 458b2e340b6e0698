"""Reads the sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.limits import LARGEST_WORKBOOK, MOST_ROWS, MOST_TAGS, check_size
from fzn_solver.api.plants.reading.sheets import Cell, Row, Sheet, Unreadable, as_cell

_NO_VALUE = Unreadable("its formula has no stored value: open the workbook in a spreadsheet program, and save it")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ROW_NUMBER = re.compile(rb'<row [^>]*?\br="([0-9]{1,9})"')
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            self._data = file.read(LARGEST_WORKBOOK + 1)
        if self._data.startswith(_COMPOUND_FILE):
            raise PlantError(f"{path} has a password, or is in the old .xls format: save it as .xlsx without one")
        # No sheet has a value below this row.
        self._last_row = 1
        self._is_uncalculated = False
        with self._reading():
            self._survey()
            self._formulas = self._load(data_only=False)
        self.titles: list[str] = [sheet.title for sheet in self._formulas.worksheets]

    def sheet(self, title: str) -> Sheet:
        rows: dict[int, list[Cell]] = {}
        formulas: dict[int, list[int]] = {}
        with self._reading():
            for number, line in self._lines(self._formulas, title):
                cells = [None if cell.value is None else _cell(cell) for cell in line]
                if cells.count(None) < len(cells):
                    rows[number] = cells
                if _NO_VALUE in cells:
                    formulas[number] = [column for column, cell in enumerate(cells) if cell is _NO_VALUE]
            if formulas:
                for (number, column), cell in self._results(title, formulas).items():
                    rows[number][column] = cell
        filled = [Row(number, cells) for number, cells in rows.items() if cells.count(None) < len(cells)]
        return Sheet(f"sheet {title.strip()}", filled)

    def _results(self, title: str, formulas: dict[int, list[int]]) -> dict[tuple[int, int], Cell]:
        results = {
            (number, column): _cell(line[column])
            for number, line in self._lines(self._values, title)
            for column in formulas.get(number, ())
            # A formula that gives "" has the type of text, and no value.
            if line[column].value is not None or line[column].data_type in ("s", "str")
        }
        # Some programs store 0 for every formula, and leave the calculation to whoever opens the file.
        return {} if self._is_uncalculated and set(results.values()) == {0} else results

    @cached_property
    def _values(self) -> Any:
        return self._load(data_only=True)

    def _load(self, data_only: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    def _lines(self, book: Any, title: str) -> Iterator[tuple[int, Any]]:
        sheet, cells = book[title], 0
        # The size that a sheet claims may be too small, or a million rows too large.
        sheet.reset_dimensions()
        for number, line in enumerate(sheet.iter_rows(max_row=self._last_row), 1):
            cells += len(line)
            check_size(f"sheet {title}", number, len(line), cells)
            if line:
                yield number, line

    def _survey(self) -> None:
        """Measures the parts as bytes, which is a hundred times quicker than parsing them."""
        too_large = f"{self._path} is larger than the limit of {LARGEST_WORKBOOK // 10**6} MB unpacked"
        if len(self._data) > LARGEST_WORKBOOK:
            raise PlantError(too_large)
        archive, tags = zipfile.ZipFile(io.BytesIO(self._data)), 0
        if sum(part.file_size for part in archive.infolist()) > LARGEST_WORKBOOK:
            raise PlantError(too_large)
        if {"content.xml", "xl/workbook.bin"} & {*archive.namelist()}:
            raise PlantError(f"{self._path} is in another format than its name says: save it as .xlsx")
        for part in archive.infolist():
            with archive.open(part) as file:
                data = file.read(part.file_size)
            self._is_uncalculated |= part.filename == "xl/workbook.xml" and bool(_ASKS_TO_CALCULATE.search(data))
            tags += data.count(b"<", 0, self._end_of_values(data))
            if tags > MOST_TAGS:
                raise PlantError(
                    f"{self._path} has more than the limit of about {MOST_TAGS // 4:,} cells: use CSV files"
                )

    def _end_of_values(self, data: bytes) -> int:
        """Formatted rows may follow them to the bottom of a sheet."""
        if (end := data.rfind(b"sheetData>")) < 0:
            if "sheetData".encode("utf-16-le")[:-1] in data:
                self._last_row = MOST_ROWS + 1
            return len(data)
        last = max(data.rfind(tag, 0, end) for tag in (b"v>", b"is>", b"f>"))
        if last >= 0:
            row = _ROW_NUMBER.match(data, max(0, data.rfind(b"<row", 0, last)))
            self._last_row = max(self._last_row, int(row[1]) if row else MOST_ROWS + 1)
        # The row after the last is parsed too.
        later = [*islice(_ROW_NUMBER.finditer(data, max(0, last)), 3)]
        return later[2].start() if len(later) == 3 else len(data)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # They are about features that it would lose in saving.
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except PlantError:
            raise
        # openpyxl has no error of its own for a damaged file, and raises nearly every kind.
        except Exception as error:
            raise PlantError(f"{self._path} is damaged, or is not a workbook: save it again as .xlsx") from error


def _cell(cell: Any) -> Cell:
    if cell.data_type == "f":
        return _NO_VALUE
    if cell.data_type == "e":
        return Unreadable(f"it holds the spreadsheet error {cell.value}")
    value = as_cell(cell.value)
    # A code may be stored as 123 and shown as 00123.
    if isinstance(value, int) and (shown := cell.number_format or "").startswith("00") and not shown.strip("0"):
        return str(value).zfill(len(shown))
    return value
