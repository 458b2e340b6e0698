"""Lookups in arrays of variables: under the literal of each place, the result equals that entry."""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.expansion.encoding import Encoding, TooLargeError
from fzn_solver.cp.presolve.expansion.tables import subscripts
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, InfeasibleError, Row
from fzn_solver.flatzinc.model import Term


def expand_selection(encoding: Encoding, index_term: Term, terms: list[Term], result_term: Term) -> bool:
    problem = encoding.problem
    index, result = problem.indices([index_term, result_term])
    problem.restrict(index, ((1, len(terms)),))
    keys, places, equation = subscripts(encoding, index)
    if not places:
        raise InfeasibleError if equation else TooLargeError
    literals = encoding.tuples(tuple(keys), [*places])
    cases = [(problem.index(terms[places[values] - 1]), literal) for values, literal in literals.items()]
    for entry, literal in cases:
        if problem.value(entry) is None and entry != result:
            problem.rows.append(Row([(1, result), (-1, entry)], EQUAL, 0, literal, True))
    for sign in (1, -1):
        ends = [(encoding.most(sign, entry), literal) for entry, literal in cases]
        if all(end < INFINITY for end, _ in ends):
            encoding.add_row([(sign, (result, 1)), *((-end, literal) for end, literal in ends)], AT_MOST, 0)
    if equation:
        problem.definitions.setdefault(index, equation)
    return True
