"""The plant benchmark as Markdown, and its plots."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.contest import PEERS, PROVED, TEXTBOOK, TIGHTENED, TWO_THREADS, US, Contest, Point
from benchmarks.plants.instances import TABLES
from benchmarks.summary import by_family, figure, markdown_table, mean, proof_time, summary_sections, verdict

# Starts the family of the runs on another model of the same data.
SPELLING = "as "
# Below this, a run is mostly start-up, which threads cannot share.
_LONG_SECONDS = 1
_LEGEND = """\
A result is the seconds to a proof, or else the gap at the limit between a solver's own plan and its own bound. Without
a proof, a peer's plan is given against ours at the same time. A maximised objective is negated."""
_SPELLING_LEGEND = (
    "Against the plant's own model, wherever that is proved. Close: proved within twice its time plus 0.5 s."
)


def report(contests: Sequence[Contest], folder: Path) -> list[str]:
    # Imported only once the command has checked that matplotlib is there.
    from benchmarks.plot import plot_gaps, plot_proofs

    families = by_family(contests)
    tables = families.pop(TABLES, [])
    spellings = {name: families.pop(name) for name in list(families) if name.startswith(SPELLING)}
    plants = [contest for members in families.values() for contest in members]
    sections = [verdict(contests)]
    if plants:
        sections += [*summary_sections(families), "## Each plant", _LEGEND, _plant_table(plants)]
    if tables:
        sections += ["## Plants as tables", _tables_table(tables)]
    if spellings:
        sections += ["## Other spellings", _SPELLING_LEGEND, _spelling_table(spellings, plants)]
    if threaded := [contest for contest in (*plants, *tables) if {US, TWO_THREADS} <= contest.runs.keys()]:
        sections += ["## Two threads", _thread_table(threaded)]
    beside_peers = [contest for contest in plants if contest.best(PEERS)]
    if sets := {name: members for name, members in by_family(beside_peers).items() if len(members) > 1}:
        plot_proofs(folder / "proofs.png", sets)
    if left_open := [contest for contest in beside_peers if US in contest.runs and not contest.is_proved_by(US)]:
        plot_gaps(folder / "gaps.png", left_open)
    heading = ["plant", "solver", "limit", "status", "first plan", "plan", "bound", "gap", "time", "MB"]
    lines = [[contest.group, solver, *_run_cells(contest, solver)] for contest in plants for solver in contest.runs]
    return [*sections, "## Every run", markdown_table(heading, lines)] if lines else sections


def _plant_table(contests: Sequence[Contest]) -> str:
    lines = []
    for contest in (contest for contest in contests if US in contest.runs):
        _, _, first, plan, *_, megabytes = _run_cells(contest, US)
        peers = [_peer_result(contest, group) for group in (TEXTBOOK, TIGHTENED)]
        lines.append([contest.group, first, plan, _result(contest, US), megabytes, *peers])
    heading = ["plant", "first plan, s", "our plan", "our result", "our MB", "best textbook", "best tightened"]
    return markdown_table(heading, lines)


def _tables_table(contests: Sequence[Contest]) -> str:
    """A run has one point, at its end. It counts even if that is late, so the time is shown."""
    lines = []
    for contest in contests:
        for solver, run in contest.runs.items():
            last = run.points[-1] if run.points else Point(0)
            plan = " ".join(run.answer.split()) if run.answer else _amount(last.cost)
            result = "proved" if run.status == PROVED else figure(last.gap, ".2%")
            lines.append(
                [contest.instance, solver, plan, result, figure(run.seconds, ".1f"), figure(run.megabytes, ",")]
            )
    return markdown_table(["plant", "solver", "plan, or why there is none", "gap", "seconds", "MB"], lines)


def _spelling_table(spellings: dict[str, list[Contest]], plants: Sequence[Contest]) -> str:
    own = {contest.group: contest.score(US) for contest in plants if US in contest.runs}
    lines = []
    for name, members in spellings.items():
        ratios = {contest.instance: contest.score(US) / own[contest.group] for contest in members}
        proved = [contest for contest in members if contest.is_proved_by(US)]
        close = [contest for contest in proved if contest.score(US) <= 2 * own[contest.group] + 0.5]
        worst = max(ratios, key=ratios.__getitem__)
        counts = [f"{len(some)}/{len(members)}" for some in (proved, close)]
        lines.append(
            [name.removeprefix(SPELLING), *counts, figure(mean(ratios.values())), f"{ratios[worst]:.2f} on {worst}"]
        )
    return markdown_table(["model", "proved", "close", "times as long", "at worst"], lines)


def _thread_table(contests: Sequence[Contest]) -> str:
    lines, speedups = [], []
    for contest in contests:
        one, two = contest.score(US, TWO_THREADS), contest.score(TWO_THREADS, US)
        counts = one > _LONG_SECONDS and min(one, two) < 2 * contest.limit(US, TWO_THREADS)
        speedups.append(one / two if counts else None)
        lines.append([contest.group, _result(contest, US), _result(contest, TWO_THREADS), figure(speedups[-1])])
    total = [f"mean, where one thread takes over {_LONG_SECONDS} s and either proves", "", "", figure(mean(speedups))]
    return markdown_table(["plant", "one thread", "`-p 2`", "speed-up"], [*lines, total])


def _result(contest: Contest, solver: str) -> str:
    if contest.is_proved_by(solver):
        return f"{proof_time(contest, solver)} s"
    last = contest.runs[solver].at(contest.limit(solver))
    return "no plan" if last.cost is None else "no bound" if last.gap is None else f"gap {last.gap:.2%}"


def _peer_result(contest: Contest, peers: Sequence[str]) -> str:
    if not (peer := contest.best(peers)):
        return "-"
    text, limit = _result(contest, peer), contest.limit(US, peer)
    ours, theirs = (contest.runs[solver].at(limit).cost for solver in (US, peer))
    if not contest.is_proved_by(peer) and ours is not None and theirs is not None:
        text += f", plan {(theirs - ours) / max(abs(ours), 1):+.2%}"
    return text if contest.limit(peer) == contest.limit(US) or contest.is_proved_by(peer) else f"{text} at {limit:g} s"


def _run_cells(contest: Contest, solver: str) -> list[str]:
    run, limit = contest.runs[solver], contest.limit(solver)
    last = run.at(limit)
    first = None if last.cost is None else next(point.seconds for point in run.points if point.cost is not None)
    results = [_amount(last.cost), figure(last.bound, ",.0f"), figure(last.gap, ".2%")]
    return [
        f"{min(limit, run.time_limit):g}",
        run.status,
        figure(first, ".1f"),
        *results,
        figure(run.seconds),
        figure(run.megabytes, ","),
    ]


def _amount(cost: float | None) -> str:
    return figure(cost, "," if isinstance(cost, int) else ",.10g")
