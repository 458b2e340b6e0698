"""Branching on a relaxation's solution, by pseudo-costs: what each variable's branches have cost so far."""

import math

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.engine.domains import is_fixed, next_value, previous_value
from fzn_solver.cp.search.relaxation import BINARY, QUANTITY, Estimate, Guide
from fzn_solver.jit.language import Array, kernel

_WHOLE = 1e-5


@kernel
def _is_fractional(estimate: Estimate) -> bool:
    variable, step = estimate.variable, estimate.step
    if is_fixed(variable):
        return False
    tolerance = _WHOLE + 1e-9 * abs(estimate.value)
    under = previous_value(variable, math.floor(estimate.value + tolerance) // step * step)
    over = next_value(variable, under + 1 if step == 1 else (under // step + 1) * step)
    if under == -INFINITY or over == INFINITY:
        return False
    estimate.under = under
    estimate.down, estimate.up = estimate.value - under, over - estimate.value
    is_fractional = estimate.down > tolerance and estimate.up > tolerance
    estimate.down, estimate.up = estimate.down / (over - under), estimate.up / (over - under)
    return is_fractional


@kernel
def score(down: float, up: float) -> float:
    return max(down, 1e-6) * max(up, 1e-6)


@kernel
def list_fractional(guide: Guide) -> Array[Estimate]:
    """The variables of the first kind that has any between two of its values, with the most promising first."""
    count, mean = 0, guide.total_gain / guide.total_count if guide.total_count > 0 else 1.0
    for kind in (BINARY, QUANTITY):
        for estimate in guide.estimates:
            if estimate.kind == kind and _is_fractional(estimate):
                down = estimate.down_gain / estimate.down_count if estimate.down_count > 0 else mean
                up = estimate.up_gain / estimate.up_count if estimate.up_count > 0 else mean
                estimate.score = score(down * estimate.down, up * estimate.up)
                if guide.is_chronological:
                    estimate.score = 1e9 - estimate.period + abs(estimate.down - guide.rounds_up)
                place = count
                while place > 0 and guide.shortlist[place - 1].score < estimate.score:
                    guide.shortlist[place] = guide.shortlist[place - 1]
                    place -= 1
                guide.shortlist[place] = estimate
                count += 1
        if count > 0:
            break
    return guide.shortlist[:count]


@kernel
def learn(guide: Guide, estimate: Estimate, is_up: bool, distance: float, rise: float) -> None:
    gain = max(rise, 0.0) / max(distance, 0.02)
    if is_up:
        estimate.up_gain, estimate.up_count = estimate.up_gain + gain, estimate.up_count + 1
    else:
        estimate.down_gain, estimate.down_count = estimate.down_gain + gain, estimate.down_count + 1
    if estimate.kind == BINARY:
        guide.total_gain, guide.total_count = guide.total_gain + gain, guide.total_count + 1
