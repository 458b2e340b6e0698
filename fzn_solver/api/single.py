"""`solve`: from plain data to a plan."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fzn_solver.api.constraints import Constraints, run_with
from fzn_solver.api.dzn import as_dzn
from fzn_solver.api.inputs import Shape, gap, seconds
from fzn_solver.api.plan import Plan
from fzn_solver.api.runner import Run
from fzn_solver.api.scaling import Grid, as_fraction, scaled

Values = ArrayLike | Decimal | Fraction | Sequence[Any] | Mapping[Any, Any]
_Gaps = tuple[float, float]  # relative, absolute

# The names that the user's constraints see. For one item they are indexed by period alone.
_NAMES = {"production": "lots", "inventory": "stocks", "backlog": "late", "setup": "setups", "demand": "given_demand"}
# Each part of the cost, with its rate and the amount that it is paid on.
_PARTS = {
    "production": ("unit_cost", "lots"),
    "holding": ("holding_cost", "stocks"),
    "setup": ("setup_cost", "setups"),
    "backlog": ("backlog_cost", "late"),
}
_AMOUNTS = ("lots", "stocks", "late")
# Where costs had to be rounded or lots are continuous, "optimal" means within this share of the cost.
_TOLERANCE = Fraction(1, 10**6)


def solve(
    demand: Values,
    *,
    setup_cost: Values,
    holding_cost: Values,
    unit_cost: Values = 0,
    backlog_cost: Values | None = None,
    initial_inventory: Values = 0,
    final_inventory: Values | None = None,
    min_inventory: Values = 0,
    max_inventory: Values | None = None,
    min_lot: Values = 0,
    max_lot: Values | None = None,
    batch: Values = 1,
    min_idle: Values = 0,
    max_idle: Values | None = None,
    capacity: Values | None = None,
    unit_time: Values = 1,
    setup_time: Values = 0,
    continuous: bool = False,
    constraints: str | Sequence[str] | None = None,
    time_limit: float | timedelta | None = None,
    rel_gap: float = 0,
    abs_gap: float = 0,
) -> Plan:
    """Find the cheapest production plan for one item, or for several that share a capacity.

    For one item, `demand` is a list, an array or a pandas column. For several it is a list of those, a mapping from
    names to those, or a DataFrame with a column for each item. A number stands for every period and every item. With
    several items, a list or a mapping has an entry for each item, which may in turn list the periods.

    Args:
        demand: The amounts due by the end of each period.
        setup_cost: The cost of producing at all in a period. Costs may be any real numbers.
        holding_cost: The cost of a unit in stock at the end of a period.
        unit_cost: The cost of producing a unit.
        backlog_cost: The cost of a unit that is late at the end of a period. If given, demand may be late, but
            all of it is delivered by the last period.
        initial_inventory: The stock before the first period. With backlog, it may be negative.
        final_inventory: The exact stock after the last period. By default it is free.
        min_inventory: The safety stock.
        max_inventory: The most stock at the end of a period.
        min_lot: The smallest lot of a period with a setup.
        max_lot: The largest lot.
        batch: Lots are multiples of this. A batch of 1 leaves continuous lots free.
        min_idle: The fewest idle periods between two setups.
        max_idle: The most idle periods in a row. Without `min_lot`, a setup that makes nothing ends such a run.
        capacity: The time that all items share in each period.
        unit_time: The time that a unit takes.
        setup_time: The time that a setup takes.
        continuous: Whether lots and stock may be any real numbers, and with them `demand` and the limits on them.
            Otherwise all are whole.
        constraints: MiniZinc text, or a list of such, over `production`, `inventory`, `backlog`, `setup` and `demand`.
            They are indexed from 1 by `[period]`, or by `[item, period]` for several items. `T` is the last period.
        time_limit: Seconds. When they are over, or at Ctrl-C, the best plan so far is returned.
        rel_gap: Stop once the cost exceeds the bound by at most this share of the cost: 0.01 is 1%. The plan then
            counts as "optimal".
        abs_gap: The same, as an amount.

    Raises:
        ValueError: An argument is wrong. The message names it and the period.
        RuntimeError: MiniZinc is missing, or the solver stopped with an error.
    """
    shape = Shape(demand)
    if not isinstance(continuous, bool | np.bool_):
        raise ValueError(f"continuous must be True or False, not {continuous!r}")
    whole = not continuous

    def amounts(read: Callable[..., Grid], name: str, value: Any, **kinds: bool) -> list[list[Any]]:
        return _plain(read(name, value, whole=whole, **kinds), int if whole else float)

    given_demand = amounts(shape.grid, "demand", demand)
    has_backlog = backlog_cost is not None
    costs = {"unit_cost": unit_cost, "holding_cost": holding_cost, "setup_cost": setup_cost}
    costs["backlog_cost"] = 0 if backlog_cost is None else backlog_cost
    rates = {name: shape.grid(name, value, signed=True) for name, value in costs.items()}
    limits = shape.row("capacity", capacity, optional=True)
    times = {"unit_time": shape.grid("unit_time", unit_time), "setup_time": shape.grid("setup_time", setup_time)}
    data: dict[str, Any] = {
        "N": len(shape.items),
        "T": len(shape.periods),
        "has_backlog": has_backlog,
        "given_demand": given_demand,
        "initial_inventory": amounts(shape.each_item, "initial_inventory", initial_inventory, signed=has_backlog),
        "final_inventory": amounts(shape.each_item, "final_inventory", final_inventory, optional=True),
        "min_inventory": amounts(shape.grid, "min_inventory", min_inventory),
        "max_inventory": amounts(shape.grid, "max_inventory", max_inventory, optional=True),
        "min_lot": amounts(shape.grid, "min_lot", min_lot),
        "max_lot": amounts(shape.grid, "max_lot", max_lot, optional=True),
        "batch": amounts(shape.grid, "batch", batch),
        "min_idle": _plain(shape.each_item("min_idle", min_idle, whole=True), int),
        "max_idle": _plain(shape.each_item("max_idle", max_idle, whole=True, optional=True), int),
    }
    _check_limits(shape, data)
    if whole:
        data |= _scaled_data(_largest_amounts(data), rates, times, limits)
    else:
        data |= {name: _plain(grid, float) for name, grid in (rates | times).items()}
        data |= {"cost_scale": 1, "capacity": _plain([limits], float)[0]}
    model = Path(__file__).with_name("plant.mzn").read_text(encoding="utf-8") + _aliases(shape)
    model = model.replace("NUMBER", "int" if whole else "float")
    gaps = gap("rel_gap", rel_gap), gap("abs_gap", abs_gap)
    flags = ["--relGap", repr(gaps[0]), "--absGap", repr(gaps[1] * float(data["cost_scale"]))]
    files = {"plant.mzn": model, "data.dzn": as_dzn(data)}
    run = run_with(Constraints.of("constraints", constraints), files, seconds(time_limit), flags)
    return _plan(shape, data, rates, run, gaps, whole=whole)


def _largest_amounts(data: dict[str, Any]) -> list[int]:
    """For each item, the most that a lot, a stock or a backlog has reason to be."""
    needs = ("given_demand", "min_lot", "batch", "initial_inventory", "final_inventory")
    return [
        sum(abs(amount) for name in needs for amount in data[name][row]) + max(data["min_inventory"][row])
        for row in range(data["N"])
    ]


def _scaled_data(
    amounts: list[int], rates: dict[str, Grid], times: dict[str, Grid], limits: list[Fraction | None]
) -> dict[str, Any]:
    def terms(grids: dict[str, Grid]) -> list[tuple[Grid, list[int]]]:
        return [(grid, [1] * len(amounts) if name.startswith("setup") else amounts) for name, grid in grids.items()]

    scale, whole_rates = scaled(*terms(rates))
    _, (*whole_times, (capacity,)) = scaled(*terms(times), ([limits], [1]))
    return {
        "cost_scale": scale,
        **dict(zip((*rates, *times), (*whole_rates, *whole_times), strict=True)),
        "capacity": [-1 if limit is None else time for limit, time in zip(limits, capacity, strict=True)],
    }


def _check_limits(shape: Shape, data: dict[str, Any]) -> None:
    for row, item in enumerate(shape.items):
        final = data["final_inventory"][row][0]
        for place, period in enumerate(shape.periods):
            where = f"of item {item} in period {period}" if shape.has_several else f"in period {period}"
            least, most = data["min_inventory"][row][place], data["max_inventory"][row][place]
            if data["batch"][row][place] == 0:
                raise ValueError(f"batch {where} is 0, but must be positive")
            if least > most >= 0:
                raise ValueError(f"min_inventory {where} is {least}, which is above max_inventory, {most}")
        if 0 <= final < least or final > most >= 0:
            raise ValueError(f"final_inventory {where} is {final}, which is outside min_inventory and max_inventory")


def _plain(grid: Grid, kind: Callable[[Any], float]) -> list[list[Any]]:
    return [[kind(-1 if value is None else value) for value in row] for row in grid]


def _aliases(shape: Shape) -> str:
    index, row = ("ITEM, PERIOD", "") if shape.has_several else ("PERIOD", "[1, ..]")
    kinds = {"setup": "var bool", "demand": "NUMBER"}
    return "".join(
        f"array[{index}] of {kinds.get(name, 'var NUMBER')}: {name} = {own}{row};\n" for name, own in _NAMES.items()
    )


def _plan(shape: Shape, data: dict[str, Any], rates: dict[str, Grid], run: Run, gaps: _Gaps, *, whole: bool) -> Plan:
    def array(rows: Any) -> np.ndarray:
        values = np.array(rows, dtype=np.int64 if whole else np.float64)
        return values if shape.has_several else values[0]

    def total(rates: Any, amounts: Any) -> Fraction:
        rows = zip(rates, amounts, strict=True)
        return Fraction(sum(rate * amount for row in rows for rate, amount in zip(*row, strict=True) if amount))

    bound = None if run.bound is None or run.status == "infeasible" else Fraction(run.bound) / data["cost_scale"]
    plan = Plan(
        run.status,
        message=_in_own_words(shape, run.statistics.get("explanation", "")),
        items=shape.items if shape.has_several else [],
        periods=shape.periods,
        demand=array(data["given_demand"]),
        bound=None if bound is None else float(bound),
    )
    if (solution := run.solution) is not None:
        if not whole:
            solution |= {name: [list(map(as_fraction, map(float, row))) for row in solution[name]] for name in _AMOUNTS}
        plan.production, plan.inventory, plan.backlog = (array(solution[name]) for name in _AMOUNTS)
        plan.setup = array(solution["setups"]) > 0
        solvers = [total(data[rate], solution[amount]) for rate, amount in _PARTS.values()]
        room = 0 if whole else _TOLERANCE * max(1, sum(map(abs, solvers)))
        if abs(sum(solvers) - Fraction(run.objective or 0)) > room:
            raise RuntimeError("internal error, please report it: the plan's cost is not what the solver minimised")
        parts = {name: total(rates[rate], solution[amount]) for name, (rate, amount) in _PARTS.items()}
        cost = sum(parts.values())
        plan.cost, plan.costs = float(cost), {name: float(part) for name, part in parts.items()}
        if not whole and plan.bound is not None:
            plan.bound = min(plan.bound, plan.cost)  # they may differ in the last digit
        allowed = max(gaps[0] * abs(float(cost)), gaps[1]) + _TOLERANCE * sum(map(abs, parts.values()))
        if whole and plan.status == "optimal" and bound is not None and cost - bound > allowed:
            plan.status, plan.message = "feasible", "the costs span too many digits for a proof"
    return plan


def _in_own_words(shape: Shape, explanation: str) -> str:
    """The solver counts items and periods from 1."""
    text = re.sub(r"period (\d+)", lambda found: f"period {shape.periods[int(found[1]) - 1]}", explanation)
    call = r"^(?:\w+\[(\d+), \.\.\]|lot_sizing call (\d+)(?: \(\w+\))?)"
    return re.sub(call, lambda found: f"item {shape.items[int(found[1] or found[2]) - 1]}", text)
