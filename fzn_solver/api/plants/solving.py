"""Runs model.mzn on a plant, and reads its solution as a plan."""

from collections.abc import Callable, Mapping
from itertools import compress
from typing import Any

from fzn_solver.api.constraints import run_with
from fzn_solver.api.deadline import Deadline
from fzn_solver.api.plants.accounting import Lot, Lots, account
from fzn_solver.api.plants.additions import Additions, model_files
from fzn_solver.api.plants.breaches import breaches
from fzn_solver.api.plants.data import Plant
from fzn_solver.api.plants.encoding import Encoding
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.wording import lines
from fzn_solver.api.runner import Run

# Takes the best cost and the bound so far, where they are known.
Progress = Callable[[float | None, float | None], None]

# A message begins so after Ctrl-C.
INTERRUPTED = "The search was interrupted"

_NOTHING = Additions()
# With no more routes times periods, a second search is quick, and a single unit can matter to the cost.
_FEW_LOTS = 200
# Rounded costs leave this share between an optimum and its bound. It is a tenth of the default gap.
_ROUNDING_GAP = 1e-5


def search(
    plant: Plant,
    time_limit: float | None,
    gap: float,
    threads: int,
    on_progress: Progress = lambda cost, bound: None,
    additions: Additions = _NOTHING,
) -> PlantPlan:
    """`gap` is a share of the cost."""
    deadline, encoding = Deadline.after(time_limit), Encoding(plant)
    plan, lots = _run(plant, encoding, deadline, gap, threads, on_progress, additions)
    # The solver has checked the flat model. This checks the way there and back.
    if plan.cost is not None and (changes := breaches(plant, lots)):
        raise RuntimeError(f"internal error, please report it: the plan breaks a limit. {changes[0]}")
    is_small = len(plant.routes) * len(plant.periods) <= _FEW_LOTS
    if not (plan.status == "infeasible" or (plan.status == "optimal" and is_small)) or not encoding.loses_plans():
        return plan
    try:
        other, lots = _run(plant, Encoding(plant, is_lenient=True), deadline, gap, threads, lambda *_: None, additions)
    except KeyboardInterrupt:
        if plan.cost is None:
            raise
        return plan
    if other.cost is None:
        return other if plan.cost is None else plan
    if not (changes := breaches(plant, lots)):
        return other if plan.cost is None or other.cost < plan.cost else plan
    if plan.cost is not None:
        return plan
    message = f"The only plan that was found needs long numbers to be rounded, or this change:\n{lines(changes)}"
    return PlantPlan("unknown", message, bound=other.bound)


def _run(
    plant: Plant,
    encoding: Encoding,
    deadline: Deadline,
    gap: float,
    threads: int,
    on_progress: Progress,
    additions: Additions,
) -> tuple[PlantPlan, Lots]:
    has_rules = bool(additions.rules.text)

    def in_money(cost: float | None) -> float | None:
        return None if cost is None else encoding.in_money(cost)

    def show(run: Run) -> None:
        on_progress(in_money(run.objective), in_money(run.bound))

    files = model_files(plant, encoding, additions, has_names=has_rules)
    flags = ["--relGap", repr(gap), "-p", str(threads), *(["-I", str(additions.path.parent)] if additions.path else [])]
    run = run_with(additions.rules, files, deadline.left(), flags, show)
    show(run)
    cause = INTERRUPTED if run.is_interrupted else "The time ran out"
    if run.status == "infeasible":
        return PlantPlan(run.status), {}
    if run.solution is None:
        message = f"{cause} before a plan was found. There may well be one."
        return PlantPlan(run.status, message, bound=in_money(run.bound)), {}
    lots = _read_lots(plant, encoding, run.solution)
    # Any setup may be there for a rule.
    plan = account(plant, lots if has_rules else without_idle_setups(lots), run.status)
    assert plan.cost is not None
    plan.bound = min(plan.cost, max(in_money(run.bound) or 0.0, 0.0))
    share = (plan.cost - plan.bound) / (plan.cost or 1)
    if plan.status == "optimal" and share > gap + _ROUNDING_GAP and encoding.rounds_costs:
        plan.status = "feasible"
        plan.message = f"The numbers had too many digits for a proof. A better plan could save at most {share:.3%}."
    elif plan.status == "feasible":
        plan.message = f"{cause} before a proof. A better plan could save at most {share:.2%}."
    return plan, lots


def _read_lots(plant: Plant, encoding: Encoding, solution: Mapping[str, Any]) -> Lots:
    lots, renewed = {}, iter(solution["renewed"])
    for number, (route, made, setups) in enumerate(
        zip(plant.routes, solution["made"], solution["is_set_up"], strict=True)
    ):
        may_carry = route.machine is not None and plant.machines[route.machine].carry_over
        is_new = [1, *next(renewed, ())] if may_carry else setups
        for period in compress(range(len(made)), setups):
            lots[number, period] = Lot(int(made[period] * encoding.steps[route.item]), not is_new[period])
    return lots


def without_idle_setups(lots: Lots) -> Lots:
    """A setup that costs nothing may be in the solution for no reason."""
    kept: dict[tuple[int, int], Lot] = {}
    for (route, period), lot in sorted(lots.items(), reverse=True):
        if lot.quantity or kept.get((route, period + 1), Lot(0, False)).is_carried:
            kept[route, period] = lot
    return kept
