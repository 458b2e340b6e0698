"""The comparison as Markdown, and its plot."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.classes import PAPER_FAMILIES
from benchmarks.compare.plain import GECODE, PLAIN
from benchmarks.compare.scale import SCALE
from benchmarks.compare.startup import IMPORTS, STARTUP
from benchmarks.contest import BASELINE, OUTRUN, PEERS, TWO_THREADS, US, Contest
from benchmarks.summary import by_family, excess_text, figure, grouped, markdown_table, mean, summary_sections, verdict

_FAMILY_LEGEND = """\
- `*`: a run proved nothing, and counts as twice the limit.
- `>`: a peer was stopped, since another had already proved the same model in that time.
- speed-up: the time of the fastest peer on each instance, over ours. Above 1, we are faster.
- cost: our plan against the best peer's, on the row's worst instance."""
_PLAIN_LEGEND = "Both solvers follow the same search annotation. Times are the fastest `solveTime`, in seconds."
_STARTUP_LEGEND = "Median seconds for the whole process."


def report(contests: Sequence[Contest], folder: Path) -> list[str]:
    # Imported only once the command has checked that matplotlib is there.
    from benchmarks.plot import plot_proofs

    families = by_family(contests)
    plain, startup = families.pop(PLAIN, []), families.pop(STARTUP, [])
    sections = [verdict(contests)]
    if families:
        plot_proofs(folder / "proofs.png", families)
        papers = [name for name in families if name in PAPER_FAMILIES]
        together = {" + ".join(papers): [contest for name in papers for contest in families[name]]} if papers else {}
        sections += [*summary_sections(families | together), "## Each solver's time", _FAMILY_LEGEND]
    for family, members in families.items():
        sections += [f"### {family}", _family_table(members)]
        if family == SCALE:
            sections += ["Peak megabytes of each run's largest process:", _memory_table(members)]
    if plain:
        sections += ["## Plain models", _PLAIN_LEGEND, _plain_table(plain)]
    if startup:
        sections += ["## Start-up", _STARTUP_LEGEND, _startup_table(startup[0])]
    return sections


def _solvers(contests: Sequence[Contest]) -> list[str]:
    return [name for name in (US, TWO_THREADS, BASELINE, *PEERS) if any(name in each.runs for each in contests)]


def _family_table(contests: Sequence[Contest]) -> str:
    solvers, lines = _solvers(contests), []
    for name, members in grouped(contests, lambda contest: contest.group).items():
        worst = max((excess for each in members if (excess := each.excess_cost(PEERS)) is not None), default=None)
        speedup = figure(mean(contest.speedup(PEERS) for contest in members))
        lines.append([name, *(_time(members, solver) for solver in solvers), speedup, excess_text(worst)])
    return markdown_table(["instance or class", *solvers, "speed-up", "cost"], lines)


def _memory_table(contests: Sequence[Contest]) -> str:
    solvers = _solvers(contests)
    lines = [
        [each.group, *(figure(each.runs[name].megabytes if name in each.runs else None, ",") for name in solvers)]
        for each in contests
    ]
    return markdown_table(["instance", *solvers], lines)


def _plain_table(contests: Sequence[Contest]) -> str:
    def times(members: Sequence[Contest]) -> list[str]:
        return [_time(members, US), _time(members, GECODE), figure(mean(each.speedup([GECODE]) for each in members))]

    lines = [
        [contest.group, *times([contest]), *(f"{run.nodes or 0:,}" for run in contest.runs.values())]
        for contest in contests
    ]
    heading = ["model and size", US, GECODE, "speed-up", "our nodes", "Gecode's nodes"]
    return markdown_table(heading, [*lines, ["geometric mean", *times(contests), "", ""]])


def _startup_table(contest: Contest) -> str:
    ours, imports = contest.score(US), contest.score(IMPORTS)
    line = [contest.group, f"{ours:.3f}", f"{imports:.3f}", figure(ours / imports)]
    return markdown_table(["input", "`fzn-pylotsize`", f'`python -c "{IMPORTS}"`', "times as long"], [line])


def _time(contests: Sequence[Contest], solver: str) -> str:
    contests = [contest for contest in contests if solver in contest.runs]
    seconds = figure(mean(contest.score(solver) for contest in contests))
    if any(contest.runs[solver].status == OUTRUN for contest in contests):
        return f"> {seconds}"
    return seconds if all(contest.is_proved_by(solver) for contest in contests) else f"{seconds}\\*"
