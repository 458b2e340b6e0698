"""Textbook MILPs and random ones, as FlatZinc and for HiGHS."""

import itertools
from random import Random

import highspy


class Milp:
    """It minimises. A bound of None is missing."""

    def __init__(self, seed):
        self.draw = Random(seed)
        self.bounds, self.costs, self.rows = [], [], []

    def var(self, low, high, cost=0):
        self.bounds.append((low, high))
        self.costs.append(cost)
        return len(self.bounds) - 1

    def row(self, terms, relation, bound):
        """`terms` maps variables to coefficients, and `relation` is one of <=, = and >=."""
        sign = -1 if relation == ">=" else 1
        self.rows.append(({v: sign * factor for v, factor in terms.items()}, relation == "=", sign * bound))

    def text(self, goal="minimize cost", annotation=""):
        def linear(terms, is_equation, bound):
            names = [v if isinstance(v, str) else f"x{v}" for v in terms]
            return (
                f"constraint int_lin_{'eq' if is_equation else 'le'}({[*terms.values()]},[{','.join(names)}],{bound});"
            )

        variables, rows = [], [linear(*row) for row in self.rows]
        for v, (low, high) in enumerate(self.bounds):
            variables.append(f"var {'int' if None in (low, high) else f'{low}..{high}'}: x{v} :: output_var;")
            if None in (low, high):
                rows += [
                    linear({v: sign}, False, sign * end) for sign, end in ((-1, low), (1, high)) if end is not None
                ]
        sign = 1 if goal.startswith("max") else -1
        rows.append(linear({v: cost for v, cost in enumerate(self.costs) if cost} | {"cost": sign}, True, 0))
        return "\n".join([*variables, "var int: cost :: output_var;", *rows, f"solve {annotation} {goal};\n"])

    def holds(self, values):
        sums = ((sum(f * values[v] for v, f in terms.items()), *rest) for terms, *rest in self.rows)
        return all(total == bound if is_equation else total <= bound for total, is_equation, bound in sums)

    def cost(self, values):
        return sum(cost * value for cost, value in zip(self.costs, values, strict=False))

    def solutions(self):
        return [*filter(self.holds, itertools.product(*(range(low, high + 1) for low, high in self.bounds)))]

    def by_highs(self, seconds=60.0):
        """The status's name, the cost and the bound."""
        highs, far = highspy.Highs(), highspy.kHighsInf
        for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "time_limit": seconds}.items():
            highs.setOptionValue(name, value)
        for v, ((low, high), cost) in enumerate(zip(self.bounds, self.costs, strict=True)):
            highs.addCol(cost, -far if low is None else low, far if high is None else high, 0, [], [])
            highs.changeColIntegrality(v, highspy.HighsVarType.kInteger)
        for terms, is_equation, bound in self.rows:
            highs.addRow(bound if is_equation else -far, bound, len(terms), [*terms], [*terms.values()])
        highs.run()
        values = [round(value) for value in highs.getSolution().col_value]
        return highs.getModelStatus().name, self.cost(values), highs.getInfo().mip_dual_bound


def facility_location(seed, size):
    """With capacities. Demand may be split."""
    milp = Milp(seed)
    draw = milp.draw
    sites, customers = ([complex(draw.random(), draw.random()) for _ in range(n)] for n in (size, 3 * size))
    demands = [draw.randint(5, 35) for _ in customers]
    flows = [[milp.var(0, None, round(20 * abs(site - other))) for other in customers] for site in sites]
    for own in flows:
        is_open = milp.var(0, 1, draw.randint(300, 900))
        milp.row(dict.fromkeys(own, 1) | {is_open: -draw.randint(100, 300)}, "<=", 0)
    for column, demand in zip(zip(*flows, strict=True), demands, strict=True):
        milp.row(dict.fromkeys(column, 1), "=", demand)
    return milp


def fixed_charge_flow(seed, size):
    """With a careless big M."""
    milp = Milp(seed)
    draw, balances = milp.draw, [{} for _ in range(size)]
    for tail in range(size):
        for head in {(tail + 1) % size, *draw.sample(range(size), 3)} - {tail}:
            flow = milp.var(0, None, draw.randint(1, 6))
            milp.row({flow: 1, milp.var(0, 1, draw.randint(100, 400)): -100000}, "<=", 0)
            balances[tail][flow], balances[head][flow] = -1, 1
    demands = [draw.choice([0, draw.randint(5, 60)]) for _ in range(size - 1)]
    for terms, demand in zip(balances, [-sum(demands), *demands], strict=True):
        milp.row(terms, "=", demand)
    return milp


