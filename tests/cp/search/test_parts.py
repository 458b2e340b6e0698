"""Models of independent parts, against brute force."""

import itertools
import random
import re

import pytest

from fzn_solver.common.errors import SolverError
from fzn_solver.cp.presolve import components
from fzn_solver.flatzinc.parser import parse_text
from support.flatzinc_runner import brute_force, solve
from support.plant_rules import row
from support.random_plants import Plant


@pytest.fixture(autouse=True)
def _split_tiny_models(monkeypatch):
    monkeypatch.setattr(components, "_LEAST_VARIABLES", 1)


def model(lines, constraints, goal):
    return "\n".join([*lines, *(f"constraint {text};" for text in constraints), f"solve {goal};"])


def is_split(text):
    return components.split_model(parse_text(text)) is not None


def check(text, values, is_maximising, **options):
    """The objective is the last output, and `values` are all that it can take."""
    answer = solve(text, intermediate=True, **options)
    if not values:
        assert (answer.solutions, answer.last_line) == ([], "=====UNSATISFIABLE====="), text
        return
    sign = -1 if is_maximising else 1
    costs = [sign * solution[-1] for solution in answer.solutions]
    assert costs == sorted(set(costs), reverse=True), text
    assert (costs[-1], answer.last_line) == (min(sign * value for value in values), "=========="), text
    assert sign * int(answer.statistics["objectiveBound"]) == costs[-1]
    assert sign * int(answer.statistics.get("rootBound", sign * costs[-1])) <= costs[-1], text


def some_domain(draw, values):
    """As text, and as a test."""
    if not values or draw.random() < 0.4:
        return "int", lambda value: True
    low, high = sorted(draw.choice([min(values) - 1, *values, max(values) + 1]) for _ in range(2))
    low, high = draw.choice([(low, high), (low, 10**6), (-(10**6), high)])
    return f"{low}..{high}", lambda value: low <= value <= high


def joined_plants(seed):
    """Three plants, of which the first two have a subtotal."""
    draw = random.Random(seed)
    lines, constraints, costs, values = [], [], [], []
    for letter in "abc":
        while True:
            plant = Plant(draw.random())
            if len(plant.items) * plant.periods <= 4 and ((solutions := plant.solutions()) or draw.random() < 0.05):
                break
        lines += [re.sub(r"\bv(?=\d)", letter, line) for line in plant.lines]
        constraints += [re.sub(r"\bv(?=\d)", letter, text) for text in plant.constraints]
        costs.append(letter + plant.objective[1:])
        values.append(sorted({solution[plant.names.index(plant.objective)] for solution in solutions}))
    for name in ("subtotal", "total"):
        first, second, constant = draw.choice([1, 1, 2, -1]), draw.choice([1, 1, 3, -1]), draw.randint(-5, 5)
        sums = sorted({first * one + second * other + constant for one, other in itertools.product(*values[:2])})
        domain, allows = some_domain(draw, sums)
        lines.append(f"var {domain}: {name} :: output_var;")
        constraints.append(row("eq", [(first, costs[0]), (second, costs[1]), (-1, name)], -constant))
        costs[:2], values[:2] = [name], [[*filter(allows, sums)]]
    goal = draw.choice(["minimize", "maximize"])
    return model(lines, constraints, f"{goal} total"), values[0], goal == "maximize"


@pytest.mark.parametrize("workers", [1, 3])
def test_plants_against_brute_force(workers, capsys):
    for seed in range(100 * workers, 100 * workers + 60):
        check(*joined_plants(seed), workers=workers, verbose=True)
    notes = capsys.readouterr().err
    assert notes.count("share no constraint") > 25
    assert 0 < notes.count("joined again") < notes.count("share no constraint")


def test_random_sums_against_brute_force():
    """Sums share terms, repeat them, and hold constants and fixed variables."""
    splits = 0
    for seed in range(150):
        draw = random.Random(seed)
        lines = [f"var {draw.choice(['0..1', '-1..0', '{0,2}', '0..1', '1..1'])}: {name};" for name in "abcd"]
        constraints = [
            row(draw.choice(["le", "le", "ne"]), [(draw.randint(-2, 2), name) for name in pair], draw.randint(0, 2))
            for pair in ("ab", "ab", "cd", "cd")
        ]
        names = [*"abcd"]
        for name in "st":
            terms = [(draw.choice([1, 1, -1, 0]), term) for term in [names[-1], *draw.choices([*names, "1"], k=3)]]
            lines.append(f"var {draw.randint(-5, 0)}..{draw.randint(0, 5)}: {name};")
            constraints.append(row("eq", [*terms, (draw.choice([-1, -1, -1, 1, 1, 2]), name)], draw.randint(-1, 1)))
            names.append(name)
        goal = draw.choice(["minimize", "maximize"])
        text = model(lines, constraints, f"{goal} t").replace(": t;", ": t :: output_var;")
        splits += is_split(text)
        check(text, [solution[-1] for solution in brute_force(text)], goal == "maximize")
    assert splits > 25


