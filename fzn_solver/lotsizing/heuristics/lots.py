"""The lots of a whole plant as one linear program, on HiGHS. It only proposes plans: the engine verifies them.

Column generation converges slowly over hundreds of rows. This LP has no such trouble, but knows nothing of setups
unless they are given.
"""

import math
from collections.abc import Iterator, Sequence

import highspy
import numpy as np

from fzn_solver.common.intset import MAX_VALUE
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.assumptions import Assumptions, Solution
from fzn_solver.cp.search.interfaces import Context, Heuristic, Proposal
from fzn_solver.lotsizing.detection.plant import Coupling, Plant
from fzn_solver.lotsizing.detection.slots import (
    BACKLOG_SLOT,
    DEMAND_SLOT,
    INVENTORY_SLOT,
    LOT_SLOT,
    SETUP_SLOT,
    SLOTS_PER_PERIOD,
)

_TOLERANCE = 1e-6
_SCALING_ROUNDS = 25
# The engine's units of work for one simplex iteration, and for each column in one call.
_ITERATION_WORK = 4000
_COLUMN_WORK = 100

Ranges = list[tuple[int, int, int]]


class SlopeScaling(Heuristic):
    def __init__(self, plant: Plant, coupling: Coupling, context: Context) -> None:
        self._engine = context.explorer.engine
        self._program = LotsProgram(self._engine, plant, coupling) if len(coupling.rows) > 150 else None
        self._plans = self._program.first_plans() if self._program else iter(())
        self._polished: Solution | None = None

    def is_ready(self, best: Solution) -> bool:
        return self._program is not None and best is not self._polished

    def propose(self, best: Solution) -> Proposal | None:
        assert self._program
        ranges = self._program.best_lots(best) if best else next(self._plans, None)
        self._polished, self.work = best or None, self._program.work + 1
        if ranges is None:
            return None
        assumptions = Assumptions(self._engine, [variable for variable, _, _ in ranges])
        for place, (_, low, high) in enumerate(ranges):
            assumptions.set(place, low, high)
        return Proposal(assumptions.table, 40)


