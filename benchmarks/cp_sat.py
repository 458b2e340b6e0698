"""Solves a Milp on CP-SAT, with one worker and a zero gap. Every column becomes an integer."""

import math

from ortools.sat.python import cp_model

from benchmarks.errors import BenchmarkError
from benchmarks.milp import Answer, Milp, Watcher


class _PlanWatcher(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, watch: Watcher) -> None:
        super().__init__()
        self._watch = watch

    def on_solution_callback(self) -> None:
        self._watch(self.response_proto.solution, self.best_objective_bound)


def solve(milp: Milp, time_limit: float, watch: Watcher) -> Answer:
    if milp.has_floats:
        raise BenchmarkError("CP-SAT takes no floats")
    model = cp_model.CpModel()
    variables = [model.new_int_var(column.low, column.high, "") for column in milp.columns]
    for row in milp.rows:
        model.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum([variables[column] for column in row.columns], row.coefficients),
            cp_model.INT_MIN if row.low is None else row.low,
            cp_model.INT_MAX if row.high is None else row.high,
        )
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, [column.cost for column in milp.columns]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_limit
    # A lone worker otherwise leaves out most of the cuts that a MILP needs.
    solver.parameters.linearization_level = 2
    solver.best_bound_callback = lambda bound: watch(None, bound)
    status = solver.solve(model, _PlanWatcher(watch))
    if status == cp_model.MODEL_INVALID:
        raise BenchmarkError(f"CP-SAT refused the model: {model.validate()}")
    has_plan = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Answer(
        is_proved=status in (cp_model.OPTIMAL, cp_model.INFEASIBLE),
        values=[solver.value(variable) for variable in variables] if has_plan else None,
        # A run that stops in presolve reports 0, which need not be a bound.
        bound=solver.best_objective_bound if has_plan else -math.inf,
    )
