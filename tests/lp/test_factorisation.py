"""What only sparse factors do: large bases, the switch, dependent columns and a full pool."""

import numpy as np
import pytest

from fzn_solver.lp.basis import NOWHERE, UNBOUNDED
from support.linear_programs import OPTIMAL, Program, close_to, draws, linked_plans


def assert_is_a_basis(program):
    master = program.master
    basis, active = list(master.basis[: master.size]), list(master.active[: master.size])
    assert [column.position for column in basis] == list(range(master.size))
    everything = [*master.columns, *(row.logical for row in master.rows)]
    basic = [index for index, column in enumerate(everything) if column.position != NOWHERE]
    matrix = np.hstack([program.matrix, -np.eye(len(program.matrix))])[np.ix_(active, basic)]
    assert len(basic) == np.linalg.matrix_rank(matrix) == master.size


def test_a_large_degenerate_master_turns_sparse_by_itself():
    # The last of these takes more than ten pivots a row.
    for draw in draws(8):
        program = linked_plans(draw, items=30, periods=16)
        assert program.check() == OPTIMAL
        assert program.master.is_sparse
        assert_is_a_basis(program)


def test_a_nucleus_without_zeros():
    for draw in draws(5):
        matrix = np.array([[draw.uniform(-1, 1) for _ in range(90)] for _ in range(50)])
        row_bounds = [(value, value) for value in matrix.sum(axis=1)]
        program = Program(matrix, [draw.random() for _ in range(90)], [(0, 3)] * 90, row_bounds, dense_limit=0)
        assert program.check() == OPTIMAL


def test_the_basis_turns_dense_again_when_its_rows_have_gone():
    program = linked_plans(next(draws(1)), dense_limit=40)
    links = {row: tuple(program.row_bounds[row]) for row in range(10, 130)}
    for _ in range(2):
        for row, bounds in links.items():
            program.set_row_bounds(row, bounds)
        assert (program.check(), program.master.is_sparse) == (OPTIMAL, True)
        for row in links:
            program.set_row_bounds(row, (-UNBOUNDED, UNBOUNDED))
        assert all(program.solve() for _ in range(80))
        assert (program.check(), program.master.is_sparse) == (OPTIMAL, False)


def test_dependent_columns_leave_the_basis():
    for draw in draws(10):
        program = linked_plans(draw, dense_limit=0)
        program.solve()
        basic = [index for index, column in enumerate(program.master.columns) if column.position != NOWHERE]
        copy, original, empty = draw.sample(basic, 3)
        program.set_column(copy, program.matrix[:, original], 0.1, (0, 1))
        program.set_column(empty, 0 * program.matrix[:, empty], 0.1, (0, 1))
        program.master.is_stale = True
        assert program.solve()
        assert program.master.objective == close_to(program.highs(program.master.penalty)[1])
        assert_is_a_basis(program)


@pytest.mark.parametrize("entries", [450, 900, 1800])
def test_a_full_pool_leaves_a_basis_and_its_values(entries):
    program = linked_plans(next(draws(1)), dense_limit=0)
    master, factors = program.master, program.master.factors
    indices, values = factors.indices, factors.values
    factors.indices, factors.values = indices[:entries], values[:entries]
    assert not program.solve()
    assert not any(indices[entries:].words())
    assert_is_a_basis(program)
    activities = program.matrix @ [column.value for column in master.columns]
    active = list(master.active[: master.size])
    assert [master.rows[row].logical.value for row in active] == close_to(activities[active])
    factors.indices, factors.values = indices, values
    assert program.solve()
    assert master.objective == close_to(program.highs(master.penalty)[1])
