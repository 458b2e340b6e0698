"""Solves a Milp on SCIP, with one thread and a zero gap."""

import pyscipopt

from benchmarks.errors import BenchmarkError
from benchmarks.milp import Answer, Milp

_PROOFS = ("optimal", "infeasible")


def solve(milp: Milp, time_limit: float) -> Answer:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": time_limit, "limits/gap": 0.0, "lp/threads": 1})
    variables = [
        model.addVar(vtype="I" if column.is_integer else "C", lb=column.low, ub=column.high, obj=column.cost)
        for column in milp.columns
    ]
    for row in milp.rows:
        terms = zip(row.coefficients, row.columns, strict=True)
        total = pyscipopt.quicksum(coefficient * variables[column] for coefficient, column in terms)
        model.addCons(pyscipopt.ExprCons(total, lhs=row.low, rhs=row.high))
    model.optimize()
    status = model.getStatus()
    if status not in (*_PROOFS, "timelimit"):
        raise BenchmarkError(f"SCIP failed: {status}")
    values = [model.getVal(variable) for variable in variables] if model.getNSols() else None
    return Answer(status in _PROOFS, values, model.getDualbound(), model.getNTotalNodes(), model.getSolvingTime())
