"""`solve_plant`: from tables to a plan, or to the reason why there is none."""

import math
import numbers
import os
import time
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from fzn_solver.api import inputs
from fzn_solver.api.batch import cores
from fzn_solver.api.constraints import ConstraintsError
from fzn_solver.api.deadline import Deadline
from fzn_solver.api.plants import start as starts
from fzn_solver.api.plants.additions import Additions, export, read_rules, with_nearest_name
from fzn_solver.api.plants.conflicts import frozen_fault, name_conflict
from fzn_solver.api.plants.data import Plant, PlantError
from fzn_solver.api.plants.reading.plant import Source, read_plant
from fzn_solver.api.plants.reasons.counting import shortfall
from fzn_solver.api.plants.reasons.relaxing import explain
from fzn_solver.api.plants.reasons.workloads import tightest
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.solving import Progress, search
from fzn_solver.api.runner import prepare

# Each thread builds engines of its own, so more cost memory and a slower start for little gain.
_MOST_THREADS = 4
# For each item and period: MiniZinc's last solution, and the accounts.
_CLOSING_SECONDS = 1e-4
# Loading the kernels takes less. Only their first compilation is exempt from the time limit.
_COMPILING_SECONDS = 5.0

Rules = str | os.PathLike[str] | Sequence[str] | None


def solve_plant(
    plant: Source,
    time_limit: float | timedelta | None = 60,
    gap: float = 0.01,
    threads: int | None = None,
    every: str | None = None,
    rules: Rules = None,
    start: starts.Source | None = None,
    freeze: int = 0,
) -> PlantPlan:
    """Plan a whole plant from its tables.

    Args:
        plant: A workbook, a folder of CSV files, or a mapping from the tables' names to DataFrames.
        time_limit: Seconds for the whole call. When they are over, or at Ctrl-C, the best plan so far is returned.
        gap: In percent. The search stops once the cost is this close to the bound, and the plan counts as "optimal".
        threads: By default one for each core, up to 4.
        every: "day", "week" or "month": how to group dates into periods.
        rules: MiniZinc constraints over the plan, as text or as the path of a .mzn file.
        start: An earlier plan to begin from, or the path of its .json, .csv or .xlsx file.
        freeze: In so many of the first periods, the lots of `start` stay.

    Raises:
        ValueError: An argument, a table or a rule is wrong. The message has a line for each fault.
        RuntimeError: MiniZinc is missing, or the solver stopped with an error.
    """
    return plan_plant(plant, Deadline.after(inputs.seconds(time_limit)), gap, threads, every, rules, start, freeze)


def plan_plant(
    source: Source,
    deadline: Deadline,
    gap: float,
    threads: int | None,
    every: str | None,
    rules: Rules,
    start: starts.Source | None,
    freeze: int,
    export_to: Path | None = None,
    saving_seconds: float = 0.0,
    on_progress: Progress = lambda cost, bound: None,
) -> PlantPlan:
    """It ends in time to spend `saving_seconds` on each item and period. A bound of infinity means no plan."""
    share = inputs.gap("gap", gap) / 100
    threads = min(cores(), _MOST_THREADS) if threads is None else _count("threads", threads, 1)
    if _count("freeze", freeze, 0) and start is None:
        raise PlantError("freeze needs a start, whose lots it keeps")
    if not isinstance(start, PlantPlan | str | os.PathLike | None):
        raise PlantError(f"start must be a plan, or the path of a saved one, not {type(start).__name__}")
    plant = read_plant(source, every)
    if freeze > len(plant.periods):
        raise PlantError(f"freeze is {freeze}, but the plant has only {len(plant.periods)} periods")
    try:
        additions = read_rules(rules)._replace(start=None if start is None else starts.read_start(start, plant, freeze))
        if export_to:
            export(plant, additions, export_to)
        if reason := shortfall(plant) or frozen_fault(plant, additions.start):
            return PlantPlan("infeasible", reason)
        began = time.monotonic()
        prepare()
        if (spent := time.monotonic() - began) > _COMPILING_SECONDS:
            deadline = deadline.moved(spent)
        closing = len(plant.items) * len(plant.periods) * (_CLOSING_SECONDS + saving_seconds)
        on_progress(None, None)
        plan = search(plant, deadline.moved(-closing).left(), share, threads, on_progress, additions)
    except ConstraintsError as error:
        raise PlantError(with_nearest_name(plant, str(error))) from None
    if plan.status == "infeasible":
        on_progress(None, math.inf)
        plan.message = _why(plant, additions, deadline, threads)
    elif plan.status == "unknown" and (hint := tightest(plant)):
        plan.message += f"\n{hint}"
    return plan


def _count(name: str, value: object, least: int) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < least:
        raise PlantError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def _why(plant: Plant, additions: Additions, deadline: Deadline, threads: int) -> str:
    try:
        return name_conflict(plant, additions, deadline, threads) or explain(plant, deadline.left(), threads)
    except KeyboardInterrupt:
        return "There is no plan. The search for the cause was interrupted."
