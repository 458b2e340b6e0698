"""A FlatZinc solver with a native lot-sizing constraint.

The public names are those below. Every module and folder of the package is private.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_solver.api.batch import solve_many
    from fzn_solver.api.plan import Plan
    from fzn_solver.api.plants.planning import solve_plant
    from fzn_solver.api.plants.result import PlantPlan
    from fzn_solver.api.single import solve

__all__ = ["Plan", "PlantPlan", "solve", "solve_many", "solve_plant"]


def __getattr__(name: str) -> object:
    """Imported on first use, since the backend starts with this package and needs none of them."""
    modules = {"Plan": "plan", "solve": "single", "solve_many": "batch"}
    modules |= {"PlantPlan": "plants.result", "solve_plant": "plants.planning"}
    if name not in modules:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"fzn_solver.api.{modules[name]}"), name)
