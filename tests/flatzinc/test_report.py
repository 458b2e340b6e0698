"""When the report stops the search, and what it then claims."""

import re
from types import SimpleNamespace

import pytest

from fzn_solver.cli.arguments import parse_arguments
from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.flatzinc.report import Ending, Report
from fzn_solver.solver import meaning_of, solve_model


def started(goal="minimize x", domain="int", **options):
    written = []
    report = Report(Options(statistics=True, **options), written.append, 0.0)
    report.start(parse_text(f"var {domain}: x :: output_var;\nsolve {goal};"), meaning_of)
    return report, written


def statistic(written, name):
    found = re.search(rf"stat: {name}=(.*)", "".join(written))
    return found and int(found[1])


@pytest.mark.parametrize(
    ("goal", "value", "bound", "gaps", "stops"),
    [
        ("minimize", 200, 198, {"relative_gap": 0.01}, True),
        ("minimize", 200, 197, {"relative_gap": 0.01}, False),
        ("minimize", -200, -202, {"relative_gap": 0.01}, True),
        ("maximize", 200, 202, {"relative_gap": 0.01}, True),
        ("maximize", 200, 203, {"relative_gap": 0.01}, False),
        ("minimize", 0, -1, {"relative_gap": 5.0}, False),
        ("minimize", 200, 197, {"relative_gap": 0.01, "absolute_gap": 3.0}, True),
        ("minimize", 200, 197, {"absolute_gap": 2.9}, False),
        ("minimize", 200, -INFINITY, {"absolute_gap": 1e30}, False),
    ],
)
def test_a_gap_that_is_met_completes_the_search(goal, value, bound, gaps, stops):
    report, written = started(f"{goal} x", **gaps)
    report.add_bounds(-INFINITY, -bound if goal == "maximize" else bound)
    assert report.wants_more()
    report.add_solution([value])
    assert report.wants_more() != stops
    report.close(Ending.STOPPED)
    assert ("==========\n" in written) == stops
    assert statistic(written, "objectiveBound") == (None if bound == -INFINITY else bound)


def test_a_gap_ends_a_real_search_with_a_true_bound():
    text = """var 0..9: a; var 0..9: b; var 0..200: x :: output_var;
        constraint int_lin_eq([7,11,-1],[a,b,x],0); constraint int_lin_le([-2,-3],[a,b],-20);
        solve :: int_search([a,b],input_order,indomain_max,complete) minimize x;"""
    written = []
    options = Options(statistics=True, absolute_gap=100.0)
    report = Report(options, written.append, 0.0)
    report.close(solve_model(parse_text(text), options, report))
    value, bound = statistic(written, "objective"), statistic(written, "objectiveBound")
    assert bound <= 71 < value <= bound + 100
    assert "==========\n" in written


@pytest.mark.parametrize(
    ("goal", "domain", "bound"),
    [("minimize x", "3..8", 3), ("maximize x", "3..8", 8), ("maximize 5", "int", 5), ("minimize x", "int", None)],
)
def test_a_run_that_ends_before_the_search_has_the_bound_of_the_domain(goal, domain, bound):
    report, written = started(goal, domain)
    report.close(Ending.STOPPED)
    assert statistic(written, "objectiveBound") == bound


def test_a_solution_past_the_limit_still_caps_the_bound_and_the_claim():
    report, written = started(solution_limit=1)
    report.add_solution([9])
    report.add_solution([4])
    report.add_bounds(INFINITY, INFINITY)
    report.close(Ending.COMPLETE)
    assert (statistic(written, "objective"), statistic(written, "objectiveBound")) == (9, 4)
    assert "==========\n" not in written


def test_the_gap_flags():
    _, options = parse_arguments(["--relGap", "1e-2", "--absGap=-1", "a.fzn"])
    assert (options.relative_gap, options.absolute_gap) == (0.01, 0.0)
    for text in ("1%", "nan"):
        with pytest.raises(SolverError, match=r"--relGap must be a .*number"):
            parse_arguments(["--relGap", text, "a.fzn"])


def slow_report(monkeypatch, size):
    """A report with -i, on a clock that moves only while it writes, by a second for each solution."""
    clock, written = SimpleNamespace(now=0.0), []

    def write(text):
        clock.now += 1
        written.append(text.partition(";")[0])

    monkeypatch.setattr("fzn_solver.flatzinc.report.time", SimpleNamespace(monotonic=lambda: clock.now))
    report = Report(Options(intermediate=True), write, 0.0)
    text = f"var 0..9: x :: output_var; array [1..{size}] of var bool: others; solve minimize x;"
    report.start(parse_text(text), meaning_of)
    return report, clock, written


def test_a_small_model_prints_every_improving_solution_however_slowly(monkeypatch):
    report, _, written = slow_report(monkeypatch, 10)
    for value in (9, 8, 7):
        report.add_solution([value] + [0] * 10)
    assert written == ["x = 9", "x = 8", "x = 7"]


def test_dear_solutions_are_skipped_but_never_the_first_or_the_best(monkeypatch):
    report, clock, written = slow_report(monkeypatch, 6000)
    for value in (9, 8, 7):
        report.add_solution([value] + [0] * 6000)
    report.print_if_due()
    assert (written, report.seconds_to_close()) == (["x = 9"], 1)
    clock.now = 10
    report.print_if_due()
    assert (written, report.seconds_to_close()) == (["x = 9", "x = 7"], 0)
    for value in (6, 5):
        report.add_solution([value] + [0] * 6000)
    report.close(Ending.STOPPED)
    assert written == ["x = 9", "x = 7", "x = 5"]
