"""What one run of any solver reports, and the check that runs on one instance agree."""

from collections.abc import Mapping
from typing import NamedTuple

from benchmarks.errors import BenchmarkError

# Relative. Bounds from a MILP solver are floats; costs are compared exactly.
_BOUND_TOLERANCE = 1e-6


class Result(NamedTuple):
    """A run on a minimisation problem. A figure that the solver does not give is None."""

    # The search is complete: `cost` is optimal, or is None since there is no plan.
    is_proved: bool
    cost: int | None
    # The solver's own clock, without start-up.
    seconds: float
    nodes: int | None = None
    root_bound: float | None = None
    relaxation_bound: float | None = None


def agreed_optimum(instance: str, results: Mapping[str, Result]) -> int | None:
    """The proved optimum of a feasible instance, if any. Raises if a run's proof, plan or bound contradicts it."""
    proved = {method: result.cost for method, result in results.items() if result.is_proved}
    if not proved:
        return None
    optimum = next(iter(proved.values()))
    if optimum is None or len(set(proved.values())) > 1:
        claims = (f"{method} {'no plan' if cost is None else cost}" for method, cost in proved.items())
        raise BenchmarkError(f"WRONG ANSWER on {instance}, which has a plan. Proved: {', '.join(claims)}")
    wrong = f"WRONG ANSWER on {instance}: {', '.join(proved)} proved {optimum}, but"
    for method, result in results.items():
        if result.cost is not None and result.cost < optimum:
            raise BenchmarkError(f"{wrong} {method} found a plan of cost {result.cost}")
        for bound in (result.root_bound, result.relaxation_bound):
            if bound is not None and bound > optimum + _BOUND_TOLERANCE * max(abs(optimum), 1):
                raise BenchmarkError(f"{wrong} {method} gave a lower bound of {bound}")
    return optimum
