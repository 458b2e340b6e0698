"""Finds equations that conserve a flow, such as stock balances.

Their matrix is totally unimodular. So any continuous solution can be rounded, each value up or down, to one that keeps
these equations exactly, as long as all else in them is a whole number of steps.
"""

from collections import defaultdict
from collections.abc import Container, Iterable

from fzn_solver.floats.recovery import magnitude
from fzn_solver.floats.system import Row


def find_networks(equations: Iterable[Row], flows: Container[int]) -> list[list[Row]]:
    """Groups that share no flow. Signs aside, each flow leaves one equation and enters at most one other."""
    rows: list[Row] = []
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

    # Balances are short. A long sum over stocks would take their place.
    for row in sorted(equations, key=lambda row: len(row.terms)):
        own = {index: coefficient for index, coefficient in row.terms.items() if index in flows}
        if len(set(map(magnitude, own.values()))) != 1 or any(len(ends[index]) == 2 for index in own):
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
        rows.append(row)
    groups = defaultdict(list)
    for place, row in enumerate(rows):
        groups[root_of(place)[0]].append(row)
    return [*groups.values()]
