"""Reads demand that is long, or wide in either direction, as one record for each item and period."""

from collections.abc import Collection

from fzn_solver.api.plants.reading.limits import check_size
from fzn_solver.api.plants.reading.moments import is_label
from fzn_solver.api.plants.reading.names import key, meant
from fzn_solver.api.plants.reading.numerals import is_number
from fzn_solver.api.plants.reading.schema import HEADER_ROWS, TABLES
from fzn_solver.api.plants.reading.sheets import Cell, Faults, Row, Sheet, Unreadable, as_text, quoted
from fzn_solver.api.plants.reading.tables import LEAVE_OUT, TOTALS, Table, is_known, read_table, rows_below

_COLUMNS = TABLES["demand"]
# Among labels, such a column would pass for a period if it were empty.
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "name", "unit", "uom")
# The labels of the rows stand in one of the first columns.
_LABEL_COLUMNS = 20


def read_demand(sheet: Sheet, items: Collection[str], faults: Faults) -> Table | None:
    top = sheet.rows[:HEADER_ROWS]
    if not top or any(len(_COLUMNS.keys() & {*map(key, row.cells)}) > 1 for row in top):
        return read_table("demand", sheet, items, faults)
    place = _find_header(top)
    header, body = sheet.rows[place], sheet.rows[place + 1 :]
    words = [_word(header.at(column), items) for column in range(_LABEL_COLUMNS)]
    if len({*words} - {None}) > 1 and all(is_label(cell) and not is_known(cell, items) for cell in header.cells):
        return read_table("demand", sheet, items, faults)
    filled = [column for column in range(_LABEL_COLUMNS) if any(row.at(column) is not None for row in body)]
    named = [column for column in filled if words[column] in ("item", "period")]
    corner = ([column for column in named if key(header.at(column)) in _COLUMNS] or named or filled or [0])[0]
    is_down = any(is_known(row.at(corner), items) for row in body)
    is_across = any(is_known(cell, items) for cell in header.cells[corner + 1 :])
    # The corner may name the header rather than the rows, so it decides only where the names do not.
    by_rows = ("item" if is_down else "period") if is_down != is_across else words[corner]
    if by_rows in ("item", "period") and not is_known(header.at(corner), items):
        table = _unfold(sheet, place, corner, by_rows, items, faults)
        if by_rows == "period" or not _may_be_long(table):
            return table
    if items:
        cure = "or be wide, with item above a column of items or period above a column of periods"
        faults.add(f"{sheet.title} must have the columns item, period and quantity, {cure}")
    return None


def _find_header(top: list[Row]) -> int:
    """A title has fewer cells than the rows below it, and a header lacks at most its corner."""
    counts = [len(row.cells) - row.cells.count(None) for row in top]
    wide = [place for place, row in enumerate(top) if any(cell is not None for cell in row.cells[1:])]
    named = [
        place for place in wide if 2 * counts[place] > max(counts) and _COLUMNS.keys() & map(key, top[place].cells)
    ]
    return (named or [place for place in wide if counts[place] >= max(counts) - 1] or [0])[0]


def _word(cell: Cell, items: Collection[str]) -> str | None:
    """The column of a long table that a header stands for. `Period 1` and `Item A` are labels and names."""
    return None if is_known(cell, items) or any(map(str.isdigit, key(cell))) else meant(cell, _COLUMNS)


def _may_be_long(table: Table) -> bool:
    """Its headers, such as `wk` and `orders`, would pass for labels of periods."""
    items, periods = table.columns["item"], {*table.columns["period"]}
    is_odd = len(periods) == 1 or len({*items}) * len(periods) < len(items)
    return is_odd and all(map(is_label, periods))


def _unfold(sheet: Sheet, place: int, corner: int, by_rows: str, items: Collection[str], faults: Faults) -> Table:
    header, by_columns = sheet.rows[place], "period" if by_rows == "item" else "item"
    # Rows may be shorter than the header.
    check_size(sheet.title, cells=len(sheet.rows) * len(header.cells))
    columns = _amount_columns(sheet, place, corner, by_columns, items, faults)
    rows = rows_below(sheet, place, [corner, *columns], items, faults)

    def locate(record: int, name: str) -> tuple[int, int]:
        row, column = rows[record // len(columns)], columns[record % len(columns)]
        return (header if name == by_columns else row).number, corner if name == by_rows else column

    cells = {
        by_rows: [row.at(corner) for row in rows for _ in columns],
        by_columns: [header.at(column) for column in columns] * len(rows),
        "quantity": [row.at(column) for row in rows for column in columns],
    }
    return Table("demand", sheet, faults, cells, locate)


def _amount_columns(
    sheet: Sheet, place: int, corner: int, by_columns: str, items: Collection[str], faults: Faults
) -> list[int]:
    """Notes and totals are left out. Any other column with a number counts, so that no demand is lost unseen."""
    header = sheet.rows[place]
    below: dict[int, set[Cell]] = {column: set() for column in range(len(header.cells))}
    for row in sheet.rows[place + 1 :]:
        for column, cell in enumerate(row.cells):
            if cell is not None:
                below.setdefault(column, set()).add(cell)
    is_sure = {
        column: is_known(cell, items) if by_columns == "item" else cell is not None and not is_label(cell)
        for column, cell in enumerate(header.cells)
    }
    has_labels = by_columns == "period" and not any(is_sure.values())
    found: dict[Cell, int] = {}
    for column, cells in sorted(below.items()):
        name = header.at(column)
        if column == corner or (column < corner and not is_sure.get(column)):
            continue
        if not is_sure.get(column):
            has_numbers = any(is_number(cell) or isinstance(cell, Unreadable) or cell == "-" for cell in cells)
            is_note = as_text(name).startswith("#") or key(name) in (*TOTALS, *_NOTES)
            if is_note or not (has_numbers or (has_labels and name is not None and not cells)):
                continue
            if name is None or (by_columns == "period" and not has_labels):
                what = (
                    "a column of numbers has no header"
                    if name is None
                    else f"{quoted(name)} is not like the other periods"
                )
                faults.add_at(
                    sheet, header.number, column, by_columns, f"{what}: give it its {by_columns}, or {LEAVE_OUT}"
                )
                continue
        if found.setdefault(name, column) != column:
            faults.add_at(sheet, header.number, column, by_columns, f"there are two columns {quoted(name)}: keep one")
    return [*found.values()]
