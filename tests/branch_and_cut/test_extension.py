"""Linear models without items, against brute force and HiGHS."""

from itertools import product

import pytest

from fzn_solver.branch_and_cut.extension import LinearExtension
from fzn_solver.cp.search.interfaces import Heuristic
from fzn_solver.cp.search.neighbourhoods import NeighbourhoodSearch
from fzn_solver.cp.search.scout import Scout
from support.flatzinc_runner import solve
from support.milps import TEXTBOOK, Milp, job_shop, multi_knapsack, regression, transport
from support.nodes import SOAK

PROVED, UNSATISFIABLE = "==========", "=====UNSATISFIABLE====="


def tiny(seed, factor=1):
    milp = Milp(seed)
    draw = milp.draw
    for low in draw.choices([0, 0, -2, 1], k=6):
        milp.var(low, low + draw.choice([1, 1, 2, 5]), draw.randint(-9, 9))
    if seed % 3 == 0:
        milp.bounds[0] = (-4, 9)
        milp.row({0: draw.choice([1, -1]), 1: draw.choice([-3, -1, 2])}, "=", draw.randint(-1, 1))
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


@pytest.mark.parametrize("kind", TEXTBOOK)
def test_textbook_models_against_highs(kind):
    for seed in range(2 * SOAK):
        milp = kind(seed, 9)
        status, cost, _ = milp.by_highs()
        check(milp, cost if status == "kOptimal" else None)


def loosely_bounded(seed):
    """A box that only rows make: they bound sums and differences of pairs, so that propagation has no start."""
    milp = Milp(seed)
    draw = milp.draw
    for low, high in draw.choices([(None, None), (None, None), (-9, None), (None, 9), (-(10**12), 10**12)], k=4):
        milp.var(low, high, draw.randint(-9, 9))
    for one, other in ((0, 1), (2, 3)):
        for first, second in product((1, -1), repeat=2):
            milp.row({one: 2 * first, other: 3 * second}, "<=", draw.randint(1, 8))
    for _ in range(2):
        milp.row({v: draw.randint(-9, 9) or 1 for v in range(4)}, "<=", draw.randint(-20, 9))
    return milp


def test_variables_that_only_rows_bound():
    outcomes = set()
    for seed in range(60 * SOAK):
        milp = loosely_bounded(seed)
        best = min(map(milp.cost, filter(milp.holds, product(range(-4, 5), range(-2, 3), repeat=2))), default=None)
        check(milp, best)
        outcomes.add(best is None)
    assert outcomes == {True, False}


def test_a_bound_on_free_variables_comes_from_the_cost():
    milp = regression(1, 16)
    assert int(check(milp, milp.by_highs()[1])["objectiveBound"]) > 0


def test_an_optimum_far_beyond_the_sizes_in_the_rows():
    milp = Milp(0)
    one, other = milp.var(None, None, -3), milp.var(0, 10**9, 1)
    milp.row({one: 2, other: -7}, "<=", 5)
    milp.row({one: -1, other: 2}, "<=", 5)
    assert int(check(milp, milp.cost([(7 * 10**9 + 5) // 2, 10**9]))["nodes"]) < 20


def test_a_cost_in_the_billions_is_proved_at_the_root():
    milp = transport(1, 12)
    assert int(check(milp, milp.by_highs()[1])["nodes"]) <= 3


def test_the_lp_refutes_a_satisfaction_problem():
    milp = Milp(0)
    takes = [[milp.var(0, 1) for _ in range(20)] for _ in range(21)]
    for pigeon in takes:
        milp.row(dict.fromkeys(pigeon, 1), ">=", 1)
    for hole in zip(*takes, strict=True):
        milp.row(dict.fromkeys(hole, 1), "<=", 1)
    milp.costs[0] = 1
    assert solve(milp.text("satisfy")).last_line == UNSATISFIABLE


def test_plain_search_takes_over_from_a_blind_lp(monkeypatch):
    advances, advance = [], Scout.advance
    monkeypatch.setattr(Scout, "advance", lambda scout, work: advances.append(work) or advance(scout, work))
    milp = transport(1, 12)
    solve(milp.text())
    assert not advances
    milp = job_shop(1, 21)
    check(milp, milp.by_highs()[1])
    assert advances


@pytest.mark.parametrize(
    ("constraints", "has_lp"),
    [
        ("int_lin_le([2,3,4],[a,b,c],9)", True),
        ("int_lin_le([1,-1],[a,b],-2); constraint int_lin_le([1,-1],[b,c],-2)", False),
        ("int_lin_le([2,3,4],[a,b,c],9); constraint int_ne(a,b)", False),
    ],
)
def test_only_long_rows_get_an_lp(constraints, has_lp):
    text = f"var 0..9: a; var 0..9: b; var 0..9: c; constraint {constraints}; solve maximize c;"
    assert ("cuts" in solve(text).statistics) == has_lp


@pytest.mark.parametrize("name", ["Greedy", "Rens", "Dive", "Rins", "Related"])
def test_each_heuristic_finds_solutions_alone(name, monkeypatch):
    found, heuristics, neighbourhoods = [], LinearExtension.heuristics, LinearExtension.neighbourhoods

    def only(method):
        return lambda *arguments: [each for each in method(*arguments) if type(each).__name__ == name]

    def conclude(heuristic, result):
        found.append(result.has_improved and type(getattr(heuristic, "_neighbourhood", heuristic)).__name__ == name)

    monkeypatch.setattr(LinearExtension, "heuristics", only(heuristics))
    monkeypatch.setattr(LinearExtension, "neighbourhoods", only(neighbourhoods))
    monkeypatch.setattr("fzn_solver.cp.search.worker._HEAD_START", 0)
    monkeypatch.setattr("fzn_solver.cp.search.worker.SLICE", 1 << (10 if name == "Greedy" else 14))
    for kind in (Heuristic, NeighbourhoodSearch):
        monkeypatch.setattr(kind, "conclude", conclude)
    for seed in range(6):
        solve(multi_knapsack(seed, 12).text())
    assert any(found)
