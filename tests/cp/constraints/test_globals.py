import random

import pytest

from fzn_solver.common.errors import OverflowRiskError, SolverError
from fzn_solver.common.intset import INFINITY, MAX_VALUE
from support.flatzinc_runner import brute_force, solve
from support.global_cases import CASES
from support.propagator_check import check_consistency, check_solutions, listed, root_domains


def model(domains, constraint):
    """The variables are a, b, c and so on, or v0, v1, v2 if there are many."""
    names = "abcdefgh" if len(domains) <= 8 else [f"v{index}" for index in range(len(domains))]
    declarations = [f"var {domain}: {name} :: output_var;" for name, domain in zip(names, domains, strict=False)]
    prefix = "" if constraint.startswith("array_") else "pylotsize_"
    return "\n".join([*declarations, f"constraint {prefix}{constraint};", "solve satisfy;"])


@pytest.mark.parametrize("name", CASES)
def test_lists_what_brute_force_finds(name):
    check_solutions(CASES[name], range(150))


@pytest.mark.parametrize("name", ["pylotsize_table", "pylotsize_table/bool", "pylotsize_count/fixed"])
def test_is_domain_consistent(name):
    check_consistency(CASES[name], "domain")


@pytest.mark.parametrize("name", ["pylotsize_all_different", "array_int_maximum", "array_int_minimum"])
def test_is_bounds_consistent(name):
    check_consistency(CASES[name], "bounds", range(300))


# For each filter: domains, a constraint, and the first variable's domain at the root, or None for a failure.
PRUNINGS = {
    "value elimination": ("int", "all_different([a,4])", ((-INFINITY, 3), (5, INFINITY))),
    "Hall interval": ("1..9 1..2 1..2 int", "all_different([a,b,c,d])", ((3, 9),)),
    "pigeonhole": ("1..2 1..2 1..2", "all_different([a,b,c])", None),
    "repeated variable": ("int", "all_different([a,a])", None),
    "table": ("int 1..2", f"table([a,b],[5,1,6,3,{MAX_VALUE},2])", ((5, 5), (MAX_VALUE, MAX_VALUE))),
    "count's total": ("int int", "count([b,3,4],3,a)", ((1, 2),)),
    "count's value": ("int 1..3 2..5", "count([b,c],a,1)", ((1, 5),)),
    "count's value in all": ("int 1..3 2..5", "count([b,c],a,2)", ((2, 3),)),
    "count's value in none": ("1..3", "count([2],a,0)", ((1, 1), (3, 3))),
    "sum of counts": ("int 0..1 1..2 1..2 1..2", "global_cardinality([c,d,e],[1,2],[a,b])", ((2, 3),)),
    "every variable is needed": ("int int", "global_cardinality_low_up([a,b],[1,3],[1,1],[2,2])", ((1, 1), (3, 3))),
    "timetable's start": ("0..9", "cumulative([a,1,9],[2,3,2],[1,3,3],3)", ((4, 7),)),
    "timetable's duration": ("int 0..1", "cumulative([b,5],[a,2],[1,3],3)", ((0, 5),)),
    "timetable's demand": ("int", "cumulative([0,1],[2,2],[a,2],5)", ((0, 3),)),
    "timetable's capacity": ("int int", "cumulative([0,1,b],[2,2,2],[3,2,1],a)", ((5, INFINITY),)),
    "overload": ("0..2 0..2 0..2 0..2 0..2", "cumulative([a,b,c,d,e],[2,2,2,2,2],[1,1,1,1,1],2)", None),
    "large tasks": ("0..20 0..4 0..4", "cumulative([a,b,c],[3,3,3],[3,3,3],5)", ((6, 20),)),
    "detectable precedences": ("14..30 0..14 1..17", "disjunctive([a,b,c],[5,11,10])", ((21, 30),)),
    "edge finding": ("0..30 1..8 1..8 int", "disjunctive([a,b,c,d],[6,3,3,1])", ((7, 30),)),
    "edge finding backwards": ("-30..6 1..8 1..8", "disjunctive([a,b,c],[6,3,3])", ((-30, -1),)),
    "instant": ("1..9", "disjunctive_strict([a,0],[0,4])", ((4, 9),)),
    "subtour": ("int int int", "circuit([1,a,b,c],0)", ((2, 3),)),
    "two islands": ("2..4 {1,3} 1..2 5..6 {4,6} 4..5", "circuit([a,b,c,d,e,f],1)", None),
    "only predecessor": ("2..5 {1,3,4} {1,2,4} 1..3 1..4", "circuit([a,b,c,d,e],1)", ((5, 5),)),
    "maximum": ("int 0..1 2..5", "array_int_maximum(c,[a,b,a])", ((2, 5),)),
    "minimum": ("int int 2..5", "array_int_minimum(a,[b,c])", ((-INFINITY, 5),)),
}