def set_cover(seed, size):
    milp = Milp(seed)
    sets = [milp.var(0, 1, milp.draw.randint(1, 100)) for _ in range(20 * size)]
    for _ in range(10 * size):
        milp.row(dict.fromkeys(milp.draw.sample(sets, max(4, size)), 1), ">=", 1)
    return milp


def multi_knapsack(seed, size):
    milp = Milp(seed)
    weights = [[milp.draw.randint(1, 1000) for _ in range(2 * size)] for _ in range(5)]
    for own in zip(*weights, strict=True):
        milp.var(0, 1, -sum(own) // 5 - milp.draw.randint(1, 500))
    for own in weights:
        milp.row(dict(enumerate(own)), "<=", sum(own) // 2)
    return milp


def generalised_assignment(seed, size):
    milp = Milp(seed)
    draw, agents = milp.draw, max(2, size // 3)
    takes = [[milp.var(0, 1, draw.randint(10, 50)) for _ in range(3 * size)] for _ in range(agents)]
    for own in takes:
        weights = {v: draw.randint(5, 25) for v in own}
        milp.row(weights, "<=", sum(weights.values()) * 4 // (5 * agents))
    for column in zip(*takes, strict=True):
        milp.row(dict.fromkeys(column, 1), "=", 1)
    return milp


def transport(seed, size):
    """Amounts run into millions, and have no upper bounds."""
    milp = Milp(seed)
    draw = milp.draw
    flows = [[milp.var(0, None, draw.randint(10, 999)) for _ in range(size)] for _ in range(size)]
    for own in flows:
        milp.row(dict.fromkeys(own, 1), "<=", draw.randint(4 * 10**6, 8 * 10**6))
    for column in zip(*flows, strict=True):
        milp.row(dict.fromkeys(column, 1), ">=", draw.randint(10**6, 6 * 10**6))
    return milp


def blending(seed, size):
    milp = Milp(seed)
    draw = milp.draw
    amounts = [milp.var(0, 10**9, draw.randint(20, 90)) for _ in range(size)]
    for _ in range(max(2, size // 5)):
        milp.row({v: draw.randint(0, 40) for v in amounts}, ">=", draw.randint(10**6, 2 * 10**6))
    return milp


def regression(seed, size):
    """Least absolute errors. Only the cost and the rows together bound the coefficients."""
    milp = Milp(seed)
    draw = milp.draw
    truth = {milp.var(None, None): draw.uniform(-50, 50) for _ in range(max(2, size // 4))}
    for _ in range(2 * size):
        point, error = {v: draw.randint(-9, 9) or 1 for v in truth}, milp.var(0, None, 1)
        seen = round(sum(point[v] * truth[v] for v in truth) + draw.gauss(0, 20))
        milp.row(point | {error: -1}, "<=", seen)
        milp.row(point | {error: 1}, ">=", seen)
    return milp


def job_shop(seed, size):
    """With big Ms, so that its LP is weak."""
    milp = Milp(seed)
    draw, count = milp.draw, max(2, size // 3)
    horizon, tasks = 20 * count * count, [[] for _ in range(count)]
    end = milp.var(0, horizon, 1)
    for _ in range(count):
        starts = [milp.var(0, horizon) for _ in range(count)]
        for start, after, machine in zip(starts, [*starts[1:], end], draw.sample(tasks, count), strict=True):
            machine.append((start, draw.randint(1, 20)))
            milp.row({after: 1, start: -1}, ">=", machine[-1][1])
    for (one, first), (other, second) in (pair for own in tasks for pair in itertools.combinations(own, 2)):
        goes_first = milp.var(0, 1)
        milp.row({one: 1, other: -1, goes_first: horizon}, "<=", horizon - first)
        milp.row({other: 1, one: -1, goes_first: -horizon}, "<=", -second)
    return milp


TEXTBOOK = [
    facility_location,
    fixed_charge_flow,
    set_cover,
    multi_knapsack,
    generalised_assignment,
    transport,
    blending,
    regression,
    job_shop,
]
