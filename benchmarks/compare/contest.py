"""The runs of several solvers on one instance, how they score, and whether they agree."""

from typing import NamedTuple

US = "pylotsize"
# Another build of pylotsize, which counts as a peer.
BASELINE = "baseline"
PROVED, OPEN = "proved", "open"
# Stopped in a race, once another peer had proved the instance in less time.
OUTRUN = "outrun"
# The peer's plan is infeasible once its integers are rounded, so neither its plan nor its proof counts.
INEXACT = "inexact"

# Relative. Bounds from a MILP solver are floats; costs are compared exactly.
_BOUND_TOLERANCE = 1e-6


class Run(NamedTuple):
    """A figure that the solver does not give is None."""

    status: str
    # The time that is compared.
    seconds: float
    solver_seconds: float | None = None
    nodes: int | None = None
    # Of a minimisation. A proof without a cost says that there is no plan.
    cost: int | None = None
    bound: float | None = None
    # The printed solution, where every solver must find the same one.
    answer: str | None = None
    # The peak of its largest process.
    megabytes: int | None = None


class Contest(NamedTuple):
    family: str
    group: str
    instance: str
    time_limit: float
    runs: dict[str, Run]

    @property
    def peers(self) -> list[str]:
        return [solver for solver in self.runs if solver != US]

    def score(self, solver: str) -> float:
        """A run that proves nothing counts as twice the limit. For an outrun peer, this is a lower bound."""
        run = self.runs[solver]
        return run.seconds if run.status in (PROVED, OUTRUN) else 2 * self.time_limit

    def best_peer_score(self) -> float | None:
        return min((self.score(peer) for peer in self.peers if self.runs[peer].status != OUTRUN), default=None)

    def speedup(self) -> float | None:
        best = self.best_peer_score()
        return best / self.score(US) if best is not None and US in self.runs else None

    def excess_cost(self) -> float | None:
        """How much dearer our plan is than the peers' cheapest, as a share of it. Infinite if only they have one."""
        best = min((cost for peer in self.peers if (cost := self.runs[peer].cost) is not None), default=None)
        if best is None or US not in self.runs:
            return None
        ours = self.runs[US].cost
        return float("inf") if ours is None else (ours - best) / max(abs(best), 1)

    def contradictions(self) -> list[str]:
        """Every plan is checked against every proof and bound, so two optima that differ show up too."""
        found = [
            f"{self.instance}: {finder} found a plan of cost {plan.cost}, but {prover} {claim}"
            for finder, plan in self.runs.items()
            for prover, run in self.runs.items()
            if plan.cost is not None and (claim := _claim_against(run, plan.cost))
        ]
        answers = {solver: run.answer for solver, run in self.runs.items() if run.status == PROVED}
        if len(set(answers.values())) > 1:
            found.append(f"{self.instance}: the answers differ: {answers}")
        return found


def _claim_against(run: Run, cost: int) -> str | None:
    if run.status == PROVED and run.cost is None:
        return "proved that there is none"
    if run.status == PROVED and run.cost is not None and run.cost > cost:
        return f"proved {run.cost} optimal"
    tolerance = 0 if isinstance(run.bound, int) else _BOUND_TOLERANCE * max(abs(cost), 1)
    if run.bound is not None and run.bound > cost + tolerance:
        return f"gave a lower bound of {run.bound}"
    return None
