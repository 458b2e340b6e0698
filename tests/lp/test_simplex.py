"""The simplex against HiGHS. PYLOTSIZE_SOAK=N tries N times as many programs."""

import os
import random

import highspy
import numpy as np
import pytest

from fzn_solver.jit import loader
from fzn_solver.jit.arena import Arena
from fzn_solver.lp.allocation import new_master
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED
from fzn_solver.lp.simplex import reduced_cost, solve_from_python

SOAK = int(os.environ.get("PYLOTSIZE_SOAK", "1"))
# Above every dual of these programs, so a row is broken only where it must be.
PENALTY = 1e4
TOLERANCE = 1e-6
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


class Program:
    """One linear program, kept both as plain arrays and as a master. Bounds are rows of (lower, upper)."""

    def __init__(self, matrix, costs, bounds, row_bounds, penalty=PENALTY, max_active_rows=1000):
        self.matrix, self.costs, self.bounds, self.row_bounds = (
            np.array(values, dtype=float) for values in (matrix, costs, bounds, row_bounds)
        )
        self.arena = Arena()
        self.master = new_master(self.arena, row_bounds, len(costs), penalty, max_active_rows)
        for index in range(len(costs)):
            self.set_column(index, self.matrix[:, index], costs[index], bounds[index])

    def set_column(self, index, entries, cost, bounds):
        column, rows = self.master.columns[index], np.flatnonzero(entries).tolist()
        self.matrix[:, index], self.costs[index] = entries, cost
        column.rows, column.entries, column.cost = rows, self.matrix[rows, index].tolist(), cost
        self.set_bounds(index, bounds)

    def set_bounds(self, index, bounds):
        column = self.master.columns[index]
        self.bounds[index] = column.lower, column.upper = bounds

    def set_row_bounds(self, index, bounds):
        logical = self.master.rows[index].logical
        self.row_bounds[index] = logical.lower, logical.upper = bounds

    def solve(self):
        return bool(loader.load().call(solve_from_python, self.master))

    def highs(self, penalty=None):
        """HiGHS's status and optimum. With a penalty, each row may be broken at that price."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        for lower, upper in self.row_bounds:
            highs.addRow(lower, upper, 0, [], [])
        for cost, (lower, upper), entries in zip(self.costs, self.bounds, self.matrix.T, strict=True):
            rows = np.flatnonzero(entries)
            highs.addCol(cost, lower, upper, len(rows), rows, entries[rows])
        for row in range(len(self.row_bounds) if penalty else 0):
            for sign in (-1, 1):
                highs.addCol(penalty, 0, UNBOUNDED, 1, [row], [sign])
        highs.run()
        return highs.getModelStatus(), highs.getInfo().objective_function_value

    def check(self):
        """Solve, and hold the value, the solution and the duals against HiGHS. Returns HiGHS's status."""
        is_optimal, master = self.solve(), self.master
        status, optimum = self.highs()
        if status == INFEASIBLE:
            assert master.infeasibility > 0
            return status
        assert is_optimal == (status == OPTIMAL)
        if is_optimal:
            values = np.array([column.value for column in master.columns])
            assert master.infeasibility == 0
            assert max(excess(values, self.bounds), excess(self.matrix @ values, self.row_bounds)) < TOLERANCE
            assert [master.objective, self.costs @ values, self.dual_bound()] == [close_to(optimum)] * 3
        return status

    def dual_bound(self):
        """The Lagrangian bound at the master's duals. It meets the optimum only if they are optimal."""
        duals = np.array(list(self.master.duals))
        return least(self.costs - duals @ self.matrix, self.bounds) + least(duals, self.row_bounds)


def close_to(value):
    return pytest.approx(value, rel=TOLERANCE, abs=TOLERANCE)


def excess(values, bounds):
    return np.maximum(0, np.maximum(bounds[:, 0] - values, values - bounds[:, 1])).sum()


def least(slopes, bounds):
    return (slopes * np.where(slopes > 0, bounds[:, 0], bounds[:, 1]))[abs(slopes) > TOLERANCE / 10].sum()


