"""Holds a solution against the model as it was parsed. It shares no code with presolve or the propagators."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from fzn_solver.common.intset import contains
from fzn_solver.flatzinc.model import FloatVariable, Model, Variable

# A float may miss its domain or a constraint by this share of the numbers' size, or by this much if they are small.
TOLERANCE = 1e-6

# From a constraint's name and its number of arguments to its meaning on plain values.
Meanings = Callable[[str, int], Callable[..., bool]]


def violation(model: Model, meanings: Meanings, values: Sequence[Any]) -> str | None:
    """What the values break, or None. They are indexed by `Variable.index`."""
    for variable, value in zip(model.variables, values, strict=True):
        domain = variable.domain
        if isinstance(variable, FloatVariable):
            room = TOLERANCE * max(1.0, abs(value))
            is_inside = any(low - room <= value <= high + room for low, high in variable.ranges)
        else:
            is_inside = (bool(domain) and domain[0][0] <= value <= domain[0][1]) or contains(domain, value)
        if not is_inside:
            return f"the domain of {variable.name}"

    # Named arrays are shared between constraints, and can be long.
    arrays: dict[int, list[Any]] = {}

    def evaluated(argument: Any) -> Any:
        if not isinstance(argument, list):
            return argument
        if id(argument) not in arrays:
            arrays[id(argument)] = [values[term.index] if isinstance(term, Variable) else term for term in argument]
        return arrays[id(argument)]

    meaning = cache(meanings)
    for number, (name, arguments) in enumerate(model.constraints, 1):
        plain = [values[each.index] if isinstance(each, Variable) else evaluated(each) for each in arguments]
        if not meaning(name, len(arguments))(*plain):
            return f"constraint {number} ({name})"
    return None
