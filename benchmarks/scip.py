"""Solves a Milp on SCIP, with one thread and a zero gap."""

import math
import time

import pyscipopt

from benchmarks.errors import BenchmarkError
from benchmarks.milp import Answer, Milp, Watcher

_PROOFS = ("optimal", "infeasible")


def solve(milp: Milp, time_limit: float, watch: Watcher) -> Answer:
    deadline = time.perf_counter() + time_limit
    model = pyscipopt.Model()
    model.hideOutput()
    variables = [
        model.addVar(vtype="I" if column.is_integer else "C", lb=column.low, ub=column.high, obj=column.cost)
        for column in milp.columns
    ]
    terms = [pyscipopt.scip.Term(variable) for variable in variables]
    for row in milp.rows:
        total = pyscipopt.Expr(dict(zip(map(terms.__getitem__, row.columns), row.coefficients, strict=True)))
        model.addCons(pyscipopt.ExprCons(total, lhs=row.low, rhs=row.high))

    def plan() -> list[float] | None:
        best = model.getBestSol() if model.getNSols() else None
        return None if best is None else [model.getSolVal(best, variable) for variable in variables]

    def bound() -> float:
        value: float = model.getDualbound()
        return -math.inf if model.isInfinity(abs(value)) else value

    events = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(lambda *_: watch(plan(), -math.inf), [events.BESTSOLFOUND], "plans")
    model.attachEventHandlerCallback(lambda *_: watch(None, bound()), [events.DUALBOUNDIMPROVED], "bounds")
    model.setParams({"limits/time": max(deadline - time.perf_counter(), 0), "limits/gap": 0.0, "lp/threads": 1})
    model.optimize()
    status = model.getStatus()
    if status not in (*_PROOFS, "timelimit"):
        raise BenchmarkError(f"SCIP failed: {status}")
    return Answer(status in _PROOFS, plan(), bound())
