"""Models as users write them, and the flags that they run them with."""

from itertools import pairwise
from pathlib import Path

from fzn_solver.registration import PORTABLE_DIR

BAKERY = Path(__file__).parents[2] / "models" / "bakery.mzn"
BAKERY_OPTIMUM = 8740

SMALL_PLAN = """
include "lot_sizing.mzn";
array[1..4] of var 0..10: production;
array[1..4] of var 0..20: inventory;
array[1..4] of var bool: setup;
var int: cost;
constraint lot_sizing(production, inventory, setup, {demand}, [1, 1, 1, 1], [1, 1, 1, 1], [9, 9, 9, 9], 0, cost);
solve {goal};
"""

# No plan is hard to find, but proving the best one means refuting a pigeonhole problem.
ENDLESS_PROOF = """
array[1..30] of var 1..30: hole;
var 1..30: highest;
constraint forall(i, j in 1..30 where i < j)(hole[i] != hole[j]);
constraint forall(i in 1..30)(hole[i] <= highest);
solve :: int_search(hole, input_order, indomain_min) minimize highest;
"""


def small_plan(goal, demand="[5, 5, 7, 1]"):
    return SMALL_PLAN.format(goal=goal, demand=demand)


def test_the_example_prints_its_plan_as_a_table(minizinc):
    lines = minizinc.run(BAKERY).stdout.splitlines()
    assert lines[0].split() == ["period", "demand", "setup", "produce", "stock"]
    assert lines[1].startswith("May")
    assert lines[-3].startswith(f"cost: {BAKERY_OPTIMUM} = ")
    assert lines[-2:] == ["----------", "=========="]


def test_the_example_has_the_same_optimum_on_gecode(gecode):
    result = gecode.solve(BAKERY)
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", BAKERY_OPTIMUM)


def test_a_model_with_no_bounds_is_proved_optimal(minizinc):
    result = minizinc.solve("""
        include "lot_sizing.mzn";
        array[1..4] of var int: production;
        array[1..4] of var int: inventory;
        array[1..4] of var int: setup;
        var int: cost;
        constraint lot_sizing(production, inventory, setup, [20, 10, 40, 5], [2, 2, 2, 2], [1, 1, 1, 1],
                              [30, 30, 30, 30], 0, cost);
        solve minimize cost;
    """)
    assert (result.status, result.objective) == ("OPTIMAL_SOLUTION", 2 * 75 + 2 * 30 + 10 + 5)
    assert result.solutions[-1]["production"] == [30, 0, 45, 0]


def test_no_periods_cost_nothing(minizinc):
    model = 'include "lot_sizing.mzn"; var -5..5: cost; constraint lot_sizing([], [], [], [], [], [], [], 3, cost);'
    assert minizinc.all_solutions(model) == [{"cost": 0}]


def test_demand_beyond_capacity_is_unsatisfiable(minizinc):
    process = minizinc.run(small_plan("minimize cost", demand="[5, 5, 27, 1]"))
    assert process.returncode == 0
    assert process.stdout.splitlines()[-1] == "=====UNSATISFIABLE====="


def test_the_portable_folder_does_no_harm(minizinc):
    assert minizinc.solve(small_plan("minimize cost"), "-I", str(PORTABLE_DIR)).objective == 18 + 2 * 9 + 5 + 1


def test_one_solution_is_the_default(minizinc):
    result = minizinc.solve(small_plan("satisfy"))
    assert (result.status, len(result.solutions)) == ("SATISFIED", 1)


def test_n_stops_after_that_many_solutions(minizinc):
    result = minizinc.solve(small_plan("satisfy"), "-n", "3")
    assert (result.status, len(result.solutions)) == ("SATISFIED", 3)


def test_i_prints_each_improving_plan(minizinc):
    model = small_plan(":: int_search(production, input_order, indomain_max) minimize cost")
    result = minizinc.solve(model, "-i")
    costs = [solution["cost"] for solution in result.solutions]
    assert result.status == "OPTIMAL_SOLUTION"
    assert len(costs) > 1
    assert all(earlier > later for earlier, later in pairwise(costs))


def test_s_prints_statistics(minizinc):
    result = minizinc.solve(BAKERY, "-s")
    statistics = result.statistics
    assert min(statistics[name] for name in ("propagations", "variables", "propagators", "solutions", "initTime")) > 0
    assert statistics["rootBound"] <= statistics["objectiveBound"] == statistics["objective"] == BAKERY_OPTIMUM


def test_s_counts_the_search_tree(minizinc):
    model = "array[1..3] of var 1..2: x; constraint x[1] != x[2] /\\ x[2] != x[3] /\\ x[1] != x[3];"
    statistics = minizinc.solve(model + "solve :: int_search(x, input_order, indomain_min) satisfy;", "-s").statistics
    # Both values of x[1] fail at once.
    assert (statistics["failures"], statistics["peakDepth"], statistics["solutions"]) == (2, 1, 0)
    assert 1 <= statistics["nodes"] <= 3


def test_t_ends_a_search_without_claiming_a_proof(minizinc):
    result = minizinc.solve(ENDLESS_PROOF, "-t", "1000")
    assert result.status == ("SATISFIED" if result.solutions else "UNKNOWN")
