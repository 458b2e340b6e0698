"""Random plants whose side rules are all rows, as FlatZinc. Brute force solves the tiny ones, and HiGHS the others."""

import random

import highspy
import numpy as np

from support.plant_rules import row, total
from support.propagator_check import listed

FEATURES = (
    *("backlog", "safety_stock", "opening", "variable_demand", "start_ups", "carry_over", "batches", "least_lots"),
    *("spacing", "trucks", "overtime", "component", "shared_setups", "unbounded"),
)


class LinearPlant:
    """Variables are numbered in the order of their declarations, and the cost is the last and the only one printed.

    A demand is `size` at most. With a `scale`, every quantity is a multiple of it. `room` scales capacities.
    """

    unit_times = (1, 1, 2)
    batch = 2

    def __init__(self, seed, items, periods, features=None, size=2, scale=1, cost_scale=1, room=1.0):
        self.draw = draw = random.Random(seed)
        self.features = set(draw.sample(FEATURES, draw.randint(1, 4)) if features is None else features)
        self.periods, self.size, self.scale, self.cost_scale = periods, size, scale, cost_scale
        self.lines, self.constraints, self.bounds, self.values, self.rows = [], [], [], [], []
        self.charges, self.items, self.setups, self.by_period = [], [], [], [[] for _ in range(periods)]
        self._loads, self._carried = [[] for _ in range(periods)], [[] for _ in range(periods)]
        for _ in range(items):
            self._add_item()
        for period in range(periods):
            self._add_machine(period, room)
        self.cost = self._define(self.charges)

    def text(self, annotation=""):
        lines = [*self.lines[:-1], self.lines[-1].replace(";", " :: output_var;")]
        constraints = [f"constraint {text};" for text in self.constraints]
        return "\n".join([*lines, *constraints, f"solve {annotation} minimize v{self.cost};"])

    def solutions(self, limit=np.inf):
        """A row for each variable, and a column for each solution. None if it passes `limit` columns on the way."""
        table = np.zeros((0, 1), dtype=np.int64)
        for variable, (values, (low, high)) in enumerate(zip(self.values, self.bounds, strict=True)):
            if callable(values):
                table = np.vstack([table, values(table)])
            else:
                table = np.vstack([np.repeat(table, len(values), axis=1), np.tile(values, table.shape[1])])
            holds = (low <= table[-1]) & (table[-1] <= high)
            for terms, least, most in self.rows:
                if max(each for _, each in terms) == variable:
                    holds &= (least <= total(terms, table)) & (total(terms, table) <= most)
            table = table[:, holds]
            if table.shape[1] > limit:
                return None
        return table

    def optimum_by_highs(self):
        """None if there is no plan. Stock and backlog both cost something, so an optimum never has both."""
        highs = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
            highs.setOptionValue(option, value)
        for variable, (low, high) in enumerate(self.bounds):
            highs.addCol(variable == self.cost, low, high, 0, [], [])
            highs.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
        for terms, least, most in self.rows:
            factors = {variable: sum(f for f, each in terms if each == variable) for _, variable in terms}
            highs.addRow(least, most, len(factors), [*factors], [*factors.values()])
        assert highs.run() != highspy.HighsStatus.kError
        is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return round(highs.getInfo().objective_function_value) if is_optimal else None

    def _has(self, feature):
        return feature in self.features and self.draw.random() < 0.85

    def _declare(self, domain, low, high, values):
        self.lines.append(f"var {domain}: v{len(self.lines)};")
        self.bounds.append((low, high))
        self.values.append(values)
        return len(self.lines) - 1

    def _flag(self):
        return self._declare("bool", 0, 1, [0, 1])

    def _amount(self, low, high, scale):
        values = range(low * scale, high * scale + 1, scale)
        domain = f"{low}..{high}" if scale == 1 else "{" + listed(values)[1:-1] + "}"
        return self._declare(domain, values[0], values[-1], values)

    def _define(self, terms, is_posted=True):
        variable = self._declare("int", -np.inf, np.inf, lambda table: total(terms, table))
        self._require([*terms, (-1, variable)], 0, "eq", is_posted)
        return variable

    def _require(self, terms, bound, relation="le", is_posted=True):
        self.rows.append((terms, bound if relation == "eq" else -np.inf, bound))
        if is_posted:
            self.constraints.append(row(relation, [(factor, f"v{variable}") for factor, variable in terms], bound))

    def _rate(self, low, high, scale=1):
        return self.draw.randint(low, high) * scale * self.cost_scale

    def _add_item(self):
        draw, size, scale = self.draw, self.size, self.scale
        has = {feature for feature in FEATURES if self._has(feature)}
        has -= {"safety_stock"} if "backlog" in has else set()
        has -= set() if self.items else {"component", "shared_setups"}
        opening = draw.randint(-size * ("backlog" in has), 2 * size) * scale * ("opening" in has)
        item = {key: [] for key in "xibyd"}
        for period in range(self.periods):
            first = len(self.lines)
            self._add_period(item, period, has, 0 if period else opening)
            self.by_period[period] += range(first, len(self.lines))
        ranges = {"x": (0, 1), "i": (1, 2), "b": (2, 5), "y": (2 * size, 8 * size)}
        rates = [[self._rate(*ranges[key], scale if key == "y" else 1) for _ in item[key]] for key in "xiby"]
        terms = [term for own, key in zip(rates, "xiby", strict=True) for term in zip(own, item[key], strict=True)]
        cost = self._define(terms, is_posted=False)
        arrays = [listed(f"v{variable}" for variable in item[key]) for key in "xibyd"] + [*map(listed, rates)]
        self.constraints.append(f"pylotsize_lot_sizing({','.join(arrays)},{opening},[v{cost}],1,[])")
        self.charges.append((1, cost))
        self.items.append(item)

    def _add_period(self, item, period, has, opening):
        draw, size, scale = self.draw, self.size, self.scale
        setup = self.items[-1]["y"][period] if "shared_setups" in has else self._flag()
        lot = self._amount(0, draw.randint(size + 1, 3 * size), scale)
        self._require([(1, lot), (-self.bounds[lot][1], setup)], 0, is_posted="unbounded" in has and scale == 1)
        if "unbounded" in has and scale == 1:
            self.lines[lot] = f"var int: v{lot};"
        least = draw.randint(0, size)
        spread = "variable_demand" in has and draw.random() < 0.5
        demand = self.items[-1]["x"][period] if "component" in has else self._amount(least, least + spread, scale)
        self.charges += [(-self._rate(0, 4), demand)] if spread else []
        change = [(1, lot), (-1, demand), *((1, i) for i in item["i"][-1:]), *((-1, b) for b in item["b"][-1:])]
        stocks = []
        for sign, key in ((1, "i"), (-1, "b"))[: 1 + ("backlog" in has)]:
            low = draw.randint(0, (size + 1) // 2) * scale * ("safety_stock" in has)
            high = 0 if key == "b" and period == self.periods - 1 else 3 * size * scale
            is_open = "unbounded" in has and high > low == 0
            item[key].append(
                self._declare(
                    *(("int", 0, np.inf) if is_open else (f"{low}..{high}", low, high)),
                    lambda table, sign=sign: np.maximum(0, sign * (total(change, table) + opening)),
                )
            )
            stocks.append((-sign, item[key][-1]))
        self._require(change + stocks, -opening, "eq", is_posted=False)
        timed = self._add_rules(item, period, has, lot, setup)
        self._loads[period] += [(draw.choice(self.unit_times), lot), (draw.randint(0, (size + 1) // 2) * scale, timed)]
        self.setups.append(setup)
        for key, variable in zip("xyd", (lot, setup, demand), strict=True):
            item[key].append(variable)

    def _add_rules(self, item, period, has, lot, setup):
        """Returns the flag that takes the setup time."""
        size, scale, timed = self.size, self.scale, setup
        if "batches" in has:
            self._require([(1, lot), (-self.batch * scale, self._amount(0, 2 * size, 1))], 0, "eq")
        if "least_lots" in has:
            self._require([(-1, lot), (size * scale, setup)], 0)
        if "spacing" in has and period > 1:
            self._require([(1, each) for each in (*item["y"][-2:], setup)], 2)
        if period and has & {"start_ups", "carry_over"}:
            timed, before = self._flag(), item["y"][-1]
            self.charges.append((self._rate(4 * size, 12 * size, scale), timed))
            if "carry_over" in has:
                self._carried[period].append(carried := self._flag())
                self._require([(1, timed), (1, carried), (-1, setup)], 0, "eq")
                self._require([(1, carried), (-1, before)], 0)
            else:
                self._require([(1, setup), (-1, before), (-1, timed)], 0)
        return timed

    def _add_machine(self, period, room):
        draw, count = self.draw, len(self.items)
        load = [term for term in self._loads[period] if term[0]]
        capacity = round(room * draw.uniform(1.3, 1.9) * self.size * count + self.size * (period == 0)) * self.scale
        if len(self._carried[period]) > 1:
            self._require([(1, carried) for carried in self._carried[period]], 1)
        for feature, step, most in (("trucks", capacity // 2 + self.scale, 2), ("overtime", self.scale, self.size)):
            if self._has(feature):
                extra = self._amount(0, most, 1)
                load.append((-step, extra))
                self.charges.append((self._rate(1, 3, step), extra))
                capacity = 0 if feature == "trucks" else capacity - step * most // 2
                break
        self._require(load, capacity)
