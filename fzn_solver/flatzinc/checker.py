"""Holds a solution against the model as it was parsed. It shares no code with presolve or the propagators."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from fzn_solver.common.intset import contains
from fzn_solver.flatzinc.model import Model, Variable

# From a constraint's name and its number of arguments to its meaning on plain values.
Meanings = Callable[[str, int], Callable[..., bool]]


def violation(model: Model, meanings: Meanings, values: Sequence[int]) -> str | None:
    """What the values break, or None. They are indexed by `Variable.index`."""
    for variable, value in zip(model.variables, values, strict=True):
        domain = variable.domain
        if not (domain and domain[0][0] <= value <= domain[0][1]) and not contains(domain, value):
            return f"the domain of {variable.name}"

    # Named arrays are shared between constraints, and can be long.
    arrays: dict[int, list[Any]] = {}

    def evaluated(argument: Any) -> Any:
        if not isinstance(argument, list):
            return argument
        if id(argument) not in arrays:
            arrays[id(argument)] = [values[term.index] if type(term) is Variable else term for term in argument]
        return arrays[id(argument)]

    meaning = cache(meanings)
    for number, (name, arguments) in enumerate(model.constraints, 1):
        plain = [values[each.index] if type(each) is Variable else evaluated(each) for each in arguments]
        if not meaning(name, len(arguments))(*plain):
            return f"constraint {number} ({name})"
    return None
