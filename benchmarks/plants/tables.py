"""The runs as Markdown, and their plans and bounds over time as CSV."""

import csv
from pathlib import Path

from benchmarks.compare.contest import Contest
from benchmarks.compare.tables import markdown_table
from benchmarks.plants.trace import Point, Trace

# By plant, then by solver.
Results = dict[str, dict[str, Trace]]

_LEGEND = """\
Times are seconds since flattening began, on one thread. The peers solve the textbook rows.
A gap is between a solver's own plan and its own bound at the limit. A maximised objective is negated.
`inexact`: the peer's last plan is infeasible once rounded. Such plans are left out."""
_HEADING = ["Plant", "Solver", "Status", "First plan", "Best plan", "Bound", "Gap", "Time", "Peak MB"]


def contradictions(results: Results) -> list[str]:
    contests = (
        Contest("", name, name, 0, {solver: trace.as_run() for solver, trace in traces.items()})
        for name, traces in results.items()
    )
    return [text for contest in contests for text in contest.contradictions()]


def format_table(results: Results, time_limit: float) -> str:
    verdict = "\n".join(f"- **WRONG ANSWER** on {text}" for text in contradictions(results))
    lines = [
        [name, solver, *cells(trace, time_limit)] for name, runs in results.items() for solver, trace in runs.items()
    ]
    return f"{verdict or 'No plan contradicts a proof or bound.'}\n\n{_LEGEND}\n\n{markdown_table(_HEADING, lines)}\n"


def cells(trace: Trace, time_limit: float) -> list[str]:
    points = trace.within(time_limit)
    first = next((point.seconds for point in points if point.cost is not None), None)
    last = points[-1] if points else Point(0)
    figures = [first, last.cost, None if last.bound is None else round(last.bound), last.gap]
    figures += [trace.seconds, trace.megabytes]
    formats = [".1f", ",", ",", ".2%", ".1f", ","]
    texts = ["-" if figure is None else format(figure, spec) for figure, spec in zip(figures, formats, strict=True)]
    return [trace.status, *texts]


def write_csv(path: Path, results: Results) -> None:
    """Each run ends with a row that has its status and memory."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["plant", "solver", *Point._fields, "gap", "status", "megabytes"])
        for name, traces in results.items():
            for solver, trace in traces.items():
                writer.writerows([name, solver, *point, point.gap, None, None] for point in trace.points)
                run = trace.as_run()
                last = Point(run.seconds, run.cost, run.bound)
                writer.writerow([name, solver, *last, last.gap, run.status, run.megabytes])
