"""Which constraints are expanded, and in what order."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from fzn_solver.cp.presolve.expansion.encoding import MOST_VALUES, Encoding, TooLargeError
from fzn_solver.cp.presolve.expansion.tables import expand_lookup, expand_table
from fzn_solver.cp.presolve.problem import Problem

# Each takes the call's arguments, and says whether its rows leave nothing more to say of the call.
EXPANSIONS: dict[str, Callable[..., bool]] = {
    "pylotsize_table": expand_table,
    "array_int_element": expand_lookup,
    "array_bool_element": expand_lookup,
}


def expand(problem: Problem, rest: Problem, quantities: set[int]) -> Counter[str]:
    """Expands the constraints of `rest`, a view of the problem. They stay, since they propagate better.

    Comparisons alone are no reason to encode one of the `quantities`. Returns the calls that were too large.
    """
    encoding = Encoding(problem, rest)
    for variable in sorted({membership.variable for membership in rest.memberships} - quantities):
        # With literals for half of its values, it is a choice.
        if 2 < encoding.size(variable) <= min(MOST_VALUES, 2 * len(encoding.known_literals(variable))):
            with suppress(TooLargeError):
                encoding.literals(variable)
    too_large = Counter[str]()
    waiting = [call for call in rest.calls if call.name in EXPANSIONS]
    # A lookup that gained nothing at first may gain from the literals that others have added.
    for _ in range(2):
        calls, waiting = waiting, []
        for call in calls:
            try:
                if EXPANSIONS[call.name](encoding, *call.arguments):
                    problem.restated[id(call)] = call
                else:
                    waiting.append(call)
            except TooLargeError:
                too_large[call.name] += 1
    return too_large
