"""An odd number of Booleans are true. Domain consistent."""

from collections import Counter
from collections.abc import Sequence

from fzn_solver.cp.constraints.builtin import Builtin
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import fix, is_fixed
from fzn_solver.cp.engine.store import COST_LINEAR, ENTAILED, FAILED, FIXPOINT, ON_FIXED, Store, Var
from fzn_solver.jit.language import Array, Struct, entry_point


class Parity(Struct):
    flags: Array[Var]


def _post(engine: Engine, flags: Sequence[Var]) -> None:
    # Two uses of one variable cancel.
    counted = [flag for flag, uses in Counter(flags).items() if uses % 2]
    watches = [(flag, ON_FIXED) for flag in counted]
    engine.post(propagate_parity, engine.new(Parity, flags=counted), COST_LINEAR, watches)


BUILTINS = {"array_bool_xor": Builtin("flags", lambda values: sum(values) % 2 == 1, _post)}


@entry_point
def propagate_parity(store: Store, parity: Parity) -> int:
    missing, last_open = 1, -1
    for index, flag in enumerate(parity.flags):
        if is_fixed(flag):
            missing ^= flag.lower
        elif last_open >= 0:
            return FIXPOINT
        else:
            last_open = index
    is_valid = missing == 0 if last_open < 0 else fix(store, parity.flags[last_open], missing)
    return ENTAILED if is_valid else FAILED
