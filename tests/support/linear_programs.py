"""Linear programs to hold against HiGHS. PYLOTSIZE_SOAK=N tries N times as many."""

import os
import random

import highspy
import numpy as np
import pytest

from fzn_solver.jit import loader
from fzn_solver.jit.arena import Arena
from fzn_solver.lp.allocation import new_master
from fzn_solver.lp.basis import UNBOUNDED
from fzn_solver.lp.simplex import solve_from_python

SOAK = int(os.environ.get("PYLOTSIZE_SOAK", "1"))
# Above every dual of these programs, so a row is broken only where it must be.
PENALTY = 1e4
TOLERANCE = 1e-6
OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


class Program:
    """One linear program, kept both as plain arrays and as a master. Bounds are rows of (lower, upper)."""

    def __init__(self, matrix, costs, bounds, row_bounds, penalty=PENALTY, **options):
        self.matrix, self.costs, self.bounds, self.row_bounds = (
            np.array(values, dtype=float) for values in (matrix, costs, bounds, row_bounds)
        )
        self.arena = Arena()
        self.master = new_master(self.arena, row_bounds, len(costs), penalty, **options)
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
        # A process has one HiGHS scheduler, and a later run that asks for another number of threads fails.
        highs.setOptionValue("threads", 1)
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


def linked_plans(draw, items=12, periods=10, plans=12, **options):
    """A degenerate master: each item mixes plans, under capacities and a row `setup <= flag` for each period."""
    links = items * periods
    matrix = np.zeros((periods + links + items, items * plans + periods))
    for column in range(items * plans):
        item = column // plans
        for period in draw.sample(range(periods), 3):
            matrix[period, column], matrix[periods + item * periods + period, column] = draw.uniform(0.5, 1), 1
        matrix[periods + links + item, column] = 1
    matrix[periods : periods + links, -periods:] = -np.tile(np.eye(periods), (items, 1))
    costs = [draw.uniform(0, 0.3) for _ in range(items * plans)] + [1] * periods
    row_bounds = [(-UNBOUNDED, 2.4 * items / periods)] * periods + [(-UNBOUNDED, 0)] * links + [(1, 1)] * items
    return Program(matrix, costs, [(0, UNBOUNDED)] * len(costs), row_bounds, **options)
