"""The layout of the master's variables.

Each place of each item is a slot: item after item, period after period, and within a period in the order below. A
variable that has several places has several slots. The loose variables, which belong to no item, follow.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import chain

LOT_SLOT, INVENTORY_SLOT, BACKLOG_SLOT, SETUP_SLOT, DEMAND_SLOT = range(5)
# Any local variables of the item come after these.
SLOTS_PER_PERIOD = 5


class Slots:
    def __init__(self, items: Iterable[Sequence[Sequence[int]]]) -> None:
        """Each item is given as its variables of each kind, by period."""
        self.variables: list[int] = []
        # For each item, its first slot and its slots in a period. The last start is that of the loose variables.
        self.starts, self.widths = [0], []
        for kinds in items:
            self.variables += chain.from_iterable(zip(*kinds, strict=True))
            self.starts.append(len(self.variables))
            self.widths.append(len(kinds))

    @property
    def first_loose(self) -> int:
        return self.starts[-1]

    def first_of_each_variable(self) -> dict[int, int]:
        return dict(zip(reversed(self.variables), reversed(range(len(self.variables))), strict=True))

    def add_loose(self, variable: int) -> int:
        self.variables.append(variable)
        return len(self.variables) - 1

    def of_item(self, item: int) -> range:
        return range(self.starts[item], self.starts[item + 1])

    def of_kind(self, item: int, kind: int) -> range:
        """By period."""
        return self.of_item(item)[kind :: self.widths[item]]

    def at(self, item: int, period: int, kind: int) -> int:
        return self.starts[item] + period * self.widths[item] + kind

    def all_of_kind(self, kind: int) -> list[int]:
        return [slot for item in range(len(self.widths)) for slot in self.of_kind(item, kind)]

    def periods(self) -> list[int]:
        """Of each slot. A loose one counts as of the first."""
        placed = [place // width for item, width in enumerate(self.widths) for place in range(len(self.of_item(item)))]
        return placed + [0] * (len(self.variables) - len(placed))

    def place(self, slot: int) -> tuple[int, int, int]:
        """The item, the period and the kind of a slot that is not loose."""
        item = bisect_right(self.starts, slot) - 1
        return item, *divmod(slot - self.starts[item], self.widths[item])
