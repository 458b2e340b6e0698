"""Random items for the algorithms in `lotsizing/`, and a plain dense DP to hold them against."""

import math
from typing import NamedTuple

from fzn_solver.common.intset import from_values
from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.jit.arena import Zeros
from fzn_solver.lotsizing.item.data import Costs, Item


class PlainPeriod(NamedTuple):
    lots: list[int]  # with a setup
    can_idle: bool
    demands: list[int]
    stocks: list[int]
    costs: tuple[int, int, int, int, int]  # unit, holding, backlog, setup, demand

    def options(self):
        """Each (setup, lot, demand)."""
        choices = [(1, lot) for lot in self.lots] + [(0, 0)] * self.can_idle
        return [(setup, lot, demand) for setup, lot in choices for demand in self.demands]

    def cost(self, setup, lot, demand, stock):
        amounts = (lot, max(stock, 0), max(-stock, 0), setup, demand)
        return sum(rate * amount for rate, amount in zip(self.costs, amounts, strict=True))


def random_periods(random, longest=7, size=12):
    density = random.choice([1, 1, 0.8, 0.4])
    grain = random.choice([1, 1, 1, 2, 3])
    cheapest = random.choice([0, -3])
    lowest_stock = random.choice([0, 0, -5])
    spread = random.choice([0, 0, 3])

    def some(low, high):
        return [value for value in range(low, high + 1) if random.random() < density] or [low]

    periods = []
    for _ in range(random.randint(1, longest)):
        demand = random.randint(0, size // 3)
        lots = [lot for lot in some(random.choice([0, 0, 3]), random.randint(3, size)) if lot % grain == 0]
        costs = [random.randint(cheapest, most) for most in (5, 3, 6, 25, 2)]
        periods.append(
            PlainPeriod(
                lots if random.random() < 0.9 else [],
                random.random() < 0.9,
                some(demand, demand + random.randint(0, spread)),
                some(lowest_stock + random.choice([0, 0, 0, 2]), size + 4),
                tuple(costs),
            )
        )
    return periods


def load_item(arena, initial_stock, periods):
    """The item and its costs."""
    item = arena.new(Item, initial_stock=initial_stock, periods=Zeros(len(periods)))
    for row, period in zip(item.periods, periods, strict=True):
        row.lots = arena.table(Interval, from_values(period.lots))
        row.demand = arena.table(Interval, from_values(period.demands))
        row.stock = arena.table(Interval, from_values(period.stocks))
        row.can_idle, row.batch = period.can_idle, 1
    return item, arena.table(Costs, [period.costs for period in periods])


def dense_arcs(initial_stock, periods, automaton=None):
    """For each period, the cost of the best plan through each (setup, lot, demand, stock)."""
    arcs, reached = [], [{(0, initial_stock): 0}]
    for index, period in enumerate(periods):
        arcs.append([])
        reached.append({})
        for (state, before), spent in reached[-2].items():
            for setup, lot, demand in period.options():
                target = (automaton[index][state][setup] if automaton else 0, before + lot - demand)
                if target[0] >= 0 and target[1] in period.stocks:
                    step = (setup, lot, demand, target[1])
                    arcs[-1].append(((state, before), target, step))
                    reached[-1][target] = min(reached[-1].get(target, math.inf), spent + period.cost(*step))
    best, rest = [], dict.fromkeys(reached[-1], 0)
    for index in reversed(range(len(periods))):
        through, earlier = {}, {}
        for source, target, step in arcs[index]:
            if target in rest:
                cost = periods[index].cost(*step) + rest[target]
                earlier[source] = min(earlier.get(source, math.inf), cost)
                through[step] = min(through.get(step, math.inf), reached[index][source] + cost)
        best.insert(0, through)
        rest = earlier
    return best
