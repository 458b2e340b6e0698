"""Finds what would mend a plant with no plan, by planning another in which its limits may be broken at a penalty.

The penalties are that plant's only costs. Each counts in the usual amount of a period, so that a tenth of a machine's
period weighs about as much as a tenth of what an item needs in one.
"""

from dataclasses import replace
from fractions import Fraction

from fzn_solver.api.constraints import Constraints
from fzn_solver.api.deadline import Deadline
from fzn_solver.api.plants.accounting import Lot, Lots
from fzn_solver.api.plants.additions import Additions
from fzn_solver.api.plants.breaches import breaches
from fzn_solver.api.plants.data import ZERO, Item, Machine, Plant, Route
from fzn_solver.api.plants.result import PlantPlan
from fzn_solver.api.plants.solving import INTERRUPTED, search, without_idle_setups
from fzn_solver.api.plants.wording import lines
from fzn_solver.floats.recovery import power_of_ten

# A mend this close to the least is as good to a planner, and is proved much sooner.
_GAP = 0.02
# Of the time that is left. The rest is for reading the plan and wording the changes.
_LAST_SHARE = 0.9
# A promise to a customer is the last thing to give up.
_LATENESS_WEIGHT = 4
# Room for stock is added in steps of at most this share of what moves in a period.
_ROOM_SHARE = Fraction(1, 100)


def explain(plant: Plant, time_limit: float | None, threads: int) -> str:
    """The changes that together give the plant a plan, a line each."""
    deadline, rates = Deadline.after(time_limit), _rates(plant)
    loose = _with_time(plant, rates)
    looser = _with_lateness(loose, rates)
    # Each is harder than the one before and may find nothing in time, but only the last is sure to have a plan.
    attempts = [*dict.fromkeys([(loose, ""), (looser, ""), _with_more_room(_with_any_lots(looser, rates), rates)])]
    plans: list[PlantPlan] = []
    for done, (attempt, rules) in enumerate(attempts, 1):
        left = deadline.left(_LAST_SHARE if done == len(attempts) else 0.5)
        if left == 0 or (plans and plans[-1].message.startswith(INTERRUPTED)):
            break
        try:
            plans.append(search(attempt, left, _GAP, threads, additions=Additions(Constraints("room", rules))))
        except KeyboardInterrupt:
            if all(plan.cost is None for plan in plans):
                raise
            break
    best = min((plan for plan in plans if plan.cost is not None), key=lambda plan: plan.cost or 0, default=None)
    if best is None:
        return "No plan keeps all limits. The time ran out before a way to mend that was found."
    changes = breaches(plant, _real_lots(plant, best))
    if not changes:
        return "The tables alone have a plan, so the cause is in what was added to them: rules or frozen lots."
    these = "This change gives" if len(changes) == 1 else "These changes together give"
    is_least = len(plans) == len(attempts) and plans[-1].status == "optimal"
    doubt = "" if is_least else ", though less may do"
    return f"No plan keeps all limits. {these} one{doubt}:\n{lines(changes)}"


def _rates(plant: Plant) -> list[Fraction]:
    """By item: about how much of it moves in a period."""
    rates = [ZERO] * len(plant.items)
    for number in plant.parents_first:
        item = plant.items[number]
        used = sum(usage.quantity * rates[usage.parent] for usage in plant.usages_of[number])
        own = sum(item.demand, item.min_inventory) / len(plant.periods)
        rates[number] = own + used or Fraction(1)
    return rates


def _penalty(usual: Fraction) -> Fraction:
    """About 1 / usual. Powers of two have a small common denominator."""
    return Fraction(2) ** (usual.denominator.bit_length() - usual.numerator.bit_length())


