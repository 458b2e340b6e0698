"""The simplex against HiGHS, with each factorisation and with a switch between them."""

import numpy as np
import pytest

from fzn_solver.lp.basis import NOWHERE, UNBOUNDED
from fzn_solver.lp.simplex import reduced_cost
from support.linear_programs import (
    INFEASIBLE,
    OPTIMAL,
    TOLERANCE,
    Program,
    bounds_around,
    close_to,
    draws,
    excess,
    linked_plans,
    random_program,
)

pytestmark = pytest.mark.parametrize("dense_limit", [1000, 0, 5], ids=["dense", "sparse", "switching"])


def test_bounded_columns(dense_limit):
    assert {random_program(draw, dense_limit=dense_limit).check() for draw in draws(100)} == {OPTIMAL}


def test_free_columns_and_unbounded_programs(dense_limit):
    statuses = [random_program(draw, widths=(0, 2, UNBOUNDED), dense_limit=dense_limit).check() for draw in draws(150)]
    assert 20 < statuses.count(OPTIMAL) < len(statuses) - 20


def test_infeasible_programs(dense_limit):
    statuses = [random_program(draw, shift=4, dense_limit=dense_limit).check() for draw in draws(100)]
    assert 20 < statuses.count(INFEASIBLE) < len(statuses) - 20


@pytest.mark.parametrize("penalty", [0.1, 4])
def test_rows_are_broken_at_the_penalty(penalty, dense_limit):
    broken = 0
    for draw in draws(50):
        program = random_program(draw, shift=4, penalty=penalty, dense_limit=dense_limit)
        assert program.solve()
        optimum, master = program.highs(penalty)[1], program.master
        assert [master.objective, program.dual_bound()] == [close_to(optimum)] * 2
        assert max(map(abs, master.duals)) <= penalty + TOLERANCE
        values = [column.value for column in master.columns]
        assert master.infeasibility == close_to(excess(program.matrix @ values, program.row_bounds))
        broken += master.infeasibility > 0
    assert broken > 20


def test_rows_that_all_meet_in_one_point(dense_limit):
    for draw in draws(30):
        matrix = [[draw.choice([-1, 0, 0, 1]) for _ in range(40)] for _ in range(60)]
        costs = [draw.randint(-2, 1) for _ in range(40)]
        # Repeated rows and columns make many bases singular.
        matrix = [row + row[:5] for row in matrix + matrix[:5]]
        assert (
            Program(matrix, costs + costs[:5], [(0, 1)] * 45, [(-UNBOUNDED, 0)] * 65, dense_limit=dense_limit).check()
            == OPTIMAL
        )


def test_near_ties_as_small_as_the_perturbation(dense_limit):
    """It may give up at its pivot limit, but what it calls optimal is."""
    outcomes = []
    for draw in draws(30):
        rows, columns = draw.randint(30, 120), draw.randint(20, 70)
        matrix = [
            [draw.choice([-1, 0, 0, 0, 0, 1, draw.choice([0, 0.01, 3])]) for _ in range(columns)] for _ in range(rows)
        ]
        point = [draw.choice([0, 0, 1]) for _ in range(columns)]
        row_bounds = [(-UNBOUNDED, value + 1e-6 * (draw.random() < 0.2)) for value in np.dot(matrix, point)]
        program = Program(
            matrix, [draw.uniform(-1, 1) for _ in point], [(0, 1)] * columns, row_bounds, dense_limit=dense_limit
        )
        outcomes.append(program.solve())
        if outcomes[-1]:
            assert program.master.infeasibility == 0
            assert program.master.objective == pytest.approx(program.highs()[1], abs=100 * TOLERANCE)
    assert outcomes.count(True) > 0.8 * len(outcomes)


def test_assignment_problems(dense_limit):
    for draw in draws(10):
        size = draw.randint(8, 16)
        matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
        costs = [draw.randint(0, 5) for _ in range(size * size)]
        assert (
            Program(matrix, costs, [(0, UNBOUNDED)] * len(costs), [(1, 1)] * 2 * size, dense_limit=dense_limit).check()
            == OPTIMAL
        )


def test_beales_cycling_example(dense_limit):
    matrix = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    program = Program(
        matrix,
        [-0.75, 20, -0.5, 6],
        [(0, UNBOUNDED)] * 4,
        [(-UNBOUNDED, most) for most in (0, 0, 1)],
        dense_limit=dense_limit,
    )
    assert program.check() == OPTIMAL
    assert program.master.objective == close_to(-1.25)


def test_a_row_that_only_a_ray_breaks(dense_limit):
    program = Program([[1]], [-1], [(0, UNBOUNDED)], [(0, 5)], dense_limit=dense_limit)
    assert (program.solve(), program.master.objective) == (True, -5)


def test_more_bound_flips_than_pivots_are_allowed(dense_limit):
    program = Program([[1] * 300], [-1] * 300, [(0, 1)] * 300, [(0, 1000)], dense_limit=dense_limit)
    assert (program.solve(), program.master.objective) == (True, -300)


