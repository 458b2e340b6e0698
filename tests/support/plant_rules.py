"""The rules that a random plant draws from. Each may return terms for the objective."""

import itertools
import operator

from support.propagator_check import listed


def total(terms, values):
    return sum(coefficient * values[name] for coefficient, name in terms)


def row(relation, terms, bound):
    return f"int_lin_{relation}({listed(c for c, _ in terms)},{listed(name for _, name in terms)},{bound})"


def _load(plant, t):
    return [(plant.draw.randint(key == "x", 2), item[key][t]) for item in plant.items for key in "xy"]


def _capacity(plant):
    for t in range(plant.periods):
        plant.require_row("le", _load(plant, t), plant.draw.randint(3, 5 + 2 * len(plant.items)))


def _overtime(plant):
    excess = plant.define_sum(_load(plant, plant.draw.randrange(plant.periods)), -3)
    overtime = plant.define(lambda values: max(values[excess], 0), 0, 9)
    plant.constraints.append(f"int_max({excess},0,{overtime})")
    return [(plant.draw.randint(1, 6), overtime)]


def _any_row(plant):
    names = [name for item in plant.items for key in "xibyd" for name in item[key]] + [plant.items[0]["cost"]]
    terms = [(plant.draw.choice([-2, -1, 1, 2, 3]), name) for name in plant.draw.sample(names, 3)]
    plant.require_row(plant.draw.choice(["le", "le", "eq"]), terms, plant.draw.randint(0, 5))


def _budget(plant):
    key = plant.draw.choice("iy")
    plant.define_sum([(1, name) for item in plant.items for name in item[key]], 0, 1, plant.draw.randint(2, 5))


def _ramp(plant):
    for before, after in itertools.pairwise(plant.items[0]["x"]):
        step = plant.define_sum([(1, after), (-1, before)])
        size = plant.define(lambda values, step=step: abs(values[step]), 0, 2)
        plant.constraints.append(f"int_abs({step},{size})")


def _family_setup(plant):
    family = plant.declare("bool", lambda values: [0, 1])
    for item in plant.items:
        flag = item["flag"][-1]
        plant.require(f"bool_clause([{family}],[{flag}])", lambda values, flag=flag: values[family] >= values[flag])
    return [(plant.draw.randint(1, 9), family)]


def _trucks(plant):
    trucks = plant.declare("0..3", lambda values: range(4))
    plant.require_row("le", [*((1, item["x"][0]) for item in plant.items), (-2, trucks)], 0)
    return [(plant.draw.randint(0, 4), trucks)]


def _one_lot_with_extra(plant):
    draw = plant.draw
    item, t = draw.choice(plant.items), draw.randrange(plant.periods)
    low = draw.randint(-1, 0)
    extra = plant.declare(f"{low}..2", lambda values: range(low, 3))
    sign = draw.choice([1, 1, -1])
    terms = [(sign * draw.randint(1, 2), item["x"][t]), (-sign, extra), (draw.choice([0, 0, -1, 1]), item["y"][t])]
    if draw.random() < 0.6:
        plant.require_row("le", terms, draw.randint(0, 2))
    else:
        plant.define_sum(terms, 0, draw.randint(-2, 0), draw.randint(0, 2))
    return [(sign * draw.randint(1, 6), extra)]


def _condition(plant):
    """The flag of a setup, or of a comparison."""
    draw = plant.draw
    item, t = draw.choice(plant.items), draw.randrange(plant.periods)
    if draw.random() < 0.3:
        return item["flag"][t]
    terms, bound = draw.choice([[(1, item["x"][t])], [(-1, item["i"][t])], _load(plant, t)]), draw.randint(-1, 3)
    relation = draw.choice(["le", "le", "eq", "ne"])
    return _reified(plant, relation, terms, bound)


def _reified(plant, relation, terms, bound):
    compare = getattr(operator, relation)
    flag = plant.declare("bool", lambda values: [int(compare(total(terms, values), bound))])
    plant.constraints.append(row(f"{relation}_reif", terms, f"{bound},{flag}"))
    return flag


def _as_int(plant, flag):
    number = plant.define(lambda values: values[flag], 0, 1)
    plant.constraints.append(f"bool2int({flag},{number})")
    return number


def _charge_or_limit(plant, amount):
    if plant.draw.random() < 0.7:
        return [(plant.draw.choice([-3, -1, 2, 5]), amount)]
    plant.require_row("le", [(1, amount), (1, plant.items[0]["x"][0])], plant.draw.randint(1, 5))
    return []


def _if_then_else(plant):
    draw, flag = plant.draw, _condition(plant)
    load = _load(plant, draw.randrange(plant.periods))
    sides = [(draw.choice([[], load[:1], load]), draw.randint(-2, 3)) for _ in "01"]
    result = plant.define(lambda v: total(sides[v[flag]][0], v) + sides[v[flag]][1], *draw.choice([(None,), (-2, 20)]))
    for truth, (terms, constant) in enumerate(sides):
        holds = _reified(plant, "eq", [*terms, (-1, result)], -constant)
        plant.constraints.append(f"bool_clause([{holds}],[{flag}])" if truth else f"bool_clause([{holds},{flag}],[])")
    return _charge_or_limit(plant, result)


def _implication(plant):
    first, second = _condition(plant), _condition(plant)
    plant.require(f"bool_clause([{second}],[{first}])", lambda values: values[second] >= values[first])


def _start_up(plant):
    first, second = _condition(plant), _condition(plant)
    absent = plant.declare("bool", lambda values: [1 - values[second]])
    both = plant.declare("bool", lambda values: [values[first] & values[absent]])
    plant.constraints += [f"bool_not({second},{absent})", f"array_bool_and([{first},{absent}],{both})"]
    return _charge_or_limit(plant, _as_int(plant, both))


def _product(plant):
    flag = _as_int(plant, _condition(plant))
    amount = plant.define_sum(_load(plant, plant.draw.randrange(plant.periods))[:1], plant.draw.randint(-2, 2), -2, 9)
    product = plant.define(lambda values: values[flag] * values[amount], -2, 9)
    plant.constraints.append(f"int_times({flag},{amount},{product})")
    return _charge_or_limit(plant, product)


def _quotient(plant):
    offset, divisor = plant.draw.randint(-4, 2), plant.draw.randint(2, 3)
    amount = plant.define_sum(_load(plant, 0), offset, offset, 30)
    quotient = plant.define(lambda values: int(values[amount] / divisor), -9, 30)
    plant.constraints.append(f"int_div({amount},{divisor},{quotient})")
    return _charge_or_limit(plant, quotient)


def _tariff(plant):
    table = [plant.draw.randint(-2, 6) for _ in range(5)]
    index = plant.define_sum([(1, plant.draw.choice(plant.items)["x"][-1])], 1, 1, 5)
    rate = plant.define(lambda values: table[values[index] - 1], -2, 6)
    plant.constraints.append(f"array_int_element({index},{listed(table)},{rate})")
    return _charge_or_limit(plant, rate)


def _different_lots(plant):
    first, last = plant.items[0]["x"][0], plant.items[-1]["x"][-1]
    plant.require(f"int_lin_ne([1,-1],[{first},{last}],1)", lambda values: values[first] - values[last] != 1)


RULES = [_capacity, _capacity, _overtime, _any_row, _budget, _ramp, _family_setup, _trucks, _different_lots]
RULES += [_one_lot_with_extra, _if_then_else, _if_then_else, _implication, _start_up, _product, _quotient, _tariff]
