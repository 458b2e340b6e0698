"""A bound from any multipliers of the rows (Neumaier and Shcherbina, 2004), and fixing by reduced costs.

The cost is the reduced costs times the variables, plus the multipliers times the rows' sums. Each part is bounded by
its own bounds, less the most that rounding can have added.
"""

import math

from fzn_solver.branch_and_cut.program import Program, row_unknown
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from fzn_solver.cp.engine.bounds import add_down, add_up
from fzn_solver.cp.engine.domains import at_least, at_most
from fzn_solver.cp.engine.store import Store, Var
from fzn_solver.cp.search.relaxation import DISCRETE
from fzn_solver.jit.language import Floats, kernel
from fzn_solver.lp.basis import UNBOUNDED

# The relative error of one operation on floats, or of one integer as a float, with room to spare.
_ROUNDING = 2.0**-52


@kernel
def safe_bound(program: Program, multipliers: Floats, cost_share: float, skips_free: bool) -> float:
    """On the open part's cost times `cost_share`, which is 1, or 0 for a ray. The multipliers are in the LP's units.

    If it skips the variables with no bounds, the caller answers for their reduced costs.
    """
    master, reduced, magnitudes = program.lp.master, program.reduced, program.magnitudes
    for number, index in enumerate(program.columns):
        reduced[number] = cost_share * program.unknowns[index].cost
        magnitudes[number] = abs(reduced[number])
    total = size = 0.0
    for number in master.active[: master.size]:
        row = program.rows[number]
        multiplier = multipliers[number] * program.cost_scale / row_unknown(program, number).scale
        side = row.node_low if multiplier > 0.0 else row.node_high
        if multiplier != 0.0 and abs(side) < INFINITY:
            total, size = total + multiplier * side, size + abs(multiplier * side)
            columns = program.lp.rows[number].columns
            for place, term in enumerate(row.terms):
                reduced[columns[place]] -= multiplier * term.coefficient
                magnitudes[columns[place]] += abs(multiplier * term.coefficient)
            program.work += len(row.terms) // 2
    for number, column in enumerate(master.columns):
        variable = program.unknowns[program.columns[number]].variable
        error = magnitudes[number] * _ROUNDING * (len(column.rows) + 4)
        least = 0.0 if skips_free and is_free(variable) else least_product(reduced[number], error, variable)
        total, size, magnitudes[number] = total + least, size + abs(least), error
    program.work += 2 * len(master.columns)
    total -= size * _ROUNDING * (len(master.columns) + master.size + 4)
    # Also false for what is not a number.
    return total if abs(total) < UNBOUNDED else -UNBOUNDED


@kernel
def is_free(variable: Var) -> bool:
    return variable.lower == -INFINITY and variable.upper == INFINITY


@kernel
def least_product(factor: float, error: float, variable: Var) -> float:
    return min(_least_product(factor - error, variable), _least_product(factor + error, variable))


@kernel
def _least_product(factor: float, variable: Var) -> float:
    end = variable.lower if factor > 0.0 else variable.upper
    return -UNBOUNDED * 2 if abs(end) == INFINITY and factor != 0.0 else factor * end


@kernel
def raise_objective(store: Store, program: Program) -> bool:
    """From the LP's duals. False means failure."""
    program.bound = safe_bound(program, program.lp.master.duals, 1.0, False)
    return raise_to(store, program, program.bound)


@kernel
def raise_to(store: Store, program: Program, bound: float) -> bool:
    """From a bound on the open part's cost."""
    if bound <= -MAX_VALUE:
        return True
    return at_least(store, program.objective, add_down(program.closed_cost, math.ceil(min(bound, MAX_VALUE))))


@kernel
def fix_by_reduced_costs(store: Store, program: Program) -> bool:
    """After `raise_objective`."""
    room = add_up(program.objective.upper, -program.closed_cost)
    if room > MAX_VALUE or program.bound <= -MAX_VALUE:
        return True
    gap = room - program.bound + 4 * _ROUNDING * (abs(room) + abs(program.bound))
    for number, index in enumerate(program.columns):
        unknown, cost = program.unknowns[index], abs(program.reduced[number]) - 2 * program.magnitudes[number]
        variable = unknown.variable
        # A bound that only creeps in would wake the rows for nothing.
        width = float(variable.upper) - variable.lower
        if cost > 0.0 and gap < cost * min(width if unknown.candidate.kind == DISCRETE else width / 2, MAX_VALUE):
            steps = math.floor(gap / cost * (1 + 4 * _ROUNDING))
            if program.reduced[number] > 0.0:
                is_valid = at_most(store, variable, add_up(variable.lower, steps))
            else:
                is_valid = at_least(store, variable, add_down(variable.upper, -steps))
            if not is_valid:
                return False
    return True
