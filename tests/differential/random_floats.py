"""Random small models with floats: general ones, ones whose integers determine every float, and plants."""

import math
import random
from fractions import Fraction

from differential.float_model import FloatModel, Function, Row, value_of

_IRRATIONALS = [math.pi, math.sqrt(2), math.e / 3, math.log(7)]
_SCALES = [Fraction(10) ** power for power in (-5, -3, -2, 2, 4, 7)] + [Fraction(1, 60), Fraction(3600)]
# The reference solves each combination of cases.
_MOST_CASES = 24


def random_float_model(seed):
    draw = random.Random(seed)
    family = draw.choices([_general, _determined, _plant], [5, 2, 2])[0]
    model = family(draw)
    if not model.calls and draw.random() < 0.3:
        _rescale(model, draw)
    return model


def _number(draw, most=5, *, is_rational=False):
    """Positive."""
    if not is_rational and draw.random() < 0.04:
        return Fraction(draw.choice(_IRRATIONALS))
    denominator = draw.choice([1, 1, 1, 2, 4, 10, 10, 100, 3, 7, 60])
    return Fraction(draw.randint(1, most * denominator), denominator)


def _signed(draw, most=5, **kinds):
    return draw.choice([1, -1]) * _number(draw, most, **kinds)


def _general(draw):
    """Most rows hold at one hidden point, often tightly, so that most models have solutions."""
    model, point = FloatModel(), {}
    for _ in range(draw.randint(1, 5)):
        _add_float(model, point, draw, draw.choice([0, _signed(draw), _number(draw)]))
    _add_integers(model, point, draw, draw.randint(0, 3))
    for _ in range(draw.choice([0, 0, 0, 1, 1, 2])):
        _add_function(model, point, draw)
    for _ in range(draw.randint(1, 6)):
        chosen = draw.sample(model.variables, draw.randint(1, min(4, len(model.variables))))
        row = _row({each: _signed(draw) for each in chosen}, model, point, draw)
        if math.prod(len(each.cases()) for each in [row, *model.constraints]) <= _MOST_CASES:
            model.constraints.append(row)
    _add_goal(model, draw, lambda: _signed(draw))
    return model


def _determined(draw):
    model, point = FloatModel(is_determined=True), {}
    _add_integers(model, point, draw, draw.randint(2, 3))
    integers = list(model.variables)
    for _ in range(draw.randint(1, 3)):
        terms = {each: _signed(draw, is_rational=True) for each in [*draw.sample(integers, 2), None]}
        result = _add_float(model, point, draw, value_of(terms, point), is_rational=True)
        model.constraints.append(Row(terms | {result: -1}, "eq"))
    for _ in range(draw.randint(0, 2)):
        _add_function(model, point, draw)

    def weight():
        return Fraction(draw.choice([1, -1]) * draw.randint(1, 20), draw.choice([1, 10]))

    for _ in range(draw.randint(1, 3)):
        chosen = draw.sample(model.variables, draw.randint(1, 3))
        model.constraints.append(_row({each: weight() for each in chosen}, model, point, draw))
    _add_goal(model, draw, weight)
    return model


def _add_float(model, point, draw, value, **kinds):
    has_low, has_high = draw.choice([(True, True)] * 4 + [(True, False), (True, False), (False, True), (False, False)])
    low, high = (value + sign * draw.choice([0, 1, 1, 1]) * _number(draw, 9, **kinds) for sign in (-1, 1))
    variable = model.new("float", low if has_low else None, high if has_high else None)
    point[variable] = value
    return variable


def _add_integers(model, point, draw, count):
    for _ in range(count):
        low = draw.randint(-3, 1)
        most = 5 if model.is_determined else draw.choice([3, 5, 40])
        variable = model.new(draw.choice(["int", "int", "bool"]), low, low + draw.randint(1, most))
        point[variable] = draw.randint(variable.low, variable.high)


def _add_function(model, point, draw):
    name = draw.choice(["max", "min", "abs", "if", "lookup"])
    floats = [each for each in model.variables if each.kind == "float"]
    count = {"abs": 1, "if": 2}.get(name) or draw.randint(2, 3)
    share = 1 if name == "abs" else draw.choice([0, 0.8] if name == "lookup" else [0.8])
    operands = [draw.choice(floats) if draw.random() < share else _signed(draw, is_rational=True) for _ in range(count)]
    values, selector = [point.get(each, each) for each in operands], None
    if name in ("if", "lookup"):
        selector = model.new("bool") if name == "if" else model.new("int", draw.randint(0, 1), count)
        point[selector], value = 1, values[0]
    else:
        value = {"max": max(values), "min": min(values), "abs": abs(values[0])}[name]
    result = _add_float(model, point, draw, value, is_rational=True)
    model.constraints.append(Function(name, result, operands, selector))


def _row(terms, model, point, draw):
    relation = draw.choice(["le"] * 6 + ["eq", "eq", "lt", "ne"])
    slack = _number(draw, is_rational=True) * draw.choice([0] * 9 + [1] if relation == "eq" else [0, 0, 1, 1, 1, 1, -1])
    terms = terms | {None: -value_of(terms, point) - slack}
    if draw.random() < 0.7:
        return Row(terms, relation)
    flags = [each for each in model.variables if each.kind == "bool"]
    control = draw.choice(flags) if flags and draw.random() < 0.6 else model.new("bool")
    point.setdefault(control, 1)
    return Row(terms, relation, control, draw.random() < 0.5)


