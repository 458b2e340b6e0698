"""`count` and `global_cardinality`, as sums of the literals for `variable = value`."""

from fzn_solver.cp.presolve.expansion.encoding import Encoding
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Literal, Row
from fzn_solver.flatzinc.model import Term


def expand_count(encoding: Encoding, terms: list[Term], value_term: Term, count: Term) -> bool:
    problem = encoding.problem
    sought = problem.index(value_term)
    matches = [(1, _match(encoding, variable, sought)) for variable in problem.indices(terms)]
    if row := encoding.add_row([(-1, (problem.index(count), 1)), *matches], EQUAL, 0):
        encoding.model_rows.append(row)
    return True


def expand_cardinality(encoding: Encoding, terms: list[Term], cover: list[int], counts: list[Term]) -> bool:
    # Lengths that differ are reported when the constraint is posted.
    for value, count in zip(cover, encoding.problem.indices(counts), strict=False):
        encoding.add_row([(-1, (count, 1)), *_occurrences(encoding, terms, value)], EQUAL, 0)
    return True


def expand_limits(encoding: Encoding, terms: list[Term], cover: list[int], lows: list[int], highs: list[int]) -> bool:
    for value, low, high in zip(cover, lows, highs, strict=False):
        occurrences = _occurrences(encoding, terms, value)
        if high < len(occurrences):
            encoding.add_row(occurrences, EQUAL if low == high else AT_MOST, high)
        if low > 0 and not low == high < len(occurrences):
            encoding.add_row([(-1, literal) for _, literal in occurrences], AT_MOST, -low)
    return True


def _match(encoding: Encoding, one: int, other: int) -> Literal:
    """For `one = other`. Between two variables that is a reified row, which later passes expand like the model's."""
    problem = encoding.problem
    if one == other:
        return problem.index(1), 1
    for variable, constant in ((one, other), (other, one)):
        if (value := problem.value(constant)) is not None:
            return encoding.literal(variable, value)
    [literal] = encoding.new_literals(1)
    problem.rows.append(row := Row([(1, one), (-1, other)], EQUAL, 0, literal))
    encoding.comparisons.append(row)
    return literal


def _occurrences(encoding: Encoding, terms: list[Term], value: int) -> list[tuple[int, Literal]]:
    return [(1, encoding.literal(variable, value)) for variable in encoding.problem.indices(terms)]
