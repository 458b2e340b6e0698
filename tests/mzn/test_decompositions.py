"""The portable library on Gecode, against brute force."""

from itertools import product

import pytest

from support.lot_sizing_case import sequence_holds
from support.random_lot_sizing import check_all_solutions, random_case

# Each context, and when it is satisfied, given the values of `switch` and of the call.
CONTEXTS = {
    "{}": lambda switch, holds: holds,
    "not {}": lambda switch, holds: not holds,
    "switch -> {}": lambda switch, holds: holds or not switch,
    "{} -> switch": lambda switch, holds: switch or not holds,
    "switch <-> {}": lambda switch, holds: switch == holds,
}
BOOL = (False, True)
in_every_context = pytest.mark.parametrize("context", CONTEXTS)


def check_call(solver, context, call, domains, holds):
    """Compare the solutions of the call in that context with those of the Python function `holds`."""
    domains = {"switch": BOOL} | domains
    lines = ['include "lot_sizing.mzn";', 'include "sequence.mzn";', f"constraint {context.format(call)};"]
    lines += [f"var {'bool' if values is BOOL else set(values)}: {name};" for name, values in domains.items()]
    found = [tuple(solution[name] for name in domains) for solution in solver.all_solutions("\n".join(lines))]
    expected = [values for values in product(*domains.values()) if CONTEXTS[context](values[0], holds(*values[1:]))]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("seed", range(300, 314))
def test_random_lot_sizing_models(gecode, seed):
    check_all_solutions(gecode, random_case(seed))


@pytest.mark.parametrize("seed", range(320, 327))
def test_random_backlog_models(gecode, seed):
    check_all_solutions(gecode, random_case(seed, with_backlog=True))


@in_every_context
@pytest.mark.parametrize("setups", [BOOL, (0, 1, 2)], ids=["bool", "int"])
@pytest.mark.parametrize("solver", ["gecode", "minizinc"])
def test_lot_sizing_backlog(request, solver, context, setups):
    def holds(x, i, b, y, cost):
        allowed = min(i, b) == 0 and y in BOOL and (y or x == 0)
        return allowed and i - b == -1 + x - 1 and cost == x + 2 * i + 3 * b + y

    domains = {"x": (0, 1, 3), "i": (-1, 0, 1), "b": (-1, 0, 1, 2), "y": setups, "cost": (5, 6, 7, 10)}
    call = "lot_sizing_backlog([x], [i], [b], [y], [1], [1], [2], [3], [1], -1, cost)"
    check_call(request.getfixturevalue(solver), context, call, domains, holds)


@pytest.mark.parametrize("solver", ["gecode", "minizinc"])
def test_an_opening_backlog_with_no_periods(request, solver):
    call = "lot_sizing_backlog([], [], [], [], [], [], [], [], [], -2, cost)"
    check_call(request.getfixturevalue(solver), "{}", call, {"cost": (0, 1)}, lambda cost: cost == 0)


@in_every_context
@pytest.mark.parametrize("setups", [BOOL, (0, 1, 2)], ids=["bool", "int"])
def test_lot_sizing(gecode, context, setups):
    def holds(x1, x2, i1, y1, d2, cost):
        balanced = i1 == 1 + x1 - 1 and i1 + x2 - d2 == 0
        allowed = min(x1, x2, i1, d2) >= 0 and y1 in BOOL and (y1 or x1 == 0)
        return balanced and allowed and cost == x1 - x2 + 2 * i1 + y1

    domains = {"x1": (0, 1), "x2": (-1, 0, 1), "i1": (0, 1), "y1": setups, "d2": (-1, 0, 1), "cost": (0, 1, 4, 5)}
    call = "lot_sizing([x1, x2], [i1, 0], [y1, true], [1, d2], [1, -1], [2, 2], [1, 0], 1, cost)"
    check_call(gecode, context, call, domains, holds)


@in_every_context
@pytest.mark.parametrize("setups", [BOOL, (0, 1, 2)], ids=["bool", "int"])
def test_lot_sizing_with_a_cost_breakdown(gecode, context, setups):
    def holds(x, i, y, made, held, set_up, cost):
        allowed = i == x - 1 >= 0 and y == 1
        return allowed and (made, held, set_up, cost) == (x, 2 * i, 3, x + 2 * i + 3)

    domains = {"x": (0, 1, 2), "i": (-1, 0, 1), "y": setups, "cp": (1, 2), "ch": (0, 2), "cs": (0, 3), "c": (4, 7)}
    check_call(gecode, context, "lot_sizing([x], [i], [y], [1], [1], [2], [3], 0, cp, ch, cs, c)", domains, holds)


@in_every_context
def test_lot_sizing_with_no_periods(gecode, context):
    call = "lot_sizing([], [], [], [], [], [], [], 2, cost)"
    check_call(gecode, context, call, {"cost": (0, 1)}, lambda cost: cost == 0)


@in_every_context
@pytest.mark.parametrize("values", [BOOL, (0, 1, 2)], ids=["bool", "int"])
def test_sequence(gecode, context, values):
    def holds(*flags):
        return max(flags) <= 1 and sequence_holds(1, 2, 3, flags)

    check_call(gecode, context, "sequence(1, 2, 3, array1d(-1..2, [a, b, c, d]))", dict.fromkeys("abcd", values), holds)


@in_every_context
def test_sequence_counts_members_of_a_set(gecode, context):
    def holds(*values):
        return sequence_holds(1, 1, 2, [value in {1, 5} for value in values])

    check_call(gecode, context, "sequence(1, 1, 2, [a, b, c], {1, 5})", dict.fromkeys("abc", (1, 3, 5)), holds)


@pytest.mark.parametrize("context", ["{}", "switch <-> {}"])
def test_a_window_longer_than_the_array_constrains_nothing(gecode, context):
    check_call(gecode, context, "sequence(3, 3, 3, [a, b])", dict.fromkeys("ab", BOOL), lambda *_: True)


@in_every_context
@pytest.mark.parametrize("values", [BOOL, (0, 1)], ids=["bool", "int"])
def test_setup_spacing(gecode, context, values):
    def holds(*setups):
        idle_runs = [len(run) for run in "".join("S" if setup else "." for setup in setups).split("S")]
        return all(run >= 1 for run in idle_runs[1:-1]) and max(idle_runs) <= 2

    check_call(gecode, context, "setup_spacing(1, 2, [a, b, c, d, e])", dict.fromkeys("abcde", values), holds)
