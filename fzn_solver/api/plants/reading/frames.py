"""Reads a DataFrame as the sheet that it would be saved as."""

import re
from collections.abc import Collection
from datetime import datetime
from typing import Any

from fzn_solver.api.plants.data import PlantError
from fzn_solver.api.plants.reading.limits import check_size
from fzn_solver.api.plants.reading.names import key, meant
from fzn_solver.api.plants.reading.sheets import Cell, Row, Sheet, as_cell


def read_frame(title: str, frame: Any, columns: Collection[str]) -> Sheet:
    """Its rows go by their labels if those are whole numbers, and else count from 0."""
    import pandas

    if isinstance(frame, pandas.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pandas.DataFrame):
        raise PlantError(f"{title} must be a DataFrame, not {type(frame).__name__}")
    check_size(title, len(frame), frame.shape[1], frame.size)
    # A pivot puts the name of its values above the labels.
    header = _cells(frame.columns.get_level_values(-1))
    header = [None if re.fullmatch(r"Unnamed: \d+", str(name)) else name for name in header]
    data = [_cells(frame.iloc[:, place]) for place in range(len(header))]
    is_numbered = frame.index.dtype.kind in "iu" and not frame.index.hasnans and (frame.index >= 0).all()
    # Unnamed numbers only count the rows, unless no column can say what a row is.
    keys, first = {*map(key, header)}, next(iter(columns))
    has_labels = first in keys or any(meant(name, ["period"]) for name in header)
    has_labels |= any(isinstance(cell, str | datetime) for column in data[:1] for cell in column)
    for level, name in reversed([*enumerate(frame.index.names)]):
        if key(name) not in keys - {""} and (name is not None or not is_numbered or not has_labels):
            is_own_name = name is None and not is_numbered and first not in keys and "period" not in columns
            header.insert(0, first if is_own_name else as_cell(name))
            data.insert(0, _cells(frame.index.get_level_values(level)))
    numbers = frame.index.tolist() if is_numbered else range(len(frame))
    rows = [Row(-1, header), *map(Row, numbers, map(list, zip(*data, strict=True)))]
    return Sheet(title, [row for row in rows if row.cells.count(None) < len(row.cells)], is_frame=True)


def _cells(values: Any) -> list[Cell]:
    import numpy
    import pandas

    def cell(value: Any) -> Cell:
        if isinstance(value, pandas.Period):
            return as_cell(str(value) if value.freqstr in ("M", "Q-DEC") else value.start_time)
        if isinstance(value, numpy.bool_):
            return str(value)
        # By its digits, since a float32 of 0.1 is not the float 0.1.
        return as_cell(float(str(value)) if isinstance(value, numpy.floating) else value)

    return [None if is_blank else cell(value) for value, is_blank in zip(values.array, values.isna(), strict=True)]
