"""Pseudocosts: what the branches on each variable have added to the relaxation's cost so far."""

import math

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.domains import is_fixed, next_value, previous_value
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.search.relaxation import DERIVED, DISCRETE, Candidate, Relaxation
from fzn_solver.jit.language import Array, kernel

# A value this close to an integer counts as one. The LP's own tolerance is well below it.
_WHOLE = 1e-5
# A gain is not scaled up from a shorter distance than this, where it is mostly noise.
_SHORTEST_DISTANCE = 0.02
# Before the first solution, no branch counts for more than this share of the cost.
_LARGEST_RISE = 0.05


@kernel
def _is_fractional(candidate: Candidate) -> bool:
    variable, step = candidate.variable, candidate.step
    if is_fixed(variable) or variable.is_continuous:
        return False
    tolerance = _WHOLE + 1e-9 * abs(candidate.value)
    under = previous_value(variable, math.floor(candidate.value + tolerance) // step * step)
    over = next_value(variable, under + 1 if step == 1 else (under // step + 1) * step)
    if under == -INFINITY or over == INFINITY:
        return False
    candidate.under = under
    candidate.down, candidate.up = candidate.value - under, over - candidate.value
    is_fractional = candidate.down > tolerance and candidate.up > tolerance
    candidate.down, candidate.up = candidate.down / (over - under), candidate.up / (over - under)
    return is_fractional


@kernel
def score(down: float, up: float) -> float:
    return max(down, 1e-6) * max(up, 1e-6)


@kernel
def list_fractional(relaxation: Relaxation, first_kind: int) -> Array[Candidate]:
    """The variables between two of their values, best first: those up to `first_kind`, or else of the next kind."""
    count, mean = 0, relaxation.total_gain / relaxation.total_count if relaxation.total_count > 0 else 1.0
    for kind in range(first_kind, DERIVED):
        for candidate in relaxation.open:
            if candidate.kind <= kind and _is_fractional(candidate):
                down = (
                    candidate.down_gain / candidate.down_count if candidate.down_count > 0 else mean * candidate.prior
                )
                up = candidate.up_gain / candidate.up_count if candidate.up_count > 0 else mean * candidate.prior
                candidate.score = score(down * candidate.down, up * candidate.up)
                place = count
                while place > 0 and relaxation.shortlist[place - 1].score < candidate.score:
                    relaxation.shortlist[place] = relaxation.shortlist[place - 1]
                    place -= 1
                relaxation.shortlist[place] = candidate
                count += 1
        if count > 0:
            break
    return relaxation.shortlist[:count]


@kernel
def rise_to(objective: Var, cutoff: int, base: float, cost: float) -> float:
    """A branch is worth no more than closing the gap."""
    return min(cost - base, min(objective.upper, cutoff) + 1 - base, _LARGEST_RISE * abs(base) + 1.0)


@kernel
def record_gain(relaxation: Relaxation, candidate: Candidate, is_up: bool, distance: float, rise: float) -> None:
    gain = max(rise, 0.0) / max(distance, _SHORTEST_DISTANCE)
    if is_up:
        candidate.up_gain, candidate.up_count = candidate.up_gain + gain, candidate.up_count + 1
    else:
        candidate.down_gain, candidate.down_count = candidate.down_gain + gain, candidate.down_count + 1
    if candidate.kind == DISCRETE:
        relaxation.total_gain, relaxation.total_count = (
            relaxation.total_gain + gain / candidate.prior,
            relaxation.total_count + 1,
        )