def _with_time(plant: Plant, rates: list[Fraction]) -> Plant:
    items = [
        replace(item, holding_cost=ZERO, backlog_cost=_free(item.backlog_cost), unmet_cost=_free(item.unmet_cost))
        for item in plant.items
    ]
    routes = tuple(replace(route, unit_cost=ZERO, setup_cost=ZERO) for route in plant.routes)
    machines = tuple(_with_more_time(plant, number, rates) for number in range(len(plant.machines)))
    return replace(plant, items=tuple(items), machines=machines, routes=routes)


def _free(price: Fraction | None) -> Fraction | None:
    return None if price is None else ZERO


def _with_lateness(plant: Plant, rates: list[Fraction]) -> Plant:
    items = [*plant.items]
    for number, item in enumerate(plant.items):
        if (any(item.demand) or item.min_inventory) and not item.may_be_late(len(plant.periods) - 1):
            penalty = _LATENESS_WEIGHT * _penalty(rates[number])
            items[number] = replace(item, backlog_cost=ZERO if item.may_be_late(0) else penalty, unmet_cost=penalty)
    return replace(plant, items=tuple(items))


def _with_more_time(plant: Plant, number: int, rates: list[Fraction]) -> Machine:
    """Its overtime is free, and new overtime is enough to make all that is needed in one period."""
    machine, length = plant.machines[number], len(plant.periods)
    routes = [route for route in plant.routes if route.machine == number]
    loads = [machine.most_load(period) for period in range(length)]
    times = [time for route in routes for time in (route.unit_time, route.setup_time)]
    # A capacity of 0 would rule out overtime. Nothing fits into this one either.
    sliver = min(filter(None, times), default=Fraction(1)) / 2
    most = sum(
        route.setup_time + route.unit_time * (int(rates[route.item] * length) + route.min_lot + route.batch)
        for route in routes
    )
    capacity = tuple(load or sliver for load in loads)
    return Machine(
        machine.name, capacity, ZERO + most, _penalty(max(loads) or ZERO + most or sliver), machine.carry_over
    )


def _with_any_lots(plant: Plant, rates: list[Fraction]) -> Plant:
    """A route with rules on its lots gets a twin with none."""
    twins = (
        replace(route, unit_cost=_penalty(rates[route.item]), min_lot=0, max_lot=None, batch=1)
        for route in plant.routes
        if route.min_lot > 1 or route.batch > 1 or route.max_lot is not None
    )
    return replace(plant, routes=(*plant.routes, *twins))


def _with_more_room(plant: Plant, rates: list[Fraction]) -> tuple[Plant, str]:
    """Each max_inventory becomes a rule, which the first lot of a new, bought item raises."""
    items, routes, rules, nothing = [*plant.items], [*plant.routes], "", (ZERO,) * len(plant.periods)
    for number, item in enumerate(plant.items):
        if item.max_inventory is not None:
            step = Fraction(power_of_ten(rates[number] * _ROOM_SHARE))
            routes.append(Route(len(items), None, unit_cost=step * _penalty(rates[number])))
            items[number] = replace(item, max_inventory=None)
            # No real item has an empty name.
            items.append(Item("", nothing, nothing))
            room = f"{float(item.max_inventory)} + {float(step)} * started[{len(items)}, 1]"
            rules += f"constraint forall(p in periods)(stock(items[{number + 1}], p) <= {room});\n"
    return replace(plant, items=tuple(items), routes=tuple(routes)), rules


def _real_lots(plant: Plant, plan: PlantPlan) -> Lots:
    """Twins' lots are merged, which takes no more time."""
    routes = {
        (plant.items[route.item].name, None if route.machine is None else plant.machines[route.machine].name): number
        for number, route in enumerate(plant.routes)
    }
    periods = {label: number for number, label in enumerate(plant.periods)}
    lots: dict[tuple[int, int], Lot] = {}
    for row in plan._lots:
        if row.item:
            key = routes[row.item, row.machine], periods[row.period]
            twin = lots.get(key, Lot(0, True))
            lots[key] = Lot(twin.quantity + row.quantity, twin.is_carried and row.setup == "carried")
    return without_idle_setups(lots)