@pytest.mark.parametrize("name", PRUNINGS)
def test_each_filter_prunes(name):
    domains, constraint, expected = PRUNINGS[name]
    found = root_domains(model(domains.split(), constraint))
    assert (found and found[0]) == expected


@pytest.mark.parametrize(
    "constraint",
    [
        "all_different([a,b,c,d])",
        "count([a,b,c],d,1)",
        "global_cardinality_low_up([a,b,c,d],[{0},{1}],[0,1],[{2},{3}])",
        "table([a,b],[{0},{1},{2},{3}])",
        "cumulative([a,b,c],[{0},{1},{2}],[{3},{4},{5}],d)",
        "cumulative([a,b,0],[c,{0},{1}],[{2},d,{3}],{4})",
        "disjunctive([a,b,c],[{0},{1},d])",
        "disjunctive_strict([a,b,c],[0,{0},d])",
        "array_int_minimum(a,[b,c,d])",
    ],
)
def test_values_near_the_limit_are_exact(constraint):
    sizes = [1, 2, 2**31, 2**57, 2**60, MAX_VALUE - 1]
    satisfiable = 0
    for seed in range(80):
        draw = random.Random(seed)
        middles = [draw.choice(sizes) * draw.choice([1, 1, -1]) for _ in range(4)]
        text = model(
            [f"{middle - 1}..{middle + 1}" for middle in middles], constraint.format(*draw.choices(sizes, k=6))
        )
        expected = brute_force(text)
        assert sorted(solve(text, all_solutions=True).solutions) == expected, text
        satisfiable += bool(expected)
    assert satisfiable >= 3


@pytest.mark.parametrize(
    "constraint",
    [
        "all_different([a,b,c])",
        "count([a,b],c,2)",
        "global_cardinality([a,b],[7],[c])",
        "cumulative([a,b,0],[4,4,4],[2,2,2],c)",
        "cumulative([a,b,c],[4,4,4],[2,2,2],3)",
        "disjunctive_strict([a,b,c],[0,5,c])",
        "circuit([a,b,c],-1)",
        "array_int_maximum(a,[b,c])",
    ],
)
def test_unbounded_variables_get_a_solution(constraint):
    assert solve(model(["int"] * 3, constraint)).solutions


def test_a_load_past_the_limit_is_an_error():
    with pytest.raises(OverflowRiskError):
        solve(model(["int"], f"cumulative({listed([0] * 8)},{listed([1] * 8)},{listed([MAX_VALUE] * 8)},a)"))


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("table([a,a],[1])", "no whole number of rows"),
        ("global_cardinality([a],[1],[])", "needs one count"),
        ("cumulative([a],[1],[],1)", "differ in length"),
        ("disjunctive([a],[])", "0 durations for 1 tasks"),
    ],
)
def test_arrays_that_do_not_match_are_refused(constraint, cause):
    with pytest.raises(SolverError, match=cause):
        solve(model(["1..2"], constraint))


def test_a_long_shuffled_array_is_sorted_right():
    highs = random.Random(0).sample(range(1, 301), 300)
    variables = listed(f"v{index}" for index in range(300))
    domains = [f"{-high}..{high}" for high in highs]
    assert root_domains(model(domains, f"all_different({variables})")) == [((-high, high),) for high in highs]
    tasks = f"disjunctive({variables},{listed([2] * 300)})"
    assert root_domains(model([f"0..{2 * high - 1}" for high in highs], tasks))[highs.index(300)] == ((598, 599),)


def test_more_holes_than_the_pool_holds_are_all_punched():
    evens, variables = range(0, 200, 2), [f"v{index}" for index in range(40)]
    odds = tuple((value, value) for value in range(-1, 200, 2))
    assert root_domains(model(["-1..199"] * 40, f"all_different({listed([*variables, *evens])})")) == [odds] * 40
    rows = [cell for value in range(-1, 200) for cell in (*[value] * 40, value % 2)]
    assert root_domains(model(["int"] * 40, f"table({listed([*variables, 1])},{listed(rows)})")) == [odds] * 40
