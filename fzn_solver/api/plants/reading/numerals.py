"""Reads numbers exactly, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from fzn_solver.api.plants.reading.limits import LARGEST_EXPONENT, LONGEST_NAME
from fzn_solver.api.plants.reading.schema import Kind
from fzn_solver.api.plants.reading.sheets import Cell, CellError, Unreadable, as_text, quoted
from fzn_solver.floats.recovery import recover

# Thousands come in threes, or in twos before the last three as in India.
_NUMERAL = (
    r"[+-]?(?=\{0}?\d)(\d*|[1-9]\d{{0,2}}(?P<group>[{1} '\u2019])(\d{{2,3}}(?P=group))*\d{{3}})(\{0}\d*)?(e[+-]?\d+)?"
)
_BY_MARK = {mark: re.compile(_NUMERAL.format(mark, other), re.ASCII | re.IGNORECASE) for mark, other in (".,", ",.")}
_CURRENCY = "$€£¥₹ "
# Nobody types so many digits: a program wrote them, from a float.
_COMPUTED_DIGITS = 15
_FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "on", "ja", "j", "oui", "si", "sí", "wahr", "vrai"], True),
    **dict.fromkeys(["no", "n", "false", "0", "-", "off", "nein", "nee", "non", "falsch", "faux"], False),
}


def readings(text: str) -> dict[str, str]:
    """By each decimal mark with which it is a number: that number as Python writes it."""
    if len(text) > LONGEST_NAME:
        return {}
    if not text.isascii():
        # Only forms of the same digit or space: 10² is not 102.
        text = "".join(
            each if unicodedata.category(each) == "No" else unicodedata.normalize("NFKC", each) for each in text
        )
    text = text.replace("\u2212", "-").strip(_CURRENCY)
    return {
        mark: text.replace(found["group"] or " ", "").replace(mark, ".")
        for mark, numeral in _BY_MARK.items()
        if (found := numeral.fullmatch(text))
    }


def is_number(cell: Cell) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and bool(readings(cell)))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Those that some cell can only be read with."""
    found = (readings(cell) for cell in {*cells} if isinstance(cell, str) and not cell.isdigit())
    return {mark for own in found if len(own) == 1 for mark in own}


def read_number(cell: Cell, kind: Kind, mark: str | None) -> Fraction:
    """`mark` decides a number such as 1,234, which can be read in both ways."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, datetime):
        raise CellError(f"{as_text(cell)} is a date, not a number: format the cell as a number, and type it again")
    number = _exact(_plain(cell, mark) if isinstance(cell, str) else repr(cell), cell)
    if number < 0 and kind != "signed":
        raise CellError(f"{as_text(cell)} is negative")
    if kind == "positive" and not number:
        raise CellError("it must be above 0, or blank")
    if kind == "count" and number.denominator > 1:
        raise CellError(f"{as_text(cell)} is not a whole number of periods")
    return number


def read_flag(cell: Cell) -> bool:
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    word = unicodedata.normalize("NFKC", as_text(cell)).casefold().removesuffix(".0")
    if word not in _FLAGS:
        raise CellError(f"{quoted(cell)} is neither yes nor no")
    return _FLAGS[word]


def _plain(text: str, mark: str | None) -> str:
    found = readings(text)
    if not found:
        if text.lstrip("+-").casefold() in ("inf", "infinity", "∞"):
            return "inf"
        raise CellError(f"{quoted(text)} is not a number")
    first, *others = sorted({*found.values()}, key=len)
    if not others:
        return first
    if mark is None:
        raise CellError(
            f"{quoted(text)} may be {first} or a decimal, and no other number shows which: write {first} or {text}0"
        )
    return found[mark]


def _exact(plain: str, cell: Cell) -> Fraction:
    """The size is checked as a float, since 1e999999 takes long to write out."""
    rough, digits = float(plain), plain.lower().partition("e")[0].replace(".", "").strip("+-0")
    if not digits:
        return Fraction(0)
    if not digits.isdigit():
        raise CellError(f"{quoted(cell)} is not a finite number: a blank means no limit")
    if abs(rough) > 10**LARGEST_EXPONENT:
        raise CellError(f"{quoted(cell)} is larger than the limit of 1e{LARGEST_EXPONENT}")
    is_tiny = not rough or math.log10(abs(rough)) < -LARGEST_EXPONENT
    if len(digits) >= _COMPUTED_DIGITS:
        # What is left of a difference such as 0.3 - 0.1 - 0.2 is noise.
        return Fraction(0 if is_tiny else recover(rough))
    if is_tiny:
        raise CellError(f"{quoted(cell)} is closer to 0 than the limit of 1e-{LARGEST_EXPONENT}")
    return Fraction(Decimal(plain))
