"""The dual simplex needs finite bounds, so a distant one stands in for one that is further or missing.

Only the simplex sees them. They can cost a bound or a suggestion, and never an answer.
"""

from fzn_solver.branch_and_cut.program import Program
from fzn_solver.cp.engine.store import NO_SUGGESTION
from fzn_solver.cp.search.relaxation import suggest_nearest
from fzn_solver.jit.language import kernel
from fzn_solver.lp.basis import NOWHERE

# In the LP's scale. Each is tried only if the one before holds the cost back, since it takes digits from all values.
_DISTANCES = (1e7, 1e10, 1e13, 1e7)
# A larger reduced cost does not come from a shift.
_LEAST_PULL = 1e-6
# A value beyond this share of the distance follows from a stand-in.
_FAR_OUT = 0.01


@kernel
def read_bounds(program: Program) -> bool:
    """Returns whether any variable is still open."""
    is_open, far = False, _DISTANCES[program.moves]
    for number, column in enumerate(program.lp.master.columns):
        unknown = program.unknowns[program.columns[number]]
        lower, upper = unknown.variable.lower, unknown.variable.upper
        is_open |= lower < upper
        if number == program.sole_cost:
            # Resting on the bound that the LP itself has given it, it would hide what each branch costs.
            lower, upper = (unknown.lower, upper) if unknown.cost > 0 else (lower, unknown.upper)
        column.lower = max(lower / unknown.scale, min(upper / unknown.scale, 0.0) - far)
        column.upper = min(upper / unknown.scale, max(lower / unknown.scale, 0.0) + far)
    program.work += len(program.columns)
    return is_open


@kernel
def rests_on_stand_in(program: Program, is_pulled: bool) -> bool:
    """Whether some column does. If it must be pulled there by the cost, the LP looks unbounded."""
    far = _DISTANCES[program.moves]
    for number, column in enumerate(program.lp.master.columns):
        if column.position == NOWHERE and abs(column.value) >= far:
            unknown = program.unknowns[program.columns[number]]
            end = unknown.variable.lower if column.side > 0 else unknown.variable.upper
            is_stand_in = column.side * (column.value - end / unknown.scale) > 1.0
            if is_stand_in and (not is_pulled or abs(program.lp.reduced[number]) > _LEAST_PULL):
                return True
    return False


@kernel
def move_stand_ins(program: Program) -> bool:
    """After an optimum. Returns whether the LP must be solved again. If no distance will do, the first comes back."""
    if program.moves == len(_DISTANCES) - 1 or not rests_on_stand_in(program, True):
        return False
    program.moves += 1
    return read_bounds(program)


@kernel
def suggest_values(program: Program) -> None:
    has_stand_in = rests_on_stand_in(program, False)
    for number, column in enumerate(program.lp.master.columns):
        candidate = program.unknowns[program.columns[number]].candidate
        is_far_out = has_stand_in and abs(column.value) > _FAR_OUT * _DISTANCES[program.moves]
        candidate.value = 0.0 if is_far_out else candidate.value
        suggest_nearest(candidate)
        if is_far_out:
            candidate.variable.suggestion = NO_SUGGESTION
