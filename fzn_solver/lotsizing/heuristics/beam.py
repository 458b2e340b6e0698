"""Beam search over the sequence of a machine that makes one item a period, from the last period back to the first.

Each lot is as late as the sequence allows. So a state is the item that is set up, and the stock of each item that
the later periods need. The beam keeps the states whose cost, with a guess at the rest, is least.
"""

import math

from fzn_solver.cp.engine.store import Var
from fzn_solver.jit.language import Floats, Ints, Struct, Table, entry_point, kernel

# Halvings of the range of scores, which leave next to no states to tell apart.
_BISECTIONS = 16
_MOVE_WORK = 6


class Bucket(Struct):
    """One item in one period. Idling counts as a last item, with no demand."""

    # That of idling is a constant 0.
    setup: Var
    # Net of the initial stock: that of this period, and that of all before it.
    demand: float
    earlier: float
    capacity: float
    unit_cost: float
    # Infinite for a machine that may not idle.
    setup_cost: float
    # Of the stock that this period starts with: its cost, and how much of it may be for later demand.
    holding_cost: float
    storage: float


class Product(Struct):
    # Its largest lot.
    capacity: float
    # What it costs to change to it, on average.
    changeover: float
    # A random number, for the keys of states.
    salt: float
    # For the state in hand, before this period's lot.
    stock: float
    is_allowed: bool


class Move(Struct):
    cost: float
    key: int
    # The state that it extends, times the number of products, plus the product that it sets up.
    link: int


class Beam(Struct):
    products: Table[Product]
    buckets: Table[Bucket]
    # As `changeover_costs`.
    changeovers: Floats
    width: int
    # The guess: each stock is held so many periods more, and each item in stock needs this share of a changeover.
    waiting: float
    changing: float
    # By the periods that the stocks take to make: what they cost to hold while the machine is busy with earlier demand.
    queueing: Floats

    count: int
    costs: Floats
    # For even periods and for odd ones: each state's stocks.
    stocks: Floats
    # By period and state, as in `Move`.
    links: Ints
    moves: Table[Move]
    scores: Floats
    move_count: int
    # A hash table of moves, by key. It holds their numbers from 1.
    index: Ints
    # The result: a product for each period.
    sequence: Ints
    cost: float
    work: int


