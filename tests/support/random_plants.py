"""Tiny random plants as FlatZinc, with every kind of row that pricing finds, and their solutions by brute force."""

import random

from support.plant_rules import RULES, row, total
from support.propagator_check import listed


class Plant:
    """Each variable but the lots, the setups and the free demands is a function of those before it."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.lines, self.constraints = [], []
        self.names, self.choices = [], []
        self.periods = draw.randint(1, 3)
        self.items = []
        for _ in range(draw.choice([1, 2, 2, 3]) if self.periods < 3 else draw.randint(1, 2)):
            self._add_item()
        terms = [(draw.choice([1, 1, 1, 2, -1]), item["cost"]) for item in self.items]
        for _ in range(draw.randint(1, 3)):
            terms += draw.choice(RULES)(self) or []
        self.objective = self.define_sum(terms)
        self.goal = draw.choice(["minimize", "minimize", "maximize"])

    def declare(self, domain, choices):
        """`choices` gives the variable's possible values from the values so far."""
        name = f"v{len(self.names)}"
        self.lines.append(f"var {domain}: {name} :: output_var;")
        self.names.append(name)
        self.choices.append(choices)
        return name

    def define(self, function, low=None, high=None):
        if low is None:
            return self.declare("int", lambda values: [function(values)])
        return self.declare(f"{low}..{high}", lambda values: [v for v in [function(values)] if low <= v <= high])

    def define_sum(self, terms, constant=0, low=None, high=None):
        name = self.define(lambda values: constant + total(terms, values), low, high)
        self.constraints.append(row("eq", [*terms, (-1, name)], -constant))
        return name

    def require(self, text, holds):
        self.constraints.append(text)
        choices, name = self.choices[-1], self.names[-1]
        self.choices[-1] = lambda values: [value for value in choices(values) if holds(values | {name: value})]

    def require_row(self, relation, terms, bound):
        holds = (lambda v: total(terms, v) <= bound) if relation == "le" else (lambda v: total(terms, v) == bound)
        self.require(row(relation, terms, bound), holds)

    def _add_item(self):
        draw = self.draw
        has_backlog, parent = draw.random() < 0.3, self.items and draw.random() < 0.4 and draw.choice(self.items)
        sibling = self.items and draw.random() < 0.25 and draw.choice(self.items)
        item = {key: [] for key in ("x", "i", "b", "y", "flag", "d")}
        initial = draw.randint(-has_backlog, 1)
        for t in range(self.periods):
            self._add_period(item, t, initial, has_backlog, parent, sibling)
        costs = [[draw.randint(draw.choice([0, 0, -1]), most) for _ in range(self.periods)] for most in (3, 2, 4, 9)]
        terms = [term for rates, key in zip(costs, "xiby", strict=True) for term in zip(rates, item[key], strict=False)]
        item["cost"] = self.define(lambda values: total(terms, values))
        costs[2] *= has_backlog
        arrays = [listed(item[key]) for key in ("x", "i", "b", "flag", "d")] + [listed(rates) for rates in costs]
        self.constraints.append(f"pylotsize_lot_sizing({','.join(arrays)},{initial},[{item['cost']}],1,[])")
        self.items.append(item)

    def _add_period(self, item, t, initial, has_backlog, parent, sibling):
        draw = self.draw
        flag = sibling["flag"][t] if sibling else self.declare("bool", lambda values: [0, 1])
        setup = self.define(lambda values: values[flag], 0, 1)
        self.constraints.append(f"bool2int({flag},{setup})")
        lots = draw.choice([[0, 1, 2, 3], [0, 2, 3], [0, 2, 4], [0, 1, 2]])
        lot = self.declare("{" + listed(lots)[1:-1] + "}", lambda values: lots if values[flag] else [0])
        if parent:
            demand = parent["x"][t] if draw.random() < 0.5 else self.define_sum([(1, parent["x"][t])], 1)
        else:
            least = draw.randint(0, 2)
            demands = range(least, least + 1 + (draw.random() < 0.15))
            demand = self.declare(f"{least}..{demands[-1]}", lambda values: demands)
        change = [(1, lot), (-1, demand), *((1, i) for i in item["i"][-1:]), *((-1, b) for b in item["b"][-1:])]

        def stock(values):
            return total(change, values) + (0 if t else initial)

        item["i"].append(self.define(lambda v: max(stock(v), 0) if has_backlog else stock(v), 0, 3))
        if has_backlog:
            item["b"].append(self.define(lambda values: max(-stock(values), 0), 0, 2))
        for key, name in (("x", lot), ("y", setup), ("flag", flag), ("d", demand)):
            item[key].append(name)

    def text(self, goal):
        return "\n".join([*self.lines, *(f"constraint {text};" for text in self.constraints), f"solve {goal};"])

    def solutions(self):
        partial = [{}]
        for name, choices in zip(self.names, self.choices, strict=True):
            partial = [values | {name: value} for values in partial for value in choices(values)]
        return [tuple(values.values()) for values in partial]
