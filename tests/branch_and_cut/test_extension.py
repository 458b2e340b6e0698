"""Linear models without items, against brute force and HiGHS."""

import pytest

from support.flatzinc_runner import solve
from support.milps import TEXTBOOK, Milp
from support.nodes import SOAK

PROVED, UNSATISFIABLE = "==========", "=====UNSATISFIABLE====="


def tiny(seed, factor=1):
    milp = Milp(seed)
    draw = milp.draw
    for low in draw.choices([0, 0, -2, 1], k=6):
        milp.var(low, low + draw.choice([1, 1, 2, 5]), draw.randint(-9, 9))
    point = [draw.randint(*bounds) for bounds in milp.bounds]
    for _ in range(draw.randint(2, 5)):
        terms = {v: draw.randint(-9, 9) * draw.choice([1, factor]) or 1 for v in draw.sample(range(6), 4)}
        total = sum(f * point[v] for v, f in terms.items())
        milp.row(terms, draw.choice(["<=", "<=", ">=", "="]), total + draw.choice([0, 0, 0, 1, -3]))
    return milp


def check(milp, optimum, goal="minimize cost", **options):
    answer, sign = solve(milp.text(goal), **options), -1 if goal.startswith("max") else 1
    assert answer.last_line == (UNSATISFIABLE if optimum is None else PROVED), milp.text(goal)
    assert [sign * each[-1] for each in answer.solutions] == ([] if optimum is None else [optimum]), milp.text(goal)
    return answer.statistics


@pytest.mark.parametrize("factor", [1, 10**6 + 3, 10**12 + 1])
def test_optima_of_tiny_models(factor):
    cuts = 0
    for seed in range(60 * SOAK):
        milp = tiny(seed, factor)
        goal, best = (
            "maximize cost" if seed % 2 else "minimize cost",
            min(map(milp.cost, milp.solutions()), default=None),
        )
        cuts += int(check(milp, best, goal, workers=1 + (seed % 5 == 0)).get("cuts", 0))
    assert cuts > 0


def test_all_solutions_are_listed():
    for seed in range(40 * SOAK):
        milp = tiny(seed)
        found = solve(milp.text("satisfy"), all_solutions=True).solutions
        assert sorted(each[:-1] for each in found) == milp.solutions()


def test_an_annotation_keeps_its_order():
    for seed in range(40 * SOAK):
        milp, improving = tiny(seed), []
        for values in milp.solutions():
            improving += [values] if not improving or milp.cost(values) < milp.cost(improving[-1]) else []
        text = milp.text(annotation=":: int_search([x0,x1,x2,x3,x4,x5],input_order,indomain_min,complete)")
        assert [each[:-1] for each in solve(text, all_solutions=True).solutions] == improving


@pytest.mark.parametrize("kind", TEXTBOOK[:5])
def test_textbook_models_against_highs(kind):
    for seed in range(2 * SOAK):
        milp = kind(seed, 9)
        status, cost, _ = milp.by_highs()
        check(milp, cost if status == "kOptimal" else None)
