"""A plan for other programs: JSON and CSV."""

import csv
import io
import json

from fzn_solver.api.plants.writing.contents import Contents, LotRow

# Raise it when a member or a column goes, or changes its meaning.
FORMAT = 1

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_json(plan: Contents) -> bytes:
    """With a row on each line, so that two plans can be compared as text."""
    encode = json.JSONEncoder(allow_nan=False).encode
    members = []
    for name, value in {"format": FORMAT, **plan._asdict()}.items():
        if name in ("lots", "stock", "load") and value:
            rows = ",\n".join(f"    {encode(row._asdict())}" for row in value)
            members.append(f'  "{name}": [\n{rows}\n  ]')
        else:
            members.append(f'  "{name}": {encode(value)}')
    return ("{\n" + ",\n".join(members) + "\n}\n").encode()


def as_csv(plan: Contents) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([LotRow._fields, *(map(_inert, lot) for lot in plan.lots)])
    return text.getvalue().encode()


def _inert(cell: object) -> object:
    """A space keeps a spreadsheet from running a name. Unlike an apostrophe, it goes when a reader trims the cell."""
    return f" {cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