class LotsProgram:
    def __init__(self, engine: Engine, plant: Plant, coupling: Coupling) -> None:
        """The engine must be at its root: its bounds are those of the LP."""
        self.work = 0
        self._variables = np.array(coupling.slots.variables)
        table = engine.store.variables
        lower, upper = (np.array(table.column(name), dtype=float) for name in ("lower", "upper"))
        lower[lower < -MAX_VALUE], upper[upper > MAX_VALUE] = -np.inf, np.inf
        self._lower, self._upper = lower[self._variables], upper[self._variables]
        placed = SLOTS_PER_PERIOD * sum(len(item.setup) for item in plant.items)
        self._lots = np.arange(LOT_SLOT, placed, SLOTS_PER_PERIOD, dtype=np.int32)
        self._setups = self._lots + SETUP_SLOT
        self._costs = np.zeros(len(self._variables))
        for coefficient, slot in coupling.objective:
            self._costs[slot] = coefficient

        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("solver", "simplex"), ("presolve", "off")):
            self._highs.setOptionValue(option, value)
        self._highs.addCols(len(self._costs), self._costs, self._lower, self._upper, 0, [], [], [])
        self._add_rows(_balance_rows(plant))
        self._add_coupling(coupling, lower, upper)

    def best_lots(self, values: Sequence[int]) -> Ranges | None:
        """The cheapest lots for a solution's setups."""
        return self._lots_for(np.array(values)[self._variables[self._setups]] > 0)

    def first_plans(self) -> Iterator[Ranges | None]:
        """Slope scaling: spread each setup's cost, and the worth of its time, over the lot that it last had."""
        highs, lots = self._highs, self._lots
        slopes = np.maximum(self._costs[self._setups], 0) / np.maximum(self._upper[lots], 1)
        is_used = self._lower[self._setups] > 0
        for _ in range(_SCALING_ROUNDS):
            self._set_setups(is_used)
            highs.changeColsBounds(len(lots), lots, self._lower[lots], self._upper[lots])
            highs.changeColsCost(len(lots), lots, self._costs[lots] + slopes)
            values = self._solve()
            if values is None:
                return
            worth = np.maximum(np.array(highs.getSolution().col_dual)[self._setups], 0)
            is_used = (values[lots] > _TOLERANCE) | (self._lower[self._setups] > 0)
            slopes = np.where(is_used, 0.3 * slopes + 0.7 * worth / np.maximum(values[lots], 1), slopes)
            yield self._lots_for(is_used)

    def _lots_for(self, is_set_up: np.ndarray) -> Ranges | None:
        lots = self._lots
        self._set_setups(is_set_up)
        self._highs.changeColsBounds(len(lots), lots, self._lower[lots], np.where(is_set_up, self._upper[lots], 0))
        self._highs.changeColsCost(len(lots), lots, self._costs[lots])
        values = self._solve()
        if values is None or values[len(self._costs) :].sum() > _TOLERANCE:
            return None
        assumptions = []
        for lot, setup, is_allowed in zip(lots, self._setups, is_set_up, strict=True):
            low, high = math.floor(values[lot] + _TOLERANCE), math.ceil(values[lot] - _TOLERANCE)
            assumptions.append((int(self._variables[lot]), low, high))
            assumptions.append((int(self._variables[setup]), 0, int(is_allowed)))
        return assumptions

    def _set_setups(self, is_set_up: np.ndarray) -> None:
        self._highs.changeColsBounds(len(self._setups), self._setups, is_set_up * 1.0, is_set_up * 1.0)

    def _solve(self) -> np.ndarray | None:
        self._highs.run()
        self.work += _ITERATION_WORK * self._highs.getInfo().simplex_iteration_count + _COLUMN_WORK * len(self._costs)
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(self._highs.getSolution().col_value)

    def _add_rows(self, rows: Sequence[tuple[float, float, Sequence[tuple[int, int]]]]) -> None:
        starts = np.cumsum([0] + [len(terms) for _, _, terms in rows])
        coefficients, slots = zip(*(term for _, _, terms in rows for term in terms), strict=True)
        low, high = [row[0] for row in rows], [row[1] for row in rows]
        self._highs.addRows(
            len(rows), low, high, len(slots), starts[:-1], np.array(slots), np.array(coefficients, float)
        )

    def _add_coupling(self, coupling: Coupling, lower: np.ndarray, upper: np.ndarray) -> None:
        """A row that holds a setup may be broken at a price, which tells slope scaling what its time is worth."""
        rows, setups = [], set(self._setups.tolist())
        penalty = float(np.abs(self._costs).max()) / 10 + 1
        for row in coupling.rows:
            ends = [-row.slack_coefficient * end[row.slack] if row.slack_coefficient else 0 for end in (lower, upper)]
            terms = list(row.terms)
            if any(slot in setups for _, slot in terms):
                for sign in (-1, 1) if row.is_equation else (-1,):
                    terms.append((sign, self._highs.getNumCol()))
                    self._highs.addCol(penalty, 0, np.inf, 0, [], [])
            rows.append((row.bound + min(ends) if row.is_equation else -np.inf, row.bound + max(ends), terms))
        if rows:
            self._add_rows(rows)


def _balance_rows(plant: Plant) -> list[tuple[float, float, list[tuple[int, int]]]]:
    rows: list[tuple[float, float, list[tuple[int, int]]]] = []
    for item in plant.items:
        for period in range(len(item.setup)):
            first, before = SLOTS_PER_PERIOD * len(rows), SLOTS_PER_PERIOD * (len(rows) - 1)
            terms = [
                (1, first + INVENTORY_SLOT),
                (-1, first + BACKLOG_SLOT),
                (-1, first + LOT_SLOT),
                (1, first + DEMAND_SLOT),
            ]
            opening = 0 if period else item.initial_stock
            rows.append(
                (opening, opening, terms + [(-1, before + INVENTORY_SLOT), (1, before + BACKLOG_SLOT)] * bool(period))
            )
    return rows
