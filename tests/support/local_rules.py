"""Tiny items under random rules on single periods and their neighbours, as FlatZinc."""

import random

from support.propagator_check import listed


class LocalRules:
    """Variables are declared period by period, so that brute force can check each rule early."""

    def __init__(self, seed, items=1):
        self.draw = draw = random.Random(seed)
        self.lines, self.constraints, self.charges, self.as_int = [], [], [], {}
        self.periods = draw.choice([2, 2, 3])
        self.lots = []
        for _ in range(items):
            self._add_item()
        if items > 1:
            for lots in zip(*self.lots, strict=True):
                self.row("le", [(1, lot) for lot in lots], draw.randint(4, 7))
        self.cost = self.declare("-999..999")
        self.row("eq", [*self.charges, (-1, self.cost)], 0)

    def text(self):
        constraints = [f"constraint {text};" for text in self.constraints]
        return "\n".join([*self.lines, *constraints, f"solve minimize {self.cost};"])

    def declare(self, domain):
        name = f"v{len(self.lines)}"
        self.lines.append(f"var {domain}: {name} :: output_var;")
        return name

    def flag(self):
        name = self.declare("bool")
        self.as_int[name] = self.declare("0..1")
        self.post("bool2int", name, self.as_int[name])
        return name

    def post(self, name, *arguments):
        texts = [listed(each) if isinstance(each, list) else str(each) for each in arguments]
        self.constraints.append(f"{name}({','.join(texts)})")

    def row(self, relation, terms, bound, *control):
        variables = [self.as_int.get(variable, variable) for _, variable in terms]
        self.post(f"int_lin_{relation}", [factor for factor, _ in terms], variables, bound, *control)

    def charge(self, *variables):
        self.charges += [(self.draw.randint(-1, 4), each) for each in variables if self.draw.random() < 0.8]

    def _add_item(self):
        draw = self.draw
        rules = draw.sample(RULES, draw.choice([1, 1, 2]))
        lots, setups, self.flags = [], [], []
        for _ in range(self.periods):
            self.setup, self.lot = self.flag(), self.declare(draw.choice(["0..5", "0..5", "0..4", "{0,2,3,5}", "1..5"]))
            self.earlier, self.flags = [*self.flags[-2:], *setups[-2:]], []
            self.before = setups[-1] if setups else None
            for rule in rules:
                rule(self)
            lots.append(self.lot)
            setups.append(self.setup)
        stocks, cost = [self.declare("0..6") for _ in lots], self.declare("0..99")
        data = [[draw.randint(0, most) for _ in lots] for most in (3, 2, 2)]
        rates = [draw.randint(0, 5) for _ in lots]
        self.post("pylotsize_lot_sizing", lots, stocks, [], setups, *data, [], rates, 1, [cost], 1, [])
        self.charges.append((1, cost))
        self.lots.append(lots)


def _carry_over(plant):
    start, carried = plant.flag(), plant.flag()
    plant.row("eq", [(1, start), (1, carried), (-1, plant.setup)], 0)
    plant.post("bool_clause", [plant.draw.choice(plant.earlier)] if plant.earlier else [], [carried])
    plant.flags.append(start)
    plant.charge(start, carried)


def _machines(plant):
    made = [plant.declare(plant.draw.choice(["0..4", "0..5", "{0,2,3,4,5}", "-1..3"])) for _ in range(2)]
    plant.row("eq", [(1, made[0]), (1, made[1]), (-1, plant.lot)], plant.draw.choice([0, 0, 0, 1, -1]))
    for each in made:
        runs = plant.flag()
        plant.row("le", [(1, each), (-plant.draw.randint(2, 5), runs)], 0)
        plant.charge(each, runs)
    if plant.draw.random() < 0.3:
        plant.row("le", [(2, made[0]), (plant.draw.choice([2, 1, -1]), made[1])], plant.draw.randint(2, 8))
    if plant.draw.random() < 0.3:
        total = plant.declare("0..15")
        plant.row("eq", [(2, made[0]), (plant.draw.choice([2, 1]), made[1]), (-1, total)], 0)
        plant.charge(total)


def _bands(plant):
    spent, is_large = plant.declare(plant.draw.choice(["0..15", "0..9"])), plant.flag()
    plant.post("int_le_reif", plant.draw.randint(1, 4), plant.lot, is_large)
    for price, literals in ((2, ([], [is_large])), (3, ([is_large], []))):
        holds = plant.flag()
        plant.row(plant.draw.choice(["eq_reif", "eq_reif", "eq_imp"]), [(1, spent), (-price, plant.lot)], 0, holds)
        plant.post("bool_clause", [holds, *literals[0]], literals[1])
    plant.charge(spent)


def _start_up(plant):
    if plant.before:
        start, spelling = plant.flag(), plant.draw.randrange(3)
        if spelling == 0:
            plant.row("le", [(1, plant.setup), (-1, plant.before), (-1, start)], 0)
        elif spelling == 1:
            plant.row("le_reif", [(1, plant.before), (-1, plant.setup)], -1, start)
        else:
            change = plant.declare("-1..1")
            plant.row("eq", [(1, plant.setup), (-1, plant.before), (-1, change)], 0)
            plant.post("int_max", change, 0, plant.as_int[start])
        plant.flags.append(start)
        plant.charge(start)


def _function(plant):
    draw, result = plant.draw, plant.declare("-2..7")
    flag, kind = plant.as_int[draw.choice([plant.setup, *plant.earlier, *plant.flags])], draw.randrange(4)
    if kind == 0:
        plant.post("int_times", plant.lot, flag, result)
    elif kind == 1:
        plant.post(draw.choice(["int_max", "int_min"]), plant.lot, draw.choice([flag, 2, 3]), result)
    elif kind == 2:
        plant.post("array_int_element", plant.lot, [draw.randint(-2, 7) for _ in range(4)], result)
    else:
        excess = plant.declare("-3..3")
        plant.row("eq", [(1, plant.lot), (-1, flag), (-1, excess)], 2)
        plant.post("int_abs", excess, result)
    plant.charge(result)


def _any_row(plant):
    draw, own = plant.draw, plant.declare(plant.draw.choice(["0..1", "0..2", "0..4"]))
    variables = draw.sample([plant.lot, plant.setup, own, *plant.earlier, *plant.flags], draw.randint(2, 3))
    terms = [(draw.choice([1, 1, -1, 2, -3]), variable) for variable in variables]
    relation, suffix = draw.choice(["le", "le", "eq", "ne"]), draw.choice(["", "_reif", "_imp"])
    plant.flags += [plant.flag()] if suffix else []
    plant.row(relation + suffix, terms, draw.randint(0, 3), *plant.flags[-1:] if suffix else ())
    plant.charge(own, *plant.flags[-1:])


def _any_clause(plant):
    flags = [plant.setup, *plant.earlier, *plant.flags]
    chosen = plant.draw.sample(flags, min(len(flags), plant.draw.randint(2, 3)))
    if len(chosen) > 1:
        cut = plant.draw.randint(0, len(chosen))
        plant.post("bool_clause", chosen[:cut], chosen[cut:])


RULES = [_carry_over, _machines, _bands, _start_up, _function, _any_row, _any_clause]
