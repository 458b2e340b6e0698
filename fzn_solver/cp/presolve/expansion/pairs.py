"""Rules on two choices that are written with comparisons or conjunctions, as rows over the arcs between them."""

from collections import defaultdict
from contextlib import suppress
from itertools import product
from operator import eq, le, ne

from fzn_solver.cp.presolve.expansion.encoding import MOST_VALUES, Encoding, TooLargeError, Tuple
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, UNEQUAL, Clause, Literal, Row, negation

_COMPARISONS = {AT_MOST: le, EQUAL: eq, UNEQUAL: ne}
# A literal's first groups are tried, which keeps the pass linear.
_GROUPS_PER_LITERAL = 2
# Where fewer of the pairs have a conjunction, the rows of those say nearly as much as a flow.
_LEAST_SHARE = 0.3


def expand_comparisons(encoding: Encoding) -> None:
    """Such as `state[t - 1] != state[t]`, where both have a value encoding."""
    for row in encoding.comparisons:
        if len(row.terms) == 2 and all(encoding.is_encoded(variable) for _, variable in row.terms):
            with suppress(TooLargeError):
                _compare(encoding, row)
                encoding.problem.restated[id(row)] = row


def _compare(encoding: Encoding, row: Row) -> None:
    (first, one), (second, other) = sorted(row.terms, key=lambda term: term[1])
    encoding.read(encoding.size(one) * encoding.size(other))
    pairs = [*product(encoding.values(one), encoding.values(other))]
    holding = {(a, b) for a, b in pairs if _COMPARISONS[row.relation](first * a + second * b, row.bound)}
    if row.control:
        arcs = encoding.tuples((one, other), pairs)
        inside = [arc for pair, arc in arcs.items() if pair in holding]
        outside = [arc for pair, arc in arcs.items() if pair not in holding]
        encoding.add_indicator(row.control, row.is_half, inside, outside)
        return
    for a, b in (pair for pair in pairs if pair not in holding):
        encoding.add_row([(1, encoding.literals(one)[a]), (1, encoding.literals(other)[b])], AT_MOST, 1)


def expand_conjunctions(encoding: Encoding) -> None:
    """Such as `setup[i, t - 1] /\\ setup[j, t]`, where a row allows one setup a period."""
    problem = encoding.problem
    conjunctions = [clause for clause in encoding.rest.clauses if clause.control and len(clause.literals) == 2]
    groups = [row for row in problem.rows if _is_group(encoding, row)] if conjunctions else []
    homes: dict[Literal, list[int]] = defaultdict(list)
    for number, row in enumerate(groups):
        for _, variable in row.terms:
            homes[variable, 1].append(number)
    between: dict[Tuple, dict[Tuple, Clause]] = defaultdict(dict)
    for clause in conjunctions:
        for one, other in (clause.literals, clause.literals[::-1]):
            for key in product(*(homes[negation(each)][:_GROUPS_PER_LITERAL] for each in (one, other))):
                if key[0] < key[1]:
                    between[key][one[0], other[0]] = clause
    for (left, right), clauses in between.items():
        is_dense = len(clauses) >= max(2, _LEAST_SHARE * len(groups[left].terms) * len(groups[right].terms))
        if is_dense and not any(id(clause) in problem.restated for clause in clauses.values()):
            with suppress(TooLargeError):
                _connect(encoding, groups[left], groups[right], clauses)


def _is_group(encoding: Encoding, row: Row) -> bool:
    """At most one of its variables is 1."""
    if row.control or row.relation == UNEQUAL or len(row.terms) > MOST_VALUES or abs(row.bound) != 1:
        return False
    is_sum = all(factor == row.bound and encoding.problem.is_binary(variable) for factor, variable in row.terms)
    return is_sum and (row.relation == EQUAL or row.bound == 1)


def _connect(encoding: Encoding, left: Row, right: Row, clauses: dict[Tuple, Clause]) -> None:
    sides = [_members(encoding, left), _members(encoding, right)]
    arcs = {pair: negation(clause.control) for pair, clause in clauses.items() if clause.control}
    missing = [pair for pair in product(*sides) if pair not in arcs]
    arcs.update(zip(missing, encoding.new_literals(len(missing)), strict=True))
    for place, side in enumerate(sides):
        encoding.add_margins(
            {member: (member, 1) for member in side}, [(pair[place], arc) for pair, arc in arcs.items()]
        )
    encoding.problem.restated.update((id(clause), clause) for clause in clauses.values())


def _members(encoding: Encoding, group: Row) -> list[int]:
    """Exactly one of them is 1. One is added to stand for none, if need be."""
    members = [variable for _, variable in group.terms]
    if group.relation == AT_MOST:
        members.append(encoding.new_literals(1)[0][0])
        encoding.add_row([(1, (member, 1)) for member in members], EQUAL, 1)
    return members
