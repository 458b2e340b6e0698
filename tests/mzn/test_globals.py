"""The standard globals that our library replaces, through `minizinc`, against their plain meaning."""

import itertools

import pytest

TABLE = "[|1, 2|3, 0|1, 0|]"


def no_two_close(word, one):
    return all(word[start : start + 3].count(one) <= 1 for start in range(len(word)))


RULES = {
    f"regular(x, 3, 2, {TABLE}, 1, 1..3)": lambda x: 0 not in x and no_two_close(x, 2),
    f"regular(x, 3, 0..1, array2d(1..3, 0..1, {TABLE}), 1, 1..3)": lambda x: 2 not in x and no_two_close(x, 1),
    "sliding_sum(2, 3, 3, x)": lambda x: all(2 <= sum(x[start : start + 3]) <= 3 for start in range(2)),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("negated", [False, True])
def test_a_global_and_its_negation(minizinc, rule, negated):
    model = f'include "globals.mzn"; array[3..6] of var 0..2: x; constraint {"not " * negated}{rule};'
    found = sorted(tuple(solution["x"]) for solution in minizinc.all_solutions(model))
    assert found == [x for x in itertools.product(range(3), repeat=4) if RULES[rule](x) != negated]