def two_pairs(total="int", first="0..9", more=(), goal="minimize total"):
    lines = [f"var {first}: a :: output_var;", *(f"var 0..9: {name} :: output_var;" for name in "bcd")]
    rules = ["int_le(a,b)", "int_ne(a,b)", "int_le(c,d)", "int_ne(c,d)", *more]
    sums = [row("eq", [(1, "a"), (1, "b"), (1, "c"), (1, "d"), (-1, "total")], 0)]
    return model([*lines, f"var {total}: total :: output_var;"], rules + sums, goal)


def test_an_unbounded_part():
    text = two_pairs(first="int")
    assert is_split(text)
    with pytest.raises(SolverError, match="unbounded"):
        solve(text)


def test_an_unbounded_part_that_the_objectives_domain_holds():
    check(two_pairs("-500..500", "int"), [-500], False)


def test_an_unbounded_part_beside_an_infeasible_one():
    check(two_pairs(first="int", more=["int_times(c,d,11)"]), [], False)


@pytest.mark.parametrize(
    "text",
    [
        two_pairs(goal="satisfy"),
        two_pairs(goal=":: int_search([a,c],input_order,indomain_max,complete) minimize total"),
        two_pairs(more=["int_ne(b,c)"]),
        two_pairs(more=["int_ne(total,a)"]),
    ],
)
def test_what_is_not_split(text):
    assert not is_split(text)


def test_each_part_begins_from_its_share_of_a_warm_start():
    text = two_pairs(goal=":: warm_start_array([warm_start([d,a],[8,3]),warm_start([b,c],[5,2])]) minimize total")
    assert is_split(text)
    solutions = solve(text, intermediate=True).solutions
    assert (solutions[0], solutions[-1]) == ((3, 5, 2, 8, 18), (0, 1, 0, 1, 2))


def test_a_limit_on_solutions():
    answer = solve(two_pairs(goal="maximize total"), solution_limit=1)
    assert len(answer.solutions) == 1
    assert int(answer.statistics["objectiveBound"]) >= 34


def test_a_gap_ends_the_search():
    answer = solve(two_pairs(goal="maximize total"), absolute_gap=100)
    assert (answer.last_line, answer.statistics["solutions"]) == ("==========", "1")
    assert answer.solutions[0][-1] <= 34 <= int(answer.statistics["objectiveBound"])


def test_the_debug_solution_is_followed_into_the_parts(tmp_path, monkeypatch):
    path = tmp_path / "known"
    path.write_text("a = 8; b = 9; c = 8; d = 9; total = 34;")
    text = two_pairs(goal="maximize total")
    check(text, [34], True, debug_solution=str(path))

    def faulty_presolve(problem):
        problem.restrict(0, ((0, 7),))

    monkeypatch.setattr("fzn_solver.lotsizing.detection.passes.reduce_problem", faulty_presolve)
    with pytest.raises(SolverError, match="cut off by faulty_presolve: the domain of a has lost 8"):
        solve(text, debug_solution=str(path))


def items(demands, has_rule):
    lines, constraints = [], []
    for n, demand in enumerate(demands):
        lines += [f"var 0..5: x{n};", f"var 0..5: i{n};", f"var bool: y{n};", f"var int: c{n};"]
        constraints.append(f"pylotsize_lot_sizing([x{n}],[i{n}],[],[y{n}],[{demand}],[1],[1],[],[4],0,[c{n}],1,[])")
        constraints += [f"int_le(i{n},x{n})"] * has_rule
    constraints.append(row("eq", [*((1, f"c{n}") for n in range(len(demands))), (-1, "total")], 0))
    return model([*lines, "var int: total :: output_var;"], constraints, "minimize total")


def test_the_explanation_counts_items_in_the_whole_model():
    text = items([1, 2, 7], has_rule=True)
    assert is_split(text)
    assert solve(text).comments == ["lot_sizing call 3, period 1: demand so far is 7, but at most 5 can be supplied"]


def test_bare_items_and_crowds_stay_together():
    assert not is_split(items([1, 2, 3], has_rule=False))
    assert not is_split(items([1] * 200, has_rule=True))
