"""Finite bounds for variables that have none, since the rows for a product or a selection are made of bounds."""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.presolve.expansion.encoding import Encoding
from fzn_solver.cp.presolve.problem import EQUAL, UNEQUAL, Row

# Bounds pass from capacities to lots, to stocks, and to sums of those. A chain in its own order takes one round.
_ROUNDS = 6
# A wider bound would give rows too weak to be worth their risk of overflow.
_WIDEST = 1 << 40


def close_bounds(encoding: Encoding, rows: Sequence[Row]) -> None:
    """Only an infinite bound changes."""
    sides = [
        ([(sign * factor, variable) for factor, variable in row.terms if factor], sign * row.bound)
        for row in rows
        if not row.control and row.relation != UNEQUAL
        for sign in ((1, -1) if row.relation == EQUAL else (1,))
    ]
    for _ in range(_ROUNDS):
        sides = [side for side in sides if any(encoding.most(*term) == INFINITY for term in side[0])]
        if not sum(_close(encoding, *side) for side in sides):
            break


def _close(encoding: Encoding, terms: list[tuple[int, int]], bound: int) -> int:
    """From `terms <= bound`. Returns how many bounds it has set."""
    reliefs = [encoding.most(-factor, variable) for factor, variable in terms]
    endless, room, count = reliefs.count(INFINITY), bound + sum(each for each in reliefs if each != INFINITY), 0
    for (factor, variable), relief in zip(terms, reliefs, strict=True):
        if endless == (relief == INFINITY) and encoding.most(factor, variable) == INFINITY:
            limit = (room - (0 if endless else relief)) // abs(factor)
            if abs(limit) <= _WIDEST:
                encoding.problem.restrict(variable, ((-INFINITY, limit),) if factor > 0 else ((-limit, INFINITY),))
                count += 1
    return count
