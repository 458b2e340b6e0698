"""Builds an engine for a simplified model."""

from typing import Any

from fzn_solver.cp.constraints.alternatives import post_alternatives
from fzn_solver.cp.constraints.clause import post_clause
from fzn_solver.cp.constraints.linear import post_row
from fzn_solver.cp.constraints.membership import post_membership
from fzn_solver.cp.constraints.registry import FAMILIES, Registry
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.presolve.alternatives import find_alternatives
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.flatzinc.model import Constraint, Term, Variable

_REGISTRY = Registry(FAMILIES)


def post_problem(problem: Problem) -> Engine:
    """The engine is not started yet, so more can be posted."""
    engine = Engine(problem.domains)
    for membership in problem.memberships:
        post_membership(engine, membership)
    for clause in problem.clauses:
        post_clause(engine, clause)
    for row in problem.rows:
        post_row(engine, row)
    for result, rows in find_alternatives(problem):
        post_alternatives(engine, result, rows)
    for call in problem.calls:
        _post_call(engine, problem, call)
    return engine


def engine_variable(engine: Engine, problem: Problem, term: Term) -> Var:
    return engine.variables[problem.index(term)] if isinstance(term, Variable) else engine.constant(int(term))


def _post_call(engine: Engine, problem: Problem, call: Constraint) -> None:
    builtin = _REGISTRY.find(call.name, len(call.arguments))
    assert builtin.post, f"presolve left {call.name}"
    arguments: list[Any] = []
    for kind, argument in zip(builtin.signature.split(), call.arguments, strict=True):
        if kind in ("var", "flag"):
            arguments.append(engine_variable(engine, problem, argument))
        elif kind in ("vars", "flags"):
            arguments.append([engine_variable(engine, problem, term) for term in argument])
        else:
            arguments.append(argument)
    builtin.post(engine, *arguments)
