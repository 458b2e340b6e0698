"""Linear rows for what holds only under a condition, as in `if`, `->` and products with a Boolean.

Where `E <= b` holds under a literal, and `E <= u` under its negation, `E <= b * literal + u * (1 - literal)` always
holds. Finding `u` from the other case makes the row tight: `if setup then lot + 15 else 0` comes out as
`lot + 15 * setup`.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fzn_solver.common.intset import INFINITY, MAX_VALUE, IntSet, complement, intersection
from fzn_solver.cp.presolve.implications import Facts, Implications
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL, Literal, Problem, Row, negation

# A bound on a sum may draw on so many other rows in turn, and on so many for each variable.
_STEPS = 2
_ROWS_PER_VARIABLE = 4
_LONGEST_DEFINITION = 64


class _Inequality(NamedTuple):
    terms: dict[int, int]  # variable: coefficient
    bound: int

    def mirrored(self) -> "_Inequality":
        return _Inequality({variable: -factor for variable, factor in self.terms.items()}, -self.bound)


class Cases:
    """The inequalities that each literal implies."""

    def __init__(self, problem: Problem, implications: Implications, plain: list[Row], placed: set[int]) -> None:
        self._problem, self._implications = problem, implications
        self._under: dict[Literal, list[_Inequality]] = defaultdict(list)
        for row in problem.rows:
            if row.control and id(row) not in problem.restated:
                terms = {variable: factor for factor, variable in row.terms}
                self._add_row(row.control, _Inequality(terms, row.bound), row.relation, row.is_half)
        for variable, members, control, is_half in (m for m in problem.memberships if id(m) not in problem.restated):
            self._add_members(control, variable, members)
            if not is_half:
                self._add_members(negation(control), variable, complement(members))
        self.conditions = {variable for variable, _ in self._under}
        for name, arguments in problem.calls:
            if name == "int_times":
                self._add_product(*problem.indices(arguments))
        if self.conditions and problem.clauses:
            self._skip_helpers(placed.union(variable for row in plain for _, variable in row.terms))

        self._definitions: dict[int, list[_Inequality]] = defaultdict(list)
        for row in plain if self._under else ():
            if row.relation == EQUAL and len(row.terms) <= _LONGEST_DEFINITION:
                side = _Inequality({variable: factor for factor, variable in row.terms}, row.bound)
                for variable in side.terms.keys() - placed:
                    self._definitions[variable] += [side, side.mirrored()]

    def beyond_domains(self, placed: set[int], switches: Mapping[int, set[int]]) -> set[int]:
        """The variables whose cases say more than which values one placed variable may take, or a switch's own one."""
        subjects = {variable: self.subjects(variable) for variable, _ in list(self._under)}
        return {v for v, own in subjects.items() if len(own) > 1 or not own <= switches.get(v, placed)}

    def bound_results(self, variable: int) -> None:
        """Narrow what both cases bound. MiniZinc gives `if` no bounds where it knew none for the lots in time."""
        cases = [(self._implications.of((variable, truth)), self._under[variable, truth]) for truth in (0, 1)]
        for subject in self.subjects(variable):
            for sign, end in ((1, self._problem.domains[subject][-1][1]), (-1, self._problem.domains[subject][0][0])):
                most = [self._most({subject: sign}, *case, _STEPS) for case in cases if abs(end) == INFINITY]
                if most and None not in most and abs(limit := max(each or 0 for each in most)) <= MAX_VALUE:
                    self._problem.restrict(subject, ((-INFINITY, limit),) if sign > 0 else ((-limit, INFINITY),))

    def rows(self, variable: int) -> list[Row]:
        """For both cases of a 0..1 variable."""
        found = {
            (frozenset(row.terms.items()), row.bound): row for truth in (0, 1) for row in self._rows((variable, truth))
        }
        equations, others = [], []
        for row in found.values():
            mirror = row.mirrored()
            if (frozenset(mirror.terms.items()), mirror.bound) not in found:
                others.append(row)
            elif row.terms[min(row.terms)] > 0:
                equations.append(row)
        settled = {other for row in equations for other in row.terms}
        others = [row for row in others if not settled.issuperset(row.terms)]
        return [
            Row([(factor, other) for other, factor in row.terms.items()], relation, row.bound)
            for rows, relation in ((equations, EQUAL), (others, AT_MOST))
            for row in rows
        ]

    def sides(self, literal: Literal) -> list[_Inequality]:
        return self._under.get(literal, [])

    def subjects(self, variable: int) -> set[int]:
        return {subject for truth in (0, 1) for terms, _ in self._under[variable, truth] for subject in terms}

    def _rows(self, literal: Literal) -> Iterator[_Inequality]:
        variable, truth = literal
        facts, known = self._implications.of(negation(literal)), self._under.get(negation(literal), [])
        for terms, bound in self._under.get(literal, []):
            otherwise = self._most(terms, facts, known, _STEPS)
            if otherwise is not None and max(abs(otherwise), abs(bound)) <= MAX_VALUE // 4:
                when_false, when_true = (otherwise, bound) if truth else (bound, otherwise)
                row = {**terms, variable: terms.get(variable, 0) + when_false - when_true}
                if row := {other: factor for other, factor in row.items() if factor}:
                    yield _Inequality(row, when_false)

    def _most(self, terms: dict[int, int], facts: Facts, known: list[_Inequality], steps: int) -> int | None:
        """An upper bound on the sum, from the domains and from rows that cancel one of its variables."""
        ends = [self._end(variable, factor, facts) for variable, factor in terms.items()]
        bounds = [] if None in ends else [sum(filter(None, ends))]
        useful = [(v, row) for v in terms for row in self._definitions.get(v, [])[:_ROWS_PER_VARIABLE]] if steps else []
        for row in known[: 2 * _ROWS_PER_VARIABLE] if steps else ():
            useful += [(variable, row) for variable in row.terms if variable in terms][:_STEPS]
        for variable, row in useful:
            times, remainder = divmod(terms[variable], row.terms[variable])
            if times > 0 and not remainder:
                rest = {v: terms.get(v, 0) - times * row.terms.get(v, 0) for v in (*terms, *row.terms)}
                most = self._most({v: factor for v, factor in rest.items() if factor}, facts, known, steps - 1)
                bounds += [] if most is None else [most + times * row.bound]
        return min(bounds, default=None)

    def _end(self, variable: int, factor: int, facts: Facts) -> int | None:
        domain = self._problem.domains[variable]
        if variable in facts:
            # An empty result means that the case never occurs, so that any bound will do.
            domain = intersection(domain, facts[variable]) or domain
        end = domain[-1][1] if factor > 0 else domain[0][0]
        return None if abs(end) == INFINITY else factor * end

    def _add_row(self, control: Literal, row: _Inequality, relation: int, is_half: bool) -> None:
        if relation == AT_MOST:
            self._under[control].append(row)
            self._under[negation(control)] += [] if is_half else [row._replace(bound=row.bound + 1).mirrored()]
        else:
            holds = control if relation == EQUAL else negation(control)
            self._under[holds] += [] if is_half and relation == UNEQUAL else [row, row.mirrored()]

    def _add_members(self, literal: Literal, variable: int, members: IntSet) -> None:
        domain, inequalities = self._problem.domains[variable], self._under[literal]
        if common := intersection(domain, members):
            if common[0][0] > domain[0][0]:
                inequalities.append(_Inequality({variable: -1}, -common[0][0]))
            if common[-1][1] < domain[-1][1]:
                inequalities.append(_Inequality({variable: 1}, common[-1][1]))

    def _add_product(self, left: int, right: int, product: int) -> None:
        flag, factor = (left, right) if self._problem.is_binary(left) else (right, left)
        if self._problem.is_binary(flag) and product not in (flag, factor):
            self._add_row((flag, 1), _Inequality({product: 1, factor: -1}, 0), EQUAL, True)
            self._add_row((flag, 0), _Inequality({product: 1}, 0), EQUAL, True)

    def _skip_helpers(self, summed: set[int]) -> None:
        """`a -> b` arrives as a clause on a new variable for `b`. What follows from that, follows from `a`."""
        clauses = self._problem.clauses
        uses = Counter(variable for literals, result in clauses for variable, _ in (*literals, *filter(None, [result])))
        for literals, result in clauses:
            for own, other in (literals, literals[::-1]) if len(literals) == 2 and not result else ():
                if uses[own[0]] == 1 and own[0] in self.conditions and own[0] not in summed:
                    self._under.pop(negation(own), None)
                    self._under[negation(other)] += self._under.pop(own, [])
                    break
