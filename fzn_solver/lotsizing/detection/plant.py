"""What detection has found in a problem."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from fzn_solver.common.intset import IntSet
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.slots import Slots


class LotSizing:
    """One call of `lot_sizing`, and what the rest of the model says about it."""

    def __init__(self, problem: Problem, call: Constraint) -> None:
        self.call = call
        production, inventory, backlog, setup, demand = call.arguments[:5]
        self.production = problem.indices(production)
        self.inventory = problem.indices(inventory)
        self.backlog = problem.indices(backlog or [0] * len(production))
        self.setup = problem.indices(setup)
        self.demand = problem.indices(demand)
        self.unit_cost: list[int] = call.arguments[5]
        self.holding_cost: list[int] = call.arguments[6]
        self.backlog_cost: list[int] = call.arguments[7] or [0] * len(production)
        self.setup_cost: list[int] = call.arguments[8]
        self.initial_stock: int = call.arguments[9]
        # The total cost is last. Before it come the production, holding and setup costs, or nothing.
        self.totals = problem.indices(call.arguments[10])

        self.batch = [1] * len(production)
        # The lots that can go with a setup, where other constraints say more than the domain.
        self.lots_with_setup: list[IntSet | None] = [None] * len(production)
        self.automaton: Sequence[Sequence[tuple[int, int]]] | None = None

    def arrays(self) -> list[list[int]]:
        return [self.production, self.inventory, self.backlog, self.setup, self.demand, self.totals]


class PricedRow(NamedTuple):
    """`terms + slack_coefficient * slack` is at most, or exactly, `bound`. Only the slack's bounds matter."""

    terms: list[tuple[int, int]]  # coefficient, slot
    is_equation: bool
    bound: int
    slack_coefficient: int
    slack: int


class Coupling(NamedTuple):
    slots: Slots
    rows: list[PricedRow]
    objective: list[tuple[int, int]]
    objective_constant: int


class Plant:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.options = options
        self.items: list[LotSizing] = []
        self.coupling: Coupling | None = None
        # What `-v` says about it.
        self.notes: list[str] = []

    @cached_property
    def implications(self) -> Implications:
        """Ask only once the problem is simplified."""
        switches = (pair for item in self.items for pair in zip(item.setup, item.production, strict=True))
        return Implications(self.problem, switches)
