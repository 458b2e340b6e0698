"""Runs an optional filter less often for as long as it prunes nothing. No constraint's meaning may rest on one."""

from fzn_solver.cp.engine.store import FAILED, FIXPOINT, PROGRESS, Store
from fzn_solver.jit.language import Struct, kernel

_IDLE_RUNS_PER_SKIP = 4
_MOST_SKIPS = 64


class Backoff(Struct):
    idle_runs: int
    skips_left: int
    changes_before: int


@kernel
def is_due(store: Store, backoff: Backoff) -> bool:
    """If so, run the filter and return `conclude`. At the root it always is."""
    backoff.skips_left -= 1
    backoff.changes_before = store.changes
    return backoff.skips_left < 0 or store.depth == 0


@kernel
def conclude(store: Store, backoff: Backoff, is_valid: bool) -> int:
    if is_valid and store.changes == backoff.changes_before:
        backoff.idle_runs += 1
        backoff.skips_left = min(backoff.idle_runs // _IDLE_RUNS_PER_SKIP, _MOST_SKIPS)
        return FIXPOINT
    backoff.idle_runs = backoff.skips_left = 0
    return PROGRESS if is_valid else FAILED
