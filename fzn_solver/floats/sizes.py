"""Guesses how large an LP's values and rows are, so that its tolerances mean the same in grams as in tonnes."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Places = NDArray[np.int32]

# Each round carries a size one row further from the constants. Subtotals seldom lie deeper.
_ROUNDS = 4


def estimate_sizes(
    rows: Places, columns: Places, entries: Vector, constants: Vector, reaches: Vector, is_whole: NDArray[np.bool_]
) -> tuple[Vector, Vector]:
    """Powers of two, for the rows and for the columns. `reaches` has the largest magnitude that each column may take.

    Medians keep a big-M or a careless bound from setting the size. Until the end, these are logarithms or else NaN.
    """
    logs, limits = _logs(entries), _logs(np.where(reaches > 0, reaches, np.inf))
    places = np.concatenate([rows, np.arange(len(constants), dtype=np.int32)])
    sizes = np.where(is_whole, 0.0, np.nan)
    for rounds_left in reversed(range(_ROUNDS + 1)):
        terms = _medians(places, np.concatenate([logs + sizes[columns], _logs(constants)]), len(constants))
        sizes = np.where(is_whole, 0.0, np.minimum(_medians(columns, terms[rows] - logs, len(reaches)), limits))
        if rounds_left == 1:
            sizes = np.where(np.isnan(sizes), np.where(np.isfinite(limits), limits, 0.0), sizes)
    sizes = np.where(np.isfinite(sizes), sizes, 0.0)
    largest, is_scaled = np.full(len(constants), np.nan), ~is_whole[columns]
    np.fmax.at(largest, rows[is_scaled], (logs + sizes[columns])[is_scaled])
    return np.exp2(np.nan_to_num(np.where(np.isnan(largest), terms, largest)).round()), np.exp2(sizes.round())


def _logs(numbers: Vector) -> Vector:
    return np.array(np.log2(np.where(numbers == 0, np.nan, np.abs(numbers))))


def _medians(groups: Places, values: Vector, count: int) -> Vector:
    """The lower one of each group's finite values."""
    groups, values = groups[np.isfinite(values)], values[np.isfinite(values)]
    ordered = np.append(values[np.lexsort((values, groups))], np.nan)
    lengths = np.bincount(groups, minlength=count)
    return np.array(ordered[np.where(lengths > 0, lengths.cumsum() - lengths // 2 - 1, -1)])
