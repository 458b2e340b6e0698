"""Compares names as people do: those of tables and columns, and those of items, machines and periods."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from fzn_solver.api.plants.reading.limits import LONGEST_NAME
from fzn_solver.api.plants.reading.sheets import Cell, CellError, Unreadable, as_text, quoted

# One wrong letter in five. `setup_type` is then no slip for `setup_time`, but `bacth` is one for `batch`.
_SLIP_RATIO = 0.8
# `holding` is short for `holding_cost`, but `unit` is a column of its own.
_SHORTEST_START = 5
# Scoring is slow, so among many names only those that share most pairs of letters are scored.
_MOST_SCORED = 50
_MOST_REMEMBERED = 1000
# Neither a workbook nor a model can hold these.
_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# They are only suggested: `amount` may be money, and `date` the day of the order.
_OTHER_WORDS = {
    "item": "sku product article material part itemcode",
    "period": "date week month day duedate",
    "quantity": "qty demand amount units",
    "machine": "line resource workcenter workcentre",
    "initial_inventory": "initialstock openingstock startingstock onhand stock inventory",
    "min_inventory": "safetystock minstock minimumstock",
    "max_inventory": "maxstock maximumstock",
    "min_lot": "moq minimumlot",
    "max_lot": "maximumlot",
    "holding_cost": "inventorycost storagecost carryingcost",
    "backlog_cost": "backordercost",
    "setup_cost": "ordercost changeovercost",
    "setup_time": "changeovertime",
    "components": "bom billofmaterials",
    "routes": "routing routings",
}


@lru_cache(_MOST_REMEMBERED)
def key(cell: Cell) -> str:
    """Of a header: case, spaces and marks do not count. One that starts with # is a note, and has none."""
    if not isinstance(cell, str) or cell.startswith("#"):
        return ""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell[:LONGEST_NAME]).casefold())


def meant(header: Cell, names: Iterable[str]) -> str | None:
    """The table or column that a header is, or is likely to stand for."""
    return _meant(given, tuple(names)) if (given := key(header)) else None


@lru_cache(_MOST_REMEMBERED)
def _meant(given: str, names: tuple[str, ...]) -> str | None:
    keys = {key(name): name for name in names}
    for close in difflib.get_close_matches(given, keys, 1, _SLIP_RATIO):
        return keys[close]
    for own, name in keys.items():
        is_start = len(given) >= _SHORTEST_START and own.startswith(given)
        if is_start or given.startswith(own) or given.endswith(own) or given in _OTHER_WORDS.get(name, "").split():
            return name
    return None


def read_name(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    name = as_text(cell)
    if len(name) > LONGEST_NAME:
        raise CellError(f"{quoted(name)} is longer than the limit of {LONGEST_NAME} characters")
    if _UNWRITABLE.search(name):
        raise CellError(f"{quoted(name)} holds a control character")
    return name


def spaced(name: str) -> str:
    """Two names are the same if they differ only in white space that looks alike."""
    return " ".join(name.split())


def natural_order(name: str) -> tuple[list[str | int], str]:
    """Line 2 comes before Line 10."""
    parts = re.split("([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def suggestion(name: str, names: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    folded = {each.casefold(): each for each in names}
    given = unicodedata.normalize("NFKC", name).casefold()
    for own, each in folded.items():
        if own != given and own.lstrip("0") == given.lstrip("0"):
            return f": did you mean {quoted(each)}? A code keeps its zeros in a column that is formatted as text"
    pairs = [given[place : place + 2] for place in range(min(len(given), _MOST_SCORED) - 1)]
    likely = sorted(folded, key=lambda own: -sum(map(own.__contains__, pairs)))[:_MOST_SCORED]
    return "".join(f": did you mean {quoted(folded[own])}?" for own in difflib.get_close_matches(given, likely, 1))
