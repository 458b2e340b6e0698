"""`count` and `global_cardinality`, as sums of the literals for `variable = value`."""

from fzn_solver.cp.presolve.expansion.encoding import Encoding
from fzn_solver.cp.presolve.problem import AT_MOST, EQUAL, Literal
from fzn_solver.flatzinc.model import Term


def expand_count(encoding: Encoding, terms: list[Term], value_term: Term, count: Term) -> bool:
    value = encoding.problem.value(encoding.problem.index(value_term))
    return value is not None and expand_cardinality(encoding, terms, [value], [count])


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


def _occurrences(encoding: Encoding, terms: list[Term], value: int) -> list[tuple[int, Literal]]:
    return [(1, encoding.literal(variable, value)) for variable in encoding.problem.indices(terms)]
