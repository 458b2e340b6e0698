"""Small shifts of the LP's costs. Ties among reduced costs stall the dual simplex.

A shift also decides which bound of a basic variable the safe bound will use: its true reduced cost is the opposite.
"""

from fzn_solver.branch_and_cut.program import Program, Unknown
from fzn_solver.cp.search.relaxation import DISCRETE, FEW_VALUES
from fzn_solver.jit.language import kernel

# Costs are perturbed by up to this share, and this much besides.
_PERTURBATION = 2e-7
_LEAST_COST = 1e-2
# Two primes that scatter the perturbations, with no random state to keep.
_SCATTER_STRIDE, _SCATTER_RANGE = 7919, 1009
# In the LP's scale, a bound this far from 0 is too far to lean on in full.
_NEAR = 10.0


@kernel
def perturb(program: Program) -> None:
    for number, column in enumerate(program.lp.master.columns):
        unknown = program.unknowns[program.columns[number]]
        size = _PERTURBATION * (abs(column.cost) + _LEAST_COST) * scatter(number)
        is_narrow = unknown.candidate.kind == DISCRETE and unknown.upper - unknown.lower < FEW_VALUES
        program.lp.shifts[number] = size if is_narrow else size * lean(unknown)


@kernel
def scatter(number: int) -> float:
    return 1.0 + number * _SCATTER_STRIDE % _SCATTER_RANGE / _SCATTER_RANGE


@kernel
def lean(unknown: Unknown) -> float:
    """A factor of at most 1 for its shift, so that the safe bound uses its nearer bound."""
    low, high = abs(unknown.variable.lower), abs(unknown.variable.upper)
    return (-1.0 if low <= high else 1.0) * _NEAR / max(_NEAR, min(low, high) / unknown.scale)


@kernel
def shrink_shifts(program: Program, factor: float) -> None:
    lp = program.lp
    for number in range(len(lp.master.columns)):
        lp.shifts[number] *= factor
    for row in lp.master.active[: lp.master.size]:
        lp.shifts[lp.first_logical + row] *= factor
