"""On tiny instances, every method of the study finds the same optimum."""

from dataclasses import replace
from random import Random

import pytest

from benchmarks.classes import CLASSES, InstanceClass
from benchmarks.dzn import write_dzn
from benchmarks.generator import draw, draw_feasible, generate, is_feasible
from benchmarks.study import worker
from benchmarks.study.methods import METHODS, Runner, branching_order, methods_for, paper_flags
from benchmarks.study.trial import run_trial

# Only there to end a hung run.
TIME_LIMIT = 300

PLAIN = InstanceClass("LS", 7, 3, 3, 3, (0.1, 0.9))
LEVELS = ((0, 1), (4, 5), (8, 12))
TINY = {
    "plain": PLAIN,
    "levels": PLAIN._replace(levels=LEVELS),
    "spacing": PLAIN._replace(spacing=(1, 2)),
    "both": PLAIN._replace(levels=LEVELS, spacing=(2, 3)),
}


@pytest.mark.parametrize("kind", TINY)
def test_every_method_proves_the_same_cost(kind, solver_dir, tmp_path):
    parameters, data_file = TINY[kind], tmp_path / "tiny.dzn"
    write_dzn(data_file, draw_feasible(parameters, Random(kind)).to_data())
    runner = Runner(solver_dir / "pylotsize.msc", parameters, data_file, TIME_LIMIT)
    optimum, results = run_trial(kind, runner, methods_for(parameters, METHODS))
    assert len(results) == (5 if any(parameters.spacing) else 6)
    assert {(result.is_proved, result.cost) for result in results.values()} == {(True, optimum)}
    assert all(result.root_bound is not None for method, result in results.items() if method != "DP")


@pytest.mark.parametrize("kind", TINY)
def test_the_dp_the_milps_and_the_feasibility_check_agree(kind):
    random, outcomes = Random(kind), set()
    for _ in range(25):
        item = draw(TINY[kind], random)
        item = replace(item, max_production=[random.choice((2, 5, 9, 9)) for _ in item.periods])
        aggregated, located = (worker.solve(method, item, TIME_LIMIT) for method in ("MILP_AGG", "MILP_UFL"))
        assert aggregated.is_proved
        assert aggregated.cost == located.cost
        assert is_feasible(item) == (aggregated.cost is not None)
        if not item.has_spacing:
            assert worker.solve("DP", item, TIME_LIMIT).cost == aggregated.cost
        if aggregated.cost is not None:
            assert aggregated.relaxation_bound - 1e-6 <= located.relaxation_bound <= located.cost + 1e-6
        outcomes.add(is_feasible(item))
    assert outcomes == {False, True}


@pytest.mark.parametrize("method", ["DP", "MILP_AGG"])
def test_a_run_with_no_time_proves_nothing(method):
    assert not worker.solve(method, generate("C10Disj", 1), 0).is_proved


def test_the_set_up_follows_the_paper():
    assert branching_order(CLASSES["C1LS"]) == list(range(1, 41))
    assert branching_order(CLASSES["C1Peaks"])[:5] == [6, 7, 8, 9, 12]
    assert branching_order(CLASSES["C1Peaks"])[16:19] == [36, 1, 2]
    assert "wisp" in paper_flags(CLASSES["C1Peaks"])
    assert "dp" in paper_flags(CLASSES["C1QR"])
