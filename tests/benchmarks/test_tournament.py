"""How runs are raced, stored, resumed and scored, with made-up solvers."""

import math
from functools import partial

import pytest

from benchmarks.contest import OPEN, OUTRUN, PEERS, PROVED, US, Contest, Point, Run, improvements
from benchmarks.plants.tables import report
from benchmarks.summary import summary_sections, verdict
from benchmarks.tournament import Entry, Key, Tournament


def made(status, seconds, cost=None, bound=None, **more):
    return Run(status, seconds, [Point(seconds, cost, bound)], **more)


def contest(**runs):
    return Contest("set", "set/plant", "plant", 20, {name.replace("_", "-"): run for name, run in runs.items()})


def play(folder, seconds, instances, time_limit):
    """Each solver proves in its seconds. Returns the runs that were made, each as its solver and limit."""
    calls = []

    def solve(solver, limit):
        calls.append((solver, limit))
        return made(PROVED, seconds[solver], 7) if seconds[solver] <= limit else made(OPEN, limit, 8)

    entries = [Entry(Key("set", name, name), {each: partial(solve, each) for each in seconds}) for name in instances]
    Tournament(folder).play(entries, time_limit, is_race=True, jobs=1)
    return calls


def test_a_race_is_within_one_model_and_starts_with_the_last_winner(tmp_path):
    calls = play(tmp_path, {"HiGHS": 5, "SCIP": 2, "SCIP-tight": 9}, "ab", 20)
    assert calls == [("HiGHS", 20), ("SCIP", 5), ("SCIP-tight", 20), ("SCIP", 20), ("SCIP-tight", 20), ("HiGHS", 2)]
    assert Tournament(tmp_path).contests()[Key("set", "b", "b")].runs["HiGHS"][:2] == (OUTRUN, 2)


def test_only_what_is_missing_or_was_given_less_time_runs_again(tmp_path):
    seconds = {US: 1, "HiGHS": 15}
    assert len(play(tmp_path, seconds, "a", 10)) == 2
    with (tmp_path / "runs.jsonl").open("a") as file:
        file.write('\n{"key": ["cut off')
    assert play(tmp_path, seconds, "ab", 10) == [(US, 10), ("HiGHS", 10)]
    assert play(tmp_path, seconds, "a", 20) == [("HiGHS", 20)]
    assert [each.speedup(PEERS) for each in Tournament(tmp_path).contests().values()] == [15, 20]


def test_a_run_without_a_proof_counts_as_twice_the_limit():
    result = contest(pylotsize=made(OPEN, 20, 101), HiGHS=made(OPEN, 20, 105), SCIP_tight=made(PROVED, 10, 100))
    text = "\n".join(summary_sections({"set": [result]}))
    assert "| set | 0/1 | 40.00 | 1.00 (0/1) | 0.25 (1/1) | 0.25 (1/1) |" in text
    assert "| set: plant | SCIP-tight | 10.00 | no proof | 0.25 | +1.00% |" in text
    assert result.contradictions() == []


def test_solvers_are_compared_at_the_shorter_limit():
    ours = Run(PROVED, 15, [Point(1, 110), Point(15, 90)], time_limit=20)
    result = contest(pylotsize=ours, HiGHS=made(OPEN, 5, 100, time_limit=5))
    assert (result.speedup(PEERS), result.excess_cost(PEERS), result.is_proved_by(US)) == (1, 0.1, True)


def test_the_tables_leave_out_what_is_late(tmp_path):
    reports = [(1, None, -math.inf), (2, None, 90), (3, 120), (4, 100, 80), (5, 110), (40, 95)]
    points = improvements(Point(*each) for each in reports)
    assert points == [(2, None, 90), (3, 120, 90), (4, 100, 90), (40, 95, 90)]
    result = contest(pylotsize=Run(OPEN, 41, points, megabytes=7), HiGHS=made(OPEN, 20, 150, 75))
    text = "\n".join(report([result, result], tmp_path))
    assert "| set/plant | 3.0 | 100 | gap 10.00% | 7 | gap 50.00%, plan +50.00% | - |" in text
    assert [(tmp_path / name).read_bytes()[1:4] for name in ("gaps.png", "proofs.png")] == [b"PNG"] * 2


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (made(PROVED, 1, 10), made(PROVED, 1, 11)),
        (made(PROVED, 1, 10), made(OPEN, 99, 9)),
        (made(PROVED, 1), made(OPEN, 1, 9)),
        (made(OPEN, 1, bound=10**9 + 1), made(OPEN, 1, 10**9)),
        (made(PROVED, 1, 10), made(OPEN, 1, bound=10.5)),
        (made(PROVED, 1, 10.001), made(PROVED, 1, 10.0)),
        (made(PROVED, 1, answer="[1]"), made(PROVED, 1, answer="[2]")),
    ],
)
def test_a_contradiction_is_reported(ours, theirs):
    assert "WRONG ANSWER" in verdict([contest(pylotsize=ours, HiGHS=theirs)])