def _add_goal(model, draw, weight):
    model.goal = draw.choice(["satisfy", "minimize", "minimize", "maximize", "maximize"])
    if model.goal != "satisfy":
        chosen = draw.sample(model.variables, draw.randint(1, len(model.variables)))
        model.objective = {each: weight() for each in chosen + [None] * draw.randint(0, 1)}


def _plant(draw):
    """A twist makes it only look like lot sizing."""
    model, periods = FloatModel(goal="minimize"), range(draw.randint(2, 5))
    twist = draw.choice([None] * 6 + ["decay", "yield", "waste", "returns", "free lot", "shared setup", "reward"])
    is_whole, is_called = draw.random() < 0.2, twist is None and draw.random() < 0.5
    loads = [{} for _ in periods]
    for _ in range(draw.randint(1, 3)):
        _add_item(model, draw, loads, twist, is_whole, is_called)
    if draw.random() < 0.8:
        count = len(loads[0]) // 2 or 1
        model.constraints += [Row(load | {None: -count * (8 + _number(draw, 20))}, "le") for load in loads]
    if draw.random() < 0.2:
        model.goal, model.objective = "maximize", {None: 100} | {key: -each for key, each in model.objective.items()}
    return model


def _add_item(model, draw, loads, twist, is_whole, is_called):
    def amount(most):
        return draw.randint(1, most) if is_whole else _number(draw, most)

    kind, count = "int" if is_whole else "float", len(loads)
    demand = [amount(8) * draw.choice([0, 1, 1, 1, -1 if twist == "returns" else 1]) for _ in loads]
    opening, has_backlog = draw.choice([0, 0, amount(5)]), draw.random() < 0.25
    most = draw.choice([sum(map(abs, demand)) + 1, 6 + amount(9), 1000])
    is_implied = draw.random() < 0.3
    high = most if is_implied or is_called or draw.random() < 0.5 else None
    lots = [model.new(kind, 0, high) for _ in loads]
    stocks = [model.new(kind, 0, draw.choice([None, None, 3 + amount(9)])) for _ in loads]
    late = [model.new(kind, 0, None if t < count - 1 else 0) for t in range(count * has_backlog)]
    setups = [model.new("bool")] * count if twist == "shared setup" else [model.new("bool") for _ in loads]
    rates = [[_number(draw, most) for _ in each] for each, most in [(lots, 2), (stocks, 2), (late, 5), (setups, 30)]]
    if twist == "reward":
        rates[1] = [-rate for rate in rates[1]]
    for variables, own in zip([lots, stocks, late, setups], rates, strict=True):
        model.objective |= zip(variables, own, strict=True)
    kept, made = (Fraction(9, 10) if twist == name and not is_whole else 1 for name in ("decay", "yield"))
    unit_time, setup_time, least = _number(draw, 2), _number(draw, 3), draw.choice([0, 0, 0, amount(5)])
    for t, (lot, setup) in enumerate(zip(lots, setups, strict=True)):
        terms = {stocks[t]: 1, lot: -made, None: demand[t] - opening * (t == 0)} | ({stocks[t - 1]: -kept} if t else {})
        terms |= ({late[t]: -1} if late else {}) | ({late[t - 1]: 1} if late and t else {})
        free = 1 if twist == "free lot" else 0
        rows = [Row(terms, "le" if twist == "waste" else "eq")]
        if is_implied and not is_called:
            idle = model.new("bool")
            rows += [Row({idle: 1, setup: 1, None: -1}, "eq"), Row({lot: 1, None: -free}, "le", idle)]
        else:
            rows.append(Row({lot: 1, setup: -most, None: -free}, "le"))
        model.called += rows * is_called
        model.constraints += rows + [Row({setup: least, lot: -1}, "le")] * (least > 0)
        loads[t] |= {lot: unit_time, setup: setup_time}
    if is_called:
        total = model.new("float")
        costs = {each: model.objective.pop(each) for each in lots + stocks + late + setups}
        model.objective[total] = 1
        model.called.append(Row(costs | {total: -1}, "eq"))
        model.constraints.append(model.called[-1])
        arrays = [lots, stocks, late, setups, demand, *rates]
        model.calls.append(("lot_sizing" + "_backlog" * has_backlog, *filter(None, arrays), opening, total))


def _rescale(model, draw):
    """A function's floats share their unit."""
    unit = draw.choice([Fraction(1), *_SCALES])
    tied = {each for own in model.constraints if isinstance(own, Function) for each in [own.result, *own.operands]}
    for variable in model.variables:
        if variable.kind == "float":
            is_apart = variable not in tied and not model.is_determined and draw.random() < 0.15
            variable.scale = unit * (draw.choice([Fraction(1, 1000), 1000]) if is_apart else 1)
    scales = [Fraction(1), unit, unit] + ([] if model.is_determined else [unit * 1000, unit / 100])
    model.constraints = [
        each._replace(scale=draw.choice(scales)) if isinstance(each, Row) else each for each in model.constraints
    ]
    model.objective_scale = draw.choice(scales)
