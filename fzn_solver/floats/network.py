"""Finds equations that conserve a flow, such as stock balances.

Their matrix is totally unimodular. So any continuous solution can be rounded, each value up or down, to one that keeps
these equations exactly, as long as all else in them is a whole number of steps.
"""

from collections import Counter, defaultdict
from collections.abc import Container

from fzn_solver.floats.recovery import Number, magnitude
from fzn_solver.floats.system import Row

# Equations, each with the magnitude of the coefficients of the flows that it shares.
Network = list[tuple[Row, Number]]


def find_networks(equations: list[Row], flows: Container[int], lots: Container[int]) -> list[Network]:
    """Groups that share no flow. Signs aside, each flow leaves one equation and enters at most one other.

    A lot that is in no other equation may have any coefficient, since it can have a unit of its own.
    """
    rows: Network = []
    uses = Counter(index for row in equations for index in row.terms)
    # A forest: for each row, its parent and whether their signs are opposite.
    parents: list[tuple[int, bool]] = []
    # For each flow, its rows, and whether its coefficient there is positive.
    ends: dict[int, list[tuple[int, bool]]] = defaultdict(list)

    def root_of(place: int) -> tuple[int, bool]:
        root, is_flipped = place, False
        while parents[root][0] != root:
            root, is_flipped = parents[root][0], is_flipped != parents[root][1]
        parents[place] = root, is_flipped
        return root, is_flipped

    def is_definition(row: Row) -> bool:
        """Such as a second name for a stock, or its cost."""
        own = [index for index in row.terms if index in flows]
        return (
            len(own) == 2
            and not row.bound
            and (len(row.terms) == 2 or any(uses[v] == 1 and v not in lots for v in own))
        )

    # Balances are short. A long sum over stocks would take their place, and so would a definition.
    for row in sorted(equations, key=lambda row: (is_definition(row), len(row.terms))):
        own = {index: coefficient for index, coefficient in row.terms.items() if index in flows}
        rates = {magnitude(each) for index, each in own.items() if index not in lots or uses[index] > 1}
        if len(rates) != 1 or any(len(ends[index]) == 2 for index in own):
            continue
        links = set()
        for index, coefficient in own.items():
            for place, is_positive in ends[index]:
                root, is_flipped = root_of(place)
                links.add((root, is_flipped != (is_positive == (coefficient > 0))))
        if len(links) > len({root for root, _ in links}):
            continue  # an odd cycle
        # The oldest root stays one, which keeps a chain's tree flat.
        top, is_opposite = min(links, default=(len(rows), False))
        parents.append((top, is_opposite))
        for root, is_flipped in links:
            parents[root] = top, is_flipped != is_opposite
        for index, coefficient in own.items():
            ends[index].append((len(rows), coefficient > 0))
        rows.append((row, rates.pop()))
    groups = defaultdict(list)
    for place, each in enumerate(rows):
        groups[root_of(place)[0]].append(each)
    return [*groups.values()]


def waits_for_parents(row: Row, flows: Container[int], lots: Container[int]) -> bool:
    """Whether it has a stock and lots on both sides. Taken with its parents, a component's balances would break up."""
    own = [(index in lots, each > 0) for index, each in row.terms.items() if index in flows]
    return (True, True) in own and (True, False) in own and not all(is_lot for is_lot, _ in own)


def route_surpluses(stocks: list[list[int]], surpluses: list[int]) -> tuple[dict[int, int], dict[int, int]]:
    """Each equation of a network is off by up to its surplus, and passes that on through its stocks to the outside.

    Returns the most that each stock moves, and by its place what an equation is left with that has no way out.
    """
    ends = defaultdict(list)
    for place, own in enumerate(stocks):
        for index in own:
            ends[index].append(place)
    exits = [[index for index in own if len(ends[index]) == 1] for own in stocks]
    links = [{place for index in own for place in ends[index]} for own in stocks]
    totals, moved, left, seen = [*surpluses], dict[int, int](), dict[int, int](), set[int]()
    # A chain's last period is the best root: its surplus then looks like stock.
    for root in sorted(range(len(stocks)), key=lambda at: (len(links[at]) > 2, not exits[at], -max([0, *stocks[at]]))):
        if root in seen:
            continue
        seen.add(root)
        tree = [(root, -1, -1)]
        for place, _, _ in tree:
            for index in stocks[place]:
                tree += [(other, index, place) for other in ends[index] if other not in seen]
                seen.update(ends[index])
        for place, index, parent in reversed(tree[1:]):
            moved[index] = totals[place]
            totals[parent] += totals[place]
        if exits[root]:
            moved[exits[root][-1]] = totals[root]
        else:
            left[root] = totals[root]
    return moved, left
