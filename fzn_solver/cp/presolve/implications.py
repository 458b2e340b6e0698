"""What a literal says about other variables, through memberships, short rows, clauses and switches."""

from collections import defaultdict
from collections.abc import Iterable

from fzn_solver.common.intset import (
    EMPTY,
    INFINITY,
    INTEGERS,
    MAX_VALUE,
    IntSet,
    complement,
    contains,
    intersection,
    union,
)
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Literal, Problem, Row, negation

# The values that each of some variables is left with.
Facts = dict[int, IntSet]

# How far a literal is followed, and along how many clauses at each step.
_DEPTH = 3
_BREADTH = 16


class Implications:
    def __init__(self, problem: Problem, switches: Iterable[tuple[int, int]] = ()) -> None:
        """A switch is a 0..1 variable, and a variable that is 0 whenever it is."""
        self._direct: dict[Literal, Facts] = defaultdict(dict)
        # For a literal, lists of literals of which one at least follows.
        self._one_of: dict[Literal, list[list[Literal]]] = defaultdict(list)
        self._known: dict[tuple[Literal, int], Facts] = {}
        # Most plants have many switches and ask about few, so they become facts only on demand.
        self._switched: dict[int, tuple[int, ...]] = {}
        for flag, variable in switches:
            self._switched[flag] = (*self._switched.get(flag, ()), variable)

        for variable, members, control, is_half in problem.memberships:
            self._add(control, variable, members)
            if not is_half:
                self._add(negation(control), variable, complement(members))
            # Comparing a 0..1 variable, as in `setup = 1 -> ...`, gives a second name to one of its literals.
            for value in (0, 1) if problem.is_binary(variable) else ():
                if not contains(members, value):
                    self._one_of[variable, value].append([negation(control)])
                elif not is_half:
                    self._one_of[variable, value].append([control])
        for row in problem.rows:
            if len(row.terms) == 2 and row.control is None and row.relation in (AT_MOST, EQUAL):
                self._add_row(problem, row)
        for literals, result in problem.clauses:
            if result:
                self._one_of[result].append(literals)
                self._one_of[negation(result)] += [[negation(literal)] for literal in literals]
            elif len(literals) == 2:
                self._one_of[negation(literals[0])].append(literals[1:])
                self._one_of[negation(literals[1])].append(literals[:1])

    def with_consequences(self, flags: Iterable[int]) -> list[int]:
        """The 0..1 variables that may say something about others when they are 1."""
        telling = {flag for flag, truth in (*self._direct, *self._one_of) if truth}
        return list(filter(telling.__contains__, flags))

    def of(self, literal: Literal, depth: int = _DEPTH) -> Facts:
        if (literal, depth) not in self._known:
            facts = {**self._direct.get(literal, {}), literal[0]: ((literal[1], literal[1]),)}
            for variable in () if literal[1] else self._switched.get(literal[0], ()):
                facts[variable] = intersection(facts.get(variable, INTEGERS), ((0, 0),))
            for options in self._one_of.get(literal, [])[: _BREADTH if depth else 0]:
                for variable, members in self.of_any(options, depth - 1).items():
                    facts[variable] = intersection(facts.get(variable, INTEGERS), members)
            self._known[literal, depth] = facts
        return self._known[literal, depth]

    def of_any(self, literals: Iterable[Literal], depth: int = _DEPTH) -> Facts:
        """What holds whichever of the literals is true."""
        common: Facts | None = None
        for literal in literals:
            facts = self.of(literal, depth)
            common = facts if common is None else {v: union(common[v], facts[v]) for v in common if v in facts}
            if not common:
                break
        return common or {}

    def _add(self, literal: Literal, variable: int, members: IntSet) -> None:
        facts = self._direct[literal]
        facts[variable] = intersection(facts.get(variable, INTEGERS), members)

    def _add_row(self, problem: Problem, row: Row) -> None:
        for (weight, flag), (coefficient, variable) in (row.terms, row.terms[::-1]):
            if not problem.is_binary(flag) or abs(weight) + abs(row.bound) > MAX_VALUE:
                continue
            for truth in (0, 1):
                value, remainder = divmod(row.bound - weight * truth, coefficient)
                if row.relation == EQUAL:
                    members = EMPTY if remainder else ((value, value),)
                else:
                    members = ((-INFINITY, value),) if coefficient > 0 else ((value + (remainder != 0), INFINITY),)
                self._add((flag, truth), variable, members)