def bounds_around(draw, value, widths):
    return max(value - draw.choice(widths), -UNBOUNDED), min(value + draw.choice(widths), UNBOUNDED)


def random_program(draw, widths=(0, 1, 3), row_widths=(0, 1, 4, UNBOUNDED), shift=0, **options):
    """Bounds lie around a point, which is feasible unless the rows are shifted."""
    rows, columns = draw.randint(1, 20), draw.randint(1, 30)
    matrix = [[draw.choice([0, 0, 0, 1, -1, draw.randint(-8, 8) / 4]) for _ in range(columns)] for _ in range(rows)]
    point = [draw.randint(-3, 3) for _ in range(columns)]
    bounds = [bounds_around(draw, value, widths) for value in point]
    row_bounds = [
        bounds_around(draw, value + draw.randint(-shift, shift), row_widths) for value in np.dot(matrix, point)
    ]
    return Program(matrix, [draw.uniform(-1, 1) for _ in point], bounds, row_bounds, **options)


def draws(count):
    return map(random.Random, range(count * SOAK))


def test_bounded_columns():
    assert {random_program(draw).check() for draw in draws(100)} == {OPTIMAL}


def test_free_columns_and_unbounded_programs():
    statuses = [random_program(draw, widths=(0, 2, UNBOUNDED)).check() for draw in draws(150)]
    assert 20 < statuses.count(OPTIMAL) < len(statuses) - 20


def test_infeasible_programs():
    statuses = [random_program(draw, shift=4).check() for draw in draws(100)]
    assert 20 < statuses.count(INFEASIBLE) < len(statuses) - 20


@pytest.mark.parametrize("penalty", [0.1, 4])
def test_rows_are_broken_at_the_penalty(penalty):
    broken = 0
    for draw in draws(50):
        program = random_program(draw, shift=4, penalty=penalty)
        assert program.solve()
        optimum, master = program.highs(penalty)[1], program.master
        assert [master.objective, program.dual_bound()] == [close_to(optimum)] * 2
        assert max(map(abs, master.duals)) <= penalty + TOLERANCE
        values = [column.value for column in master.columns]
        assert master.infeasibility == close_to(excess(program.matrix @ values, program.row_bounds))
        broken += master.infeasibility > 0
    assert broken > 20


def test_rows_that_all_meet_in_one_point():
    for draw in draws(30):
        matrix = [[draw.choice([-1, 0, 0, 1]) for _ in range(40)] for _ in range(60)]
        costs = [draw.randint(-2, 1) for _ in range(40)]
        # Repeated rows and columns make many bases singular.
        matrix = [row + row[:5] for row in matrix + matrix[:5]]
        assert Program(matrix, costs + costs[:5], [(0, 1)] * 45, [(-UNBOUNDED, 0)] * 65).check() == OPTIMAL


def test_near_ties_as_small_as_the_perturbation():
    """It may give up at its pivot limit, but what it calls optimal is."""
    outcomes = []
    for draw in draws(30):
        rows, columns = draw.randint(30, 120), draw.randint(20, 70)
        matrix = [
            [draw.choice([-1, 0, 0, 0, 0, 1, draw.choice([0, 0.01, 3])]) for _ in range(columns)] for _ in range(rows)
        ]
        point = [draw.choice([0, 0, 1]) for _ in range(columns)]
        row_bounds = [(-UNBOUNDED, value + 1e-6 * (draw.random() < 0.2)) for value in np.dot(matrix, point)]
        program = Program(matrix, [draw.uniform(-1, 1) for _ in point], [(0, 1)] * columns, row_bounds)
        outcomes.append(program.solve())
        if outcomes[-1]:
            assert program.master.infeasibility == 0
            assert program.master.objective == pytest.approx(program.highs()[1], abs=100 * TOLERANCE)
    assert outcomes.count(True) > 0.8 * len(outcomes)


