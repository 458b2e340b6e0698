"""FlatZinc for one item, from the plain periods of `items.py`."""

from support.propagator_check import listed


def _domain(values):
    values = sorted(set(values))
    is_range = values and len(values) == values[-1] - values[0] + 1
    return f"{values[0]}..{values[-1]}" if is_range else "{" + ",".join(map(str, values)) + "}"


def item_model(initial_stock, periods, goal="satisfy", ceiling=None, rules=(), parts=False):
    """Each period declares y, x, d, i and b, in that order. Then come cp, ch and cs if `parts`, and cost."""
    lines, constraints = [], list(rules)
    for t, period in enumerate(periods):
        lines.append(f"var bool: y{t} :: output_var;")
        lines.append(f"var {_domain([*period.lots, *[0] * period.can_idle])}: x{t} :: output_var;")
        lines.append(f"var {_domain(period.demands)}: d{t} :: output_var;")
        lines.append(f"var {_domain(max(stock, 0) for stock in period.stocks)}: i{t} :: output_var;")
        lines.append(f"var {_domain(max(-stock, 0) for stock in period.stocks)}: b{t} :: output_var;")
        if not period.can_idle or not period.lots:
            constraints.append(f"bool_eq(y{t},{'true' if period.lots else 'false'})")
    totals = ["cp", "ch", "cs", "cost"] if parts else ["cost"]
    lines += [f"var int: {name} :: output_var;" for name in totals]
    arrays = [listed(f"{name}{t}" for t in range(len(periods))) for name in "xibyd"]
    costs = [listed(period.costs[column] for period in periods) for column in range(4)]
    constraints.append(f"pylotsize_lot_sizing({','.join(arrays + costs)},{initial_stock},{listed(totals)},1,[])")
    if ceiling is not None:
        constraints.append(f"int_le(cost,{ceiling})")
    return "\n".join([*lines, *(f"constraint {text};" for text in constraints), f"solve {goal};"])


def as_expressible(period):
    """The period that `item_model` really states: domains alone cannot rule out an idle setup, or a stock of 0."""
    lots = sorted({*period.lots, 0}) if period.lots and period.can_idle else period.lots
    has_both_signs = min(period.stocks) < 0 < max(period.stocks)
    stocks = sorted({*period.stocks, 0}) if has_both_signs else period.stocks
    return period._replace(lots=lots, stocks=stocks, costs=(*period.costs[:4], 0))
