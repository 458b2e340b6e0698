"""Builds an engine for a simplified model."""

from typing import Any

from fzn_solver.common.options import Options
from fzn_solver.cp.constraints.clause import post_clause
from fzn_solver.cp.constraints.linear import post_row
from fzn_solver.cp.constraints.membership import post_membership
from fzn_solver.cp.constraints.registry import find_builtin
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.store import Var
from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.flatzinc.model import Constraint, Term, Variable


def post_problem(problem: Problem, options: Options) -> Engine:
    """The engine is not started yet, so more can be posted."""
    engine = Engine(problem.domains)
    for membership in problem.memberships:
        post_membership(engine, membership)
    for clause in problem.clauses:
        post_clause(engine, clause)
    for row in problem.rows:
        post_row(engine, row)
    for call in problem.calls:
        _post_call(engine, problem, call)
    if problem.items:
        _post_items(engine, problem, options)
    return engine


def engine_variable(engine: Engine, problem: Problem, term: Term) -> Var:
    return engine.variables[problem.index(term)] if isinstance(term, Variable) else engine.constant(int(term))


def _post_call(engine: Engine, problem: Problem, call: Constraint) -> None:
    builtin = find_builtin(call.name, len(call.arguments))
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


def _post_items(engine: Engine, problem: Problem, options: Options) -> None:
    from fzn_solver.lotsizing.item.allocation import new_workspace
    from fzn_solver.lotsizing.propagators.balance import post_balance

    space = new_workspace(engine.arena, sum(len(item.production) + 1 for item in problem.items))
    for item in problem.items:
        post_balance(engine, item)
        bounds_total = options.lot_filter != "auto"
        if bounds_total or len(item.totals) > 1:
            from fzn_solver.lotsizing.propagators.flow_filter import post_flow

            post_flow(engine, item, bounds_total)
        if options.lot_filter == "wisp":
            from fzn_solver.lotsizing.propagators.wisp_filter import post_wisp

            post_wisp(engine, item, space, options.lot_window)
        elif options.lot_filter != "flow":
            from fzn_solver.lotsizing.propagators.dp_filter import post_filter

            post_filter(engine, item, space, problem, options.lot_filter == "dp")
    if problem.coupling:
        from fzn_solver.lotsizing.branch_and_price.posting import post_pricing

        engine.guide = post_pricing(engine, problem, problem.coupling, space)
