"""The registered solver, through MiniZinc's own Python package."""

from datetime import timedelta
from pathlib import Path

import minizinc as package
import pytest

BAKERY = Path(__file__).parents[2] / "models" / "bakery.mzn"


@pytest.fixture
def solver(solver_dir, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solver_dir))
    return package.Solver.lookup("pylotsize", refresh=True)


def test_statistics_and_our_own_flags(solver):
    result = package.Instance(solver, package.Model(BAKERY)).solve(**{"lot-filter": "wisp"})
    assert result.status == package.Status.OPTIMAL_SOLUTION
    assert result.statistics["objectiveBound"] == result.objective
    assert int(result.statistics["wispRuns"]) > 0
    assert isinstance(result.statistics["solveTime"], timedelta)


def test_a_time_limit_with_intermediate_solutions(solver):
    instance = package.Instance(solver)
    instance.add_string("array[1..20] of var 1..40: p; constraint forall(i, j in 1..20 where i < j)(p[i] != p[j]);")
    instance.add_string("solve :: int_search(p, input_order, indomain_max) minimize max(p);")
    result = instance.solve(time_limit=timedelta(seconds=1.5), intermediate_solutions=True)
    costs = [solution.objective for solution in result.solution]
    assert result.status == package.Status.SATISFIED
    assert costs == sorted(set(costs), reverse=True)
