"""Tiny plants, written out or random with every column of the tables, and their rules: as a MILP, and in fractions."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from random import Random

import highspy

from fzn_solver.api.plants.data import Item, Machine, Plant, Route, Usage

PLAIN_RATIOS = ["1", "1", "2", "0.5", "1.25"]
ODD_RATIOS = ["1.06998", "0.333333333333333", "0.666666666666667", "0.0125", "1.41421356237309"]
# No tiny plant gains from a larger lot.
LARGEST_LOT = 2000


def item(name, *demand, lead_time=0, **numbers):
    exact = {column: Fraction(number) for column, number in numbers.items()}
    return Item(name, tuple(map(Fraction, demand)), (Fraction(0),) * len(demand), lead_time=lead_time, **exact)


def machine(name, *capacity, max_overtime=0):
    return Machine(name, tuple(map(Fraction, capacity)), Fraction(max_overtime))


def plant_of(items, routes, machines=(), usages=()):
    return Plant(tuple(range(1, len(items[0].demand) + 1)), *map(tuple, (items, machines, routes, usages)))


def has_long_numbers(seed):
    return seed % 5 >= 2


def tiny_plant(seed):
    """Of five, two have short decimals. The others have odd ratios, one also thirds, and one also 15 random digits."""
    draw = Random(seed)
    ratios = ODD_RATIOS if has_long_numbers(seed) else PLAIN_RATIOS
    # As people write "no limit".
    endless = [999, 10**6, 999_999_999] if seed % 7 == 6 else []
    length, count = draw.choice([1, 2, 3, 3, 4, 4]), draw.randint(1, 4)

    def number(most, chance=1.0, otherwise=Fraction(0)):
        if draw.random() >= chance:
            return otherwise
        if seed % 5 == 3 and draw.random() < 0.5:
            return Fraction(f"{draw.randint(0, 3 * most) / 3:.15g}")
        if seed % 5 == 4 and draw.random() < 0.3:
            return Fraction(f"{draw.uniform(0, most):.15g}")
        parts = draw.choice([1, 1, 2, 4, 10, 100])
        return Fraction(draw.randint(0, most * parts), parts)

    def limit(usual):
        return draw.choice(endless) if endless and draw.random() < 0.4 else usual

    def any_item(place):
        lead_time = draw.choice([0] * 12 + [1, 1, 1, 2, 5])
        return Item(
            f"I{place}",
            demand=tuple(number(8, 0.3 if place or period < lead_time else 0.8) for period in range(length)),
            receipts=tuple(number(8, 0.15) for _ in range(length)),
            holding_cost=number(3, 0.9),
            backlog_cost=number(6, 0.5, None),
            unmet_cost=number(30, 0.6, None),
            initial_inventory=number(12, 0.9 if lead_time else 0.4),
            min_inventory=number(4, 0.3),
            max_inventory=limit(number(25, 0.3, None)),
            lead_time=lead_time,
        )

    def any_machine(place):
        usual = Fraction(limit(4 + number(25)))
        capacity = tuple(draw.choice([usual] * 5 + [Fraction(0), number(20)]) for _ in range(length))
        return Machine(f"M{place}", capacity, Fraction(limit(number(8, 0.5))), number(5, 0.8), draw.random() < 0.5)

    def route(place, machine):
        costs_and_times = number(3, 0.7), number(25, 0.85), number(2, 0.7, Fraction(1)), number(4, 0.6)
        max_lot = limit(draw.randint(0, 16) if draw.random() < 0.25 else None)
        return Route(
            place, machine, *costs_and_times, draw.choice([0, 0, 0, 1, 4, 7]), max_lot, draw.choice([1, 1, 1, 2, 3, 5])
        )

    machines = tuple(map(any_machine, range(draw.choice([0, 1, 1, 2, 2, 3]))))
    routes = []
    for place in range(count):
        own = draw.sample(range(len(machines)), min(len(machines), draw.choice([0, 1, 1, 1, 2, 2])))
        routes += [route(place, each) for each in own or [None]]
    pairs = [(a, b) for b in range(count) for a in range(b) if draw.random() < (0.6 if b == a + 1 else 0.2)]
    usages = tuple(Usage(*pair, Fraction(draw.choice(ratios))) for pair in pairs)
    return Plant(tuple(range(1, length + 1)), tuple(map(any_item, range(count))), machines, tuple(routes), usages)


def milp_cost(plant, slack=0.0):
    """None if there is no plan. `slack` loosens each limit on stock and time, or tightens it if it is negative."""
    highs, periods = highspy.Highs(), range(len(plant.periods))
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
    for name, value in (options | {"threads": 1, "presolve": "off"}).items():
        highs.setOptionValue(name, value)
    nothing = highs.expr()
    started, load = defaultdict(lambda: nothing), defaultdict(lambda: nothing)
    new, carried = {}, {}
    for r, route in enumerate(plant.routes):
        may_carry = route.machine is not None and plant.machines[route.machine].carry_over
        for t in periods:
            most = LARGEST_LOT if route.max_lot is None else min(route.max_lot, LARGEST_LOT)
            most *= t + plant.items[route.item].lead_time < len(periods)
            lot = route.batch * highs.addIntegral(0, most // route.batch, float(route.unit_cost * route.batch))
            new[r, t] = highs.addBinary(float(route.setup_cost))
            carried[r, t] = highs.addIntegral(0, int(may_carry and t > 0))
            makes = highs.addBinary()
            highs.addConstrs(lot <= most * makes, lot >= route.min_lot * makes)
            highs.addConstrs(makes <= new[r, t] + carried[r, t], new[r, t] + carried[r, t] <= 1)
            started[route.item, t] = started[route.item, t] + lot
            load[route.machine, t] = (
                load[route.machine, t] + float(route.unit_time) * lot + float(route.setup_time) * new[r, t]
            )
    for m, machine in enumerate(plant.machines):
        own = [r for r, route in enumerate(plant.routes) if route.machine == m]
        for t in periods:
            overtime = highs.addVariable(
                0, float(machine.capacity[t] and machine.max_overtime), float(machine.overtime_cost)
            )
            highs.addConstr(load[m, t] <= float(machine.capacity[t]) + slack + overtime)
            highs.addConstr(sum((carried[r, t] for r in own), nothing) <= 1)
            for r in own if t else ():
                highs.addConstr(carried[r, t] <= new[r, t - 1] + carried[r, t - 1])
                for other in set(own) - {r}:
                    highs.addConstr(carried[r, t] + carried[r, t - 1] + new[other, t - 1] <= 2)
    for i, item in enumerate(plant.items):
        stock, safety = nothing + float(item.initial_inventory), float(item.min_inventory)
        for t in periods:
            taken = sum((float(u.quantity) * started[u.parent, t] for u in plant.usages if u.component == i), nothing)
            gain = started[i, t - item.lead_time] + float(item.receipts[t]) - taken
            before, stock = stock, 1.0 * highs.addVariable(-math.inf, math.inf)
            highs.addConstr(stock == before + gain - float(item.demand[t]))
            is_last = t == periods[-1]
            late = highs.addVariable(0, math.inf, float((item.backlog_cost or 0) + is_last * (item.unmet_cost or 0)))
            highs.addConstrs(
                late >= safety - stock, highs.addVariable(safety, math.inf, float(item.holding_cost)) >= stock
            )
            if item.backlog_cost is None or (is_last and item.unmet_cost is None):
                highs.addConstr(stock >= safety - slack)
            else:
                # Parents take from what arrives alone, or from that and the stock.
                uses_stock, far = highs.addBinary(), 10 * LARGEST_LOT
                highs.addConstrs(gain >= -far * uses_stock - slack, before + gain >= far * (uses_stock - 1) - slack)
            if item.max_inventory is not None:
                highs.addConstr(stock <= float(item.max_inventory) + slack)
    highs.run()
    status = highs.getModelStatus().name
    assert status in ("kOptimal", "kInfeasible")
    return highs.getObjectiveValue() if status == "kOptimal" else None


def exact_cost(plant, plan):
    """Asserts each rule of the tables on the plan's lots, in fractions."""
    routes = {
        (plant.items[r.item].name, r.machine is not None and plant.machines[r.machine].name): r for r in plant.routes
    }
    cost, started, load, setups = 0, defaultdict(int), defaultdict(int), defaultdict(dict)
    for row in plan._lots:
        route, t, is_new = routes[row.item, row.machine or False], plant.periods.index(row.period), row.setup == "new"
        if row.quantity:
            assert route.min_lot <= row.quantity <= (row.quantity if route.max_lot is None else route.max_lot)
            assert row.quantity % route.batch == 0
            assert t + plant.items[route.item].lead_time < len(plant.periods)
        assert is_new or plant.machines[route.machine].carry_over
        cost += row.quantity * route.unit_cost + is_new * route.setup_cost
        started[route.item, t] += row.quantity
        load[route.machine, t] += row.quantity * route.unit_time + is_new * route.setup_time
        setups[route.machine, t][route.item] = is_new
    for m, machine in enumerate(plant.machines):
        for t, capacity in enumerate(machine.capacity):
            carried, before = [item for item, is_new in setups[m, t].items() if not is_new], setups[m, t - 1]
            assert not carried or (len(carried) == 1 and (before[carried[0]] or len(before) == 1))
            assert load[m, t] <= (capacity and capacity + machine.max_overtime)
            cost += max(0, load[m, t] - capacity) * machine.overtime_cost
    for i, item in enumerate(plant.items):
        stock, safety = item.initial_inventory, item.min_inventory
        for t, demand in enumerate(item.demand):
            taken = sum(usage.quantity * started[usage.parent, t] for usage in plant.usages if usage.component == i)
            gain, is_last = started[i, t - item.lead_time] + item.receipts[t] - taken, t == len(plant.periods) - 1
            assert max(stock, 0) + gain >= 0
            stock += gain - demand
            assert stock >= safety or (item.backlog_cost is not None and (not is_last or item.unmet_cost is not None))
            assert item.max_inventory is None or stock <= item.max_inventory
            late_cost = (item.backlog_cost or 0) + is_last * (item.unmet_cost or 0)
            cost += max(stock, safety) * item.holding_cost + max(safety - stock, 0) * late_cost
    return float(cost)


