"""A plan as a workbook: a summary to read, and three tables to filter and pivot."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from fzn_solver.api.plants.data import Period, PlantError
from fzn_solver.api.plants.writing import summary
from fzn_solver.api.plants.writing.contents import Contents, LoadRow, LotRow, StockRow
from fzn_solver.api.plants.writing.findings import Findings, findings

# A sheet's limit, less the header.
MOST_ROWS = 2**20 - 1
# Spreadsheets disagree on the days before it.
_FIRST_DATE = date(1900, 3, 1)

# In characters.
_WIDEST_COLUMN = 48
_FILTER_BUTTON_WIDTH = 4
_SUMMARY_WIDTH = 18
_SUMMARY_COLUMNS = 5
# In points.
_LINE_HEIGHT = 15

_TEXT, _DATE, _WHOLE, _DECIMAL = "@", "yyyy-mm-dd", "#,##0", "#,##0.00"
_PATTERNS = {"cost": _DECIMAL, "share": "0.0%", "utilisation": "0.0%"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
_WARNING = {"font_color": "#9C1C12", "bg_color": "#FDE3DF"}


def as_workbook(plan: Contents) -> bytes:
    tables = {
        "lots": (LotRow._fields, plan.lots),
        "stock": (StockRow._fields, plan.stock),
        "load": (LoadRow._fields, plan.load),
    }
    for name, (_, rows) in tables.items():
        if len(rows) > MOST_ROWS:
            raise PlantError(f"cannot write a workbook: {len(rows):,} rows of {name} do not fit on a sheet; use .json")
    file, found = io.BytesIO(), findings(plan)
    with Workbook(file, {"in_memory": True}) as workbook:
        book = _Book(workbook, _dates(found.periods))
        book.add_summary(plan, found)
        for name, (columns, rows) in tables.items():
            book.add_table(name, columns, rows)
    return file.getvalue()


def _dates(periods: Sequence[Period]) -> dict[Period, date]:
    """Empty unless every period is a date. A pivot table can group real dates by month."""
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d", str(period)) for period in periods):
        with suppress(ValueError):
            dates = {period: date.fromisoformat(str(period)) for period in periods}
            return dates if all(day >= _FIRST_DATE for day in dates.values()) else {}
    return {}


class _Book:
    def __init__(self, workbook: Any, dates: Mapping[Period, date]) -> None:
        self._workbook, self._dates = workbook, dates
        self._style = cache(lambda **properties: workbook.add_format(properties))

    def add_summary(self, plan: Contents, found: Findings) -> None:
        sheet = self._add_sheet("summary")
        sheet.hide_gridlines(2)
        sheet.set_column(0, _SUMMARY_COLUMNS - 1, _SUMMARY_WIDTH)
        sheet.write_string(0, 0, "Production plan", self._style(bold=True, font_size=16))
        facts: list[tuple[str, object, str]] = [("status", plan.status, _TEXT)]
        facts += [("cost", plan.cost, _DECIMAL), ("bound", plan.bound, _DECIMAL), ("gap", found.gap, "0.00%")]
        if plan.cost is not None:
            facts.append(("late", str(summary.what_is_late(found)), _TEXT))
            facts.append(("bottleneck", str(summary.bottleneck(found)), _TEXT))
        facts += [("" if at else "message", line, _TEXT) for at, line in enumerate(summary.message_lines(plan))]
        row = 2
        for label, value, pattern in facts:
            if value is not None:
                self._add_fact(sheet, row, label, value, pattern)
                row += 1
        costs = [(name, cost, cost / (plan.cost or 1)) for name, cost in plan.costs.items()]
        for names, rows in (
            (("part", "cost", "share"), costs),
            (("machine", "utilisation", "overtime", "full periods", "open periods"), found.machines),
            (("late item", "first period", "periods", "most at once", "short at the end"), found.late),
        ):
            if rows:
                self._add_block(sheet, row + 1, names, rows)
                row += len(rows) + 2

    def add_table(self, name: str, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        sheet = self._add_sheet(name)
        for column, (width, style) in enumerate(self._add_block(sheet, 0, names, rows)):
            sheet.set_column(column, column, width, style)
            if names[column] in ("late", "overtime") and rows:
                rule = {"type": "cell", "criteria": ">", "value": 0, "format": self._style(**_WARNING)}
                sheet.conditional_format(1, column, len(rows), column, rule)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(names) - 1)
        sheet.repeat_rows(0)

    def _add_sheet(self, name: str) -> Any:
        sheet = self._workbook.add_worksheet(name)
        sheet.fit_to_pages(1, 0)
        # Else a spreadsheet offers to turn the code 00123 into a number.
        sheet.ignore_errors({"number_stored_as_text": "A:C"})
        return sheet

    def _add_fact(self, sheet: Any, row: int, label: str, value: object, pattern: str) -> None:
        sheet.write_string(row, 0, label, self._style(bold=True, valign="top"))
        # A long cell in the text format shows as ####.
        style = self._style(align="left", valign="top", text_wrap=True, num_format=0 if pattern == _TEXT else pattern)
        sheet.merge_range(row, 1, row, _SUMMARY_COLUMNS - 1, "", style)
        # Merged cells do not grow with their text.
        sheet.set_row(row, _LINE_HEIGHT * (1 + len(str(value)) // (_SUMMARY_WIDTH * (_SUMMARY_COLUMNS - 1))))
        _write(sheet, row, 1, value, style)

    def _add_block(
        self, sheet: Any, top: int, names: Sequence[str], rows: Sequence[Sequence[Any]]
    ) -> list[tuple[int, Any]]:
        """Returns each column's width and style."""
        columns = []
        for column, name in enumerate(names):
            values = [row[column] for row in rows]
            if name.endswith("period") and self._dates:
                values = [self._dates[value] for value in values]
            pattern, width = _layout(name, set(values) - {None})
            align = "left" if pattern in (_TEXT, _DATE, "0") else "right"
            indent = int(align == "left" and column > 0)
            # A table's header keeps clear of its filter's button.
            header = self._style(align=align, indent=2 if align == "right" and not top else indent, **_HEADER)
            sheet.write_string(top, column, name, header)
            style = self._style(num_format=pattern, align=align, indent=indent)
            for row, value in enumerate(values, top + 1):
                _write(sheet, row, column, value, style)
            columns.append((min(_WIDEST_COLUMN, max(width, len(name)) + _FILTER_BUTTON_WIDTH + 1), style))
        return columns


def _layout(name: str, values: set[Any]) -> tuple[str, int]:
    """A column's number format, and the length of its longest cell."""
    if all(isinstance(value, str) for value in values):
        return _TEXT, max(map(len, values), default=0)
    if name.endswith("period"):
        return _DATE if any(isinstance(value, date) for value in values) else "0", max(len(str(v)) for v in values)
    pattern = _WHOLE if all(value % 1 == 0 for value in values) else _DECIMAL
    return _PATTERNS.get(name, pattern), max(len(f"{value:,.2f}") for value in (min(values), max(values)))


def _write(sheet: Any, row: int, column: int, value: object, style: Any) -> None:
    """Never by `sheet.write`, which makes formulas and links of text."""
    if isinstance(value, str):
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take it for markup of its own. It escapes the pieces of a rich string.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
        else:
            sheet.write_string(row, column, value, style)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, style)
    elif value is not None:
        sheet.write_number(row, column, value, style)
