"""What detection has found in a problem."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

from fzn_solver.common.intset import IntSet
from fzn_solver.common.options import Options
from fzn_solver.cp.presolve.implications import Implications
from fzn_solver.cp.presolve.problem import EQUAL, Clause, Membership, Problem, Row
from fzn_solver.flatzinc.model import Constraint
from fzn_solver.lotsizing.detection.slots import Slots

# In a formula, stands for the sum of all parts.
WHOLE_LOT = -1


class Choice(NamedTuple):
    """One way to run a period, such as a start-up, a price band or a set of machines."""

    # What the automaton reads. Choices with one label have the same effect on other periods.
    label: int
    has_setup: bool
    # The lot is the sum of one or more parts, each within these bounds: from 0 or more, up to INFINITY if none.
    parts: tuple[tuple[int, int], ...]
    # For each local variable, (constant, coefficient, part): its value is `constant + coefficient * part`.
    formulas: tuple[tuple[int, int, int], ...]


class Choices(NamedTuple):
    """Variables that belong to one item and period, and so can be left to its DP. Every solution fits a choice."""

    # Arrays by period, padded with a constant 0.
    locals: list[list[int]]
    by_period: list[tuple[Choice, ...]]
    # For each period and each state before it, the next state for each label, or -1. It starts in state 0, accepts
    # in every last state, and includes the item's spacing. No two choices of a period share an assignment.
    automaton: Sequence[Sequence[tuple[int, ...]]]


class LotSizing:
    """An item, declared by a call of `lot_sizing` or found in plain rows, and what the rest of the model says of it."""

    def __init__(self, problem: Problem, arrays: list[list[int]], initial_stock: int) -> None:
        """It starts without costs."""
        self.production, self.inventory, self.backlog, self.setup, self.demand = arrays
        self.initial_stock = initial_stock
        production = self.production
        self.unit_cost = self.holding_cost = self.backlog_cost = self.setup_cost = [0] * len(production)
        # The total cost is last. Before it come the production, holding and setup costs, or nothing.
        self.totals = [problem.index(0)]
        self.call: Constraint | None = None

        self.batch = [1] * len(production)
        # The lots that can go with a setup, where other constraints say more than the domain.
        self.lots_with_setup: list[IntSet | None] = [None] * len(production)
        self.automaton: Sequence[Sequence[tuple[int, int]]] | None = None
        self.choices: Choices | None = None

    def slot_arrays(self) -> list[list[int]]:
        """Its variables in the master, in the order of `slots.py`."""
        return self.arrays()[:5] + (self.choices.locals if self.choices else [])

    def arrays(self) -> list[list[int]]:
        return [self.production, self.inventory, self.backlog, self.setup, self.demand, self.totals]

    def rates(self) -> list[list[int]]:
        """The costs of the first four arrays."""
        return [self.unit_cost, self.holding_cost, self.backlog_cost, self.setup_cost]

    def balances(self) -> Iterator[Row]:
        before: list[tuple[int, int]] = []
        for lot, inventory, backlog, _, demand in zip(*self.arrays()[:5], strict=True):
            terms = [(1, inventory), (-1, backlog), (-1, lot), (1, demand), *before]
            yield Row(terms, EQUAL, 0 if before else self.initial_stock)
            before = [(-1, inventory), (1, backlog)]


class Link(NamedTuple):
    """Each unit that the parent makes takes `factor` units of a component, `lead_time` periods earlier."""

    parent: int
    lead_time: int
    factor: int


class Echelon(NamedTuple):
    """A component in echelon stock."""

    # Its stock, backlog and demand differ from the declared item's. Its costs and totals still refer to those.
    item: LotSizing
    links: list[Link]
    # The problem's equations for its stock and demand.
    definitions: list[Row]
    # The declared stocks whose bounds follow from other rows.
    implied: set[int]
    # Whatever else takes from the component never gives to it.
    is_only_drawn: bool


class PricedRow(NamedTuple):
    """`terms + slack_coefficient * slack` is at most, or exactly, `bound`. Only the slack's bounds matter."""

    terms: list[tuple[int, int]]  # coefficient, slot
    is_equation: bool
    bound: int
    slack_coefficient: int
    slack: int


class Coupling(NamedTuple):
    # The items that are priced. Each stands for the declared one in its place, and has the same lots and setups.
    items: list[LotSizing]
    slots: Slots
    rows: list[PricedRow]
    objective: list[tuple[int, int]]
    objective_constant: int


class Plant:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.options = options
        self.items: list[LotSizing] = []
        # By the item's number, parents first.
        self.echelons: dict[int, Echelon] = {}
        self.coupling: Coupling | None = None
        # Variables that count setups. Each is the slack of one of the coupling's last rows.
        self.setup_sums: list[int] = []
        # What `-v` says about it.
        self.notes: list[str] = []
        # The constraints that the items' choices imply, by their `id`.
        self.absorbed: dict[int, object] = {}
        # Variables that the rows no longer hold, because sums over the items that were found stand for them.
        self.replaced: set[int] = set()
        # The rows that those items stand for. They are out of the problem, and serve only to debug.
        self.balances: list[Row] = []
        # Subtotals whose bounds followed from their terms, as the model wrote those.
        self.implied: set[int] = set()
        # Constraints that would tell the detectors nothing new, while they are out of the problem.
        self.aside: tuple[list[Row], list[Membership], list[Clause]] = [], [], []

    def variables(self) -> set[int]:
        return {variable for item in self.items for array in item.arrays() for variable in array}

    def follow_merges(self) -> None:
        for item in self.items:
            for variables in item.arrays():
                variables[:] = map(self.problem.representative, variables)

    def beyond_choices(self) -> Problem:
        """A view of the problem without the constraints that the items' choices imply. It shares the domains."""
        rest, absorbed = copy(self.problem), self.absorbed
        if absorbed:
            rest.rows = [row for row in rest.rows if id(row) not in absorbed]
            rest.memberships = [membership for membership in rest.memberships if id(membership) not in absorbed]
            rest.clauses = [clause for clause in rest.clauses if id(clause) not in absorbed]
            rest.calls = [call for call in rest.calls if id(call) not in absorbed]
        return rest

    def may_be_priced(self) -> bool:
        return self.options.lot_filter in ("auto", "dp") and any(item.setup for item in self.items)

    @cached_property
    def implications(self) -> Implications:
        """Ask only once the problem is simplified."""
        switches = (pair for item in self.items for pair in zip(item.setup, item.production, strict=True))
        return Implications(self.problem, switches)
