"""From a parsed model to a stream of solutions and a final status."""

from fzn_solver.constraints.posting import post_problem
from fzn_solver.constraints.registry import validate
from fzn_solver.flatzinc.model import Model
from fzn_solver.options import Options
from fzn_solver.presolve.passes import presolve
from fzn_solver.presolve.problem import InfeasibleError
from fzn_solver.report import Ending, Report
from fzn_solver.search.explorer import Explorer, Outcome
from fzn_solver.search.strategy import choose_strategy

# A few milliseconds.
_SLICE = 1 << 20


def solve_model(model: Model, options: Options, report: Report) -> Ending:
    validate(model.constraints)
    try:
        problem = presolve(model, options)
    except InfeasibleError:
        return Ending.COMPLETE
    is_enumerating = model.goal == "satisfy" and report.solution_limit != 1
    strategy = choose_strategy(model, problem, options, is_enumerating)
    for warning in strategy.warnings:
        report.warn(warning)
    report.expect_repeats = strategy.may_repeat
    explorer = Explorer(post_problem(problem, options), problem, strategy, options.seed, is_enumerating)
    report.start_search(lambda: _statistics(explorer))

    while report.wants_more():
        outcome = explorer.advance(_SLICE)
        if outcome is Outcome.SOLUTION:
            report.add_solution(explorer.values()[: len(model.variables)])
        report.add_bounds(explorer.search.root_bound, explorer.bound())
        if outcome is Outcome.EXHAUSTED:
            return Ending.COMPLETE
    return Ending.STOPPED


def _statistics(explorer: Explorer) -> dict[str, int]:
    search, store = explorer.search, explorer.engine.store
    return {
        "variables": len(store.variables),
        "propagators": len(store.propagators),
        "nodes": search.nodes + 1,
        "failures": search.failures,
        "restarts": explorer.restarts,
        "propagations": store.propagations,
        "peakDepth": search.peak_depth,
    } | {name: counter.count for name, counter in explorer.engine.counters.items()}
