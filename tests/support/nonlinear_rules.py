"""Rules for a random plant that have no linear form as written."""

import itertools

from support.plant_rules import _as_int, _charge_or_limit, _condition, _reified, row, total
from support.propagator_check import listed


def _state(plant):
    """A variable with few values, some of which have literals."""
    draw = plant.draw
    item, t = draw.choice(plant.items), draw.randrange(plant.periods)
    kind = draw.randrange(5)
    if kind < 2:
        name = item["xy"[kind]][t]
    elif kind == 2:
        name = plant.define_sum([(1, item["y"][t]), (2, plant.items[0]["y"][0])], 0, 0, draw.randint(2, 4))
    else:
        members = sorted(draw.sample(range(5), draw.randint(2, 3)))
        name = plant.declare("{" + listed(members)[1:-1] + "}", lambda values: members)
    for value in draw.sample(range(4), draw.choice([0, 1, 3])):
        flag = _reified(plant, draw.choice(["eq", "eq", "ne", "le"]), [(1, name)], value)
        if draw.random() < 0.3:
            plant.require_row("le", [(1, _as_int(plant, flag)), (-1, item["y"][t])], 0)
    return name


def _amount(plant):
    item = plant.draw.choice(plant.items)
    name = plant.draw.choice(item[plant.draw.choice("xi")])
    if plant.draw.random() < 0.6:
        return name
    return plant.define_sum(
        [(1, name), (-1, item["x"][0])], plant.draw.randint(-1, 1), *plant.draw.choice([(), (-5, 5)])
    )


def _index(plant, terms, constant, length):
    """Its domain may reach beyond the array."""
    index = plant.define_sum(terms, constant, plant.draw.choice([1, 1, 2, -3]), length + plant.draw.randint(-1, 1))
    return index, lambda values: 1 <= values[index] <= length


def _element(plant, name, index, is_inside, entries):
    low, high = plant.draw.choice([(-9, 9), (-9, 9), (0, 4)])

    def choices(values):
        found = [values.get(entry, entry) for entry in entries[values[index] - 1 :][: is_inside(values)]]
        return [value for value in found if low <= value <= high]

    result = plant.declare(f"{low}..{high}", choices)
    plant.constraints.append(f"{name}({index},{listed(entries)},{result})")
    return _charge_or_limit(plant, result)


def _lookup(plant):
    draw = plant.draw
    factors, constant, length = draw.choice(
        [([1], 1, 5), ([-2], 9, 9), ([5, 1], 1, 25), ([1, 5], 1, 25), ([1, 1], 1, 9)]
    )
    terms = [(factor, _state(plant)) for factor in factors]
    charges = []
    for _ in range(draw.randint(1, 2)):
        entries = [draw.randint(-2, 6) for _ in range(length)]
        charges += _element(plant, "array_int_element", *_index(plant, terms, constant, length), entries)
    return charges


def _windows(plant):
    """Lookups in three variables, of which each shares two with the next."""
    draw, charges = plant.draw, []
    states = [plant.items[0]["y"][0], *(plant.declare("0..1", lambda values: [0, 1]) for _ in range(3))]
    for window in (states[:3], states[1:]):
        terms, entries = [*zip(draw.sample([1, 2, 4], 3), window, strict=True)], [draw.randint(-2, 6) for _ in range(8)]
        charges += _element(plant, "array_int_element", *_index(plant, terms, 1, 8), entries)
    return charges


def _selection(plant):
    draw = plant.draw
    entries = [_amount(plant) if draw.random() < 0.8 else draw.randint(-1, 4) for _ in range(draw.randint(2, 4))]
    return _element(plant, "array_var_int_element", *_index(plant, [(1, _state(plant))], 1, len(entries)), entries)


def _table(plant):
    draw = plant.draw
    names = [_state(plant) for _ in range(draw.randint(1, 2))]
    keys = [key for key in itertools.product(range(5), repeat=len(names)) if draw.random() < 0.8]
    rows = [(*key, draw.randint(-2, 6)) for key in keys + draw.sample(keys, min(len(keys), draw.choice([0, 2])))]
    cost = plant.declare("-2..6", lambda v: sorted({row[-1] for row in rows if [*row[:-1]] == [v[n] for n in names]}))
    plant.constraints.append(f"pylotsize_table({listed([*names, cost])},{listed(itertools.chain(*rows))})")
    return _charge_or_limit(plant, cost)


def _count(plant):
    names, value = [_state(plant) for _ in range(2)] + [plant.draw.randint(0, 3)], plant.draw.randint(0, 3)
    value = plant.draw.choice([_state, _amount])(plant) if plant.draw.random() < 0.6 else value
    count = plant.define(lambda v: [v.get(name, name) for name in names].count(v.get(value, value)), 0, 3)
    plant.constraints.append(f"pylotsize_count({listed(names)},{value},{count})")
    return _charge_or_limit(plant, count)


