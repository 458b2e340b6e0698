"""Reads a CSV file, in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.limits import LARGEST_TEXT_FILE, check_size
from fzn_solver.api.plants.reading.names import key
from fzn_solver.api.plants.reading.schema import HEADER_ROWS
from fzn_solver.api.plants.reading.sheets import Row, Sheet, text_cell

# On a tie the first wins, since a comma may also be a decimal mark.
_SEPARATORS = "\t;,|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n ])"?[,;\t ]*(\r\n?|\n)', re.IGNORECASE)
# UTF-32's mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# It comes along with a table that is copied from a chat or a README.
_CODE_FENCE = "```"
_SAMPLE_LENGTH = 200_000


def read_text_file(path: Path, columns: Collection[str]) -> Sheet:
    """The names of the columns help to find the separator."""
    with path.open("rb") as file:
        data = file.read(LARGEST_TEXT_FILE + 1)
    if len(data) > LARGEST_TEXT_FILE:
        raise PlantError(f"{path.name} is larger than the limit of {LARGEST_TEXT_FILE // 10**6} MB")
    text = _decode(data, path.name)
    if stated := _SEPARATOR_LINE.match(text):
        # A spreadsheet does not show this line, so it is not counted as a row.
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _find_separator(text[:_SAMPLE_LENGTH], {key(column) for column in columns})
    # A spreadsheet may write all of its million rows, as bare separators.
    end = len(text.rstrip(f"{separator} \r\n\0"))
    text = text[:end] + re.split("[\r\n]", text[end:], maxsplit=1)[0]
    check_size(path.name, rows=max(text.count("\n"), text.count("\r")) + 1, cells=text.count(separator))
    rows, number, clean = [], 0, cache(text_cell)
    try:
        for number, line in enumerate(_lines(text, separator), 1):
            check_size(path.name, columns=len(line))
            if any(cells := [*map(clean, line)]) and not line[0].startswith(_CODE_FENCE):
                rows.append(Row(number, cells))
    except csv.Error as error:
        cause = "a cell is too long, or its" if "limit" in str(error) else "a cell's"
        cure = 'a " inside a quoted cell is written ""'
        raise PlantError(f"{path.name}, row {number + 1}: {cause} quotes do not match: {cure}") from None
    return Sheet(path.name, rows, separator)


def _decode(data: bytes, name: str) -> str:
    if data.startswith(_WORKBOOK_MARKS):
        raise PlantError(f"{name} is a workbook under another name: save it as CSV")
    encodings = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    raise PlantError(f"{name} is not text in UTF-8, UTF-16 or cp1252: save it as CSV UTF-8")


def _lines(text: str, separator: str) -> Iterator[list[str]]:
    # Unless it is strict, a quote that is never closed swallows the rows below it.
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)


def _find_separator(sample: str, keys: Collection[str]) -> str:
    """The one that shows most of the header, or else that gives most rows the same width."""

    def score(separator: str) -> tuple[int, int, bool]:
        lines: list[list[str]] = []
        with suppress(csv.Error):
            lines.extend(islice(filter(any, _lines(sample, separator)), HEADER_ROWS))
        known = max((sum(key(cell) in keys for cell in line) for line in lines if len(line) > 1), default=0)
        alike = max(Counter(len(line) for line in lines if len(line) > 1).values(), default=0)
        return known, alike, not alike and separator == ","

    return max(_SEPARATORS, key=score)
