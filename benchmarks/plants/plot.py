"""Plots each solver's gap over time, with one panel for each plant."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.compare.plot import STYLES
from benchmarks.plants.tables import Results
from benchmarks.plants.trace import GRACE_SECONDS

_MOST_COLUMNS = 4
# Percent. The scale is linear below this gap, so that it can show 0.
_SMALL_GAP = 0.01


def write_plot(path: Path, results: Results, time_limit: float) -> None:
    columns = min(len(results), _MOST_COLUMNS)
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(max(6, 3.2 * columns), 1 + 2.4 * rows), layout="constrained")
    for number, (name, traces) in enumerate(results.items(), 1):
        axes = figure.add_subplot(rows, columns, number)
        for solver, trace in traces.items():
            steps = [
                (each.seconds, min(100 * each.gap, 100)) for each in trace.within(time_limit) if each.gap is not None
            ]
            steps += [(max(seconds, min(trace.seconds, time_limit)), gap) for seconds, gap in steps[-1:]]
            colour, marker = STYLES[solver]
            times, gaps = [step[0] for step in steps], [step[1] for step in steps]
            axes.step(times, gaps, where="post", color=colour, marker=marker, markevery=[0][: len(steps)], label=solver)
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_yscale("symlog", linthresh=_SMALL_GAP)
        axes.set(xlim=(0, time_limit + GRACE_SECONDS), ylim=(-_SMALL_GAP / 5, 150))
        axes.yaxis.set_major_formatter("{x:g}%")
        axes.tick_params(labelsize=8)
        axes.grid(color="0.9")
    keys, labels = axes.get_legend_handles_labels()
    figure.legend(keys, labels, loc="outside upper center", ncols=len(keys), frameon=False, fontsize=8)
    figure.supxlabel("seconds (a line starts at the first plan with a bound)", fontsize=9)
    figure.supylabel("gap, shown up to 100%", fontsize=9)
    figure.savefig(path, dpi=130)
