"""Gives each variable that short rules tie to a single item to that item and to one of its periods.

Any such division is sound, since a rule that does not fit it stays in the master.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from fzn_solver.common.intset import size
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.short_rules import Rule

# How many periods back a rule may read. Two is enough for a start-up that binds the period after it.
REACH = 2
# A variable with no more values than this is enumerated. A difference of two setups has three.
FEW_VALUES = 4
# How many rules may lie between a local and the lot or setup. Nested conditions take one or two each.
_DISTANCE = 8

# An item and a period.
_Home = tuple[int, int]
_SHARED = (-1, -1)


class Locals:
    def __init__(self, plant: Plant, rules: list[Rule]) -> None:
        self._domains = plant.problem.domains
        self._size = cache(size)
        self.homes: dict[int, _Home] = {}
        self._lots: set[int] = set()
        self._place_items(plant)
        # For each item, the rules that its DP could take, each with its last period and whether it has earlier ones.
        self.rules: list[list[tuple[Rule, int, bool]]] = [[] for _ in plant.items]
        for _ in range(_DISTANCE):
            rules, claims = self._sort(rules)
            if not claims:
                break
            self.homes.update((variable, _home(own)) for variable, own in claims.items())

    def _place_items(self, plant: Plant) -> None:
        homes = self.homes
        for number, item in enumerate(plant.items):
            self._lots.update(set(item.production).difference(item.setup))
            for period, pair in enumerate(zip(item.production, item.setup, strict=True)):
                home = number, period
                for variable in pair:
                    if homes.setdefault(variable, home) != home:
                        homes[variable] = _SHARED
        others = {variable for item in plant.items for array in item.arrays() for variable in array}
        others.update([] if plant.problem.objective is None else [plant.problem.objective])
        homes.update(dict.fromkeys(others.difference(homes), _SHARED))

    def _sort(self, rules: Iterable[Rule]) -> tuple[list[Rule], dict[int, list[tuple[int, int, int, int]]]]:
        """File the rules whose variables all have homes. The others wait, and claim those that have none."""
        waiting, claims = [], defaultdict(list)
        home_of = self.homes.get
        for rule in rules:
            homes = set(map(home_of, rule.variables))
            is_complete = None not in homes
            known = sorted(filter(None, homes))
            if not known:
                waiting.append(rule)
                continue
            (item, first), (last_item, last) = known[0], known[-1]
            if item < 0 or item != last_item or (first < last and not self._looks_back(rule, first, last)):
                continue
            if is_complete:
                self.rules[item].append((rule, last, first < last))
                continue
            waiting.append(rule)
            for variable in rule.variables:
                if home_of(variable) is None:
                    claims[variable].append((item, first, last, len(rule.variables)))
        return waiting, claims

    def _looks_back(self, rule: Rule, first: int, last: int) -> bool:
        """Whether an automaton can remember all that the rule reads of earlier periods."""
        earlier = [v for v in rule.variables if v in self.homes and self.homes[v][1] < last]
        return last - first <= REACH and not any(
            v in self._lots or self._size(self._domains[v]) > FEW_VALUES for v in earlier
        )


def _home(claims: list[tuple[int, int, int, int]]) -> _Home:
    """A claim is a rule's item, first and last period, and length. The longest is most likely the definition."""
    item, _, period, _ = claims[0]
    if len(claims) > 1:
        if any(claim[0] != item for claim in claims):
            return _SHARED
        period = max((length, last - first, last) for _, first, last, length in claims)[2]
    return item, period
