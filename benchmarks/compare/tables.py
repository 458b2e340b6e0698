"""The comparison as Markdown, and its raw runs as CSV."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path

from benchmarks.classes import PAPER_FAMILIES
from benchmarks.compare.contest import INEXACT, PROVED, US, Contest, Run
from benchmarks.compare.plain import GECODE, PLAIN
from benchmarks.compare.scale import SCALE
from benchmarks.compare.startup import IMPORTS, STARTUP
from benchmarks.compare.summary import by_family, by_row, count_proofs, mean_score, mean_speedup, was_outrun

_LOT_SIZING_LEGEND = """\
Times are seconds for the whole process, on one thread. The peers solve the aggregated MILP to a zero gap.
A row of several instances holds geometric means.

- `*`: a run proved nothing, and counts as twice the limit.
- `>`: a peer was stopped, since another had already proved the instance in that time.
- Speed-up: the time of the fastest peer on each instance, over ours. Above 1, we are faster.
- Cost: our plan against the cheapest that any peer found, on the row's worst instance."""
_PLAIN_LEGEND = "Both solvers follow the same search annotation. Times are the fastest `solveTime`, in seconds."
_STARTUP_LEGEND = "Median seconds for the whole process."


def format_tables(contests: Sequence[Contest]) -> str:
    families = by_family(contests)
    plain, startup = families.pop(PLAIN, []), families.pop(STARTUP, [])
    sections = [_verdict(contests)]
    if families:
        sections += ["## Lot sizing", _LOT_SIZING_LEGEND, _summary_table(families)]
    for family, members in families.items():
        sections += [f"### {family}", _family_table(members)]
        if family == SCALE:
            sections += ["Peak megabytes of each run's largest process:", _memory_table(members)]
    if plain:
        sections += ["## Plain models", _PLAIN_LEGEND, _plain_table(plain)]
    if startup:
        sections += ["## Start-up", _STARTUP_LEGEND, _startup_table(startup[0])]
    return "\n\n".join(sections) + "\n"


def write_csv(path: Path, contests: Sequence[Contest]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["family", "instance", "solver", "time_limit", *Run._fields])
        for contest in contests:
            for solver, run in contest.runs.items():
                writer.writerow([contest.family, contest.instance, solver, contest.time_limit, *run])


def _verdict(contests: Sequence[Contest]) -> str:
    problems = [f"- **WRONG ANSWER** on {text}" for contest in contests for text in contest.contradictions()]
    inexact = [
        f"- On {contest.instance}, the plan of {solver} is infeasible once rounded, so its run proves nothing."
        for contest in contests
        for solver, run in contest.runs.items()
        if run.status == INEXACT
    ]
    return "\n".join([*(problems or ["All proved answers agree, and no plan contradicts a proof or bound."]), *inexact])


def _summary_table(families: dict[str, list[Contest]]) -> str:
    rows = dict(families)
    if len(papers := [name for name in families if name in PAPER_FAMILIES]) > 1:
        rows[" + ".join(papers)] = [contest for name in papers for contest in families[name]]
    solvers = list(next(iter(rows.values()))[0].runs)
    lines = []
    for name, members in rows.items():
        speedups = [speedup for row in by_row(members).values() if (speedup := mean_speedup(row)) is not None]
        proofs = [count_proofs(members, [US]) if US in solvers else "-", count_proofs(members, members[0].peers)]
        counts = [f"{count}/{len(members)}" for count in proofs]
        lines.append([name, *_comparison(members), _ratio(min(speedups, default=None)), *counts])
    return markdown_table(["Family", *solvers, "Speed-up", "Cost", "Least speed-up", "We prove", "Peers prove"], lines)


def _family_table(contests: Sequence[Contest]) -> str:
    lines = [[name, *_comparison(members)] for name, members in by_row(contests).items()]
    return markdown_table(["Instance or class", *contests[0].runs, "Speed-up", "Cost"], lines)


def _memory_table(contests: Sequence[Contest]) -> str:
    lines = [[contest.group, *(str(run.megabytes or "-") for run in contest.runs.values())] for contest in contests]
    return markdown_table(["Instance", *contests[0].runs], lines)


def _plain_table(contests: Sequence[Contest]) -> str:
    def times(members: Sequence[Contest]) -> list[str]:
        return [_time(members, US), _time(members, GECODE), _ratio(mean_speedup(members))]

    lines = [
        [contest.group, *times([contest]), *(f"{run.nodes or 0:,}" for run in contest.runs.values())]
        for contest in contests
    ]
    heading = ["Model and size", US, GECODE, "Speed-up", "Our nodes", "Gecode's nodes"]
    return markdown_table(heading, [*lines, ["Geometric mean", *times(contests), "", ""]])


def _startup_table(contest: Contest) -> str:
    ours, imports = contest.score(US), contest.score(IMPORTS)
    line = [contest.group, f"{ours:.3f}", f"{imports:.3f}", _ratio(ours / imports)]
    return markdown_table(["Input", "`fzn-pylotsize`", f'`python -c "{IMPORTS}"`', "Times as long"], [line])


def _comparison(contests: Sequence[Contest]) -> list[str]:
    times = [_time(contests, solver) for solver in contests[0].runs]
    return [*times, _ratio(mean_speedup(contests)), _excess_cost(contests)]


def _time(contests: Sequence[Contest], solver: str) -> str:
    seconds = f"{mean_score(contests, solver):.2f}"
    if was_outrun(contests, solver):
        return f"> {seconds}"
    return seconds if all(contest.runs[solver].status == PROVED for contest in contests) else f"{seconds}\\*"


def _excess_cost(contests: Sequence[Contest]) -> str:
    worst = max((excess for contest in contests if (excess := contest.excess_cost()) is not None), default=None)
    if worst is None:
        return "-"
    if math.isinf(worst):
        return "no plan"
    return f"{worst:+.2%}" if worst else "same"


def _ratio(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.2f}"


def markdown_table(heading: list[str], lines: list[list[str]]) -> str:
    alignment = ["---", *["---:"] * (len(heading) - 1)]
    return "\n".join(f"| {' | '.join(line)} |" for line in [heading, alignment, *lines])
