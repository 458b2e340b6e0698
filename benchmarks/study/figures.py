"""The five columns of the paper's tables: ours from trials, and the paper's from its data file."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.study.trial import Trial

_PAPER_FILE = Path(__file__).with_name("paper_figures.csv")
_PAPER_INSTANCES = 10


class Figures(NamedTuple):
    """Means over instances, with gaps in percent of the optimum. `proved` and `instances` are counts."""

    nodes: float | None
    seconds: float | None
    root_gap: float | None
    relaxation_gap: float | None
    proved: int
    instances: int


def measured_figures(trials: Sequence[Trial], method: str) -> Figures:
    rows = []
    for optimum, results in trials:
        run = results[method]
        root_gap, relaxation_gap = _gap(run.root_bound, optimum), _gap(run.relaxation_bound, optimum)
        rows.append(Figures(run.nodes, run.seconds, root_gap, relaxation_gap, int(run.is_proved), 1))
    return combine(rows)


def paper_figures() -> dict[tuple[str, str], Figures]:
    """By class and method. The paper's CP_LS is under CP_LS_paper, which has its set-up."""
    lines = [line for line in _PAPER_FILE.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    figures = {}
    for row in csv.DictReader(lines):
        nodes, seconds, root, relaxed = (float(row[key]) if row[key] else None for key in ("NODE", "CPU", "RNB", "LR"))
        method = "CP_LS_paper" if row["method"] == "CP_LS" else row["method"]
        figures[row["class"], method] = Figures(nodes, seconds, root, relaxed, int(row["OPT"]), _PAPER_INSTANCES)
    return figures


def combine(rows: Sequence[Figures]) -> Figures:
    """The rows must cover equally many instances each."""
    nodes, seconds, root_gaps, relaxation_gaps, proved, instances = zip(*rows, strict=True)
    return Figures(_mean(nodes), _mean(seconds), _mean(root_gaps), _mean(relaxation_gaps), sum(proved), sum(instances))


def _gap(bound: float | None, optimum: int) -> float | None:
    # A float bound may pass the optimum by a rounding error.
    return None if bound is None else max(0.0, 100 * (optimum - bound) / max(optimum, 1))


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
