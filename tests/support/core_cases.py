"""Cases for the generic test: the linear, Boolean and membership builtins, `sequence` and `lot_sizing`."""

from support.propagator_check import listed


def _sum(name, variables):
    def arguments(draw):
        count = draw.int(0, 4)
        weights = draw.ints(count, *draw.random.choice([(-1, 1), (-4, 4)]))
        bound = draw.var() if name == "bool_lin_eq" else draw.int(-4, 4)
        return f"{weights},{getattr(draw, variables)(count)},{bound}"

    return arguments


_REIFIABLE = {
    **dict.fromkeys(("int_eq", "int_ne", "int_le", "int_lt"), lambda draw: f"{draw.var()},{draw.var()}"),
    **dict.fromkeys(
        ("bool_eq", "bool_le", "bool_lt", "bool_not", "bool_xor"), lambda draw: f"{draw.flag()},{draw.flag()}"
    ),
    **{name: _sum(name, "vars") for name in ("int_lin_eq", "int_lin_ne", "int_lin_le")},
    **{name: _sum(name, "flags") for name in ("bool_lin_eq", "bool_lin_le")},
    "bool_clause": lambda draw: f"{draw.flags(draw.int(0, 3))},{draw.flags(draw.int(0, 3))}",
    "set_in": lambda draw: f"{draw.var(*draw.random.choice([(-3, 3), (0, 1)]))},{draw.set()}",
}
_GATES = {
    **dict.fromkeys(("bool_and", "bool_or", "bool_xor"), lambda draw: f"{draw.flag()},{draw.flag()}"),
    **dict.fromkeys(("array_bool_and", "array_bool_or"), lambda draw: draw.flags(draw.int(0, 4))),
}


def _plain(name, arguments):
    return lambda draw: f"{name}({arguments(draw)})"


def _controlled(name, arguments):
    return lambda draw: f"{name}({arguments(draw)},{draw.flag()})"


def sequence(draw):
    window = draw.int(1, 4)
    low = draw.int(-1, window)
    return f"pylotsize_sequence({low},{draw.int(low, window + 1)},{window},{draw.flags(draw.int(0, 9))})"


def sliding_sum(draw):
    low = draw.int(-2, 3)
    values = draw.vars(draw.int(0, 6), *draw.random.choice([(0, 1), (-1, 2)]))
    return f"pylotsize_sliding_sum({low},{low + draw.int(-1, 3)},{draw.int(1, 4)},{values})"


def regular(draw):
    states, first, width = draw.int(1, 4), draw.int(-1, 1), draw.int(1, 3)
    word = draw.vars(draw.int(0, 5), first - draw.int(0, 1), first + width)
    automaton = f"{states},{first},{draw.ints(states * width, 0, states)},{draw.int(1, states)},{draw.set(1, states)}"
    return f"pylotsize_regular({word},{automaton})"


def lot_sizing(draw, backlog=False, totals=None, cost_range=(-2, 3)):
    periods = draw.int(0, 2)
    total = totals or draw.vars(1, -2, 9)
    demand = listed(draw.var(0, 2) if draw.int(0, 3) == 0 else draw.int(0, 2) for _ in range(periods))
    arrays = [draw.vars(periods, 0, 3), draw.vars(periods, 0, 2), draw.vars(periods * backlog, 0, 2)]
    costs = [draw.ints(count, *cost_range) for count in (periods, periods, periods * backlog, periods)]
    parts = [*arrays, draw.flags(periods), demand, *costs, draw.int(-backlog, 1), total, 1, "[]"]
    return f"pylotsize_lot_sizing({','.join(map(str, parts))})"


CASES = {
    **{name: _plain(name, arguments) for name, arguments in _REIFIABLE.items()},
    **{name + form: _controlled(name + form, args) for name, args in _REIFIABLE.items() for form in ("_reif", "_imp")},
    **{f"{name}{form}/gate": _controlled(name + form, args) for name, args in _GATES.items() for form in ("", "_imp")},
    "int_plus": lambda draw: f"int_plus({draw.var()},{draw.var()},{draw.var()})",
    "bool2int": lambda draw: f"bool2int({draw.flag()},{draw.var()})",
    "pylotsize_sequence": sequence,
    "pylotsize_sliding_sum": sliding_sum,
    "pylotsize_regular": regular,
    "pylotsize_lot_sizing": lot_sizing,
    "pylotsize_lot_sizing/backlog": lambda draw: lot_sizing(draw, backlog=True),
}
