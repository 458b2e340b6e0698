"""The rules that planners add, each in several spellings. They concern one item, or the items of a site."""

from itertools import pairwise, product


def minimum_lot(plant, item):
    least, spelling = plant.draw.randint(2, 2 * plant.rate(item) + 1), plant.draw.randrange(3)
    for lot, setup in zip(item.lots, item.setups, strict=True):
        if spelling == 0:
            plant.require([(1, lot), (-least, setup)], "ge", 0)
        elif spelling == 1:
            plant.clause([plant.holds([(1, lot)], "ge", least)], [setup])
        else:
            plant.clause([plant.holds([(1, lot)], "ge", least), plant.holds([(1, lot)], "eq", 0)])


def batches(plant, item):
    size, has_count = plant.draw.randint(2, plant.rate(item) + 2), plant.draw.random() < 0.5
    price = plant.draw.choice([0, plant.price(1)])
    for lot in item.lots:
        if has_count:
            count = plant.quantity(plant.range_of(lot)[1] // size)
            plant.require([(1, lot), (-size, count)], "eq", 0)
            plant.charge(price, count)
        else:
            plant.require([(1, plant.apply("mod", lot, size))], "eq", 0)


def pallets(plant, item):
    size, price = plant.draw.randint(2, plant.rate(item) + 2), plant.price(1)
    for amount in plant.draw.choice([item.lots, item.stocks]):
        plant.charge(price, plant.apply("div", plant.sum([(1, amount), (size - 1, 1)]), size))


def price_breaks(plant, item):
    draw = plant.draw
    limit, cheap, is_marginal = draw.randint(1, 3 * plant.rate(item)), draw.randint(0, 3), draw.random() < 0.3
    dear = cheap + draw.randint(1, 3)
    for lot in item.lots:
        if is_marginal:
            plant.charge(dear, plant.apply(("minimum", "maximum")[cheap % 2], lot, limit))
        else:
            plant.charge(1, plant.choose(plant.holds([(1, lot)], "ge", limit), [(cheap, lot)], [(dear, lot)]))


def start_ups(plant, item):
    price, spelling = plant.price(3), plant.draw.randrange(3)
    for before, setup in pairwise([0, *item.setups]):
        rise = [(1, setup), (-1, before)]
        if spelling == 0:
            start = plant.flag()
            plant.require([*rise, (-1, start)], "le", 0)
        else:
            start = plant.holds(rise, "ge", 1) if spelling == 1 else plant.apply("maximum", plant.sum(rise), 0)
        plant.charge(price, start)


def spacing(plant, item):
    width, relation = plant.draw.randint(2, 4), plant.draw.choice(["le", "le", "ge"])
    bound = plant.draw.randint(1, width - 1)
    for first in plant.periods[: 1 - width]:
        plant.require([(1, setup) for setup in item.setups[first : first + width]], relation, bound)


def smoothing(plant, item):
    most, price = plant.draw.randint(1, 3) * plant.rate(item), plant.draw.randint(0, 2)
    for before, lot in pairwise(item.lots):
        step = plant.apply("abs", plant.sum([(1, lot), (-1, before)]))
        if price:
            plant.charge(price, step)
        else:
            plant.require([(1, step)], "le", most)


def safety_stock(plant, item):
    level, price = plant.draw.randint(1, plant.rate(item)), plant.draw.randint(1, 5)
    for stock in item.stocks:
        plant.charge(price, plant.apply("maximum", 0, plant.sum([(level, 1), (-1, stock)])))


def shelf_life(plant, item):
    life = plant.draw.randint(1, 3)
    for t in plant.periods[:-life]:
        plant.require([(1, item.stocks[t]), *((-1, demand) for demand in item.demands[t + 1 : t + 1 + life])], "le", 0)


def _limit(plant, loads, usual):
    """Each period's load keeps to a capacity near `usual`, perhaps with overtime."""
    draw = plant.draw
    capacity, price = int(usual * draw.uniform(1.1, 2.2)) + 1, draw.choice([0, draw.randint(1, 8)])
    for t, load in enumerate(loads):
        overtime = plant.quantity(capacity) if price else 0
        plant.charge(price, overtime)
        plant.require([*load, (-1, overtime)], "le", capacity + (capacity // 2 if t == 0 else 0))


def _share_machine(plant, items, setups):
    times = [(plant.draw.randint(1, 3), plant.draw.choice([0, plant.draw.randint(0, plant.peak)])) for _ in items]
    rows = [*zip(times, items, setups, strict=True)]
    loads = [
        [term for (unit, fixed), item, own in rows for term in ((unit, item.lots[t]), (fixed, own[t]))]
        for t in plant.periods
    ]
    _limit(plant, loads, sum(unit * plant.rate(item) + fixed for (unit, fixed), item, _ in rows))


def capacity(plant, items):
    _share_machine(plant, items, [item.setups for item in items])


def carry_over(plant, items):
    starts = [[plant.flag() for _ in plant.periods] for _ in items]
    carried = [[plant.flag() if t else 0 for t in plant.periods] for _ in items]
    may_last = plant.draw.random() < 0.4
    for item, own_starts, own_carried in zip(items, starts, carried, strict=True):
        price = plant.price(4)
        for t in plant.periods:
            plant.require([(1, own_starts[t]), (1, own_carried[t]), (-1, item.setups[t])], "eq", 0)
            plant.charge(price, own_starts[t])
            if t:
                plant.clause([(item.setups if may_last else own_starts)[t - 1]], [own_carried[t]])
    for flags in zip(*carried, strict=True):
        plant.require([(1, flag) for flag in flags], "le", 1)
    _share_machine(plant, items, starts)


def machines(plant, items):
    draw = plant.draw
    loads = [[[] for _ in plant.periods] for _ in range(2)]
    for item in items:
        routes = [(load, draw.randint(1, 2), draw.randint(0, 2), plant.price(3)) for load in loads]
        for t, lot in enumerate(item.lots):
            most = plant.range_of(lot)[1]
            parts = [(plant.integer(0, most), plant.flag()) for _ in routes]
            plant.require([(-1, lot), *((1, made) for made, _ in parts)], "eq", 0)
            plant.require([(-1, item.setups[t]), *((1, runs) for _, runs in parts)], "ge", 0)
            for (made, runs), (load, unit, fixed, price) in zip(parts, routes, strict=True):
                plant.require([(1, made), (-most, runs)], "le", 0)
                plant.charge(price, runs)
                load[t] += [(unit, made), (fixed, runs)]
    for load in loads:
        _limit(plant, load, sum(plant.rate(item) + 1 for item in items))


def families(plant, items):
    price, spelling = plant.price(6), plant.draw.randrange(3)
    for setups in zip(*(item.setups for item in items), strict=True):
        family = plant.apply("maximum", *setups) if spelling == 0 else plant.flag()
        if spelling == 1:
            plant.require([(-len(setups), family), *((1, setup) for setup in setups)], "le", 0)
        for setup in setups if spelling == 2 else ():
            plant.clause([family], [setup])
        plant.charge(price, family)


def trucks(plant, items):
    size, price = plant.draw.randint(2, 2 * sum(map(plant.rate, items)) + 1), plant.price(4)
    for lots in zip(*(item.lots for item in items), strict=True):
        load = [(1, lot) for lot in lots]
        count = plant.quantity(plant.range_of_sum(load)[1] // size + 1)
        plant.require([*load, (-size, count)], "le", 0)
        plant.charge(price, count)


def warehouse(plant, items):
    loads = [[(1 + place % 2, item.stocks[t]) for place, item in enumerate(items)] for t in plant.periods]
    _limit(plant, loads, sum(map(plant.rate, items)))


def crew(plant, items):
    for t in plant.periods[1:]:
        plant.require([(1, item.setups[t]) for item in items], "le", max(1, len(items) - 1))


def changeovers(plant, items):
    """From the second period on, the machine is in one state. Two items or three need that state to be made."""
    items, is_lookup = items[:3], plant.draw.random() < 0.6
    places = range(len(items))
    prices = [plant.price(3) * (one != other) for one, other in product(places, places)]
    states = [plant.integer(1, len(items)) for _ in plant.periods[1:]]
    flags = [[plant.holds([(1, state)], "eq", place + 1) for place in places] for state in states]
    for t, own in enumerate(flags, 1):
        for item, flag in zip(items, own, strict=True):
            plant.clause([flag], [item.setups[t]])
    for t in range(1, len(states)):
        if is_lookup:
            index = plant.sum([(len(items), states[t - 1]), (1, states[t]), (-len(items), 1)])
            plant.charge(1, plant.apply("element", index, *prices))
            continue
        arcs = [[plant.flag() for _ in places] for _ in places]
        for place in places:
            plant.require([(-1, flags[t - 1][place]), *((1, arc) for arc in arcs[place])], "eq", 0)
            plant.require([(-1, flags[t][place]), *((1, row[place]) for row in arcs)], "eq", 0)
        for price, (one, other) in zip(prices, product(places, places), strict=True):
            plant.charge(price, arcs[one][other])


def peak_load(plant, items):
    loads = [plant.sum([(1, item.lots[t]) for item in items]) for t in plant.periods]
    plant.charge(plant.draw.randint(1, 6), plant.apply("maximum", *loads))


def _any_amount(plant, items):
    item = plant.draw.choice(items)
    return plant.draw.choice(item.lots + item.stocks + item.backlogs + item.setups)


def products(plant, items):
    for _ in range(plant.draw.randint(1, 4)):
        plant.charge(1, plant.apply("times", _any_amount(plant, items), _any_amount(plant, items)))


def lookups(plant, items):
    draw = plant.draw
    for t in draw.sample(plant.periods, draw.randint(1, len(plant.periods))):
        index = plant.sum([(1, 1), *((1, item.setups[t]) for item in items[:2])])
        entries = [_any_amount(plant, items) if draw.random() < 0.6 else plant.price(2) for _ in range(3)]
        plant.charge(draw.randint(1, 3), plant.apply("element", index, *entries))


def odd_rows(plant, items):
    """Any row over any amounts, with repeats: required, implied by a setup, or paid for."""
    draw = plant.draw
    for _ in range(draw.randint(1, 4)):
        terms = [(draw.choice([-2, -1, -1, 1, 1, 3]), _any_amount(plant, items)) for _ in range(draw.randint(1, 4))]
        if draw.random() < 0.3:
            terms = [(1, plant.apply(draw.choice(["minimum", "maximum"]), *(term for _, term in terms)))]
        row = terms, draw.choice(["le", "ge", "ne", "eq"]), draw.randint(0, plant.peak)
        match draw.randrange(3):
            case 0:
                plant.require(*row)
            case 1:
                plant.clause([plant.holds(*row)], [draw.choice(draw.choice(items).setups)])
            case _:
                plant.charge(plant.price(3), plant.holds(*row))


ITEM_RULES = [minimum_lot, batches, pallets, price_breaks, start_ups, spacing, smoothing, safety_stock, shelf_life]
SHARED_RULES = [capacity, capacity, capacity, carry_over, machines, families, trucks, warehouse, crew, changeovers]
SHARED_RULES += [peak_load, products, lookups, odd_rows]
