"""The simplified model. A variable is an index, and a Boolean is a variable over 0..1."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from fzn_solver.common.intset import IntSet, intersection
from fzn_solver.flatzinc.model import Constraint, Model, Term, Variable

AT_MOST = 0
EQUAL = 1
UNEQUAL = 2

# A 0..1 variable, and the value that makes the literal true.
Literal = tuple[int, int]


def negation(literal: Literal) -> Literal:
    return literal[0], 1 - literal[1]


class Row(NamedTuple):
    """A linear constraint. If it has a control, the control implies it, and unless `is_half` it implies the control."""

    terms: list[tuple[int, int]]  # coefficient, variable
    relation: int
    bound: int
    control: Literal | None = None
    is_half: bool = False


class Membership(NamedTuple):
    variable: int
    members: IntSet
    control: Literal
    is_half: bool


class Clause(NamedTuple):
    """One of the literals is true. If it has a control, the two are equivalent."""

    literals: list[Literal]
    control: Literal | None = None


class InfeasibleError(Exception):
    """Presolve has shown that there is no solution."""


class Problem:
    """The model's variables keep their indices. Of those known to be equal, one stands for all."""

    def __init__(self, model: Model) -> None:
        self.domains = [variable.domain for variable in model.variables]
        self.rows: list[Row] = []
        self.memberships: list[Membership] = []
        self.clauses: list[Clause] = []
        # Constraints that presolve leaves as they are.
        self.calls: list[Constraint] = []
        # By their `id`, the constraints that rows restate in full, so that a relaxation can do without them.
        self.restated: dict[int, object] = {}
        # For some variables, an equation among the rows that keeps them within their bounds even in a relaxation.
        self.definitions: dict[int, Row] = {}
        # Variables that the search never decides: those that stand for continuous values, and what follows from them.
        self.continuous: set[int] = set()
        # Always minimised.
        self.objective: int | None = None
        # If set, the passes stopped part of the way, and only the domains are of any use.
        self.is_infeasible = False
        self.merges = 0
        self._parents = list(range(len(self.domains)))
        self._constants: dict[int, int] = {}

    def extensible(self) -> "Problem":
        """A view to which variables can be added, unseen by this one."""
        view = copy(self)
        view.domains, view._parents, view._constants = [*self.domains], [*self._parents], {**self._constants}
        return view

    def add_variable(self, domain: IntSet) -> int:
        self.domains.append(domain)
        self._parents.append(len(self._parents))
        return len(self._parents) - 1

    def index(self, term: Term) -> int:
        if isinstance(term, Variable):
            return self.representative(term.index)
        if term not in self._constants:
            self._constants[term] = self.add_variable(((int(term), int(term)),))
        return self.representative(self._constants[term])

    def indices(self, terms: Sequence[Term]) -> list[int]:
        parents, constants = self._parents, self._constants
        found = [
            term.index if isinstance(term, Variable) else constants.get(term) or self.index(term) for term in terms
        ]
        return [index if parents[index] == index else self.representative(index) for index in found]

    def representatives(self) -> list[int]:
        """That of each variable."""
        parents = self._parents
        # A parent comes before its children.
        for variable, parent in enumerate(parents):
            parents[variable] = parents[parent]
        return parents.copy()

    def representative(self, variable: int) -> int:
        parents = self._parents
        while parents[variable] != variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable

    def value(self, variable: int) -> int | None:
        """The variable's only value, if it has just one."""
        domain = self.domains[variable]
        return domain[0][0] if domain[0][0] == domain[-1][1] else None

    def is_binary(self, variable: int) -> bool:
        domain = self.domains[variable]
        return domain[0][0] >= 0 and domain[-1][1] <= 1

    def restrict(self, variable: int, members: IntSet) -> None:
        domain = self.domains[variable]
        if len(members) != 1 or not members[0][0] <= domain[0][0] <= domain[-1][1] <= members[0][1]:
            domain = intersection(domain, members)
            if not domain:
                raise InfeasibleError
            self.domains[variable] = domain

    def merge(self, one: int, other: int) -> None:
        one, other = self.representative(one), self.representative(other)
        if one != other:
            kept, dropped = (one, other) if one < other else (other, one)
            self.restrict(kept, self.domains[dropped])
            self._parents[dropped] = kept
            self.merges += 1