def test_assignment_problems():
    for draw in draws(10):
        size = draw.randint(8, 16)
        matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
        costs = [draw.randint(0, 5) for _ in range(size * size)]
        assert Program(matrix, costs, [(0, UNBOUNDED)] * len(costs), [(1, 1)] * 2 * size).check() == OPTIMAL


def test_beales_cycling_example():
    matrix = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    program = Program(matrix, [-0.75, 20, -0.5, 6], [(0, UNBOUNDED)] * 4, [(-UNBOUNDED, most) for most in (0, 0, 1)])
    assert program.check() == OPTIMAL
    assert program.master.objective == close_to(-1.25)


def test_a_row_that_only_a_ray_breaks():
    program = Program([[1]], [-1], [(0, UNBOUNDED)], [(0, 5)])
    assert (program.solve(), program.master.objective) == (True, -5)


def test_more_bound_flips_than_pivots_are_allowed():
    program = Program([[1] * 300], [-1] * 300, [(0, 1)] * 300, [(0, 1000)])
    assert (program.solve(), program.master.objective) == (True, -300)


def test_rows_without_room_leave_a_relaxation():
    weaker = 0
    for draw in draws(40):
        program = random_program(draw, max_active_rows=3)
        assert program.solve()
        optimum = program.highs()[1]
        assert program.dual_bound() == close_to(program.master.objective)
        assert program.master.objective <= optimum + TOLERANCE
        weaker += program.master.objective < optimum - TOLERANCE
    assert weaker > 10


def test_warm_starts_after_changed_bounds_and_costs():
    statuses, dropped_rows = [], 0
    for draw in draws(8):
        program = random_program(draw, widths=(1, 3), row_widths=(1, 4, UNBOUNDED))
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


def test_a_warm_start_saves_most_pivots():
    cold = warm = 0
    for draw in draws(40):
        program = random_program(draw)
        program.solve()
        first = program.master.pivots
        program.set_bounds(0, (program.bounds[0, 0] - 1, program.bounds[0, 1] + 1))
        assert program.check() == OPTIMAL
        cold, warm = cold + first, warm + program.master.pivots - first
    assert 0 < 4 * warm < cold


def test_column_generation_in_a_small_pool_reaches_the_optimum_of_all_columns():
    for draw in draws(10):
        rows, count, pool = 8, 120, 12
        matrix = np.array([[draw.choice([0, 0, 1, 2]) for _ in range(count)] for _ in range(rows)])
        costs, row_bounds = [draw.uniform(1, 2) for _ in range(count)], [(draw.randint(1, 9), 20) for _ in range(rows)]
        whole = Program(matrix, costs, [(0, UNBOUNDED)] * count, row_bounds)
        program = Program(np.zeros((rows, pool)), [0] * pool, [(0, 0)] * pool, row_bounds)
        for _ in range(count):
            program.check()
            slopes = whole.costs - np.array(list(program.master.duals)) @ matrix
            if slopes[best := slopes.argmin()] > -TOLERANCE:
                break
            place = draw.choice([i for i, column in enumerate(program.master.columns) if column.position == NOWHERE])
            program.set_column(place, matrix[:, best], costs[best], (0, UNBOUNDED))
            assert reduced_cost(program.master, program.master.columns[place]) == close_to(slopes[best])
        assert program.master.objective == close_to(whole.highs()[1])


def test_columns_of_a_group_share_their_rows():
    for draw in draws(20):
        program = random_program(draw)
        for index, column in enumerate(program.master.columns):
            column.group, column.rows = 0, list(range(len(program.matrix)))
            column.entries = program.matrix[:, index].tolist()
        assert program.check() == OPTIMAL


def test_a_solution_from_a_damaged_inverse_is_computed_again():
    for draw in draws(20):
        program = random_program(draw)
        program.solve()
        program.master.refactor_at = program.master.pivots + 1000
        for index in range(len(program.master.inverse)):
            program.master.inverse[index] *= 1.01
        assert program.solve()
        assert (program.master.objective, program.master.infeasibility) == (close_to(program.highs()[1]), 0)
