"""Plots each solver's time on each row of the tables, with one panel for each family."""

import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from benchmarks.compare.contest import BASELINE, US, Contest
from benchmarks.compare.plain import GECODE, PLAIN
from benchmarks.compare.startup import IMPORTS
from benchmarks.compare.summary import by_family, by_row, count_proofs, mean_score, mean_speedup

# Colours that stay apart for colour-blind readers, each with a shape of its own.
STYLES = {
    US: ("#D55E00", "o"),
    BASELINE: ("#000000", "X"),
    "HiGHS": ("#0072B2", "s"),
    "SCIP": ("#009E73", "^"),
    "CP-SAT": ("#CC79A7", "D"),
    GECODE: ("#56B4E9", "v"),
    IMPORTS: ("#555555", "P"),
}
_INCHES_A_ROW = 0.19
# The room that a panel's title and axis take, in rows.
_PANEL_MARGIN = 4


def write_plot(path: Path, contests: Sequence[Contest]) -> None:
    families = by_family(contests)
    columns = _balanced_columns({name: len(by_row(members)) for name, members in families.items()})
    most_rows = max(sum(rows + _PANEL_MARGIN for rows in column.values()) for column in columns)
    figure = Figure(figsize=(max(8, 6 * len(columns)), 0.8 + _INCHES_A_ROW * most_rows), layout="constrained")
    scores = [contest.score(solver) for contest in contests for solver in contest.runs]
    side_by_side = figure.add_gridspec(1, len(columns))
    for number, column in enumerate(columns):
        grid = side_by_side[number].subgridspec(len(column), 1, height_ratios=list(column.values()))
        for position, family in enumerate(column):
            axes = figure.add_subplot(grid[position])
            _draw_family(axes, family, families[family])
            axes.set_xlim(min(scores) / 1.5, max(scores) * 1.5)
        axes.set_xlabel("seconds (less is better)")
    shown = [solver for solver in STYLES if any(solver in contest.runs for contest in contests)]
    keys = [Line2D([], [], color=STYLES[name][0], marker=STYLES[name][1], ls="", label=name) for name in shown]
    keys.append(Line2D([], [], color="grey", marker="o", fillstyle="none", ls="", label="stopped before a proof"))
    figure.legend(handles=keys, loc="outside upper center", ncols=len(keys), frameon=False, fontsize=8)
    figure.savefig(path, dpi=130)


def _balanced_columns(rows: dict[str, int]) -> list[dict[str, int]]:
    """Deals the families, in order, into columns of about 45 rows."""
    total = sum(count + _PANEL_MARGIN for count in rows.values())
    columns: list[dict[str, int]] = [{} for _ in range(math.ceil(total / 45))]
    before = 0
    for family, count in rows.items():
        columns[(before + count // 2) * len(columns) // total][family] = count
        before += count + _PANEL_MARGIN
    return [column for column in columns if column]


def _draw_family(axes: Axes, family: str, contests: Sequence[Contest]) -> None:
    rows = by_row(contests)
    for position, members in enumerate(rows.values()):
        for solver in reversed(members[0].runs):
            colour, marker = STYLES[solver]
            face = colour if count_proofs(members, [solver]) == len(members) else "none"
            axes.plot(mean_score(members, solver), position, marker=marker, color=colour, markerfacecolor=face, ms=6)
    title = f"{family} (solveTime)" if family == PLAIN else family
    if speedup := mean_speedup(contests):
        title += f": speed-up {speedup:.2f}"
    axes.set_title(title, loc="left", fontsize=10)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(range(len(rows)), list(rows))
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.tick_params(labelsize=8)
    axes.grid(color="0.9")
