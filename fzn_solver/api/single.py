"""`solve`: from plain data to a plan."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fzn_solver.api.diagnostics import Diagnostic, ModelError
from fzn_solver.api.inputs import Shape, gap, seconds
from fzn_solver.api.plan import Plan
from fzn_solver.api.runner import Run, as_dzn, run_model
from fzn_solver.api.scaling import Grid, scaled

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
_CONSTRAINTS_FILE = "constraints.mzn"
# Where costs had to be rounded, "optimal" means within this share of the cost.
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
        demand: Whole amounts, due by the end of each period.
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
        batch: Lots are multiples of this.
        min_idle: The fewest idle periods between two setups.
        max_idle: The most idle periods in a row. Without `min_lot`, a setup that makes nothing ends such a run.
        capacity: The time that all items share in each period.
        unit_time: The time that a unit takes.
        setup_time: The time that a setup takes.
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
    given_demand = _whole(shape.grid("demand", demand, whole=True))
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
        "initial_inventory": _whole(shape.each_item("initial_inventory", initial_inventory, signed=has_backlog)),
        "final_inventory": _whole(shape.each_item("final_inventory", final_inventory, optional=True)),
        "min_inventory": _whole(shape.grid("min_inventory", min_inventory, whole=True)),
        "max_inventory": _whole(shape.grid("max_inventory", max_inventory, whole=True, optional=True)),
        "min_lot": _whole(shape.grid("min_lot", min_lot, whole=True)),
        "max_lot": _whole(shape.grid("max_lot", max_lot, whole=True, optional=True)),
        "batch": _whole(shape.grid("batch", batch, whole=True)),
        "min_idle": _whole(shape.each_item("min_idle", min_idle)),
        "max_idle": _whole(shape.each_item("max_idle", max_idle, optional=True)),
    }
    _check_limits(shape, data)
    data |= _scaled_data(_largest_amounts(data), rates, times, limits)
    model = Path(__file__).with_name("plant.mzn").read_text(encoding="utf-8") + _aliases(shape)
    gaps = gap("rel_gap", rel_gap), gap("abs_gap", abs_gap)
    return _plan(shape, data, rates, _run(model, _as_items(constraints), data, seconds(time_limit), gaps), gaps)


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


def _run(model: str, constraints: str, data: dict[str, Any], time_limit: float | None, gaps: _Gaps) -> Run:
    def is_fatal(warning: Diagnostic) -> bool:
        return warning.is_undefined_result and warning.line_in(_CONSTRAINTS_FILE) is not None

    files = {"plant.mzn": model, _CONSTRAINTS_FILE: constraints, "data.dzn": as_dzn(data)}
    flags = ["--relGap", repr(gaps[0]), "--absGap", repr(gaps[1] * float(data["cost_scale"]))]
    try:
        return run_model(files, time_limit, flags=flags, is_fatal=is_fatal)
    except ModelError as error:
        cause = str(error)
        if (line := error.diagnostic.line_in(_CONSTRAINTS_FILE)) is not None:
            advice = '; start each one with "constraint"' if "expecting ':'" in cause else ""
            raise ValueError(f"constraints, line {line}: {cause}{advice}") from None
        if constraints and "float" in cause:
            raise ValueError("constraints: use whole numbers, as in 2 * x <= y for x <= 0.5 * y") from None
        raise RuntimeError(cause) from None


def _check_limits(shape: Shape, data: dict[str, Any]) -> None:
    for row, item in enumerate(shape.items):
        final = data["final_inventory"][row][0]
        for place, period in enumerate(shape.periods):
            where = f"of item {item} in period {period}" if shape.has_several else f"in period {period}"
            least, most = data["min_inventory"][row][place], data["max_inventory"][row][place]
            if data["batch"][row][place] == 0:
                raise ValueError(f"batch {where} is 0, but must be 1 or more")
            if least > most >= 0:
                raise ValueError(f"min_inventory {where} is {least}, which is above max_inventory, {most}")
        if 0 <= final < least or final > most >= 0:
            raise ValueError(f"final_inventory {where} is {final}, which is outside min_inventory and max_inventory")


def _whole(grid: Grid) -> list[list[int]]:
    return [[-1 if value is None else int(value) for value in row] for row in grid]


def _aliases(shape: Shape) -> str:
    index, row = ("ITEM, PERIOD", "") if shape.has_several else ("PERIOD", "[1, ..]")
    kinds = {"setup": "var bool", "demand": "int"}
    return "".join(
        f"array[{index}] of {kinds.get(name, 'var int')}: {name} = {own}{row};\n" for name, own in _NAMES.items()
    )


def _as_items(constraints: object) -> str:
    """A bare condition is taken as one constraint."""
    if constraints is None or isinstance(constraints, list | tuple):
        return "\n".join(map(_as_items, constraints or ()))
    if not isinstance(constraints, str):
        raise ValueError(f"constraints must be MiniZinc text, or a list of such, not {constraints!r}")
    code = re.sub(r'("(?:\\.|[^"\\])*")|%.*', r"\1", constraints).rstrip()
    is_bare = code and not re.search(r"\bconstraint\b", code)
    return f"constraint {code.removesuffix(';')};" if is_bare else constraints


def _plan(shape: Shape, data: dict[str, Any], rates: dict[str, Grid], run: Run, gaps: _Gaps) -> Plan:
    def array(rows: Any) -> np.ndarray:
        values = np.array(rows, dtype=np.int64)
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
        plan.production, plan.inventory, plan.backlog = (array(solution[name]) for name in ("lots", "stocks", "late"))
        plan.setup = array(solution["setups"]) > 0
        if sum(total(data[rate], solution[amount]) for rate, amount in _PARTS.values()) != run.objective:
            raise RuntimeError("internal error, please report it: the plan's cost is not what the solver minimised")
        parts = {name: total(rates[rate], solution[amount]) for name, (rate, amount) in _PARTS.items()}
        cost = sum(parts.values())
        plan.cost, plan.costs = float(cost), {name: float(part) for name, part in parts.items()}
        allowed = max(gaps[0] * abs(float(cost)), gaps[1]) + _TOLERANCE * sum(map(abs, parts.values()))
        if plan.status == "optimal" and bound is not None and cost - bound > allowed:
            plan.status, plan.message = "feasible", "the costs span too many digits for a proof"
    return plan


def _in_own_words(shape: Shape, explanation: str) -> str:
    """The solver counts items and periods from 1."""
    text = re.sub(r"period (\d+)", lambda found: f"period {shape.periods[int(found[1]) - 1]}", explanation)
    call = r"^(?:\w+\[(\d+), \.\.\]|lot_sizing call (\d+)(?: \(\w+\))?)"
    return re.sub(call, lambda found: f"item {shape.items[int(found[1] or found[2]) - 1]}", text)