def test_warm_starts_after_changed_bounds_and_costs(dense_limit):
    statuses, dropped_rows = [], 0
    for draw in draws(8):
        program = random_program(draw, widths=(1, 3), row_widths=(1, 4, UNBOUNDED), dense_limit=dense_limit)
        bounds, row_bounds = program.bounds.tolist(), program.row_bounds.tolist()
        for _ in range(100):
            column, row, size = draw.randrange(len(bounds)), draw.randrange(len(row_bounds)), program.master.size
            program.set_bounds(column, [draw.uniform(*bounds[column])] * 2)
            program.set_row_bounds(row, bounds_around(draw, draw.randint(-6, 6), (0, 3, UNBOUNDED)))
            program.costs[column] = program.master.columns[column].cost = draw.uniform(-1, 1)
            statuses.append(program.check())
            dropped_rows += program.master.size < size
            program.set_bounds(column, bounds[column])
            program.set_row_bounds(row, row_bounds[row])
    assert min(statuses.count(OPTIMAL), statuses.count(INFEASIBLE)) > 20
    assert dropped_rows > 0


def test_a_warm_start_saves_most_pivots(dense_limit):
    cold = warm = 0
    for draw in draws(40):
        program = random_program(draw, dense_limit=dense_limit)
        program.solve()
        first = program.master.pivots
        program.set_bounds(0, (program.bounds[0, 0] - 1, program.bounds[0, 1] + 1))
        assert program.check() == OPTIMAL
        cold, warm = cold + first, warm + program.master.pivots - first
    assert 0 < 4 * warm < cold


def test_column_generation_in_a_small_pool_reaches_the_optimum_of_all_columns(dense_limit):
    for draw in draws(10):
        rows, count, pool = 8, 120, 12
        matrix = np.array([[draw.choice([0, 0, 1, 2]) for _ in range(count)] for _ in range(rows)])
        costs, row_bounds = [draw.uniform(1, 2) for _ in range(count)], [(draw.randint(1, 9), 20) for _ in range(rows)]
        whole = Program(matrix, costs, [(0, UNBOUNDED)] * count, row_bounds, dense_limit=dense_limit)
        program = Program(np.zeros((rows, pool)), [0] * pool, [(0, 0)] * pool, row_bounds, dense_limit=dense_limit)
        for _ in range(count):
            program.check()
            slopes = whole.costs - np.array(list(program.master.duals)) @ matrix
            if slopes[best := slopes.argmin()] > -TOLERANCE:
                break
            place = draw.choice([i for i, column in enumerate(program.master.columns) if column.position == NOWHERE])
            program.set_column(place, matrix[:, best], costs[best], (0, UNBOUNDED))
            assert reduced_cost(program.master, program.master.columns[place]) == close_to(slopes[best])
        assert program.master.objective == close_to(whole.highs()[1])


def test_columns_of_a_group_share_their_rows(dense_limit):
    for draw in draws(20):
        program = random_program(draw, dense_limit=dense_limit)
        for index, column in enumerate(program.master.columns):
            column.group, column.rows = 0, list(range(len(program.matrix)))
            column.entries = program.matrix[:, index].tolist()
        assert program.check() == OPTIMAL


def test_a_solution_from_a_damaged_inverse_is_computed_again(dense_limit):
    for draw in draws(20):
        program = random_program(draw, dense_limit=dense_limit)
        program.solve()
        program.master.refactor_at = program.master.pivots + 1000
        for index in range(len(program.master.inverse)):
            program.master.inverse[index] *= 1.01
        for eta in program.master.factors.etas[: program.master.factors.count]:
            eta.scale *= 1.01
        assert program.solve()
        assert (program.master.objective, program.master.infeasibility) == (close_to(program.highs()[1]), 0)


def test_an_interrupted_solve_resumes(dense_limit):
    for draw in draws(6):
        program = linked_plans(draw, dense_limit=dense_limit)
        master, calls = program.master, 1
        master.work_limit = 1
        while not program.solve():
            assert master.is_interrupted
            values = np.array([column.value for column in master.columns])
            assert [row.activity for row in master.rows] == close_to(program.matrix @ values)
            assert master.objective >= program.costs @ values - TOLERANCE
            calls += 1
            assert calls < 100
        assert (calls > 2, master.is_interrupted, master.clock) == (True, False, 1)
        assert [master.objective, program.dual_bound()] == [close_to(program.highs(master.penalty)[1])] * 2


def test_a_limit_that_is_not_reached_changes_nothing(dense_limit):
    free, limited = (linked_plans(next(draws(1)), dense_limit=dense_limit) for _ in range(2))
    assert free.solve()
    limited.master.work_limit = free.master.work
    assert limited.solve()
    assert (limited.master.pivots, limited.master.is_interrupted) == (free.master.pivots, False)
