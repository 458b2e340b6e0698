"""The standard globals that our library replaces, through `minizinc`, against their plain meaning."""

import itertools

import pytest

TABLE = "[|1, 2|3, 0|1, 0|]"


def no_two_close(word, one):
    return all(word[start : start + 3].count(one) <= 1 for start in range(len(word)))


def is_tour(successors, first):
    nodes = range(first, first + len(successors))
    tours = ((first, *rest) for rest in itertools.permutations(nodes[1:]))
    return any([successors[node - first] for node in tour] == [*tour[1:], first] for tour in tours)


def peak(starts, durations, demands):
    tasks = list(zip(starts, durations, demands, strict=True))
    return max(sum(demand for start, length, demand in tasks if start <= time < start + length) for time in range(5))


RULES = {
    f"regular(x, 3, 2, {TABLE}, 1, 1..3)": lambda x: 0 not in x and no_two_close(x, 2),
    f"regular(x, 3, 0..1, array2d(1..3, 0..1, {TABLE}), 1, 1..3)": lambda x: 2 not in x and no_two_close(x, 1),
    "sliding_sum(2, 3, 3, x)": lambda x: all(2 <= sum(x[start : start + 3]) <= 3 for start in range(2)),
    "all_different(x[4..6])": lambda x: len(set(x[1:])) == 3,
    "table(x, array2d(0..1, 3..6, [0, 1, 2, 0, 2, 2, 1, 7]))": lambda x: x == (0, 1, 2, 0),
    "table([x[3] = 1, x[4] > x[5]], [|true, false|false, true|])": lambda x: (x[0] == 1) != (x[1] > x[2]),
    "count(x, 2) = x[3]": lambda x: x.count(2) == x[0],
    "count_eq(x, x[3], 2)": lambda x: x.count(x[0]) == 2,
    "count_neq(x, 1, x[4])": lambda x: x[1] != x.count(1),
    "count_leq(x, x[6], 3)": lambda x: x.count(x[3]) >= 3,
    "count_geq(x, 0, 1)": lambda x: x.count(0) <= 1,
    "count_lt(x, 0, x[5])": lambda x: x[2] < x.count(0),
    "count_gt([v div 2 | v in x], 0, 2)": lambda x: x.count(2) > 2,
    "global_cardinality(x, [2, 0], [x[3], 1])": lambda x: (x.count(2), x.count(0)) == (x[0], 1),
    "global_cardinality_closed(x, [2, 1], [x[3], x[4]])": lambda x: x == (2, 2, 1, 1),
    "global_cardinality(x, [0, 1], [1, 0], [2, 1])": lambda x: 1 <= x.count(0) <= 2 and x.count(1) <= 1,
    "global_cardinality_closed(x, [0, 2], [1, 0], [2, 4])": lambda x: 1 not in x and 1 <= x.count(0) <= 2,
    "cumulative([x[3], x[4], x[5]], [2, x[6], 1], [1, 2, x[3]], 2)": lambda x: (
        peak(x[:3], (2, x[3], 1), (1, 2, x[0])) <= 2
    ),
    "disjunctive(x[3..4], array1d(3..4, x[5..6]))": lambda x: peak(x[:2], x[2:], (1, 1)) <= 1,
    "disjunctive_strict(x[3..4], array1d(3..4, x[5..6]))": lambda x: x[0] + x[2] <= x[1] or x[1] + x[3] <= x[0],
    "circuit(array1d(0..2, x[4..6]))": lambda x: is_tour(x[1:], 0),
    "circuit(array1d(-1..2, [x[3], x[4], x[5], x[6] - 1]))": lambda x: is_tour((*x[:3], x[3] - 1), -1),
    "maximum(x[3], x[4..6])": lambda x: x[0] == max(x[1:]),
    "min(x) = 1": lambda x: min(x) == 1,
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("negated", [False, True])
def test_a_global_and_its_negation(minizinc, rule, negated):
    model = f'include "globals.mzn"; array[3..6] of var 0..2: x; constraint {"not " * negated}({rule});'
    found = sorted(tuple(solution["x"]) for solution in minizinc.all_solutions(model))
    assert found == [x for x in itertools.product(range(3), repeat=4) if RULES[rule](x) != negated]


# Where the meaning is whatever the standard decomposition says.
CORNERS = [
    "array[1..1] of var 0..2: x; constraint circuit(x);",
    "enum E = {A, B, C, D}; array[E] of var E: x; constraint circuit(x) /\\ all_different(x) /\\ count(x, B) = 1;",
    "enum E = {A, B}; array[E] of var E: x; constraint table(x, array2d(1..2, E, [A, B, B, B]));",
    "array[1..3] of var 0..2: x; array[1..2] of var 0..3: n; constraint global_cardinality(x, [1, 1], n);",
    "array[1..3] of var 0..2: x; constraint global_cardinality(x, [1, 1], [0, 2], [2, 3]);",
    "array[1..2] of var 0..1: x; var -1..1: c; constraint cumulative(x, [0, x[1]], [x[2], 3], c);",
    "array[1..2] of var 0..2: x; var -1..1: d; constraint disjunctive(x, [d, 2]);",
    "array[1..3] of var 0..2: x; constraint disjunctive_strict(x, [0, 0, 2]);",
    "array[1..0] of var 0..2: x; var 0..1: n; constraint all_different(x) /\\ count_eq(x, 1, n);",
    "var 1..3: u; var 1..3: v; constraint table([u, v, u], [|1, 2, 3|3, 2, 3|2, 1, 1|]);",
]


@pytest.mark.parametrize("corner", CORNERS)
def test_agrees_with_the_standard_decomposition(minizinc, gecode, corner):
    model = f'include "globals.mzn"; {corner}'
    assert sorted(map(str, minizinc.all_solutions(model))) == sorted(set(map(str, gecode.all_solutions(model))))


@pytest.mark.parametrize(
    ("rule", "native"),
    [
        ("all_different(x)", "pylotsize_all_different"),
        ("table(x, [|1, 2, 3|2, 3, 1|])", "pylotsize_table"),
        ("count_leq(x, 1, 2)", "pylotsize_count"),
        ("count_leq([v div 2 | v in x], 1, 2)", "int_lin_le"),
        ("global_cardinality_closed(x, [1, 2], [x[1], x[2]])", "pylotsize_global_cardinality"),
        ("global_cardinality_closed(x, [1, 2], [1, 1], [2, 2])", "pylotsize_global_cardinality_low_up"),
        ("cumulative(x, x, x, 4)", "pylotsize_cumulative"),
        ("disjunctive(x, [0, 1, 1])", "pylotsize_disjunctive"),
        ("disjunctive(x, [1, 1, 1])", "pylotsize_disjunctive_strict"),
        ("circuit(x)", "pylotsize_circuit"),
        ("max(x) = 2", "array_int_maximum"),
    ],
)
def test_reaches_the_solver_whole(compiler, rule, native):
    flatzinc = compiler.flatten(f'include "globals.mzn"; array[1..3] of var 1..3: x; constraint {rule};')
    assert f"constraint {native}(" in flatzinc
