"""A plan as cells, one for each item and period. A neighbourhood chooses cells, and the grid frees their variables."""

from collections.abc import Iterable
from functools import cached_property

from fzn_solver.cp.search.interfaces import Context
from fzn_solver.lotsizing.detection.plant import Coupling, Plant
from fzn_solver.lotsizing.detection.slots import DEMAND_SLOT, LOT_SLOT, SETUP_SLOT, SLOTS_PER_PERIOD, Slots

Cell = tuple[int, int]

# Lots may move so many periods before a free cell, so that its setup can go.
_LEAD_PERIODS = 2


class Grid:
    def __init__(self, plant: Plant, context: Context) -> None:
        self.random, self.tree, self._problem = context.random, context.tree, plant.problem
        self.coupling = plant.coupling or Coupling(
            plant.items, Slots(item.slot_arrays() for item in plant.items), [], [], 0
        )
        self.slots = slots = self.coupling.slots
        self.lengths = [len(item.setup) for item in plant.items]
        self.horizon, self.size = max(self.lengths), sum(self.lengths)
        # A demand that follows from other items' lots is freed with them, and any other is a decision.
        self._kinds = [
            [LOT_SLOT, SETUP_SLOT, *range(SLOTS_PER_PERIOD, width), *[DEMAND_SLOT] * self._has_own_demand(item)]
            for item, width in enumerate(slots.widths)
        ]
        kept = [slots.of_kind(item, kind) for item, kinds in enumerate(self._kinds) for kind in kinds]
        kept.append(range(slots.first_loose, len(slots.variables)))
        self.variables = list(dict.fromkeys(slots.variables[slot] for run in kept for slot in run))
        self._places = {variable: place for place, variable in enumerate(self.variables)}

    def setup(self, cell: Cell) -> int:
        """Its slot."""
        return self.slots.at(*cell, SETUP_SLOT)

    def free(self, cells: Iterable[Cell], lots_of: Iterable[int] = ()) -> list[int]:
        """The places in `variables` of those that the cells set free, with all lots of some items."""
        slots, chosen = self.slots, {(item, period) for item, period in cells if 0 <= period < self.lengths[item]}
        near = {(item, max(0, period - lead)) for item, period in chosen for lead in range(1, _LEAD_PERIODS + 1)}
        near.update((item, period) for item in lots_of for period in range(self.lengths[item]))
        free = [slots.at(item, period, kind) for item, period in chosen for kind in self._kinds[item]]
        for item, period in near - chosen:
            free += [slot for kind in self._kinds[item] if not self._is_switch(slot := slots.at(item, period, kind))]
        if len(slots.variables) > slots.first_loose:
            free += self._loose_beside(chosen | near)
        return [self._places[slots.variables[slot]] for slot in free]

    def _is_switch(self, slot: int) -> bool:
        return self._problem.is_binary(self.slots.variables[slot])

    def _has_own_demand(self, item: int) -> bool:
        demands = self.slots.of_kind(item, DEMAND_SLOT)
        is_variable = any(self._problem.value(self.slots.variables[slot]) is None for slot in demands)
        return is_variable and not any(
            self.coupling.rows[row].is_equation for slot in demands for row in self.rows_of[slot]
        )

    @cached_property
    def rows_of(self) -> list[tuple[int, ...]]:
        """By slot."""
        rows: list[tuple[int, ...]] = [()] * len(self.slots.variables)
        for number, row in enumerate(self.coupling.rows):
            for _, slot in row.terms:
                rows[slot] += (number,)
        return rows

    @cached_property
    def _loose_of(self) -> list[list[int]]:
        """By row."""
        first = self.slots.first_loose
        return [[slot for _, slot in row.terms if slot >= first] for row in self.coupling.rows]

    def _loose_beside(self, cells: set[Cell]) -> set[int]:
        """Those in the cells' rows, and those that rows without any item tie to them."""
        slots = self.slots
        found: set[int] = set()
        waiting = [slots.at(item, period, kind) for item, period in cells for kind in range(slots.widths[item])]
        seen: set[int] = set()
        while waiting:
            slot = waiting.pop()
            for row in self.rows_of[slot]:
                loose = self._loose_of[row]
                if row not in seen and (slot < slots.first_loose or len(loose) == len(self.coupling.rows[row].terms)):
                    seen.add(row)
                    waiting += set(loose) - found
                    found.update(loose)
        return found.union(self._rowless)

    @cached_property
    def _rowless(self) -> list[int]:
        return [slot for slot in range(self.slots.first_loose, len(self.slots.variables)) if not self.rows_of[slot]]

    def related(self, first: int, count: int, period: int) -> list[int]:
        """Items that share rows around this period: a random walk, which prefers the rows that few items share."""
        slots, random, rows = self.slots, self.random, self.coupling.rows
        group = {first: None}
        count = min(count, len(self.lengths))
        for _ in range(4 * count):
            if len(group) >= count:
                break
            slot = slots.at(item := random.choice([*group]), min(period, self.lengths[item] - 1), 0)
            near = (
                [row for place in range(slot, slot + slots.widths[item]) for row in self.rows_of[place]]
                if self.lengths[item]
                else []
            )
            for _ in range(2):
                if not near:
                    break
                [row] = random.choices(near, [len(rows[row].terms) ** -0.5 for row in near])
                others = [slot for _, slot in random.sample(rows[row].terms, min(4, len(rows[row].terms)))]
                fresh = [slot for slot in others if slot >= slots.first_loose or slots.place(slot)[0] not in group]
                if fresh and fresh[0] < slots.first_loose:
                    group[slots.place(fresh[0])[0]] = None
                near = list(self.rows_of[fresh[0]]) if fresh and fresh[0] >= slots.first_loose else []
        while len(group) < count:
            group[random.randrange(len(self.lengths))] = None
        return [*group]