@entry_point
def extend_beam(beam: Beam, period: int) -> int:
    """Returns how many states are left. Call it for each period, from the last one down."""
    count = len(beam.products)
    beam.count = beam.count if period + 1 < len(beam.sequence) else 1
    beam.work += count * (_MOVE_WORK * beam.count + period // 2)
    buckets, index = buckets_of(beam, period), beam.index[: 2 * count * beam.count]
    for item, product in enumerate(beam.products):
        product.is_allowed = is_allowed(buckets, item)
    for place in range(len(index)):
        index[place] = 0
    _tabulate_queueing(beam, period)
    beam.move_count = 0
    for state in range(beam.count):
        _read_state(beam, buckets, period, state)
        _add_moves(beam, buckets, index, period, state)
    threshold = _threshold(beam.scores[: beam.move_count], beam.width)
    beam.count = 0
    for number, move in enumerate(beam.moves[: beam.move_count]):
        if beam.scores[number] <= threshold and beam.count < beam.width:
            _read_state(beam, buckets, period, move.link // count)
            stocks = _stocks(beam, period, beam.count)
            for item, product in enumerate(beam.products):
                stocks[item] = product.stock
            stocks[move.link % count] = max(0.0, stocks[move.link % count] - buckets[move.link % count].capacity)
            beam.costs[beam.count], beam.links[period * beam.width + beam.count] = move.cost, move.link
            beam.count += 1
    if period == 0 and beam.count > 0:
        _trace(beam)
    return beam.count


@kernel
def buckets_of(beam: Beam, period: int) -> Table[Bucket]:
    return beam.buckets[period * len(beam.products) : (period + 1) * len(beam.products)]


@kernel
def is_allowed(buckets: Table[Bucket], item: int) -> bool:
    """By the present domains."""
    for other, bucket in enumerate(buckets):
        if other != item and bucket.setup.lower > 0:
            return False
    return buckets[item].setup.upper > 0 or item == len(buckets) - 1


@kernel
def _trace(beam: Beam) -> None:
    state = 0
    for other in range(beam.count):
        state = other if beam.costs[other] < beam.costs[state] else state
    beam.cost = beam.costs[state]
    for period in range(len(beam.sequence)):
        link = beam.links[period * beam.width + state]
        state, beam.sequence[period] = link // len(beam.products), link % len(beam.products)


@kernel
def _stocks(beam: Beam, period: int, state: int) -> Floats:
    first = (2 * state + period % 2) * len(beam.products)
    return beam.stocks[first : first + len(beam.products)]


@kernel
def _read_state(beam: Beam, buckets: Table[Bucket], period: int, state: int) -> None:
    stocks, is_last = _stocks(beam, period + 1, state), period + 1 == len(beam.sequence)
    for item, product in enumerate(beam.products):
        product.stock = buckets[item].demand + (0.0 if is_last else stocks[item])


@kernel
def _tabulate_queueing(beam: Beam, period: int) -> None:
    """Each earlier period adds `rate * max(0, load + backlog)`. These ramps are summed as second differences."""
    count, queueing = len(beam.products), beam.queueing[: period + 2]
    for load in range(len(queueing)):
        queueing[load] = 0.0
    backlog = 0.0
    for earlier in range(period - 1, -1, -1):
        rate = 0.0
        for item, product in enumerate(beam.products):
            bucket = beam.buckets[earlier * count + item]
            backlog += bucket.demand / product.capacity
            rate += bucket.holding_cost * product.capacity / (count - 1)
        backlog -= 1.0
        first = math.ceil(max(0.0, -backlog))
        queueing[first] += rate * (first + backlog)
        queueing[first + 1] += rate * (1.0 - first - backlog)
    for _ in range(2):
        for load in range(1, len(queueing)):
            queueing[load] += queueing[load - 1]


@kernel
def _add_moves(beam: Beam, buckets: Table[Bucket], index: Ints, period: int, state: int) -> None:
    count = len(buckets)
    held = load = pending = lots = salted = overflows = 0.0
    for item, product in enumerate(beam.products):
        held, load = held + buckets[item].holding_cost * product.stock, load + product.stock / product.capacity
        pending, salted = pending + product.changeover * (product.stock > 0.0), salted + product.salt * product.stock
        lots += _lots(product, buckets[item], product.stock)
        overflows += product.stock > buckets[item].storage
    is_last = period + 1 == len(beam.sequence)
    later = 0 if is_last else beam.links[(period + 1) * beam.width + state] % count
    for item, product in enumerate(beam.products):
        bucket = buckets[item]
        lot = min(product.stock, bucket.capacity)
        saved = _lots(product, bucket, product.stock) - _lots(product, bucket, product.stock - lot)
        cost = bucket.setup_cost
        if not is_last:
            cost += beam.costs[state] + beam.changeovers[((period + 1) * count + item) * count + later]
        fits = overflows == (product.stock - lot <= bucket.storage < product.stock)
        if product.is_allowed and fits and cost < math.inf and lots - saved <= period:
            holding, rest = held - bucket.holding_cost * lot, min(max(0.0, load - lot / product.capacity), period)
            cost, whole = cost + bucket.unit_cost * lot + holding, int(rest)
            guess = beam.queueing[whole] + (rest - whole) * (beam.queueing[whole + 1] - beam.queueing[whole])
            guess += beam.waiting * holding + beam.changing * (pending - product.changeover * (product.stock > 0.0))
            key = int((salted - product.salt * lot) % 2.0**48) * count + item
            _keep_cheaper(beam, index, key, cost, cost + guess, state * count + item)


@kernel
def _lots(product: Product, bucket: Bucket, stock: float) -> int:
    """How many it takes at least to make the stock, and all earlier demand."""
    return math.ceil((stock + bucket.earlier) / product.capacity)


@kernel
def _keep_cheaper(beam: Beam, index: Ints, key: int, cost: float, score: float, link: int) -> None:
    place = key % len(index)
    while index[place] != 0 and beam.moves[index[place] - 1].key != key:
        place = place + 1 if place + 1 < len(index) else 0
    if index[place] == 0:
        index[place] = beam.move_count = beam.move_count + 1
    elif beam.moves[index[place] - 1].cost <= cost:
        return
    move = beam.moves[index[place] - 1]
    move.cost, move.key, move.link, beam.scores[index[place] - 1] = cost, key, link, score


@kernel
def _threshold(scores: Floats, width: int) -> float:
    """A score that about `width` of them do not pass."""
    low, high = math.inf, -math.inf
    for score in scores:
        low, high = min(low, score), max(high, score)
    if len(scores) <= width:
        return high
    for _ in range(_BISECTIONS):
        middle, count = (low + high) / 2, 0
        for place in range(len(scores)):
            count += scores[place] <= middle
        low, high = (middle, high) if count <= width else (low, middle)
    return low
