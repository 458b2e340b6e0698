"""Mixed-integer rounding of the base (Marchand and Wolsey, 2001).

With every variable counted from a bound, `sum a x <= b` and a divisor d with r = b mod d give
`sum ((d - r) floor(a / d) + max(0, a mod d - r)) x <= (d - r) floor(b / d)`. A wide variable with a small coefficient
comes out as a continuous one would.
"""

import math

from fzn_solver.branch_and_cut.base import add_term, add_terms, clear_base, product_plus
from fzn_solver.branch_and_cut.pool import add_cut
from fzn_solver.branch_and_cut.program import NONE, Program, Shifted
from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.jit.language import kernel

# What a shifted variable counts from.
_LOWER, _UPPER, _SWITCH = 0, 1, 2
# A remainder below this share of the divisor gives a weak cut. One near the divisor is how a careless big M shrinks.
_LEAST_REMAINDER = 0.01
# A variable this far from its bound is away from it.
_AWAY = 1e-4


@kernel
def round_base(program: Program, divisor: int) -> bool:
    """Add the cut, if it is violated. A divisor of 0 stands for the best of the coefficients. The base is used up."""
    if program.base.has_overflowed or not _shift(program, divisor == 0):
        return False
    divisor = divisor if divisor > 0 else _best_divisor(program)
    if divisor == 0 or _efficacy(program, divisor) < program.least_efficacy:
        return False
    remainder = program.shifted_bound % divisor
    clear_base(program, (divisor - remainder) * (program.shifted_bound // divisor))
    for term in program.shifted[: program.shifted_count]:
        _add_unshifted(program, term, _rounded(term.coefficient, divisor, remainder))
    return add_cut(program)


@kernel
def _rounded(coefficient: int, divisor: int, remainder: int) -> int:
    if -divisor < coefficient < divisor:
        return max(0, coefficient - remainder) if coefficient >= 0 else max(coefficient, remainder - divisor)
    return (divisor - remainder) * (coefficient // divisor) + max(0, coefficient % divisor - remainder)


@kernel
def _push(program: Program, index: int, origin: int, coefficient: int, value: float) -> None:
    term = program.shifted[program.shifted_count]
    term.index, term.origin, term.coefficient, term.value = index, origin, coefficient, max(value, 0.0)
    term.scale = program.unknowns[index].scale
    program.shifted_count += 1


@kernel
def _shift(program: Program, uses_switches: bool) -> bool:
    """Count each variable from its nearest bound. False if one has none."""
    base = program.base
    program.shifted_count = 0
    for place in range(base.count if uses_switches else 0):
        index = base.indices[place]
        unknown = program.unknowns[index]
        if (
            unknown.switch not in (NONE, index)
            and unknown.coefficient != 0
            and 0 <= unknown.lower < unknown.upper < INFINITY
        ):
            switch = program.unknowns[unknown.switch]
            distance = unknown.upper * switch.value - unknown.value
            # Rounding keeps a negative term and drops a positive one, so a tie goes to the form that is dropped.
            if (
                switch.lower < switch.upper
                and distance + _AWAY * math.copysign(1.0, unknown.coefficient) < unknown.value
            ):
                _push(program, index, _SWITCH, -unknown.coefficient, distance)
                add_term(program, product_plus(base, unknown.coefficient, unknown.upper, 0), unknown.switch)
                unknown.coefficient = 0
    bound = base.bound
    for index in base.indices[: base.count]:
        unknown = program.unknowns[index]
        if unknown.coefficient != 0:
            is_low = unknown.value - unknown.lower <= unknown.upper - unknown.value
            end, sign = (unknown.lower, 1) if is_low else (unknown.upper, -1)
            bound = product_plus(base, -unknown.coefficient, end, bound)
            _push(
                program, index, _LOWER if is_low else _UPPER, sign * unknown.coefficient, sign * (unknown.value - end)
            )
    program.shifted_bound = bound
    program.work += 4 * base.count
    return not base.has_overflowed


@kernel
def _efficacy(program: Program, divisor: int) -> float:
    remainder = program.shifted_bound % divisor
    if remainder <= _LEAST_REMAINDER * divisor:
        return 0.0
    violation, norm = -float(divisor - remainder) * (program.shifted_bound // divisor), 1e-30
    for term in program.shifted[: program.shifted_count]:
        coefficient = float(_rounded(term.coefficient, divisor, remainder))
        violation, norm = violation + coefficient * term.value, norm + (coefficient * term.scale) ** 2
    program.work += program.shifted_count
    return violation / math.sqrt(norm)


@kernel
def _best_divisor(program: Program) -> int:
    """Among the coefficients of the discrete variables that are away from their bounds, and then halves of the best."""
    divisors, count, best, score = program.divisors, 0, 0, 0.0
    for term in program.shifted[: program.shifted_count]:
        is_discrete = term.index < program.variable_count and program.unknowns[term.index].candidate.kind == DISCRETE
        if is_discrete and term.value > _AWAY and term.origin != _SWITCH and count < len(divisors):
            divisor, is_new = abs(term.coefficient), True
            for other in divisors[:count]:
                is_new &= other != divisor
            if is_new and divisor > 1:
                divisors[count], count, efficacy = divisor, count + 1, _efficacy(program, divisor)
                best, score = (divisor, efficacy) if efficacy > score else (best, score)
    for divisor in (best // 2, best // 4):
        efficacy = _efficacy(program, divisor) if divisor > 1 else 0.0
        best, score = (divisor, efficacy) if efficacy > score else (best, score)
    return best


@kernel
def _add_unshifted(program: Program, term: Shifted, coefficient: int) -> None:
    if coefficient == 0:
        return
    base, unknown = program.base, program.unknowns[term.index]
    signed = coefficient if term.origin == _LOWER else -coefficient
    if term.origin == _SWITCH:
        add_term(program, product_plus(base, coefficient, unknown.upper, 0), unknown.switch)
    else:
        base.bound = product_plus(base, signed, unknown.lower if term.origin == _LOWER else unknown.upper, base.bound)
    if term.index < program.variable_count:
        add_term(program, signed, term.index)
    else:
        add_terms(program, signed, term.index - program.variable_count)
