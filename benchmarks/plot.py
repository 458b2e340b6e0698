"""The benchmarks' plots: proofs over time for each family, and the gap over time for each plant."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from benchmarks.contest import BASELINE, GRACE_SECONDS, TEXTBOOK, TIGHTENED, US, Contest

# Each line is the best of some solvers. The colours stay apart for colour-blind readers.
_LINES: dict[str, tuple[Sequence[str], dict[str, Any]]] = {
    US: ((US,), {"color": "#D55E00", "linewidth": 2, "zorder": 3}),
    "best peer, tightened model": (TIGHTENED, {"color": "#0072B2"}),
    "best peer, textbook model": (TEXTBOOK, {"color": "#009E73", "linestyle": "--"}),
    BASELINE: ((BASELINE,), {"color": "#555555", "linestyle": ":"}),
}
# Percent. The scale is linear below this gap, so that it can show 0.
_SMALL_GAP = 0.01
_EARLIEST_SECONDS = 0.08


def plot_proofs(path: Path, families: Mapping[str, Sequence[Contest]]) -> None:
    figure = Figure(layout="constrained")
    for axes, contests in zip(_panels(figure, list(families), 3), families.values(), strict=True):
        for label, (solvers, style) in _LINES.items():
            if bests := [(contest, best) for contest in contests if (best := contest.best(solvers))]:
                times = sorted(contest.runs[best].seconds for contest, best in bests if contest.is_proved_by(best))
                end = max(*times, *(contest.limit(best) for contest, best in bests), 0)
                counts = [*range(len(times) + 1), len(times)]
                axes.step([_EARLIEST_SECONDS, *times, end], counts, where="post", label=label, **style)
        axes.set(xscale="log", xlim=(_EARLIEST_SECONDS, None), ylim=(-0.03 * len(contests), 1.05 * len(contests)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _save(figure, path, "seconds", "instances proved")


def plot_gaps(path: Path, contests: Sequence[Contest]) -> None:
    figure = Figure(layout="constrained")
    for axes, contest in zip(_panels(figure, [each.group for each in contests], 4), contests, strict=True):
        for label, (solvers, style) in _LINES.items():
            if best := contest.best(solvers):
                run, limit = contest.runs[best], contest.limit(best)
                points = [point for point in run.points if point.seconds <= limit + GRACE_SECONDS]
                steps = [(point.seconds, min(100 * point.gap, 100)) for point in points if point.gap is not None]
                steps += [(max(seconds, min(run.seconds, limit)), gap) for seconds, gap in steps[-1:]]
                times, gaps = [step[0] for step in steps], [step[1] for step in steps]
                axes.step(
                    times, gaps, where="post", marker="o", ms=4, markevery=[0][: len(steps)], label=label, **style
                )
        axes.set_yscale("symlog", linthresh=_SMALL_GAP)
        axes.set(xlim=(0, contest.time_limit + GRACE_SECONDS), ylim=(-_SMALL_GAP / 5, 150))
        axes.yaxis.set_major_formatter("{x:g}%")
    _save(figure, path, "seconds (a line starts at the first plan with a bound)", "gap, shown up to 100%")


def _panels(figure: Figure, titles: Sequence[str], most_columns: int) -> Iterator[Axes]:
    rows = math.ceil(len(titles) / most_columns)
    columns = math.ceil(len(titles) / rows)
    figure.set_size_inches(max(7, 2.7 * columns), 0.8 + 2.2 * rows)
    for number, title in enumerate(titles, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set_title(title, loc="left", fontsize=10)
        axes.tick_params(labelsize=8)
        axes.grid(color="0.9")
        yield axes


def _save(figure: Figure, path: Path, across: str, up: str) -> None:
    keys = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(
        handles=[keys[label] for label in _LINES if label in keys],
        loc="outside upper center",
        ncols=4,
        frameon=False,
        fontsize=8,
    )
    figure.supxlabel(across, fontsize=9)
    figure.supylabel(up, fontsize=9)
    figure.savefig(path, dpi=110)
