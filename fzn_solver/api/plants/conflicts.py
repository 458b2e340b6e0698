"""Names the rule, or the frozen lots, that leave a plant without a plan."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from fzn_solver.api.deadline import Deadline
from fzn_solver.api.plants.accounting import Lot, account
from fzn_solver.api.plants.additions import Additions
from fzn_solver.api.plants.data import Plant
from fzn_solver.api.plants.solving import search
from fzn_solver.api.plants.start import Start

# Any plan is within this gap.
_ANY_PLAN = 1e9
_QUOTED_LENGTH = 120
# Below this, a difference between two floats is rounding.
_TOLERANCE = 1e-6


def name_conflict(plant: Plant, additions: Additions, deadline: Deadline, threads: int) -> str | None:
    """For a plant that has no plan with its additions. None if it has none without them either."""
    rules, start = additions.rules, additions.start
    spans, frozen = rules.spans(), start.frozen if start else 0
    if not rules.text and not frozen:
        return None

    def status(kept: Sequence[range] | None, is_frozen: bool) -> str:
        own = rules._replace(text="") if kept is None else rules.without([each for each in spans if each not in kept])
        trial = additions._replace(rules=own, start=start if is_frozen or not start else start._replace(frozen=0))
        left = deadline.left(0.5)
        return "unknown" if left == 0 else search(plant, left, _ANY_PLAN, threads, additions=trial).status

    lots = f"the lots that are frozen up to period {plant.periods[frozen - 1]}"
    suspects = " and ".join([f"the rules in {rules.name}"] * bool(rules.text) + [lots] * bool(frozen))
    alone = status(None, False)
    if alone == "infeasible":
        return None
    if alone == "unknown":
        return f"No plan keeps {suspects}. The time ran out before it was clear whether there is one without them."
    if frozen and (not rules.text or status(None, True) == "infeasible"):
        return f"No plan keeps {lots}. Without the freeze{' and the rules' * bool(rules.text)} there is one."

    # The first `most` rules are proved to have no plan.
    least, most = 0, len(spans)
    while least < most:
        middle = (least + most) // 2
        least, most = (least, middle) if status(spans[:middle], True) == "infeasible" else (middle + 1, most)
    if not most:
        return f"No plan keeps {suspects}. Without them there is one."
    span, others = spans[most - 1], []
    if most > 1 and status([span], True) != "infeasible":
        others.append("the rules above it")
    if frozen and status(spans[:most] if others else [span], False) != "infeasible":
        others.append(lots)
    company = f" together with {' and '.join(others)}" if others else ""
    quoted = shorten(rules.text[span.start : span.stop], _QUOTED_LENGTH, placeholder=" ...")
    return f"No plan keeps the rule in {rules.name}, line {rules.line_of(span)}{company}: {quoted}"


def frozen_fault(plant: Plant, start: Start | None) -> str | None:
    """What the frozen lots break all by themselves."""
    fault = next(_frozen_faults(plant, start), None) if start and start.frozen else None
    return fault and f"No plan keeps the frozen lots: {fault}. Freeze fewer periods, or mend the start or the tables."


def _frozen_faults(plant: Plant, start: Start) -> Iterator[str]:
    lots = {}
    for (number, period), lot in sorted(start.lots.items(), key=lambda each: each[0][::-1]):
        if period < start.frozen and lot.quantity:
            route, item = plant.routes[number], plant.items[plant.routes[number].item]
            place = f"the lot of {lot.quantity:,} {item.name} in period {plant.periods[period]}"
            if lot.quantity < route.min_lot:
                yield f"{place} is below its min_lot, {route.min_lot:,}"
            if route.max_lot is not None and lot.quantity > route.max_lot:
                yield f"{place} is above its max_lot, {route.max_lot:,}"
            if lot.quantity % route.batch:
                yield f"{place} is no multiple of its batch, {route.batch:,}"
            if period + item.lead_time >= len(plant.periods):
                yield f"{place} arrives after the last period"
            # Every setup that may be carried is taken to be, so that no load is overstated.
            may_carry = period > 0 and route.machine is not None and plant.machines[route.machine].carry_over
            lots[number, period] = Lot(lot.quantity, may_carry)
    plan, length = account(plant, lots, "unknown"), len(plant.periods)
    for period, label in enumerate(plant.periods[: start.frozen]):
        for machine, load in zip(plant.machines, plan._load[period::length], strict=True):
            if load.load > (most := float(machine.most_load(period))) + _TOLERANCE:
                need = f"{load.load:,.10g} of {machine.name}'s time"
                yield f"in period {label} they need {need}, which is at most {most:,.10g}"
        for number, (item, stock) in enumerate(zip(plant.items, plan._stock[period::length], strict=True)):
            if number in start.items and stock.late > _TOLERANCE and item.backlog_cost is None:
                yield f"they leave {item.name} short by {stock.late:,.10g} in period {label}"
