"""The 0..1 variables that expansions share: one for each value of a variable, and one for each tuple of several.

Propagation fixes each once the model's own variables are fixed, so the solutions stay the same.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations

from fzn_solver.common import intset
from fzn_solver.common.intset import (
    BOOLEANS,
    INFINITY,
    MAX_VALUE,
    complement,
    contains,
    from_values,
    intersection,
)
from fzn_solver.cp.presolve.expansion.pushes import Push, find_pushes
from fzn_solver.cp.presolve.problem import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    InfeasibleError,
    Literal,
    Membership,
    Problem,
    Row,
    negation,
)

# A variable with more values is a quantity, and not a choice among items or machines.
MOST_VALUES = 64
# New variables in all. Changeovers among 20 items over 150 periods fit, and a larger LP would not be solved in time.
_BUDGET = 60_000
# Tuples read in all. Calls share their tables, so that this is not bounded by the size of the model.
_READING = 500_000
# A longer equation is a total, and not the index of a lookup.
_MOST_SUBSCRIPTS = 4

Tuple = tuple[int, ...]
# Coefficients and literals. `(variable, 1)` may also stand for an integer variable.
Weighted = Iterable[tuple[int, Literal]]


class TooLargeError(Exception):
    """The constraint is left as it is. What was added for it so far is still valid."""


class Encoding:
    def __init__(self, problem: Problem, rest: Problem, quantities: set[int]) -> None:
        """Adds to `problem`. `rest` is a view of it with the constraints that need rows."""
        self.problem, self.rest, self._quantities = problem, rest, quantities
        self._room, self._left_to_read = _BUDGET, _READING
        # The rows that pass pushes on, and those that are not linear as they stand. Counts add to both.
        self.model_rows = [*problem.rows]
        self.comparisons = [row for row in rest.rows if row.control or row.relation == UNEQUAL]
        self._values: dict[int, dict[int, Literal]] = {}
        self._tuples: dict[Tuple, dict[Tuple, Literal]] = {}
        # For two variables, the first tuples that hold both.
        self._holders: dict[Tuple, Tuple] = {}
        self._equations: dict[int, list[Row]] = defaultdict(list)
        for row in rest.rows:
            is_short = len(row.terms) <= 1 + _MOST_SUBSCRIPTS and row.relation == EQUAL and not row.control
            for _, variable in row.terms if is_short else ():
                self._equations[variable].append(row)
        self._memberships: dict[int, list[Membership]] = defaultdict(list)
        for membership in rest.memberships:
            self._memberships[membership.variable].append(membership)

    @cached_property
    def pushes(self) -> set[Push]:
        return find_pushes(self.model_rows, self.problem.objective, self._quantities)

    def most(self, factor: int, variable: int) -> int:
        """The largest value of the product, or INFINITY."""
        end = self.problem.domains[variable][-1][1] if factor > 0 else self.problem.domains[variable][0][0]
        return INFINITY if abs(end) == INFINITY else factor * end

    def compared(self) -> set[int]:
        """The variables that are compared with constants."""
        return set(self._memberships)

    def is_encoded(self, variable: int) -> bool:
        return len(self._values.get(variable, ())) > 2

    def size(self, variable: int) -> int:
        return intset.size(self.problem.domains[variable])

    def values(self, variable: int) -> list[int]:
        if self.size(variable) > MOST_VALUES:
            raise TooLargeError
        return intset.values(self.problem.domains[variable])

    def short_equations(self, variable: int) -> list[Row]:
        """The model's, with a few other variables."""
        return self._equations.get(variable, [])

    def known_literals(self, variable: int) -> dict[int, Literal]:
        """Those for `variable = value` that exist already."""
        if variable in self._values:
            return self._values[variable]
        if self.problem.domains[variable] == BOOLEANS:
            return {0: (variable, 0), 1: (variable, 1)}
        found: dict[int, Literal] = {}
        for _, members, control, is_half in self._memberships.get(variable, ()):
            for side, literal in () if is_half else ((members, control), (complement(members), negation(control))):
                if intset.size(common := intersection(self.problem.domains[variable], side)) == 1:
                    found.setdefault(common[0][0], literal)
        return found

    def literal(self, variable: int, value: int) -> Literal:
        """For `variable = value` alone."""
        problem = self.problem
        if not contains(problem.domains[variable], value) or problem.value(variable) is not None:
            return problem.index(1), int(problem.value(variable) == value)
        if literal := self.known_literals(variable).get(value):
            return literal
        [literal] = self.new_literals(1)
        problem.memberships.append(membership := Membership(variable, ((value, value),), literal, False))
        self._memberships[variable].append(membership)
        return literal

    def literals(self, variable: int) -> dict[int, Literal]:
        """The value encoding: a literal for each value, of which exactly one is true."""
        if variable not in self._values:
            self._values[variable] = self._encode(variable)
        return self._values[variable]

    def tuples(self, variables: Tuple, possible: Sequence[Tuple]) -> dict[Tuple, Literal]:
        """A literal for each tuple that the variables may take, which is a flow for two. They take no other."""
        if variables not in self._tuples:
            for variable, column in zip(variables, zip(*possible, strict=True), strict=True):
                self.problem.restrict(variable, from_values(column))
            margins = [self.literals(variable) for variable in variables]
            if len(variables) == 1:
                self._tuples[variables] = {(value,): literal for value, literal in margins[0].items()}
            else:
                self._tuples[variables] = own = dict(zip(possible, self.new_literals(len(possible)), strict=True))
                for place, margin in enumerate(margins):
                    self.add_margins(margin, [(values[place], literal) for values, literal in own.items()])
                self._tie_pairs(variables)
        own, allowed = self._tuples[variables], set(possible)
        for variable, truth in (literal for values, literal in own.items() if values not in allowed):
            self.problem.restrict(variable, ((1 - truth, 1 - truth),))
        return {values: literal for values, literal in own.items() if values in allowed}

    def read(self, tuple_count: int) -> None:
        """Call before going through so many tuples."""
        if tuple_count > self._left_to_read:
            raise TooLargeError
        self._left_to_read -= tuple_count

    def new_literals(self, count: int) -> list[Literal]:
        if count > self._room:
            raise TooLargeError
        self._room -= count
        return [(self.problem.add_variable(BOOLEANS), 1) for _ in range(count)]

    def add_margins(self, margin: dict[int, Literal], cases: Weighted) -> None:
        """The literal of each value is the sum of the cases with that value."""
        sums = {value: [(-1, literal)] for value, literal in margin.items()}
        for value, literal in cases:
            sums.setdefault(value, []).append((1, literal))
        for terms in sums.values():
            self.add_row(terms, EQUAL, 0)

    def add_indicator(self, control: Literal, is_half: bool, inside: list[Literal], outside: list[Literal]) -> None:
        """Exactly one of the literals is true. The control says that it is one of those inside."""
        sign, literals = (-1, inside) if len(inside) <= len(outside) else (1, outside)
        self.add_row([(1, control), *((sign, each) for each in literals)], AT_MOST if is_half else EQUAL, max(sign, 0))

    def define(self, variable: int, cases: Weighted) -> None:
        """Exactly one of the cases is true, and gives the variable its value."""
        if row := self.add_row([(-1, (variable, 1)), *cases], EQUAL, 0):
            self.problem.definitions.setdefault(variable, row)

    def add_row(self, terms: Weighted, relation: int, bound: int) -> Row | None:
        """In simplified form. A row on one variable goes into its domain, and one that could overflow is left out."""
        problem, factors = self.problem, Counter[int]()
        for weight, (variable, truth) in terms:
            factor, bound = (weight, bound) if truth else (-weight, bound - weight)
            if (value := problem.value(variable)) is None:
                factors[variable] += factor
            else:
                bound -= factor * value
        row = Row([(factor, variable) for variable, factor in factors.items() if factor], relation, bound)
        if abs(bound) + sum(map(abs, factors.values())) > MAX_VALUE // 4:
            return None
        if len(row.terms) > 1:
            problem.rows.append(row)
            return row
        if row.terms:
            [(factor, variable)] = row.terms
            for sign in (1, -1) if relation == EQUAL else (1,):
                limit = sign * bound // abs(factor)
                problem.restrict(variable, ((-INFINITY, limit),) if sign * factor > 0 else ((-limit, INFINITY),))
        elif bound < 0 or (bound > 0 and relation == EQUAL):
            raise InfeasibleError
        return None

    def _tie_pairs(self, variables: Tuple) -> None:
        """Tuples that share two variables agree on each pair of their values, so that windows in a row are a flow."""
        for pair in combinations(variables, 2):
            if (holder := self._holders.setdefault(pair, variables)) != variables:
                sums = defaultdict(list)
                for sign, own in ((1, variables), (-1, holder)):
                    for values, literal in self._tuples[own].items():
                        sums[values[own.index(pair[0])], values[own.index(pair[1])]].append((sign, literal))
                for terms in sums.values():
                    self.add_row(terms, EQUAL, 0)

    def _encode(self, variable: int) -> dict[int, Literal]:
        problem, values, known = self.problem, self.values(variable), self.known_literals(variable)
        if len(values) == 1:
            return {values[0]: (problem.index(1), 1)}
        missing = [value for value in values if value not in known][: 1 if len(values) == 2 else None]
        for value, literal in zip(missing, self.new_literals(len(missing)), strict=True):
            problem.memberships.append(membership := Membership(variable, ((value, value),), literal, False))
            problem.restated[id(membership)] = membership
            known[value] = literal
        if len(values) == 2:
            known.setdefault(values[1], negation(known[values[0]]))
        literals = {value: known[value] for value in values}
        self.add_row([(1, literal) for literal in literals.values()], EQUAL, 1)
        self.define(variable, literals.items())
        for membership in self._memberships.get(variable, ()):
            inside = [literal for value, literal in literals.items() if contains(membership.members, value)]
            outside = [literal for value, literal in literals.items() if not contains(membership.members, value)]
            self.add_indicator(membership.control, membership.is_half, inside, outside)
            problem.restated[id(membership)] = membership
        return literals
