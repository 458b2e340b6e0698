"""A run as its plans and bounds over time. A maximised objective is negated."""

import math
from typing import NamedTuple

from benchmarks.compare.contest import Run

# The solver ended with an error.
FAILED = "failed"
# A solver that stops at the limit needs a moment to say what it has.
GRACE_SECONDS = 1.0


class Point(NamedTuple):
    """The best plan and the best bound so far, at some seconds after flattening began."""

    seconds: float
    cost: int | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None:
            return None
        return max(self.cost - self.bound, 0) / max(abs(self.cost), 1)


class Trace(NamedTuple):
    status: str
    seconds: float
    # One for each improvement, in order.
    points: list[Point]
    megabytes: int | None = None

    def within(self, time_limit: float) -> list[Point]:
        return [point for point in self.points if point.seconds <= time_limit + GRACE_SECONDS]

    def as_run(self) -> Run:
        """All that the run claims, however late."""
        last = self.points[-1] if self.points else Point(0)
        return Run(self.status, self.seconds, cost=last.cost, bound=last.bound, megabytes=self.megabytes)


def improvements(reports: list[Point]) -> list[Point]:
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
