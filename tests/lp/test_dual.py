"""The dual simplex against HiGHS."""

import numpy as np

from fzn_solver.jit import loader
from fzn_solver.lp.basis import NOWHERE, UNBOUNDED
from fzn_solver.lp.dual import CUT_OFF, OPTIMUM, STOPPED, solve_dual, solve_dual_from_python
from fzn_solver.lp.dual import INFEASIBLE as NO_SOLUTION
from fzn_solver.lp.rowwise import age_rows, enforce, new_rowwise, reset, set_row
from support.linear_programs import (
    INFEASIBLE,
    OPTIMAL,
    Program,
    bounds_around,
    close_to,
    draws,
    excess,
    least,
    linked_plans,
    random_program,
)

SPARE_ROWS = 12


class ByRows:
    """A `Program`, whose arrays and whose call of HiGHS it uses, laid out row by row."""

    def __init__(self, plain, draw):
        self.plain, (rows, columns) = plain, plain.matrix.shape
        self.lp = new_rowwise(plain.arena, rows + SPARE_ROWS, columns, (rows + SPARE_ROWS) * columns)
        reset(self.lp, columns)
        for number, column in enumerate(self.lp.master.columns):
            column.cost = plain.costs[number]
            self.set_bounds(number, plain.bounds[number])
        for number in range(rows):
            self._place(number)
            if draw.random() < 0.3:
                enforce(self.lp, number)

    def set_bounds(self, number, bounds):
        column = self.lp.master.columns[number]
        self.plain.bounds[number] = column.lower, column.upper = bounds

    def add_row(self, entries, bounds):
        plain = self.plain
        plain.matrix, plain.row_bounds = np.vstack([plain.matrix, entries]), np.vstack([plain.row_bounds, bounds])
        self._place(len(plain.matrix) - 1)

    def values(self):
        return np.array([column.value for column in self.lp.master.columns])

    def bound(self, multipliers, cost_share=1):
        plain, rows = self.plain, self.lp.master.rows
        active = np.array([multipliers[number] * (row.position != NOWHERE) for number, row in enumerate(rows)])
        return least(cost_share * plain.costs - active @ plain.matrix, plain.bounds) + least(active, plain.row_bounds)

    def check(self):
        ending, plain = loader.load().call(solve_dual_from_python, self.lp), self.plain
        status, optimum = plain.highs()
        assert ending == {OPTIMAL: OPTIMUM, INFEASIBLE: NO_SOLUTION}[status]
        if ending == OPTIMUM:
            values = self.values()
            assert max(excess(values, plain.bounds), excess(plain.matrix @ values, plain.row_bounds)) < 1e-5
            assert [self.lp.objective, plain.costs @ values, self.bound(self.lp.master.duals)] == [
                close_to(optimum)
            ] * 3
        else:
            assert self.bound(self.lp.ray, 0) > 1e-7
        return status

    def _place(self, number):
        row, entries = self.lp.rows[number], self.plain.matrix[number]
        row.columns, row.entries = np.flatnonzero(entries).tolist(), entries[entries != 0].tolist()
        set_row(self.lp, number, *self.plain.row_bounds[number])


def test_feasible_programs():
    assert {ByRows(random_program(draw), draw).check() for draw in draws(60)} == {OPTIMAL}


def test_an_infeasible_program_has_a_ray():
    statuses = [ByRows(random_program(draw, shift=4), draw).check() for draw in draws(60)]
    assert 10 < statuses.count(INFEASIBLE) < len(statuses) - 10


def test_degenerate_programs():
    for draw in draws(10):
        matrix = [[draw.choice([-1, 0, 0, 1]) for _ in range(40)] for _ in range(60)]
        costs = [draw.randint(-2, 1) for _ in range(40)]
        matrix = [row + row[:5] for row in matrix + matrix[:5]]
        plain = Program(matrix, costs + costs[:5], [(0, 1)] * 45, [(-UNBOUNDED, 0)] * 65)
        assert ByRows(plain, draw).check() == OPTIMAL
    for draw in draws(3):
        plain = linked_plans(draw)
        plain.bounds[:, 1] = 1
        assert ByRows(plain, draw).check() == OPTIMAL


def test_warm_starts_after_bounds_move_and_rows_come_and_go():
    statuses, dropped = [], 0
    for draw in draws(25):
        program = ByRows(random_program(draw, widths=(1, 3)), draw)
        original = program.plain.bounds.copy()
        for _ in range(SPARE_ROWS):
            statuses.append(program.check())
            size = program.lp.master.size
            if statuses[-1] == OPTIMAL:
                age_rows(program.lp, draw.randint(0, 2))
                entries = np.array([draw.choice([0, 0, 1, -1, 0.5]) for _ in original])
                program.add_row(entries, (-UNBOUNDED, entries @ program.values() + draw.choice([-0.25, 0, 1])))
            dropped += size - program.lp.master.size
            for number, (low, high) in enumerate(original):
                if draw.random() < 0.2:
                    program.set_bounds(number, bounds_around(draw, draw.randint(int(low), int(high)), (0, 1, 5)))
    assert min(statuses.count(OPTIMAL), statuses.count(INFEASIBLE), dropped) > 20


def test_a_solve_that_stops_early_has_a_bound_and_can_go_on():
    endings = set()
    for draw in draws(15):
        program = ByRows(random_program(draw), draw)
        optimum = program.plain.highs()[1]
        for cutoff, pivots in ((UNBOUNDED, 1), (optimum - 0.5, 100)):
            endings.add(ending := solve_dual(program.lp, cutoff, pivots))
            bound = program.bound(program.lp.master.duals)
            assert bound <= optimum + 1e-6
            assert ending != CUT_OFF or bound > cutoff - 1e-6
        assert program.check() == OPTIMAL
    assert {CUT_OFF, STOPPED} <= endings
