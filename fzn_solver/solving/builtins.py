"""All the constraints that a model may call."""

from collections.abc import Callable

from fzn_solver import floats, lotsizing
from fzn_solver.cp.constraints.registry import FAMILIES, Registry
from fzn_solver.flatzinc.model import Model

_REGISTRY = Registry(FAMILIES, floats.FAMILIES, lotsizing.FAMILIES)


def validate(model: Model) -> None:
    if model.has_floats:
        from fzn_solver.floats.builtins import refuse_other_uses

        refuse_other_uses(model)
    _REGISTRY.validate(model.constraints)


def meaning_of(name: str, arity: int) -> Callable[..., bool]:
    return _REGISTRY.find(name, arity).holds
