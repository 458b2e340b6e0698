"""The runs of several solvers on one instance, how they score, and whether they agree."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

US = "pylotsize"
TWO_THREADS = "pylotsize-p2"
# Another build of pylotsize.
BASELINE = "baseline"
TEXTBOOK = ("HiGHS", "SCIP", "CP-SAT")
TIGHTENED = ("HiGHS-tight", "SCIP-tight")
PEERS = (*TEXTBOOK, *TIGHTENED)

PROVED, OPEN = "proved", "open"
# Stopped in a race, once another peer had proved the same model in less time.
OUTRUN = "outrun"
# The peer's last plan is infeasible once its integers are rounded, so neither that plan nor its proof counts.
INEXACT = "inexact"
# The solver ended with an error.
FAILED = "failed"

# A solver that stops at the limit needs a moment to say what it has.
GRACE_SECONDS = 1.0
# Relative, for floats. Integers are compared exactly.
_TOLERANCE = 1e-6


class Point(NamedTuple):
    """The best plan and the best bound so far. A maximised objective is negated."""

    seconds: float
    cost: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None:
            return None
        return max(self.cost - self.bound, 0) / max(abs(self.cost), 1)


class Run(NamedTuple):
    """A figure that the solver does not give is None."""

    status: str
    # The time that is compared.
    seconds: float
    # One for each improvement, in order. A proof without a plan says that there is none.
    points: Sequence[Point] = ()
    nodes: int | None = None
    # The printed solution, where every solver must find the same one, or why a plant has no plan.
    answer: str | None = None
    # The peak of its largest process.
    megabytes: int | None = None
    # Its own, where the solvers' limits differ.
    time_limit: float = math.inf

    @property
    def is_proved(self) -> bool:
        return self.status == PROVED and self.seconds <= self.time_limit + GRACE_SECONDS

    def at(self, time_limit: float) -> Point:
        return next((each for each in reversed(self.points) if each.seconds <= time_limit + GRACE_SECONDS), Point(0))


class Contest(NamedTuple):
    family: str
    # Its row in a table: its class, or else its own name.
    group: str
    instance: str
    time_limit: float
    runs: dict[str, Run]

    def limit(self, *solvers: str) -> float:
        """Solvers are compared at the shortest limit that stopped one of them."""
        runs = [self.runs[solver] for solver in solvers]
        return min([self.time_limit, *(run.time_limit for run in runs if not run.is_proved)])

    def score(self, solver: str, *rivals: str) -> float:
        """A run that proves nothing counts as twice the limit. For an outrun peer, this is a lower bound."""
        run, limit = self.runs[solver], self.limit(solver, *rivals)
        return run.seconds if run.status in (PROVED, OUTRUN) and run.seconds <= limit + GRACE_SECONDS else 2 * limit

    def is_proved_by(self, solver: str) -> bool:
        return self.runs[solver].is_proved

    def among(self, solvers: Iterable[str]) -> list[str]:
        """Those that ran to their end."""
        return [
            solver for solver in solvers if solver in self.runs and self.runs[solver].status not in (OUTRUN, FAILED)
        ]

    def best(self, solvers: Iterable[str]) -> str | None:
        """The first to prove, or else the one with the cheapest plan."""

        def rank(solver: str) -> tuple[float, float]:
            cost = self.runs[solver].at(self.limit(solver)).cost
            seconds = self.runs[solver].seconds if self.is_proved_by(solver) else math.inf
            return seconds, math.inf if cost is None else cost

        return min(self.among(solvers), key=rank, default=None)

    def speedup(self, rivals: Iterable[str]) -> float | None:
        rival = self.best(rivals)
        return self.score(rival, US) / self.score(US, rival) if rival and US in self.runs else None

    def excess_cost(self, rivals: Iterable[str]) -> float | None:
        """How much dearer our plan is than the best rival's, as a share of it. Infinite if only that has one."""
        if not (rival := self.best(rivals)) or US not in self.runs:
            return None
        ours, theirs = (self.runs[solver].at(self.limit(US, rival)).cost for solver in (US, rival))
        if ours is None or theirs is None:
            return None if theirs is None else math.inf
        return (ours - theirs) / max(abs(theirs), 1) if _exceeds(ours, theirs) or _exceeds(theirs, ours) else 0

    def contradictions(self) -> list[str]:
        """Every plan, however late, is checked against every proof and bound, so two optima that differ show up too."""
        found = [
            f"{self.instance}: {finder} found a plan of cost {cost}, but {prover} {claim}"
            for finder, plan in self.runs.items()
            for prover, run in self.runs.items()
            if (cost := plan.at(math.inf).cost) is not None and (claim := _claim_against(run, cost))
        ]
        answers = {solver: run.answer for solver, run in self.runs.items() if run.status == PROVED}
        if len(set(answers.values())) > 1:
            found.append(f"{self.instance}: the answers differ: {answers}")
        return found


def improvements(reports: Iterable[Point]) -> list[Point]:
    """Each report may lack its plan or its bound, or be no better than an earlier one."""
    points = [Point(0)]
    for report in reports:
        last = points[-1]
        cost = min((each for each in (report.cost, last.cost) if each is not None), default=None)
        bounds = (report.bound, last.bound)
        bound = max((each for each in bounds if each is not None and math.isfinite(each)), default=None)
        if (cost, bound) != (last.cost, last.bound):
            points.append(Point(report.seconds, cost, bound))
    return points[1:]


def _claim_against(run: Run, cost: float) -> str | None:
    _, optimum, bound = run.at(math.inf)
    if run.status == PROVED and optimum is None:
        return "proved that there is none"
    if run.status == PROVED and optimum is not None and _exceeds(optimum, cost):
        return f"proved {optimum} optimal"
    return f"gave a lower bound of {bound}" if bound is not None and _exceeds(bound, cost) else None


def _exceeds(value: float, cost: float) -> bool:
    return value > cost + (0 if isinstance(value + cost, int) else _TOLERANCE * max(abs(cost), 1))
