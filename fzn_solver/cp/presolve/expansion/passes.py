"""Which constraints are expanded, and in what order."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain

from fzn_solver.common.intset import is_finite
from fzn_solver.cp.presolve.expansion.bounds import close_bounds
from fzn_solver.cp.presolve.expansion.counts import expand_cardinality, expand_count, expand_limits
from fzn_solver.cp.presolve.expansion.differences import expand_difference, wanted_differences
from fzn_solver.cp.presolve.expansion.encoding import MOST_VALUES, Encoding, TooLargeError
from fzn_solver.cp.presolve.expansion.extrema import expand_absolute, expand_maximum, expand_minimum
from fzn_solver.cp.presolve.expansion.pairs import expand_comparisons, expand_conjunctions
from fzn_solver.cp.presolve.expansion.selections import expand_selection
from fzn_solver.cp.presolve.expansion.tables import expand_lookup, expand_table
from fzn_solver.cp.presolve.problem import Problem, Row
from fzn_solver.flatzinc.model import Constraint

# Each takes the call's arguments, and says whether its rows leave nothing more to say of the call.
Expansions = dict[str, Callable[..., bool]]
# These go first, since their literals may make a variable a choice.
_COUNTS: Expansions = {
    "pylotsize_count": expand_count,
    "pylotsize_global_cardinality": expand_cardinality,
    "pylotsize_global_cardinality_low_up": expand_limits,
}
_FUNCTIONS: Expansions = {
    "pylotsize_table": expand_table,
    "array_int_element": expand_lookup,
    "array_bool_element": expand_lookup,
    "array_var_int_element": expand_selection,
    "array_var_bool_element": expand_selection,
    "array_int_maximum": expand_maximum,
    "array_int_minimum": expand_minimum,
    "int_max": lambda encoding, one, other, result: expand_maximum(encoding, result, [one, other]),
    "int_min": lambda encoding, one, other, result: expand_minimum(encoding, result, [one, other]),
    "int_abs": expand_absolute,
}
# A lookup that gained nothing at first may gain from the literals that others have added.
_LOOKUPS: Expansions = {name: expansion for name, expansion in _FUNCTIONS.items() if expansion is expand_lookup}


def expand(problem: Problem, rest: Problem, quantities: set[int], implied: Sequence[Row]) -> Counter[str]:
    """Expands the constraints of `rest`, a view of the problem. They stay, since they propagate better.

    The `quantities` are no choices, and the `implied` rows may bound them. Returns the calls that were too large.
    """
    encoding = Encoding(problem, rest, quantities)
    if any(_lacks_bounds(problem, call) for call in rest.calls):
        close_bounds(encoding, [*problem.rows, *implied])
    too_large = _expand_calls(encoding, _COUNTS)
    for variable in sorted(encoding.compared() - quantities):
        # With literals for half of its values, it is a choice.
        if 2 < encoding.size(variable) <= min(MOST_VALUES, 2 * len(encoding.known_literals(variable))):
            with suppress(TooLargeError):
                encoding.literals(variable)
    too_large += _expand_calls(encoding, _FUNCTIONS)
    _expand_calls(encoding, _LOOKUPS)
    expand_comparisons(encoding)
    differences = wanted_differences(encoding)
    if not all(is_finite(problem.domains[variable]) for row, _ in differences for _, variable in row.terms):
        close_bounds(encoding, [*problem.rows, *implied])
    for row, differs in differences:
        with suppress(TooLargeError):
            expand_difference(encoding, row, differs)
    expand_conjunctions(encoding)
    return too_large


def _expand_calls(encoding: Encoding, expansions: Expansions) -> Counter[str]:
    too_large, restated = Counter[str](), encoding.problem.restated
    for call in encoding.rest.calls:
        try:
            if (
                call.name in expansions
                and id(call) not in restated
                and expansions[call.name](encoding, *call.arguments)
            ):
                restated[id(call)] = call
        except TooLargeError:
            too_large[call.name] += 1
    return too_large


def _lacks_bounds(problem: Problem, call: Constraint) -> bool:
    if call.name not in ("int_times", "array_var_int_element", "pylotsize_count"):
        return False
    terms = chain.from_iterable(each if isinstance(each, list) else [each] for each in call.arguments[:2])
    return not all(is_finite(problem.domains[problem.index(term)]) for term in terms)
