"""Absolute values. Domain consistent, unless the domains have very many holes."""

from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.magnitudes import Operation, forget_supports, new_operation, support
from fzn_solver.cp.engine.bounds import members_of
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import at_least, keep_only, remove_range, run, run_count, within
from fzn_solver.cp.engine.store import COST_CONSTANT, FAILED, ON_DOMAIN, PROGRESS, Store, Var
from fzn_solver.jit.language import entry_point


def _post(engine: Engine, value: Var, magnitude: Var) -> None:
    state = new_operation(engine, value, value, magnitude)
    engine.post(propagate_absolute, state, COST_CONSTANT, [(value, ON_DOMAIN), (magnitude, ON_DOMAIN)])


BUILTINS = {"int_abs": Builtin("var var", lambda value, magnitude: abs(value) == magnitude, _post)}


@entry_point
def propagate_absolute(store: Store, operation: Operation) -> int:
    value, magnitude, cases = operation.left, operation.result, operation.cases
    if not (
        at_least(store, magnitude, 0)
        and within(store, value, -magnitude.upper, magnitude.upper)
        and remove_range(store, value, 1 - magnitude.lower, magnitude.lower - 1)
    ):
        return FAILED
    # If the two are one variable, these removals change nothing, so the gaps stay as they are.
    for gap in magnitude.gaps:
        if not (remove_range(store, value, gap.low, gap.high) and remove_range(store, value, -gap.high, -gap.low)):
            return FAILED
    forget_supports(cases)
    for index in range(run_count(value)):
        low, high = run(value, index)
        support(cases.result_support, 1, max(low, -high, 0), max(-low, high))
    store.work += 4 * (len(value.gaps) + len(magnitude.gaps))
    return PROGRESS if keep_only(store, magnitude, members_of(cases.result_support)) else FAILED
