"""Groups contests into the rows of a table or a plot, and averages them."""

from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from benchmarks.compare.contest import OUTRUN, PROVED, Contest


def grouped(contests: Iterable[Contest], key: Callable[[Contest], str]) -> dict[str, list[Contest]]:
    groups: dict[str, list[Contest]] = {}
    for contest in contests:
        groups.setdefault(key(contest), []).append(contest)
    return groups


def by_family(contests: Iterable[Contest]) -> dict[str, list[Contest]]:
    return grouped(contests, lambda contest: contest.family)


def by_row(contests: Iterable[Contest]) -> dict[str, list[Contest]]:
    return grouped(contests, lambda contest: contest.group)


def mean_score(contests: Sequence[Contest], solver: str) -> float:
    return geometric_mean(contest.score(solver) for contest in contests)


def mean_speedup(contests: Sequence[Contest]) -> float | None:
    speedups = [speedup for contest in contests if (speedup := contest.speedup()) is not None]
    return geometric_mean(speedups) if speedups else None


def was_outrun(contests: Sequence[Contest], solver: str) -> bool:
    return any(contest.runs[solver].status == OUTRUN for contest in contests)


def count_proofs(contests: Sequence[Contest], solvers: Sequence[str]) -> int:
    """The number of instances that at least one of the solvers proved."""
    return sum(any(contest.runs[solver].status == PROVED for solver in solvers) for contest in contests)
