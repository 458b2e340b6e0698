"""The plain DP of the paper's section 2.4, with one cell for each stock level. It shares no code with the solver."""

import time

import numpy as np
from numpy.typing import NDArray

from benchmarks.errors import BenchmarkError
from benchmarks.item import Item
from benchmarks.result import Result

# Floats give an infinity for unreachable stocks, and hold whole costs exactly below 2**53.
Costs = NDArray[np.float64]


def solve_with_dense_dp(item: Item, time_limit: float) -> Result:
    if item.has_spacing:
        raise BenchmarkError("the dense DP has no states for Q/R")
    started = time.perf_counter()
    costs: Costs = np.zeros(1)
    for period in item.periods:
        if (seconds := time.perf_counter() - started) > time_limit:
            return Result(False, None, seconds)
        costs = _advance(item, period, costs)
    best = costs.min()
    return Result(True, int(best) if np.isfinite(best) else None, time.perf_counter() - started)


def _advance(item: Item, period: int, before: Costs) -> Costs:
    """From the least cost of each opening stock, to that of each closing stock."""
    demand, unit_cost = item.demand[period], item.unit_cost[period]
    stocks = np.arange(item.max_inventory[period] + 1)
    after = _padded_slice(before, demand, len(stocks)) if item.may_idle else np.full(len(stocks), np.inf)
    # A lot is stock + demand - opening stock, so its cost splits into a term for each of the two stocks.
    opening_term = before - unit_cost * np.arange(len(before))
    closing_term = unit_cost * (stocks + demand) + item.setup_cost[period]
    for low, high in item.lot_ranges(period):
        openings = _padded_slice(opening_term, demand - high, len(stocks) + high - low)
        np.minimum(after, _sliding_minimum(openings, high - low + 1) + closing_term, out=after)
    after += item.holding_cost[period] * stocks
    return after


def _padded_slice(costs: Costs, start: int, length: int) -> Costs:
    """A copy of costs[start : start + length] that is infinite outside the array."""
    result = np.full(length, np.inf)
    first, end = max(start, 0), min(start + length, len(costs))
    if first < end:
        result[first - start : end - start] = costs[first:end]
    return result


def _sliding_minimum(costs: Costs, width: int) -> Costs:
    """In blocks of `width` cells, each full window is a suffix of one block and a prefix of the next."""
    blocks = _padded_slice(costs, 0, -(-len(costs) // width) * width).reshape(-1, width)
    prefixes = np.minimum.accumulate(blocks, axis=1).ravel()
    suffixes = np.minimum.accumulate(blocks[:, ::-1], axis=1)[:, ::-1].ravel()
    return np.minimum(suffixes[: len(costs) - width + 1], prefixes[width - 1 : len(costs)])
