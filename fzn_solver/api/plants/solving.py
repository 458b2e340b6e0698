"""Runs model.mzn on a plant, and reads its solution as a plan."""

from collections.abc import Callable, Mapping
from itertools import compress
from pathlib import Path
from typing import Any

from fzn_solver.api.dzn import as_dzn
from fzn_solver.api.plants.accounting import Lot, Lots, account
from fzn_solver.api.plants.data import Plant
from fzn_solver.api.plants.encoding import Encoding
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.runner import Run, run_model

# Takes the best cost and the bound so far, where they are known.
Progress = Callable[[float | None, float | None], None]


def model_files(encoding: Encoding) -> dict[str, str]:
    model = Path(__file__).with_name("model.mzn").read_text(encoding="utf-8")
    return {"plant.mzn": model, "plant.dzn": as_dzn(encoding.data())}


def search(
    plant: Plant, time_limit: float | None, gap: float, threads: int, on_progress: Progress = lambda cost, bound: None
) -> PlantPlan:
    """`gap` is a share of the cost."""
    encoding = Encoding(plant)

    def in_money(cost: float | None) -> float | None:
        return None if cost is None else cost / encoding.cost_scale

    def show(run: Run) -> None:
        on_progress(in_money(run.objective), in_money(run.bound))

    flags = ["--relGap", repr(gap), "-p", str(threads)]
    run = run_model(model_files(encoding), time_limit, flags=flags, on_progress=show)
    if run.solution is None:
        return PlantPlan(run.status, bound=None if run.status == "infeasible" else in_money(run.bound))
    plan = account(plant, _without_idle_setups(_read_lots(plant, encoding, run.solution)), run.status)
    assert plan.cost is not None
    plan.bound = min(plan.cost, in_money(run.bound) or 0.0)
    return plan


def _read_lots(plant: Plant, encoding: Encoding, solution: Mapping[str, Any]) -> Lots:
    lots, carried = {}, iter(solution["carried"])
    for number, (route, made, setups) in enumerate(
        zip(plant.routes, solution["made"], solution["is_set_up"], strict=True)
    ):
        may_carry = route.machine is not None and plant.machines[route.machine].carry_over
        is_carried = [0, *next(carried, ())] if may_carry else [0] * len(made)
        for period in compress(range(len(made)), setups):
            lots[number, period] = Lot(int(made[period] * encoding.steps[route.item]), bool(is_carried[period]))
    return lots


def _without_idle_setups(lots: Lots) -> Lots:
    """A setup that costs nothing may be in the solution for no reason."""
    kept: dict[tuple[int, int], Lot] = {}
    for (route, period), lot in sorted(lots.items(), reverse=True):
        if lot.quantity or kept.get((route, period + 1), Lot(0, False)).is_carried:
            kept[route, period] = lot
    return kept