def _cardinality(plant):
    draw = plant.draw
    names, cover = [_state(plant) for _ in range(2)], draw.sample(range(4), 2)

    def occurrences(values, value):
        return [values[name] for name in names].count(value)

    if draw.random() < 0.5:
        lows, highs = [draw.choice([0, 0, 1]) for _ in cover], [draw.randint(1, 2) for _ in cover]
        plant.require(
            f"pylotsize_global_cardinality_low_up({','.join(map(listed, (names, cover, lows, highs)))})",
            lambda v: all(low <= occurrences(v, c) <= high for c, low, high in zip(cover, lows, highs, strict=True)),
        )
        return []
    counts = [plant.define(lambda values, value=value: occurrences(values, value), 0, 2) for value in cover]
    plant.constraints.append(f"pylotsize_global_cardinality({listed(names)},{listed(cover)},{listed(counts)})")
    return _charge_or_limit(plant, counts[0])


def _product(plant):
    left, right = _amount(plant), _amount(plant)
    product = plant.define(lambda values: values[left] * values[right], *plant.draw.choice([(), (-6, 12)]))
    plant.constraints.append(f"int_times({left},{right},{product})")
    return _charge_or_limit(plant, product)


def _extremum(plant):
    parts = [_amount(plant) for _ in range(plant.draw.randint(1, 3))]
    name, function = plant.draw.choice([("max", max), ("min", min)])
    if len(parts) == 1:
        result = plant.define(lambda values: abs(values[parts[0]]), 0, 9)
        plant.constraints.append(f"int_abs({parts[0]},{result})")
    else:
        result = plant.define(lambda values: function(values[part] for part in parts), -9, 9)
        pair, array = f"int_{name}({parts[0]},{parts[1]},{result})", f"array_int_{name}imum({result},{listed(parts)})"
        plant.constraints.append(pair if len(parts) == 2 else array)
    return _charge_or_limit(plant, result)


def _comparison(plant):
    terms = [(1, _amount(plant)), (-1, _amount(plant))][: plant.draw.randint(1, 2)]
    flag = _reified(plant, plant.draw.choice(["eq", "ne"]), terms, plant.draw.randint(0, 2))
    return _charge_or_limit(plant, _as_int(plant, flag))


def _difference(plant):
    """A setup needs two amounts to differ."""
    draw = plant.draw
    terms, bound = [(1, _amount(plant)), (draw.choice([-1, -2, 1]), _amount(plant))], draw.randint(0, 2)
    differs = plant.declare("bool", lambda values: [0, 1][: 1 + (total(terms, values) != bound)])
    plant.constraints.append(row("ne_imp", terms, f"{bound},{differs}"))
    flag = draw.choice(plant.items[0]["flag"])
    plant.require(f"bool_clause([{differs}],[{flag}])", lambda values: values[differs] >= values[flag])
    return [(draw.randint(-2, 2), _as_int(plant, differs))]


def _change(plant):
    """Compares two states that have literals for their values."""
    states = [plant.declare("0..2", lambda values: range(3)) for _ in range(2)]
    for state, value in itertools.product(states, range(2)):
        _reified(plant, "eq", [(1, state)], value)
    terms, bound = [(1, states[0]), (plant.draw.choice([-1, -1, 2]), states[1])], plant.draw.randint(0, 1)
    plant.require_row("le", [(1, plant.items[0]["x"][0]), (-1, states[0])], 1)
    if plant.draw.random() < 0.3:
        plant.require(row("ne", terms, bound), lambda values: total(terms, values) != bound)
        return [(1, states[1])]
    flag = _reified(plant, plant.draw.choice(["eq", "ne", "le"]), terms, bound)
    return _charge_or_limit(plant, _as_int(plant, flag))


def _pairs(plant):
    """A charge on pairs of flags from two groups, of each of which at most, or exactly, one is true."""
    draw, groups = plant.draw, []
    for _ in range(2):
        flags = [_condition(plant)] + [plant.declare("bool", lambda values: [0, 1]) for _ in range(draw.randint(1, 2))]
        plant.require_row(draw.choice(["eq", "eq", "le"]), [(1, _as_int(plant, flag)) for flag in flags], 1)
        groups.append(flags)
    charges = []
    for one, other in itertools.product(*groups):
        if draw.random() < 0.8:
            both = plant.declare("bool", lambda values, terms=((1, one), (1, other)): [total(terms, values) // 2])
            plant.constraints.append(f"array_bool_and([{one},{other}],{both})")
            charges.append((draw.randint(-2, 6), _as_int(plant, both)))
    return charges


RULES = [_lookup, _lookup, _selection, _table, _count, _cardinality, _product, _extremum, _comparison, _pairs]
RULES += [_change, _windows, _difference]
