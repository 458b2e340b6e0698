"""From a solution as the backend prints it to a value for every variable of the model."""

import re
from pathlib import Path

from fzn_solver.common.errors import SolverError
from fzn_solver.common.intset import INFINITY
from fzn_solver.common.options import Options
from fzn_solver.cp.posting import post_problem
from fzn_solver.cp.presolve.passes import state_problem
from fzn_solver.cp.presolve.problem import InfeasibleError, Problem
from fzn_solver.cp.presolve.simplification import simplify
from fzn_solver.cp.search.explorer import Explorer, Outcome
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.cp.search.strategy import choose_strategy
from fzn_solver.cp.search.worker import SLICE
from fzn_solver.flatzinc.checker import Meanings, violation
from fzn_solver.flatzinc.model import Model, Variable
from fzn_solver.flatzinc.output import SOLUTION_END
from fzn_solver.lotsizing.detection.declaration import declare_items
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.propagators.balance import post_balance

# Any completion will do, but a cheap one outlives more cutoffs. It is improved for this much work.
_IMPROVING_WORK = 100 * SLICE
_BOOLEANS = {"false": "0", "true": "1"}


def read_solution(path: str, model: Model, meanings: Meanings) -> list[int]:
    """Indexed by `Variable.index`, and accepted by the checker."""
    try:
        text = Path(path).read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise SolverError(f"cannot read the debug solution {path}: {error.strerror}") from None
    given = _given_values(model, text)
    values = [given[index] for index in sorted(given)] if len(given) == len(model.variables) else _fill(model, given)
    if values is None:
        raise SolverError("the debug solution is not part of any solution that a plain search finds")
    if broken := violation(model, meanings, values):
        raise SolverError(f"the debug solution breaks {broken}")
    return values


def _given_values(model: Model, text: str) -> dict[int, int]:
    blocks = re.sub(r"%.*|=====.*", "", text).split(SOLUTION_END)
    # What follows the last closing line was cut short.
    statements = [part for part in blocks[max(0, len(blocks) - 2)].split(";") if part.strip()]
    if not statements:
        raise SolverError("the debug solution's file holds no solution")
    outputs = {output.name: output.terms for output in model.outputs}
    given: dict[int, int] = {}
    for statement in statements:
        name, _, right = (part.strip() for part in statement.partition("="))
        if name not in outputs:
            raise SolverError(f"the debug solution names {name[:40]!r}, which the model does not print")
        words = right.rpartition("[")[2].partition("]")[0].replace(",", " ").split()
        try:
            numbers = [int(_BOOLEANS.get(word, word)) for word in words]
        except ValueError:
            raise SolverError(f"the debug solution gives {name} a value that is no integer or Boolean") from None
        if len(numbers) != len(outputs[name]):
            raise SolverError(f"the debug solution gives {name} {len(numbers)} values, not {len(outputs[name])}")
        for term, number in zip(outputs[name], numbers, strict=True):
            expected = given.setdefault(term.index, number) if isinstance(term, Variable) else term
            if number != expected or abs(number) >= INFINITY:
                raise SolverError(f"the debug solution gives {name} the value {number}, which the model rules out")
    return given


def _fill(model: Model, given: dict[int, int]) -> list[int] | None:
    """Searches with no detector and no optional filter, since those are under suspicion."""
    options = Options(free_search=True)
    plant = Plant(Problem(model), options)
    problem = plant.problem
    try:
        for variable, value in given.items():
            problem.restrict(variable, ((value, value),))
        state_problem(problem, model)
        declare_items(plant)
        simplify(problem)
    except InfeasibleError:
        return None
    engine = post_problem(problem)
    for item in plant.items:
        for variables in item.arrays():
            variables[:] = map(problem.representative, variables)
        post_balance(engine, item)
    strategy = choose_strategy(model, problem, [], options, False)
    explorer = Explorer(engine, engine.new(Relaxation), problem, strategy, 0, False)
    values, work_limit = None, INFINITY
    while explorer.work < work_limit and (outcome := explorer.advance(SLICE)) is not Outcome.EXHAUSTED:
        if outcome is Outcome.SOLUTION:
            values = list(explorer.values()[: len(model.variables)])
            work_limit = 0 if problem.objective is None else min(work_limit, explorer.work + _IMPROVING_WORK)
    return values