def mended(plant, advice):
    """The plant after a planner has done what each line of `explain` says."""
    items, machines, routes = [*plant.items], [*plant.machines], [*plant.routes]

    def number(text):
        return Fraction(text.replace(",", ""))

    def added(series, parts):
        found = {int(t) - 1: number(text) for text, t in re.findall(r"(\S+) in period (\d+)", parts)}
        return tuple(each + found.get(t, 0) for t, each in enumerate(series))

    for line in advice.splitlines()[1:]:
        if found := re.fullmatch(r"Give M(\d) \S+ more hours?: (.*)", line):
            own = machines[int(found[1])]
            machines[int(found[1])] = replace(own, capacity=added(own.capacity, found[2]))
        elif found := re.match(r"Raise the max_inventory of I(\d) from \S+ to (\S+),", line):
            items[int(found[1])] = replace(items[int(found[1])], max_inventory=number(found[2]))
        elif found := re.match(r"\w+ the (\w+) of I(\d)(?: on M(\d))? from \S+ to (\S+),", line):
            for r, route in enumerate(routes):
                if route.item == int(found[2]) and found[3] in (None, str(route.machine)):
                    routes[r] = replace(route, **{found[1]: int(number(found[4]))})
        else:
            found = re.match(r"Let I(\d) be .* with (.*):", line)
            assert found, line
            prices = dict.fromkeys(re.findall(r"\w+_cost", found[2]), Fraction(1))
            items[int(found[1])] = replace(items[int(found[1])], **prices)
    return replace(plant, items=tuple(items), machines=tuple(machines), routes=tuple(routes))
