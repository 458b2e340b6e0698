"""The tables that sum up a lot-sizing benchmark: wrong answers, each family's means, and where we lose."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from benchmarks.contest import BASELINE, FAILED, INEXACT, PEERS, TEXTBOOK, TIGHTENED, US, Contest

RIVALS = {"textbook": TEXTBOOK, "tightened": TIGHTENED, "best peer": PEERS, BASELINE: (BASELINE,)}

_LEGEND = """\
Times are seconds for the whole process, on one thread. Means are geometric, and a run that proves nothing counts as
twice the limit. A rival's column holds our speed-up, which is its time over ours, and how many instances it proved of
those that it ran. `textbook`, `tightened` and `best peer` each take the fastest such solver on each instance."""


def grouped(contests: Iterable[Contest], key: Callable[[Contest], str]) -> dict[str, list[Contest]]:
    groups: dict[str, list[Contest]] = {}
    for contest in contests:
        groups.setdefault(key(contest), []).append(contest)
    return groups


def by_family(contests: Iterable[Contest]) -> dict[str, list[Contest]]:
    return grouped(contests, lambda contest: contest.family)


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return geometric_mean(known) if known else None


def verdict(contests: Sequence[Contest]) -> str:
    problems = [f"- **WRONG ANSWER** on {text}" for contest in contests for text in contest.contradictions()]
    remarks = {INEXACT: "gave a plan that is infeasible once rounded, which does not count", FAILED: "failed"}
    notes = [
        f"- On {contest.instance}, {solver} {remarks[run.status]}."
        for contest in contests
        for solver, run in contest.runs.items()
        if run.status in remarks
    ]
    return "\n".join([*(problems or ["All proved answers agree, and no plan contradicts a proof or bound."]), *notes])


def summary_sections(rows: dict[str, list[Contest]]) -> list[str]:
    """A contest may be in several rows."""
    contests = list({id(contest): contest for members in rows.values() for contest in members}.values())
    rivals = {name: group for name, group in RIVALS.items() if any(contest.among(group) for contest in contests)}
    lines = []
    for name, members in rows.items():
        ours = figure(mean(contest.score(US) for contest in members if US in contest.runs))
        lines.append([name, _proofs(members, [US]), ours, *(_against(members, group) for group in rivals.values())])
    sections = ["## Summary", _LEGEND, markdown_table(["instances", "we prove", "our time", *rivals], lines)]
    if losses := [line for contest in contests if (line := _loss(contest))]:
        heading = ["instance", "best peer", "its time", "our time", "speed-up", "our plan against its"]
        sections += ["## Where we lose", markdown_table(heading, losses)]
    return sections


def _proofs(contests: Sequence[Contest], solvers: Sequence[str]) -> str:
    outcomes = [contest.is_proved_by(best) for contest in contests if (best := contest.best(solvers))]
    return f"{sum(outcomes)}/{len(outcomes)}" if outcomes else "-"


def _against(contests: Sequence[Contest], rivals: Sequence[str]) -> str:
    speedup, proofs = mean(contest.speedup(rivals) for contest in contests), _proofs(contests, rivals)
    return proofs if proofs == "-" else f"{figure(speedup)} ({proofs})"


def _loss(contest: Contest) -> list[str] | None:
    peer, speedup, excess = contest.best(PEERS), contest.speedup(PEERS), contest.excess_cost(PEERS)
    if peer is None or speedup is None or (speedup >= 1 and (excess or 0) <= 0):
        return None
    times = [proof_time(contest, solver) for solver in (peer, US)]
    return [f"{contest.family}: {contest.instance}", peer, *times, figure(speedup), excess_text(excess)]


def proof_time(contest: Contest, solver: str) -> str:
    return figure(contest.runs[solver].seconds) if contest.is_proved_by(solver) else "no proof"


def excess_text(excess: float | None) -> str:
    if excess is None:
        return "-"
    return "no plan" if math.isinf(excess) else f"{excess:+.2%}" if excess else "same"


def figure(value: float | None, form: str = ".2f") -> str:
    return "-" if value is None else format(value, form)


def markdown_table(heading: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    alignment = ["---", *["---:"] * (len(heading) - 1)]
    return "\n".join(f"| {' | '.join(line)} |" for line in [heading, alignment, *lines])
