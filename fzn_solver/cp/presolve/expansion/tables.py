"""Tables, and lookups in constants: each possible tuple has a literal, and each column is a weighted sum of those.

For `cost[state[t - 1], state[t]]` the literals are the arcs of a flow through the states.
"""

from collections.abc import Sequence
from itertools import product
from math import prod

from fzn_solver.common.intset import contains, from_values
from fzn_solver.cp.presolve.expansion.encoding import MOST_VALUES, Encoding, TooLargeError, Tuple
from fzn_solver.cp.presolve.problem import InfeasibleError, Row
from fzn_solver.flatzinc.model import Term

# Of a lookup in more than two variables. Larger ones would use up the budget within a few periods.
_MOST_PLACES = 1024


def expand_table(encoding: Encoding, terms: list[Term], cells: list[int]) -> bool:
    encoding.read(len(cells) // (len(terms) or 1))
    variables = encoding.problem.indices(terms)
    tuples = [tuple(map(int, cells[first : first + len(terms)])) for first in range(0, len(cells), len(terms) or 1)]
    tuples = _possible(encoding, variables, tuples)
    # The fewest leading columns that tell the tuples apart. Those that have literals lead.
    places = [place for place, variable in enumerate(variables) if 1 < encoding.size(variable) <= MOST_VALUES]
    places.sort(key=lambda place: not encoding.known_literals(variables[place]))
    for count in range(len(places) + 1):
        if len({tuple(values[place] for place in places[:count]) for values in tuples}) == len(tuples):
            _relate(encoding, variables, tuples, places[:count])
            return True
    raise TooLargeError


def expand_lookup(encoding: Encoding, index_term: Term, entries: list[int], result_term: Term) -> bool:
    problem = encoding.problem
    index, result = problem.indices([index_term, result_term])
    problem.restrict(index, ((1, len(entries)),))
    keys, places, equation = subscripts(encoding, index)
    # Where nothing else asks for the index's values, the hull of the table says as much with no new variable.
    if len(keys) == 1 and (encoding.size(keys[0]) > MOST_VALUES or not encoding.known_literals(keys[0])):
        return False
    tuples = [(*values, int(entries[place - 1])) for values, place in places.items()]
    _relate(encoding, [*keys, result], _possible(encoding, [*keys, result], tuples), range(len(keys)))
    if equation:
        problem.definitions.setdefault(index, equation)
    return True


def subscripts(encoding: Encoding, index: int) -> tuple[list[int], dict[Tuple, int], Row | None]:
    """The few variables that an index is computed from, its value for each tuple of theirs, and the equation."""
    domain = encoding.problem.domains[index]
    for row in sorted(encoding.short_equations(index), key=lambda row: -len(row.terms)):
        [sign] = [factor for factor, variable in row.terms if variable == index]
        others = sorted((term for term in row.terms if term[1] != index), key=lambda term: term[1])
        factors, keys = zip(*others, strict=True)
        if abs(sign) != 1 or max(map(encoding.size, keys)) > MOST_VALUES:
            continue
        if len(keys) > 2 and prod(map(encoding.size, keys)) > _MOST_PLACES:
            continue
        if len(keys) == 1 and len(encoding.known_literals(index)) > len(encoding.known_literals(keys[0])):
            continue
        encoding.read(prod(map(encoding.size, keys)))
        places = {
            values: sign * (row.bound - sum(factor * value for factor, value in zip(factors, values, strict=True)))
            for values in product(*map(encoding.values, keys))
        }
        # Where two tuples share a place, the index is a sum of quantities.
        if len(set(places.values())) == len(places):
            return [*keys], {values: place for values, place in places.items() if contains(domain, place)}, row
    values = encoding.values(index) if encoding.size(index) <= MOST_VALUES else []
    return [index], {(value,): value for value in values}, None


def _possible(encoding: Encoding, variables: list[int], tuples: list[Tuple]) -> list[Tuple]:
    """Also narrows the domains to them."""
    domains = [encoding.problem.domains[variable] for variable in variables]
    repeats = [(place, first) for place, v in enumerate(variables) if (first := variables.index(v)) < place]
    tuples = [
        values
        for values in dict.fromkeys(tuples)
        if all(map(contains, domains, values)) and all(values[one] == values[other] for one, other in repeats)
    ]
    if not tuples:
        raise InfeasibleError
    for variable, column in zip(variables, zip(*tuples, strict=True), strict=True):
        encoding.problem.restrict(variable, from_values(column))
    return tuples


def _relate(encoding: Encoding, variables: list[int], tuples: list[Tuple], key: Sequence[int]) -> None:
    """`key` holds the places of columns that tell the tuples apart."""
    if len(tuples) == 1:
        return
    key = sorted({variables[place]: place for place in key}.values(), key=variables.__getitem__)
    by_key = {tuple(values[place] for place in key): values for values in tuples}
    keys = tuple(variables[place] for place in key)
    literals = encoding.tuples(keys, [*by_key])
    for place, variable in enumerate(variables):
        if variable not in keys:
            cases = [(by_key[values][place], literal) for values, literal in literals.items()]
            if 2 < encoding.size(variable) <= MOST_VALUES and encoding.known_literals(variable):
                encoding.add_margins(encoding.literals(variable), cases)
            else:
                encoding.define(variable, cases)
