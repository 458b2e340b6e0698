"""The side of `max`, `min` and `abs` that is not convex: the result goes no further than one of the parts.

It takes a selector for each part, so it is added only where something pushes the result away from them.
"""

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.expansion.encoding import Encoding
from fzn_solver.cp.presolve.problem import AT_MOST, Row
from fzn_solver.flatzinc.model import Term


def expand_maximum(encoding: Encoding, result: Term, parts: list[Term]) -> bool:
    return _select(encoding, 1, result, [(1, part) for part in parts])


def expand_minimum(encoding: Encoding, result: Term, parts: list[Term]) -> bool:
    return _select(encoding, -1, result, [(-1, part) for part in parts])


def expand_absolute(encoding: Encoding, value: Term, result: Term) -> bool:
    return _select(encoding, 1, result, [(1, value), (-1, value)], 0)


def _select(
    encoding: Encoding, sign: int, result_term: Term, terms: list[tuple[int, Term]], floor: int = -INFINITY
) -> bool:
    """`sign * result` is the largest of the terms, which is never below the floor."""
    problem = encoding.problem
    result, parts = problem.index(result_term), [(factor, problem.index(term)) for factor, term in terms]
    highs = [encoding.most(factor, part) for factor, part in parts]
    lows = [-encoding.most(-factor, part) for factor, part in parts]
    if len(parts) < 2 or INFINITY in highs or -INFINITY in lows or any(part == result for _, part in parts):
        return False
    is_forced = -encoding.most(-sign, result) > max(floor, *lows)
    if not is_forced and (result, sign) not in encoding.pushes:
        return False
    selectors, (second, first) = encoding.new_literals(len(parts)), sorted(highs)[-2:]
    for (factor, part), low, high, selector in zip(parts, lows, highs, selectors, strict=True):
        problem.rows.append(definition := Row([(sign, result), (-factor, part)], AT_MOST, 0, selector))
        problem.restated[id(definition)] = definition
        excess = max(0, (second if high == first else first) - low)
        encoding.add_row([(sign, (result, 1)), (-factor, (part, 1)), (excess, selector)], AT_MOST, excess)
    encoding.add_row([(-1, selector) for selector in selectors], AT_MOST, -1)
    # The convex side is still to come from the call.
    return False
