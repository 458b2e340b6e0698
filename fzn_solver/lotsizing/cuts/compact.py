"""A plant's compact relaxation: balances, setups and all other rows in the model's own variables.

Column generation needs hundreds of rounds a node where few items share many rows. This LP needs a few pivots.
"""

from array import array
from collections.abc import Iterator

from fzn_solver.branch_and_cut.formulation import formulate
from fzn_solver.branch_and_cut.posting import Description, lay_out
from fzn_solver.branch_and_cut.program import NONE, Program
from fzn_solver.common.intset import MAX_VALUE, NATURALS, intersection
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.presolve.problem import AT_MOST, Problem, Row
from fzn_solver.cp.search.relaxation import DERIVED, DISCRETE, FEW_VALUES
from fzn_solver.jit.arena import Zeros
from fzn_solver.lotsizing.branch_and_price.decomposition import Decomposition
from fzn_solver.lotsizing.cuts.catalogue import CUTS
from fzn_solver.lotsizing.cuts.items import Cell, Lines
from fzn_solver.lotsizing.detection.plant import Coupling, LotSizing, Plant
from fzn_solver.lotsizing.detection.relaxation import linear_relaxation
from fzn_solver.lotsizing.detection.start_ups import StartUps

# For a variable that is no slot. It mostly follows from those that are.
_PRIOR = 0.01


class Compact:
    def __init__(self, plant: Plant, coupling: Coupling) -> None:
        problem = self._problem = plant.problem
        self._coupling, self._homes = coupling, coupling.slots.first_of_each_variable()
        placed = {variable for item in coupling.items for own in item.slot_arrays() for variable in own}
        rows = linear_relaxation(plant, problem, placed, [])
        start_ups = StartUps(problem, rows)
        self._start_ups = [[start_ups.of(item, period) for period in range(len(item.setup))] for item in coupling.items]
        rows += [row for item in coupling.items for row in _item_rows(problem, item)]
        starting = [v for own in self._start_ups for pair in own for v in pair or () if v is not None]
        self._formulation = formulate(problem, rows, [*coupling.slots.variables, *starting])

    def lay_out(self, engine: Engine, program: Program, decomposition: Decomposition) -> None:
        """It shares the candidates of the decomposition's slots, and so their pseudocosts."""
        variables, slots = self._formulation.variables, decomposition.all_slots
        typical = array("d", slots.column("typical").tobytes())
        numbers, scales, overall = [], [], max(typical)
        for variable in variables:
            number = self._homes.get(variable, len(slots) + variable)
            width = self._problem.domains[variable][-1][1] - self._problem.domains[variable][0][0]
            numbers.append(number)
            scales.append(typical[number] if number < len(slots) else max(1.0, min(overall, width)))
            if number >= len(slots):
                candidate = program.relaxation.candidates[number]
                candidate.variable, candidate.number, candidate.step = engine.variables[variable], number, 1
                candidate.kind, candidate.prior = DISCRETE if width < FEW_VALUES else DERIVED, _PRIOR
        switches = {
            lot: setup for item in self._coupling.items for lot, setup in zip(item.production, item.setup, strict=True)
        }
        lines = self._lines(engine)
        cuts = [kind(engine, lines) for kind in CUTS]
        lay_out(engine, program, self._formulation, Description(numbers, scales, switches), cuts)

    def _lines(self, engine: Engine) -> Lines:
        places: dict[int | None, int] = {variable: place for place, variable in enumerate(self._formulation.variables)}
        lines = engine.new(Lines, lines=Zeros(len(self._coupling.items)))
        for line, item, start_ups in zip(lines.lines, self._coupling.items, self._start_ups, strict=True):
            periods = zip(*item.arrays()[:5], start_ups, strict=True)
            cells = [(*(places.get(v, NONE) for v in (*own, *(pair or (None, None)))), 0, 0) for *own, pair in periods]
            line.initial_stock, line.cells = (
                item.initial_stock,
                engine.arena.table(Cell, [(NONE,) * 7 + (0, 0), *cells]),
            )
        return lines


def _item_rows(problem: Problem, item: LotSizing) -> Iterator[Row]:
    for period, (balance, lot, setup) in enumerate(zip(item.balances(), item.production, item.setup, strict=True)):
        yield balance
        lots = intersection(problem.domains[lot], item.lots_with_setup[period] or NATURALS)
        if lots and lots[-1][1] <= MAX_VALUE:
            yield Row([(1, lot), (-lots[-1][1], setup)], AT_MOST, 0)
        if lots and lots[0][0] > 0:
            yield Row([(-1, lot), (lots[0][0], setup)], AT_MOST, 0)
