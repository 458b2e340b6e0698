"""Keeps the result of an `if` within the hull of its open branches (constructive disjunction). It only prunes.

Without it, a result that was declared with no bounds has none until its condition is decided, and nor has the cost.
"""

from collections.abc import Sequence

from fzn_solver.common.intset import INFINITY
from fzn_solver.cp.constraints.linear import Term
from fzn_solver.cp.engine.bounds import add_down, add_up, times_down, times_up
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import contains, within
from fzn_solver.cp.engine.store import COST_LINEAR, FAILED, ON_BOUNDS, PROGRESS, Store, Var
from fzn_solver.cp.presolve.problem import Row
from fzn_solver.jit.language import Array, Struct, Table, entry_point


class Branch(Struct):
    """If `control` is `truth`, the result is the constant plus the terms."""

    control: Var
    truth: int
    constant: int
    terms: Table[Term]


class Alternatives(Struct):
    result: Var
    branches: Array[Branch]


def post_alternatives(engine: Engine, result: int, rows: Sequence[Row]) -> None:
    """The control of one of the equations is true in every solution."""
    variables, branches, watched = engine.variables, [], []
    for row in rows:
        assert row.control
        (flag, truth), sign = row.control, next(factor for factor, variable in row.terms if variable == result)
        others = [(-sign * factor, variable) for factor, variable in row.terms if variable != result]
        terms = [(factor, variables[variable].address) for factor, variable in others]
        branches.append(
            engine.new(Branch, control=variables[flag], truth=truth, constant=sign * row.bound, terms=terms)
        )
        watched += [flag, *(variable for _, variable in others)]
    state = engine.new(Alternatives, result=variables[result], branches=branches)
    engine.post_watching(propagate_alternatives, state, COST_LINEAR, engine.addresses(watched), ON_BOUNDS)


@entry_point
def propagate_alternatives(store: Store, alternatives: Alternatives) -> int:
    least, most = INFINITY, -INFINITY
    for branch in alternatives.branches:
        if contains(branch.control, branch.truth):
            low = high = branch.constant
            for term in branch.terms:
                factor, lower, upper = term.coefficient, term.variable.lower, term.variable.upper
                low = add_down(low, times_down(factor, lower if factor > 0 else upper))
                high = add_up(high, times_up(factor, upper if factor > 0 else lower))
            least, most = min(least, low), max(most, high)
    return PROGRESS if least <= most and within(store, alternatives.result, least, most) else FAILED
