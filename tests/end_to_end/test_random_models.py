"""The solver against brute force, through `minizinc`."""

import pytest

from support.lot_sizing_case import TOTALS
from support.random_lot_sizing import check_all_solutions, check_optimum, random_case

LISTED_SEEDS = range(28)
BACKLOG_SEEDS = range(400, 414)


@pytest.mark.parametrize("seed", LISTED_SEEDS)
def test_lists_exactly_the_solutions_of_brute_force(minizinc, seed):
    check_all_solutions(minizinc, random_case(seed))


@pytest.mark.parametrize("seed", range(100, 110))
def test_finds_the_cheapest_plan(minizinc, seed):
    check_optimum(minizinc, random_case(seed))


@pytest.mark.parametrize("seed", range(203, 207))
def test_optimises_any_total_either_way(minizinc, seed):
    case = random_case(seed)
    case.cost_breakdown = True
    check_optimum(minizinc, case, goal=f"{('minimize', 'maximize')[seed % 2]} {TOTALS[seed % 4]}")


@pytest.mark.parametrize("seed", BACKLOG_SEEDS)
def test_backlog_has_the_solutions_and_the_optimum_of_brute_force(minizinc, seed):
    case = random_case(seed, with_backlog=True)
    check_all_solutions(minizinc, case)
    check_optimum(minizinc, case, goal=f"{('minimize', 'minimize', 'maximize')[seed % 3]} total_cost")


def test_the_backlog_seeds_cover_every_feature():
    cases = [random_case(seed, with_backlog=True) for seed in BACKLOG_SEEDS]
    assert any(case.initial_inventory < 0 for case in cases)
    assert any(case.integer_setups for case in cases)
    assert any(min(case.backlog_cost) < 0 for case in cases)
    assert any(solution.get(case.backlog[-1]) for case in cases for solution in case.solutions())


def test_the_seeds_cover_every_feature():
    features = {
        "holes": lambda case: any(max(values) - min(values) >= len(values) for values in case.domains.values()),
        "lower bounds": lambda case: any(min(values) > 0 for values in case.domains.values()),
        "initial stock": lambda case: case.initial_inventory > 0,
        "negative costs": lambda case: min(case.unit_cost + case.holding_cost + case.setup_cost) < 0,
        "variable demand": lambda case: any(isinstance(term, str) for term in case.demand),
        "repeated variables": _repeats_a_variable,
        "shifted periods": lambda case: case.first_period not in {1, None},
        "enum periods": lambda case: case.first_period is None,
        "0..1 setups": lambda case: case.integer_setups,
        "sequence rules": lambda case: case.sequences,
        "no plan": lambda case: not any(case.solutions()),
    } | {f"bounded {total}": lambda case, total=total: total in case.cost_bounds for total in TOTALS}
    cases = [random_case(seed) for seed in LISTED_SEEDS]
    assert [name for name, has_feature in features.items() if not any(map(has_feature, cases))] == []


def _repeats_a_variable(case):
    names = [term for term in case.production + case.inventory + case.setup + case.demand if isinstance(term, str)]
    return len(set(names)) < len(names)
