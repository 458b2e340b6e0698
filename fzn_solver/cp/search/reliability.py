"""Reliability branching (Achterberg, Koch and Martin): pseudocosts, and strong branching until they are reliable."""

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.branching import ABOVE, AT_MOST
from fzn_solver.cp.search.decisions import decide_on_candidate, force
from fzn_solver.cp.search.pseudocosts import list_fractional
from fzn_solver.cp.search.relaxation import DISCRETE, QUANTITY
from fzn_solver.cp.search.state import Brancher, Search
from fzn_solver.cp.search.strong_branching import is_better_up, strong_branch
from fzn_solver.jit.language import Struct, entry_point

# The fraction from which the upper branch comes first. Switching too much on seldom rules out every solution.
_ROUNDS_UP = 0.4


class Reliability(Struct):
    # How many records make a pseudocost reliable.
    records: int


def reliability_brancher(engine: Engine, records: int) -> Brancher:
    state = engine.new(Reliability, records=records)
    return engine.new(Brancher, code=engine.kernels.code(branch_reliably), state=state)


@entry_point
def branch_reliably(search: Search, reliability: Reliability) -> int:
    store, relaxation = search.store, search.relaxation
    if not relaxation.is_fresh:
        return 0
    shortlist, cost = list_fractional(relaxation, DISCRETE), relaxation.cost
    if len(shortlist) == 0:
        store.has_suggestion = relaxation.is_feasible
        return 0
    candidate, forced = strong_branch(store, relaxation, shortlist, search.objective, reliability.records)
    if forced != 0:
        force(search, candidate.variable, ABOVE if forced > 0 else AT_MOST, candidate.under)
    elif candidate.kind == QUANTITY:
        decide_on_candidate(search, candidate, is_better_up(store, relaxation, candidate, search.objective), cost)
    else:
        decide_on_candidate(search, candidate, candidate.down >= _ROUNDS_UP, cost)
    return 1
