"""Where the LP does not lead the search, it must earn its work: by the nodes that it refutes."""

from fzn_solver.branch_and_cut.program import Program
from fzn_solver.cp.engine.store import Store
from fzn_solver.jit.language import kernel

# What it may spend in any case: enough for a root and a dive, some 30 ms, and this share of all work.
_ADVANCE = 1 << 22
_SHARE = 0.05
# A refuted node is taken to save so many times what its LP cost.
_REWARD = 6


@kernel
def takes_rest(store: Store, program: Program) -> bool:
    """A node that it has begun is finished."""
    is_new = program.node != program.relaxation.node
    is_early = store.work < program.head_start
    return program.may_rest and is_new and (is_early or program.debt > _ADVANCE + _SHARE * store.work)


@kernel
def book_work(store: Store, program: Program, work: int, has_failed: bool) -> None:
    """The first root is free."""
    if store.depth > 0 or not program.is_first_node:
        program.debt += work - (_REWARD * work if has_failed else 0)
        # Old merits must not pay for a long time in which it refutes nothing.
        program.debt = max(program.debt, -8 * _ADVANCE)
