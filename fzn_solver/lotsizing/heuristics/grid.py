"""A plan as cells, one for each item and period. Neighbourhoods choose cells."""

from collections import defaultdict
from collections.abc import Iterable

from fzn_solver.cp.search.interfaces import Context
from fzn_solver.lotsizing.detection.plant import Plant

_MANY_ROWS = 150
_MANY_ITEMS = 60
_LEAD_PERIODS = 2


class Grid:
    def __init__(self, plant: Plant, context: Context) -> None:
        self.plant, self.context = plant, context
        items = plant.items
        self.cells = [(number, period) for number, item in enumerate(items) for period in range(len(item.setup))]
        self._places = {cell: place for place, cell in enumerate(self.cells)}
        self.variables = [setup for item in items for setup in item.setup]
        rows = plant.coupling.rows if plant.coupling else []
        self._keeps_lots = len(rows) > _MANY_ROWS or len(items) > _MANY_ITEMS
        if self._keeps_lots:
            self.variables += [lot for item in items for lot in item.production]
        self._affinity: list[dict[int, float]] = [defaultdict(float) for _ in items]
        if plant.coupling:
            slots = plant.coupling.slots
            for members in {
                frozenset(slots.place(s)[0] for _, s in row.terms if s < slots.first_loose) for row in rows
            }:
                for item in members:
                    for other in members:
                        self._affinity[item][other] += 1 / len(members) ** 2

    def free(self, cells: Iterable[tuple[int, int]]) -> list[int]:
        """The places in `variables` of those that the cells set free."""
        cells = [cell for cell in cells if cell in self._places]
        places = [self._places[cell] for cell in cells]
        if self._keeps_lots:
            earlier = {(item, max(0, period - lead)) for item, period in cells for lead in range(_LEAD_PERIODS + 1)}
            places += [len(self.cells) + self._places[cell] for cell in earlier]
        return places

    def group(self, count: int) -> set[int]:
        """Items that share rows, the more likely the fewer others share them."""
        group: set[int] = set()
        pull = [1e-3] * len(self._affinity)
        while len(group) < min(count, len(pull)):
            item = self.context.random.choices(range(len(pull)), pull)[0]
            group.add(item)
            for other, weight in self._affinity[item].items():
                pull[other] += weight
            for member in group:
                pull[member] = 0.0
        return group
