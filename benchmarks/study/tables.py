"""The study's results as Markdown, with the paper's figures in brackets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from benchmarks.classes import CLASSES
from benchmarks.study.figures import Figures, combine, measured_figures, paper_figures
from benchmarks.study.trial import Trial

_LEGEND = (
    "Brackets hold the figures of German, Cambazard, Gayon and Penz. Their instances differ, since the class\n"
    "parameters here are rebuilt, and their times come from Choco 3.3 and CPLEX 12.6 on a 2.5 GHz Core i5, with a\n"
    "200 s limit. CPU is in seconds, without start-up. All proved optima agree."
)


def format_tables(trials: Mapping[str, Sequence[Trial]]) -> str:
    """`trials` maps a class to its instances. A summary by family comes first, then a table for each family."""
    paper = paper_figures()
    ours = {
        (name, method): measured_figures(instances, method)
        for name, instances in trials.items()
        for method in instances[0].results
    }
    by_family_and_method, by_family = defaultdict(list), defaultdict(list)
    for name, method in ours:
        family = CLASSES[name].family
        by_family_and_method[family, method].append((name, method))
        by_family[family].append((name, method, ours[name, method], paper.get((name, method))))

    summary = []
    for (family, method), keys in by_family_and_method.items():
        theirs = combine([paper[key] for key in keys]) if all(key in paper for key in keys) else None
        summary.append((family, method, combine([ours[key] for key in keys]), theirs))
    sections = [_LEGEND, "## Summary", _table("Family", summary)]
    for family, rows in by_family.items():
        sections += [f"## {family}", _table("Class", rows)]
    return "\n\n".join(sections) + "\n"


def _table(heading: str, rows: Iterable[tuple[str, str, Figures, Figures | None]]) -> str:
    lines = [[heading, "Method", "NODE", "CPU", "RNB", "LR", "OPT"], ["---"] * 2 + ["---:"] * 5]
    previous = None
    for name, method, ours, theirs in rows:
        cells = _our_cells(ours)
        if theirs:
            pairs = zip(cells, _paper_cells(theirs), strict=True)
            cells = [f"{mine or '-'} ({quoted})" if quoted else mine for mine, quoted in pairs]
        lines.append(["" if name == previous else name, method, *cells])
        previous = name
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _our_cells(figures: Figures) -> list[str]:
    is_brief = figures.seconds is not None and figures.seconds < 1
    return _cells(figures, "{:.4f}" if is_brief else "{:.1f}", "{:.1f}%")


def _paper_cells(figures: Figures) -> list[str]:
    """To the precision that the paper prints."""
    return _cells(figures, "{:.1f}", "{:.0f}%")


def _cells(figures: Figures, seconds: str, gap: str) -> list[str]:
    means = (figures.nodes, figures.seconds, figures.root_gap, figures.relaxation_gap)
    patterns = ("{:,.0f}", seconds, gap, gap)
    cells = ["" if mean is None else pattern.format(mean) for mean, pattern in zip(means, patterns, strict=True)]
    return [*cells, f"{figures.proved}/{figures.instances}"]
