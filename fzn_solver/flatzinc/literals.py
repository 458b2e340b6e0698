"""The values of FlatZinc's literals, within the limit on integers."""

import re

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import INFINITY, MAX_VALUE, IntSet, from_values, interval
from fzn_solver.flatzinc.source import quoted

_BASES = {"0x": 16, "0X": 16, "0o": 8}
_DIGITS = "0123456789abcdef"
# More digits than this are beyond MAX_VALUE in any base, and converting thousands of them is slow.
_MOST_DIGITS = 24
# A long set is read in pieces of this many characters, so that its values are never all in memory.
_SET_PIECE_LENGTH = 2**16
_ESCAPES = {"n": "\n", "t": "\t"}


def range_end(text: str) -> int:
    """An integer literal or `infinity`. Anything beyond ±MAX_VALUE becomes ±INFINITY."""
    sign = -1 if text.startswith("-") else 1
    digits = text[1:] if text.startswith(("-", "+")) else text
    if digits == "infinity":
        return sign * INFINITY
    base = _BASES.get(digits[:2], 10)
    if base != 10:
        digits = digits[2:]
    if not digits or digits.lower().strip(_DIGITS[:base]):
        raise SolverError(f"syntax error: expected a number or a name, not {quoted(text)}")
    digits = digits.lstrip("0") or "0"
    size = int(digits, base) if len(digits) <= _MOST_DIGITS else INFINITY
    return sign * (size if size <= MAX_VALUE else INFINITY)


def integer(text: str) -> int:
    value = range_end(text)
    if abs(value) > MAX_VALUE:
        raise _too_large(f"the integer {quoted(text)}")
    return value


def is_decimal(text: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)", text) is not None


def decimal(text: str) -> float:
    value = float(text)
    if abs(value) == float("inf"):
        raise SolverError(f"the float {quoted(text)} is too large")
    return value


def integer_range(low: int, high: int) -> IntSet:
    """The set between two results of `range_end`. Only its outer sides may be open."""
    if low > MAX_VALUE or high < -MAX_VALUE:
        raise _too_large("the inner end of a range")
    return interval(low, high)


def plain_set(text: str) -> IntSet:
    """A set such as `{1,2,-5}`, whose text holds only digits, minus signs, commas and spaces between the braces."""
    runs: list[tuple[int, int]] = []
    start, closing = 1, len(text) - 1
    while start < closing:
        end = text.find(",", start + _SET_PIECE_LENGTH)
        end = closing if end < 0 else end
        runs += _piece_of_set(text[start:end].split(","))
        start = end + 1
    return merged(runs)


def merged(runs: list[tuple[int, int]]) -> IntSet:
    """The union of intervals that may overlap and come in any order."""
    result: list[tuple[int, int]] = []
    for run in sorted(runs):
        if result and run[0] <= result[-1][1] + 1:
            result[-1] = (result[-1][0], max(result[-1][1], run[1]))
        else:
            result.append(run)
    return tuple(result)


def string(text: str) -> str:
    body = text[1:-1]
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), body) if "\\" in body else body


def _piece_of_set(listed: list[str]) -> IntSet:
    try:
        members = from_values(map(int, listed))
        if members[0][0] >= -MAX_VALUE and members[-1][1] <= MAX_VALUE:
            return members
    except ValueError:
        pass
    # The slower conversion names the value at fault.
    return from_values([integer(text.strip()) for text in listed])


def _too_large(what: str) -> SolverError:
    return SolverError(f"{what} is beyond the limit of +/-{MAX_VALUE} (2^61 - 1); use larger units")
