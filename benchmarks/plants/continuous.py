"""Makes a flat model's quantities continuous, wherever that keeps the optimum."""

from benchmarks.milp import Milp


def relax_quantities(milp: Milp) -> None:
    """Lots too if they form a flow, and else only the stocks, which the balances keep whole."""
    stocks = {column for item in milp.items for column in item.inventory}
    others = {column for item in milp.items for column in (*item.production, *item.backlog)}
    arcs = {column for column in stocks | others if milp.columns[column].low < milp.columns[column].high}
    if not milp.has_floats and _is_flow(milp, arcs):
        relaxed = stocks | others
    else:
        relaxed = stocks - others - {column for item in milp.items for demand in item.demand for column in demand}
    for column in relaxed - {column for item in milp.items for column in item.setup}:
        milp.columns[column] = milp.columns[column]._replace(is_integer=False)


def _is_flow(milp: Milp, arcs: set[int]) -> bool:
    """Whether rows can be negated so that each arc leaves one and enters one at most. Vertices are then whole."""
    ends: dict[int, list[tuple[int, int]]] = {}
    for node, row in enumerate(milp.rows):
        terms = [
            (column, factor) for column, factor in zip(row.columns, row.coefficients, strict=True) if column in arcs
        ]
        if any(abs(factor) != 1 for _, factor in terms):
            return False
        # A row with one arc is only a bound on it.
        for column, factor in terms if len(terms) > 1 else ():
            ends.setdefault(column, []).append((node, factor))
    if any(len(nodes) > 2 for nodes in ends.values()):
        return False
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for (one, first), (other, second) in (nodes for nodes in ends.values() if len(nodes) == 2):
        neighbours.setdefault(one, []).append((other, -first * second))
        neighbours.setdefault(other, []).append((one, -first * second))
    signs: dict[int, int] = {}
    for root in neighbours:
        pending = [] if root in signs else [(root, 1)]
        while pending:
            node, sign = pending.pop()
            if node not in signs:
                signs[node] = sign
                pending += [(other, sign * relative) for other, relative in neighbours[node]]
            elif signs[node] != sign:
                return False
    return True
