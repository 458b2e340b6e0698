"""Tiny random bills of materials, with every solution by brute force."""

import random

from support.plant_rules import total
from support.propagator_check import listed
from support.random_plants import Plant


class Assembly(Plant):
    """Lead times of either sign, opening and safety stock, backlog, sales, varying factors and cycles."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.lines, self.constraints, self.names, self.choices = [], [], [], []
        count, self.periods = draw.choice([(2, 2), (2, 3), (2, 3), (3, 2), (3, 2), (4, 1)])
        self.items = [{"x": [self._lot(t) for t in range(self.periods)]} for _ in range(count)]
        terms = [term for number in range(count) for term in self._plan(number)]
        if draw.random() < 0.3:
            self.require_row("le", [(1, draw.choice(item[draw.choice("xi")])) for item in self.items], 3)
        self.objective = self.define_sum(terms)

    def _lot(self, period):
        lots = self.draw.choice([[0, 1, 2], [0, 1, 2], [0, 1, 3], [0, 2]] + [[0], [0], [1]] * (period == 0))
        return self.declare("{" + listed(lots)[1:-1] + "}", lambda values: lots)

    def _demand(self, links, period):
        draw = self.draw
        terms = [
            (factor + (draw.random() < 0.05), parent["x"][period + lead_time])
            for parent, lead_time, factor in links
            if 0 <= period + lead_time < self.periods
        ]
        if len(terms) == 1 and terms[0][0] == 1 and draw.random() < 0.5:
            return terms[0][1]
        if terms and draw.random() < 0.3:
            terms = [(1, self.define_sum(terms[:1])), *terms[1:]]
        if draw.random() < 0.1:
            terms.append((draw.choice([1, 1, -1]), self.declare("0..1", lambda values: [0, 1])))
        return self.define_sum(terms, draw.choice([0, 0, 1]), 0, draw.choice([3, 30, 30]))

    def _plan(self, number):
        draw, item = self.draw, self.items[number]
        parents = self.items if draw.random() < 0.1 else self.items[:number]
        links = [
            (draw.choice(parents), draw.choice([0, 0, 0, 1, 1, 2, -1]), draw.choice([1, 1, 2]))
            for _ in range(draw.choice([1, 1, 2]) if parents else 0)
        ]
        has_backlog, safety = draw.random() < (0.25 if links else 0.5), int(draw.random() < 0.15)
        opening = draw.randint(-has_backlog, 3)
        item.update(i=[], b=[], y=[], d=[self._demand(links, t) for t in range(self.periods)])
        for t, lot in enumerate(item["x"]):
            flow = [*((1, x) for x in item["x"][: t + 1]), *((-1, d) for d in item["d"][: t + 1])]

            def stock(values, flow=flow):
                return opening + total(flow, values)

            most = draw.choice([3, 30, 30])
            item["i"].append(self.define(lambda v, f=stock: max(f(v), 0) if has_backlog else f(v), safety, most))
            if has_backlog:
                item["b"].append(self.define(lambda v, f=stock: max(-f(v), 0), 0, 3))
            item["y"].append(self.declare("bool", lambda values, lot=lot: [int(values[lot] > 0)]))
            self.constraints.append(f"int_lt_reif(0,{lot},{item['y'][-1]})")
        costs = [[draw.randint(draw.choice([0, 0, -1]), most) for _ in item["x"]] for most in (3, 2, 4, 9)]
        costs[2] *= has_backlog
        terms = [term for rates, key in zip(costs, "xiby", strict=True) for term in zip(rates, item[key], strict=False)]
        cost = self.define(lambda values: total(terms, values))
        arrays = ",".join(map(listed, [*(item[key] for key in "xibyd"), *costs]))
        self.constraints.append(f"pylotsize_lot_sizing({arrays},{opening},[{cost}],1,[])")
        return [(1, cost)]
