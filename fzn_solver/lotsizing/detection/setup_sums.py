"""Adds sums of setups for the search to branch on.

Where a mix of plans has half a setup too many, forbidding one setup only moves the half to the next. Bounding their
number does not.
"""

from collections.abc import Iterator

from fzn_solver.cp.presolve.problem import EQUAL, Row
from fzn_solver.cp.search.relaxation import FEW_VALUES
from fzn_solver.lotsizing.detection.plant import Coupling, Plant, PricedRow
from fzn_solver.lotsizing.detection.slots import LOT_SLOT, SETUP_SLOT

# In a larger plant the tree stays too shallow for them to matter.
_MOST_CELLS = 2000


def add_setup_sums(plant: Plant) -> None:
    """Each is the slack of a row, which costs the master next to nothing until a branch bounds it."""
    problem, coupling = plant.problem, plant.coupling
    if coupling is None or len(coupling.items) < 2 or sum(len(item.setup) for item in coupling.items) > _MOST_CELLS:
        return
    variables = coupling.slots.variables
    for group in dict.fromkeys(_groups(coupling)):
        setups = {variables[slot]: slot for slot in group if problem.value(variables[slot]) is None}
        if 2 < len(setups) < FEW_VALUES:
            count = problem.add_variable(((0, len(setups)),))
            problem.rows.append(Row([*((1, setup) for setup in setups), (-1, count)], EQUAL, 0))
            coupling.rows.append(PricedRow([(1, slot) for slot in setups.values()], True, 0, -1, count))
            plant.setup_sums.append(count)


def _groups(coupling: Coupling) -> Iterator[tuple[int, ...]]:
    """The setups of each item, and those of the lots that share a row, such as a machine's in one period."""
    slots = coupling.slots
    lots = set(slots.all_of_kind(LOT_SLOT))
    for item in range(len(coupling.items)):
        yield tuple(slots.of_kind(item, SETUP_SLOT))
    for row in coupling.rows:
        shared = sorted(slot for _, slot in row.terms if slot in lots)
        if len({slots.place(slot)[1] for slot in shared}) == 1:
            yield tuple(slot - LOT_SLOT + SETUP_SLOT for slot in shared)
