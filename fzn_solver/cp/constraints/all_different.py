"""Variables that take different values. A fixed value leaves the other domains, and Hall intervals move bounds."""

from collections.abc import Sequence

from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.constraints.hall import post_hall
from fzn_solver.cp.constraints.linear import post_linear
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import is_fixed, remove
from fzn_solver.cp.engine.store import COST_CONSTANT, ENTAILED, FAILED, ON_FIXED, PROGRESS, Cell, Store, Var
from fzn_solver.cp.engine.trail import assign
from fzn_solver.cp.presolve.problem import AT_MOST
from fzn_solver.jit.language import Array, Struct, entry_point


class Different(Struct):
    # Those past `open_count` are fixed, and their values are gone from the others.
    variables: Array[Var]
    open_count: Cell


def post_all_different(engine: Engine, variables: Sequence[Var]) -> None:
    if len({variable.address for variable in variables}) < len(variables):
        # Search would refute a repeated variable only value by value.
        post_linear(engine, [], AT_MOST, -1)
        return
    state = engine.new(Different, variables=variables, open_count=engine.cell(len(variables)))
    engine.post(propagate_different, state, COST_CONSTANT, [(variable, ON_FIXED) for variable in variables])
    if len(variables) > 2:
        post_hall(engine, variables)


BUILTINS = {
    "pylotsize_all_different": Builtin("vars", lambda values: len(set(values)) == len(values), post_all_different)
}


@entry_point
def propagate_different(store: Store, different: Different) -> int:
    variables, count = different.variables, different.open_count.value
    for index in range(count - 1, -1, -1):
        variable = variables[index]
        if is_fixed(variable):
            count -= 1
            variables[index], variables[count] = variables[count], variable
            store.work += count
            for other in variables[:count]:
                if not remove(store, other, variable.lower):
                    return FAILED
            assign(store, different.open_count, count)
    return ENTAILED if count <= 1 else PROGRESS
