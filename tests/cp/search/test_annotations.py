"""Search annotations are followed as written, and none of them loses a solution."""

import itertools

import pytest

from support.core_cases import CASES
from support.flatzinc_runner import brute_force, solve
from support.propagator_check import Draw, listed

PICKS = (
    "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg impact"
)
CHOICES = (
    "indomain indomain_min indomain_max indomain_middle indomain_median indomain_random indomain_split "
    "indomain_split_random indomain_reverse_split indomain_interval outdomain_min outdomain_max outdomain_median "
    "outdomain_random"
)
RESTARTS = ["restart_luby(1)", "restart_geometric(1.5,1)", "restart_linear(1)", "restart_constant(1)", "restart_none"]


def search(variables, pick="input_order", choice="indomain_min"):
    return f"int_search({variables},{pick},{choice},complete)"


@pytest.mark.parametrize(
    ("choice", "order"),
    [
        ("indomain_min", [1, 2, 3, 7, 20]),
        ("indomain_max", [20, 7, 3, 2, 1]),
        ("indomain_median", [3, 2, 7, 1, 20]),
        ("indomain_middle", [7, 3, 2, 1, 20]),
        ("indomain_split", [1, 2, 3, 7, 20]),
        ("indomain_reverse_split", [20, 7, 3, 2, 1]),
        ("outdomain_min", [20, 7, 3, 2, 1]),
        ("outdomain_max", [1, 2, 3, 7, 20]),
    ],
)
def test_the_order_of_values(choice, order):
    text = f"var {{1,2,3,7,20}}: x :: output_var; solve :: {search('[x]', choice=choice)} satisfy;"
    assert [x for (x,) in solve(text, all_solutions=True).solutions] == order


@pytest.mark.parametrize(
    ("pick", "first"),
    [("input_order", 0), ("first_fail", 1), ("anti_first_fail", 2), ("smallest", 3), ("largest", 4), ("max_regret", 5)],
)
def test_the_first_variable(pick, first):
    domains = ["2..5", "2..3", "2..7", "1..3", "7..9", "{2,6,7}"]
    text = "".join(f"var {domain}: v{index} :: output_var;" for index, domain in enumerate(domains))
    choice = "indomain_max" if pick == "largest" else "indomain_min"
    text += f"solve :: {search('[v0,v1,v2,v3,v4,v5]', pick, choice)} satisfy;"
    solutions = solve(text, all_solutions=True).solutions
    # The variable that is branched on first is the last to change.
    runs = [len(list(next(itertools.groupby(column))[1])) for column in zip(*solutions, strict=True)]
    assert runs.index(max(runs)) == first


def test_a_sequence_of_searches():
    text = f"""var 1..2: x :: output_var; var bool: b :: output_var;
        solve :: seq_search([bool_search([b],input_order,indomain_max,complete), {search("[x]")}]) satisfy;"""
    assert solve(text, all_solutions=True).solutions == [(1, 1), (2, 1), (1, 0), (2, 0)]
    assert solve(text, free_search=True).solutions == [(1, 0)]


def test_every_combination_is_complete():
    satisfiable = 0
    for seed, (pick, choice) in enumerate(itertools.product(PICKS.split(), CHOICES.split())):
        draw = Draw(seed)
        constraints = [CASES[name](draw) for name in ("int_lin_ne", "int_lin_le_reif", "int_ne")]
        names = draw.names["int"]
        annotation = f":: {search(listed(names), pick, choice)} :: {RESTARTS[seed % 5]}"
        expected = brute_force(draw.model(constraints))
        assert sorted(solve(draw.model(constraints, annotation=annotation), all_solutions=True).solutions) == expected
        answer = solve(draw.model(constraints, f"maximize {names[0]}", annotation))
        column = int(names[0][1:])
        assert [s[column] for s in answer.solutions] == sorted(s[column] for s in expected)[-1:]
        satisfiable += bool(expected)
    assert satisfiable > 70


def pigeons(count, annotation=""):
    lines = [f"var 1..{count - 1}: p{index} :: output_var;" for index in range(count)]
    lines += [f"constraint int_ne(p{i},p{j});" for i, j in itertools.combinations(range(count), 2)]
    return "".join(lines) + f"solve {annotation} satisfy;"


@pytest.mark.parametrize("restart", RESTARTS)
def test_restarts_happen_and_still_prove(restart):
    answer = solve(pigeons(6, f":: {search('[p0,p1,p2,p3,p4,p5]', 'dom_w_deg', 'indomain_random')} :: {restart}"))
    assert answer.last_line == "=====UNSATISFIABLE====="
    assert (answer.statistics["restarts"] == "0") == (restart == "restart_none")


@pytest.mark.parametrize("annotation", ["", f":: {search('[x,y]')}"])
def test_a_warm_start_is_the_first_solution(annotation):
    text = f"""var 0..9: x :: output_var; var 0..9: y :: output_var; var int: z; constraint int_plus(x,y,z);
        solve :: warm_start_array([warm_start([x],[6]), warm_start([y,x],[4,77])]) {annotation} minimize z;"""
    answer = solve(text, intermediate=True)
    assert (answer.solutions[0], answer.solutions[-1], answer.last_line) == ((6, 4), (0, 0), "==========")


def test_an_unknown_annotation_draws_one_warning(capsys):
    text = f"var 1..2: x :: output_var; solve :: seq_search([shiny(x), shiny(x), {search('[x]')}]) satisfy;"
    assert solve(text).solutions == [(1,)]
    assert capsys.readouterr().err == "pylotsize: warning: ignoring the search annotation shiny\n"


def test_a_seed_repeats_a_run():
    text = f"var 1..999: x :: output_var; solve :: {search('[x]', choice='indomain_random')} satisfy;"
    runs = [solve(text, solution_limit=5, seed=seed).solutions for seed in (1, 1, 2**64 - 5)]
    assert runs[0] == runs[1] != runs[2]
