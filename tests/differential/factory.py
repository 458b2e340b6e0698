"""Random plants, from tiny to some hundred nodes: items and their bills of materials, and then `factory_rules.py`."""

import random

from differential.description import Description, Item
from differential.factory_rules import ITEM_RULES, SHARED_RULES
from support.propagator_check import listed

# Most items, and most periods.
_SIZES = [(2, 3), (2, 5), (3, 5), (3, 6), (4, 6), (3, 9), (5, 8)]


class Factory(Description):
    def __init__(self, seed):
        draw = random.Random(seed)
        # An open plant has no upper bounds on lots and stocks, so none of its costs is negative.
        self.is_open = draw.random() < 0.12
        super().__init__(draw, hiding=1 if self.is_open else draw.choice([0, 0, 0.3, 1]))
        most_items, most_periods = draw.choice(_SIZES)
        self.periods = range(draw.randint(most_periods - 2, most_periods))
        self.peak = draw.choice([3, 8, 8, 20, 60])
        self.items, self.charges = [], []
        # By an item's cost: its mean demand.
        self._rates = {}
        for _ in range(draw.choice([1, 1, 1, 1, 2, 3]) if most_items < 4 else 1):
            self._add_site(draw.randint(most_items - 1, most_items))
        self._set_goal()

    def rate(self, item):
        return self._rates[item.cost]

    def price(self, most):
        """A cost of a decision, which grows with the quantities."""
        return self.draw.randint(0, most * self.peak)

    def charge(self, rate, term):
        """Now and then it is a reward."""
        self.charges.append((-rate if not self.is_open and self.draw.random() < 0.04 else rate, term))

    def quantity(self, high):
        """A natural number that only an open plant leaves unbounded."""
        if not self.is_open:
            return self.integer(0, high)
        name = self.integer(0, high, "int")
        self.require([(1, name)], "ge", 0)
        return name

    def _add_site(self, size):
        """Sites share nothing but the objective."""
        draw, items = self.draw, []
        has_levels = draw.random() < 0.35
        for _ in range(size):
            parents = draw.sample(items, min(len(items), draw.choice([0, 1, 1, 2]))) if has_levels else []
            items.append(self._add_item(parents, items))
        self.items += items
        for rule in draw.sample(ITEM_RULES, draw.choice([0, 0, 1, 1, 2])):
            for item in items if draw.random() < 0.5 else [draw.choice(items)]:
                rule(self, item)
        for rule in draw.sample(SHARED_RULES, draw.choice([1, 1, 2, 2, 3])):
            rule(self, items)

    def _add_item(self, parents, others):
        draw = self.draw
        demands, rate = self._demands(parents)
        has_backlog = draw.random() < 0.25
        most_lot, most_stock = draw.randint(3, 6) * rate + self.peak, draw.randint(2, 6) * rate + self.peak
        stocks = [self.quantity(most_stock) for _ in self.periods]
        backlogs = [self.quantity(most_stock) for _ in self.periods] if has_backlog else []
        # The balance implies these bounds, so they may go undeclared.
        implied = 2 * most_stock + self.peak + max(self.range_of(demand)[1] for demand in demands)
        is_implied = draw.random() < 0.2
        lots = [self.defined(0, implied) if is_implied else self.quantity(most_lot) for _ in self.periods]
        setups = [self.flag() for _ in self.periods]
        if draw.random() < 0.15:
            self._alias(lots, stocks, setups, others)
        if has_backlog and draw.random() < 0.6:
            self.require([(1, backlogs[-1])], "le", 0)
        costs = [self._costs(0, 4), self._costs(0, 3), self._costs(1, 6) * has_backlog, self._costs(0, 8 * rate)]
        terms = [*zip(sum(costs, []), lots + stocks + backlogs + setups, strict=True)]  # noqa: RUF017
        initial = draw.choice([0, draw.randint(-self.peak * has_backlog, 2 * rate)])
        item = Item(lots, stocks, backlogs, setups, demands, *costs, initial, self.defined(*self.range_of_sum(terms)))
        self.constraints.append(item)
        self._rates[item.cost] = rate
        self.charges.append((draw.choice([1] * 12 + [0, 2, 3]), item.cost))
        return item

    def _demands(self, parents):
        draw = self.draw
        has_own = not parents or draw.random() < 0.4
        demands = [draw.randint(0, self.peak) * (has_own and draw.random() < 0.8) for _ in self.periods]
        rate = max(1, sum(demands) // len(demands))
        if parents:
            uses = [(draw.choice([1, 1, 2]), draw.choice([0, 0, 1, 2]), parent) for parent in parents]
            for t in self.periods:
                terms = [(amount, parent.lots[t + lead]) for amount, lead, parent in uses if t + lead in self.periods]
                demands[t] = self.sum([*terms, (demands[t], 1)]) if terms else demands[t]
            rate += sum(amount * self.rate(parent) for amount, _, parent in uses)
        elif draw.random() < 0.15:  # lost sales
            demands, price = (
                [self.integer(draw.choice([0, 0, most // 2]), most) for most in demands],
                draw.randint(2, 12),
            )
            self.charges += [(-price, demand) for demand in demands]
        return demands, rate

    def _alias(self, lots, stocks, setups, others):
        """One variable in two places, or a constant in a variable's place."""
        draw = self.draw
        t, u = draw.choice(self.periods), draw.choice(self.periods)
        other = draw.choice(others) if others else None
        match draw.randrange(6):
            case 0 if other:
                setups[:] = other.setups
            case 1 if other:
                lots[t] = other.lots[u]
            case 2:
                lots[t], setups[t] = lots[u], setups[u]
            case 3:
                stocks[t] = draw.choice([stocks, lots])[u]
            case 4:
                setups[t] = draw.randint(0, 1)
            case _:
                stocks[t] = draw.randint(0, 2)

    def _costs(self, least, most):
        draw = self.draw
        least -= 2 * (not self.is_open and draw.random() < 0.05)
        if draw.random() < 0.5:
            return [draw.randint(least, most)] * len(self.periods)
        return [draw.randint(least, most) for _ in self.periods]

    def _set_goal(self):
        draw = self.draw
        self.goal = draw.choice(["minimize"] * 14 + ["maximize"] * 5 + ["satisfy"])
        # Large costs with no common divisor.
        scale = draw.choice([1] * 9 + [10 ** draw.randint(2, 7)])
        sign = -1 if self.goal == "maximize" and (self.is_open or draw.random() < 0.85) else 1
        terms = [(sign * (rate * scale + draw.randrange(min(scale, 50))), term) for rate, term in self.charges]
        if self.goal != "satisfy":
            self.objective = self.sum([term for term in terms if term[0]] + [(draw.choice([0, 0, 17, -500]), 1)])
        if draw.random() < 0.08:
            setups = [setup for item in self.items for setup in item.setups if isinstance(setup, str)]
            choice = draw.choice(["indomain_min", "indomain_max"])
            self.annotation = f":: int_search({listed(setups)},input_order,{choice},complete)"
