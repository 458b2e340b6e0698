"""Random tiny plants in plain rows, in many spellings, with all their solutions. Some have a slip in a row."""

import operator
import random

from support.plant_rules import row
from support.propagator_check import listed

STOCKS = ["plain", "safety", "both", "max", "bounds", "sign", "sums", "named sums", "late sums", "made", "spoilt"]
NEGATIVE = ["max", "bounds", "sign"]
SWITCHES = [
    "big-M",
    "hours",
    "implied",
    "half",
    "exact",
    "idle",
    "product",
    "shared",
    "two flags",
    "if",
    "parts",
    "whole",
]
FLOWS = ["none", "none", "sales", "lost", "bought", "parent", "batch", "return"]


class PlainPlant:
    def __init__(self, seed, periods=3, count=None, stock=None, switch=None, flow=None, slips=True, room=0):
        """`room` widens the quantities, beyond what brute force can list."""
        draw = self.draw = random.Random(seed)
        self.periods, self._room, self._slip = periods, room, draw.choice([0, 0, 0.1]) * slips
        self.domains, self._declarations, self._checks = {}, [], {}
        self.constraints, self.costs, self.lots, self._shared = [], [], [], {}
        for _ in range(count or draw.choice([1, 1, 2])):
            self._item(stock or draw.choice(STOCKS), switch or draw.choice(SWITCHES), flow or draw.choice(FLOWS))
        for lots in zip(*self.lots, strict=True) if len(self.lots) > 1 or draw.random() < 0.3 else ():
            self._row("le", [(1, lot) for lot in lots], 1 + len(self.lots) + self._room, may_slip=False)

    def text(self, goal):
        """`goal` is satisfy, minimize or maximize. The cost is printed under the name `total`."""
        half, sign = len(self.costs) // 2, -1 if goal == "maximize" else 1
        sums = [
            row("eq", [*self.costs[:half], (-1, "part")], 0),
            row("eq", [*self.costs[half:], (1, "part"), (-sign, "total")], 0),
        ]
        declarations = [*self._declarations, "var int: part;", "var int: total :: output_var;"]
        constraints = [f"constraint {each};" for each in self.constraints + sums]
        self.draw.shuffle(declarations)
        self.draw.shuffle(constraints)
        self.order = [each.split(": ")[1].strip(" :;") for each in declarations]
        return "\n".join([*declarations, *constraints, f"solve {goal}{' total' * (goal != 'satisfy')};"])

    def solutions(self):
        names, values, half = list(self.domains), {}, len(self.costs) // 2

        def extend(place):
            if place == len(names):
                parts = [rate * values[name] for rate, name in self.costs]
                yield {**values, "part": sum(parts[:half]), "total": sum(parts)}
                return
            for value in self.domains[names[place]]:
                values[names[place]] = value
                if all(check(values) for check in self._checks[names[place]]):
                    yield from extend(place + 1)

        return extend(0)

    def _variable(self, low, high, kind=None):
        name = f"v{len(self.domains)}"
        self.domains[name], self._checks[name] = range(low, high + 1), []
        self._declarations.append(f"var {kind or f'{low}..{high}'}: {name} :: output_var;")
        return name

    def _flag(self):
        """As a Boolean and as a number."""
        boolean, number = self._variable(0, 1, "bool"), self._variable(0, 1)
        self._post(f"bool2int({boolean},{number})", operator.eq, boolean, number)
        return boolean, number

    def _post(self, text, holds, *names):
        self.constraints.append(text)
        last = max(names, key=lambda name: int(name[1:]))
        self._checks[last].append(lambda values: holds(*map(values.get, names)))

    def _row(self, relation, terms, bound, may_slip=True):
        draw, terms = self.draw, list(terms)
        if may_slip and draw.random() < self._slip:
            place = draw.randrange(len(terms))
            factor, name = terms[place]
            terms[place] = draw.choice([(-factor, name), (2 * factor, name), (factor, draw.choice([*self.domains]))])
            relation, bound = draw.choice([relation, "le"]), bound + draw.randint(0, 1)
        draw.shuffle(terms)
        sides = [(relation, draw.choice([1, 1, 3]) * (draw.choice([1, -1]) if relation == "eq" else 1))]
        for side, scale in [("le", 2), ("le", -1)] if relation == "eq" and draw.random() < 0.2 else sides:
            self._add_row(side, [(scale * factor, name) for factor, name in terms], scale * bound)

    def _add_row(self, relation, terms, bound):
        factors, names = zip(*terms, strict=True)
        compare = getattr(operator, relation)
        self._post(
            row(relation, terms, bound), lambda *own: compare(sum(map(operator.mul, factors, own)), bound), *names
        )

    def _compared(self, name, relation, value, is_half=False):
        boolean = self._variable(0, 1, "bool")
        self._compare(name, relation, value, boolean, is_half)
        return boolean

    def _compare(self, name, relation, value, boolean, is_half=False):
        compare, tie = getattr(operator, relation), operator.ge if is_half else operator.eq
        text = f"int_{relation}_{'imp' if is_half else 'reif'}({name},{value},{boolean})"
        self._post(text, lambda own, truth: tie(compare(own, value), truth), name, boolean)

    def _clause(self, true, false):
        wanted = [1] * len(true) + [0] * len(false)
        text = f"bool_clause({listed(true)},{listed(false)})"
        self._post(text, lambda *own: any(map(operator.eq, own, wanted)), *true, *false)

    def _lot(self, switch, period):
        draw = self.draw
        if switch == "parts":
            parts = [self._lot("big-M", period), self._lot("exact", period)]
            lot = self._variable(0, 2 + self._room)
            self._row("eq", [(1, lot), *((-1, part) for part in parts)], 0)
            return lot
        lot = self._variable(0, 1 if switch == "whole" else 2 + self._room)
        if switch == "whole":
            self.costs.append((draw.randint(1, 6), lot))
            return lot
        if switch == "shared" and period not in self._shared:
            self._shared[period] = self._flag()
        boolean, flag = self._shared[period] if switch == "shared" else self._flag()
        self.costs += [(draw.randint(0, 2), lot), (draw.randint(1, 6) * (-1 if switch == "idle" else 1), flag)]
        if switch in ("big-M", "shared"):
            self._row("le", [(1, lot), (-draw.choice([2, 1000]), flag)], 0)
        elif switch == "hours":
            self._row("le", [(2, lot), (1, flag), (-draw.randint(4, 6) - self._room, flag)], draw.randint(0, 1))
        elif switch in ("implied", "half"):
            self._clause([boolean, self._compared(lot, "le", 0, switch == "half")], [])
        elif switch == "product":
            self._post(f"int_times({lot},{flag},{lot})", lambda own, on: own * on == own, lot, flag)
        elif switch == "two flags":
            other = self._variable(0, 1)
            self._row("le", [(1, flag), (1, other)], 1)
            self._row("le", [(1, lot), (-2, flag), (-2, other)], 0)
            self.costs.append((draw.randint(1, 6), other))
        else:
            self._compare(lot, "eq" if switch == "idle" else "ne", 0, boolean)
        if switch == "if":
            idle, cost = self._compared(lot, "eq", 0), self._variable(0, 4)
            self._clause([self._compared(cost, "eq", 0)], [idle])
            self._clause([self._compared(cost, "eq", draw.randint(2, 4)), idle], [])
            self.costs.append((1, cost))
        return lot

    def _flows(self, flow, lot, period):
        """What a period adds to the stock, and the constant that it takes."""
        demand = self.draw.choice([0, 1, 1, 2]) or int(period == 1)
        if flow in ("sales", "lost", "bought"):
            other = self._variable(0, 1)
            self.costs.append((self.draw.randint(2, 6) * (-1 if flow == "sales" else 1), other))
            return [(1, lot), (-1 if flow == "sales" else 1, other)], {"sales": 0, "lost": 1}.get(flow, demand)
        if flow == "parent" and len(self.lots) > 1 and period + self._lead < self.periods:
            return [(1, lot), (-1, self.lots[-2][period + self._lead])], 0
        return [(1 + (flow == "batch"), lot)], -1 if flow == "return" and period == 2 else demand

    def _item(self, stock, switch, flow):
        draw, is_summed = self.draw, "sums" in stock
        self.lots.append([])
        self._lead, floor = draw.randint(0, 1), int(stock == "safety")
        before, so_far = [], -draw.choice([0, 0, 1, 2]) - floor
        if not is_summed and draw.random() < 0.2:
            before = [(1, self._variable(0, 1))]
        made = 0
        for period in range(self.periods):
            self.lots[-1].append(self._lot(switch, period))
            flows, demand = self._flows(flow, self.lots[-1][-1], period)
            terms, so_far = before + flows, so_far + demand
            if stock == "made":
                made, so_far = made + so_far, 0
            net = self._stock(stock, max(floor, made), terms, so_far, period == self.periods - 1)
            before, so_far = (terms, so_far) if is_summed else (net, 0)

    def _stock(self, stock, floor, terms, demand, is_last):
        """Tie the period's stock to `terms - demand`, and return it."""
        draw, negated = self.draw, [(-factor, name) for factor, name in terms]
        if stock == "sums":
            self._row("le", negated, -demand)
            self.costs += terms
            return []
        most = floor + (0 if is_last and draw.random() < 0.3 else draw.randint(1, 3) + self._room)
        net = [(1, self._variable(-2 if stock in NEGATIVE else floor, most))]
        if stock in ("both", "late sums"):
            net.append((-1, self._variable(0, draw.randint(0, 2) + self._room)))
        if stock == "late sums":
            self._row("le", [*terms, (-1, net[0][1])], demand)
            self._row("le", [*negated, net[1]], -demand)
        else:
            self._row("le" if stock == "spoilt" else "eq", negated + net, -demand)
        charged = self._parts(stock, net[0][1]) if stock in NEGATIVE else [name for _, name in net]
        # A negative rate rewards holding stock and backlog at once.
        self.costs += [(draw.choice([-1, 1, 1, 1, 2, 2, 3]), name) for name in charged]
        return net

    def _cost_by_sign(self, net):
        is_low, cost = self._compared(net, "le", self.draw.choice([-1, 0, 0, 1])), self._variable(0, 4 + 2 * self._room)
        for rate, is_low_case in ((self.draw.randint(0, 1), False), (-self.draw.randint(0, 2), True)):
            holds = self._variable(0, 1, "bool")
            text = f"int_lin_eq_reif([{rate},-1],[{net},{cost}],0,{holds})"
            self._post(text, lambda own, paid, truth, rate=rate: (rate * own == paid) == truth, net, cost, holds)
            self._clause(*(([holds], [is_low]) if is_low_case else ([holds, is_low], [])))
        return cost

    def _parts(self, stock, net):
        if stock == "sign":
            return [self._cost_by_sign(net)]
        parts = []
        for sign in (1, -1):
            if stock == "bounds":
                parts.append(self._variable(0, 2))
                self._row("le", [(sign * self.draw.choice([1, 1, 2]), net), (-1, parts[-1])], 0)
                continue
            signed = self._variable(-3, 3)
            self._row("eq", [(sign, net), (-1, signed)], 0)
            name, holds = self.draw.choice([("max", max), ("max", max), ("min", min), ("abs", lambda a, _: abs(a))])
            parts.append(self._variable(-2, 3))
            text = f"int_{name}({signed},{'0,' * (name != 'abs')}{parts[-1]})"
            self._post(text, lambda own, result, holds=holds: holds(own, 0) == result, signed, parts[-1])
        return parts
