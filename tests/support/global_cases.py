"""Cases for the generic test: the standard globals that have native propagators."""

from support.propagator_check import listed


def all_different(draw):
    count = draw.int(0, 6)
    lows = [draw.int(-1, count // 2) for _ in range(count)]
    return f"pylotsize_all_different({listed(draw.var(low, low + draw.int(1, 4)) for low in lows)})"


def table(draw):
    width = draw.int(0, 4)
    rows = draw.random.choice([draw.int(0, 12), draw.int(60, 200)])
    return f"pylotsize_table({draw.vars(width)},{draw.ints(width * rows, -3, draw.int(0, 4))})"


def boolean_table(draw):
    width = draw.int(1, 5)
    return f"pylotsize_table({draw.flags(width)},{draw.ints(width * draw.int(0, 8), 0, 1)})"


def count(draw, value=None):
    total, value = draw.var(draw.int(-1, 2), draw.int(2, 5)), value or draw.var(-1, 3)
    return f"pylotsize_count({draw.vars(draw.int(0, 5), 0, 2)},{value},{total})"


def _cover(draw):
    size = draw.int(0, 4)
    return draw.random.sample(range(-1, 4), size) if draw.int(0, 3) else [draw.int(0, 2) for _ in range(size)]


def global_cardinality(draw):
    cover = _cover(draw)
    counts = draw.vars(len(cover), draw.int(-1, 0), 3)
    return f"pylotsize_global_cardinality({draw.vars(draw.int(0, 5), 0, draw.int(1, 3))},{listed(cover)},{counts})"


def global_cardinality_low_up(draw):
    cover = _cover(draw)
    bounds = f"{draw.ints(len(cover), -1, 2)},{draw.ints(len(cover), draw.int(-1, 2), 3)}"
    return f"pylotsize_global_cardinality_low_up({draw.vars(draw.int(0, 6), 0, 3)},{listed(cover)},{bounds})"


def _sizes(draw, count):
    rate = draw.random.choice([0, 0.3, 0.8])
    return listed(draw.var(draw.int(-1, 1), 3) if draw.random.random() < rate else draw.int(0, 3) for _ in range(count))


def _starts(draw, count):
    lows = [draw.int(-2, count) for _ in range(count)]
    return listed(draw.var(low, low + draw.int(1, 7)) for low in lows)


def cumulative(draw):
    count = draw.int(0, 5)
    capacity = draw.var(-1, 5) if draw.int(0, 1) else draw.int(2, 4)
    durations, demands = _sizes(draw, count), _sizes(draw, count)
    return f"pylotsize_cumulative({_starts(draw, count)},{durations},{demands},{capacity})"


def _disjunctive(name):
    def case(draw):
        count = draw.int(0, 5)
        durations = _sizes(draw, count)
        return f"{name}({_starts(draw, count)},{durations})"

    return case


def circuit(draw):
    count, first = draw.int(0, 5), draw.int(-2, 2)
    return f"pylotsize_circuit({draw.vars(count, first - draw.int(0, 1), first + count - draw.int(0, 1))},{first})"


def _extremum(name):
    def case(draw):
        lows = [draw.int(-3, 1) for _ in range(draw.int(0, 4))]
        return f"{name}({draw.var(-2, 3)},{listed(draw.var(low, low + draw.int(1, 4)) for low in lows)})"

    return case


CASES = {
    "pylotsize_all_different": all_different,
    "pylotsize_table": table,
    "pylotsize_table/bool": boolean_table,
    "pylotsize_count": count,
    "pylotsize_count/fixed": lambda draw: count(draw, "1"),
    "pylotsize_global_cardinality": global_cardinality,
    "pylotsize_global_cardinality_low_up": global_cardinality_low_up,
    "pylotsize_cumulative": cumulative,
    **{name: _disjunctive(name) for name in ("pylotsize_disjunctive", "pylotsize_disjunctive_strict")},
    "pylotsize_circuit": circuit,
    **{name: _extremum(name) for name in ("array_int_maximum", "array_int_minimum")},
}
