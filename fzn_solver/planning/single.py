"""`solve`: from plain data to a plan."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fzn_solver.planning.inputs import Grid, Shape, scaled
from fzn_solver.planning.plan import Plan
from fzn_solver.planning.runner import Run, run_model

Values = ArrayLike | Decimal | Fraction | Sequence[Any] | Mapping[Any, Any]

# The names that the user's constraints see. For one item they are indexed by period alone.
_NAMES = {"production": "lots", "inventory": "stocks", "backlog": "late", "setup": "setups", "demand": "given_demand"}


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
    constraints: str = "",
    time_limit: float | None = None,
) -> Plan:
    """Find the cheapest production plan for one item, or for several that share a capacity.

    For one item, `demand` is a list, an array or a pandas column. For several it is a list of those, a mapping from
    names to those, or a DataFrame with a column for each item. A number stands for every period and every item. With
    several items, a list or a mapping has an entry for each item, which may in turn list the periods.

    Args:
        demand: Whole amounts, due by the end of each period.
        setup_cost: The cost of producing at all in a period. Costs may have decimals.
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
        max_idle: The most idle periods in a row.
        capacity: The time that all items share in each period.
        unit_time: The time that a unit takes.
        setup_time: The time that a setup takes.
        constraints: MiniZinc text over `production`, `inventory`, `backlog`, `setup` and `demand`, indexed from 1
            by `[period]`, or by `[item, period]` for several items. `T` is the number of periods.
        time_limit: Seconds. When they are over, or at Ctrl-C, the best plan so far is returned.

    Raises:
        ValueError: An argument is wrong. The message names it and the period.
        RuntimeError: MiniZinc is missing, or the solver stopped with an error.
    """
    shape = Shape(demand)
    if time_limit is not None and not 0 < time_limit < 1e9:
        raise ValueError(f"time_limit must be a positive number of seconds, not {time_limit}")
    has_backlog = backlog_cost is not None
    costs = {"unit_cost": unit_cost, "holding_cost": holding_cost, "setup_cost": setup_cost}
    costs["backlog_cost"] = 0 if backlog_cost is None else backlog_cost
    scale, rates = scaled(*(shape.grid(name, value, signed=True) for name, value in costs.items()))
    limits = shape.row("capacity", capacity, optional=True)
    _, times = scaled(shape.grid("unit_time", unit_time), shape.grid("setup_time", setup_time), [limits])
    data: dict[str, Any] = {
        "N": len(shape.items),
        "T": len(shape.periods),
        "cost_scale": scale,
        "has_backlog": has_backlog,
        "given_demand": _whole(shape.grid("demand", demand, whole=True)),
        **dict(zip(costs, rates, strict=True)),
        "initial_inventory": _whole(shape.each_item("initial_inventory", initial_inventory, signed=has_backlog)),
        "final_inventory": _whole(shape.each_item("final_inventory", final_inventory, optional=True)),
        "min_inventory": _whole(shape.grid("min_inventory", min_inventory, whole=True)),
        "max_inventory": _whole(shape.grid("max_inventory", max_inventory, whole=True, optional=True)),
        "min_lot": _whole(shape.grid("min_lot", min_lot, whole=True)),
        "max_lot": _whole(shape.grid("max_lot", max_lot, whole=True, optional=True)),
        "batch": _whole(shape.grid("batch", batch, whole=True)),
        "min_idle": _whole(shape.each_item("min_idle", min_idle)),
        "max_idle": _whole(shape.each_item("max_idle", max_idle, optional=True)),
        "unit_time": times[0],
        "setup_time": times[1],
        "capacity": [-1 if limit is None else time for limit, time in zip(limits, times[2][0], strict=True)],
    }
    model = Path(__file__).with_name("plant.mzn").read_text(encoding="utf-8") + _aliases(shape)
    return _plan(shape, data, run_model(model, _as_items(constraints), data, time_limit))


def _whole(grid: Grid) -> list[list[int]]:
    return [[-1 if value is None else int(value) for value in row] for row in grid]


def _aliases(shape: Shape) -> str:
    index, row = ("ITEM, PERIOD", "") if shape.has_several else ("PERIOD", "[1, ..]")
    kinds = {"setup": "var bool", "demand": "int"}
    return "".join(
        f"array[{index}] of {kinds.get(name, 'var int')}: {name} = {own}{row};\n" for name, own in _NAMES.items()
    )


def _as_items(constraints: str) -> str:
    """A bare condition is taken as one constraint."""
    is_bare = constraints.strip() and not re.search(r"\bconstraint\b", constraints)
    return f"constraint {constraints.strip().removesuffix(';')}\n;" if is_bare else constraints


def _plan(shape: Shape, data: dict[str, Any], run: Run) -> Plan:
    def array(rows: Any) -> np.ndarray:
        values = np.array(rows, dtype=np.int64)
        return values if shape.has_several else values[0]

    def cost(rate: str, amount: str) -> Fraction:
        rows = zip(data[rate], getattr(run.solution, amount), strict=True)
        return Fraction(sum(r * a for row in rows for r, a in zip(*row, strict=True)), data["cost_scale"])

    bound = run.statistics.get("objectiveBound") if run.status != "infeasible" else None
    plan = Plan(
        run.status,
        message=_in_own_words(shape, run.statistics.get("explanation", "")),
        items=shape.items if shape.has_several else [],
        periods=shape.periods,
        demand=array(data["given_demand"]),
        bound=None if bound is None else int(bound) / data["cost_scale"],
    )
    if run.solution is not None:
        solution = run.solution
        plan.production, plan.inventory, plan.backlog = map(array, (solution.lots, solution.stocks, solution.late))
        plan.setup = array(solution.setups) > 0
        parts = {"production": cost("unit_cost", "lots"), "holding": cost("holding_cost", "stocks")}
        parts |= {"setup": cost("setup_cost", "setups"), "backlog": cost("backlog_cost", "late")}
        plan.cost, plan.costs = float(sum(parts.values())), {name: float(part) for name, part in parts.items()}
    return plan


def _in_own_words(shape: Shape, explanation: str) -> str:
    """The solver counts items and periods from 1."""
    text = re.sub(r"period (\d+)", lambda found: f"period {shape.periods[int(found[1]) - 1]}", explanation)
    call = r"^(?:\w+\[(\d+), \.\.\]|lot_sizing call (\d+)(?: \(\w+\))?)"
    return re.sub(call, lambda found: f"item {shape.items[int(found[1] or found[2]) - 1]}", text)
