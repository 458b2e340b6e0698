"""Holds a solution against the model as it was parsed. It shares no code with presolve or the propagators."""

from collections.abc import Sequence
from typing import Any

from fzn_solver.common.intset import contains
from fzn_solver.cp.constraints.registry import find_builtin
from fzn_solver.flatzinc.model import Model, Variable


def violation(model: Model, values: Sequence[int]) -> str | None:
    """What the values break, or None. They are indexed by `Variable.index`."""
    for variable, value in zip(model.variables, values, strict=True):
        if not contains(variable.domain, value):
            return f"the domain of {variable.name}"

    # Named arrays are shared between constraints, and can be long.
    arrays: dict[int, list[Any]] = {}

    def evaluated(argument: Any) -> Any:
        if isinstance(argument, Variable):
            return values[argument.index]
        if not isinstance(argument, list):
            return argument
        if id(argument) not in arrays:
            arrays[id(argument)] = [values[term.index] if isinstance(term, Variable) else term for term in argument]
        return arrays[id(argument)]

    for number, (name, arguments) in enumerate(model.constraints, 1):
        if not find_builtin(name, len(arguments)).holds(*map(evaluated, arguments)):
            return f"constraint {number} ({name})"
    return None
