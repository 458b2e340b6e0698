"""Plugs a plant into the search. Each part is imported when a model first needs it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fzn_solver.common.intset import is_finite
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.explorer import Explorer
from fzn_solver.cp.search.interfaces import Context, Heuristic, Neighbourhood
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.lotsizing.detection.plant import Plant

if TYPE_CHECKING:
    from fzn_solver.lotsizing.methods import Methods


class LotSizingExtension:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._methods: Methods | None = None
        if plant.coupling:
            from fzn_solver.lotsizing import methods

            self._methods = methods.Methods(plant, plant.coupling)

    def decisions(self, is_enumerating: bool) -> list[list[int]]:
        items, coupling = self._plant.items, self._plant.coupling
        setups = [variable for item in items for variable in item.setup]
        amounts = [variable for item in items for variable in item.production + item.demand]
        if coupling and not is_enumerating:
            # The master has values for these too. Listing solutions over them would repeat those that print alike.
            others = [variable for item in coupling.items for array in item.slot_arrays()[5:] for variable in array]
            others += coupling.slots.variables[coupling.slots.first_loose :]
            amounts += [variable for variable in others if is_finite(self._plant.problem.domains[variable])]
        return [setups, amounts] if items else []

    def post(self, engine: Engine) -> Relaxation | None:
        plant = self._plant
        if not plant.items:
            return None
        from fzn_solver.lotsizing.item.allocation import new_workspace
        from fzn_solver.lotsizing.propagators.posting import post_items

        space = new_workspace(engine.arena, sum(len(item.production) + 1 for item in plant.items))
        post_items(engine, plant, space)
        return self._methods.post(engine, space).relaxation if self._methods else None

    def root_steps(self, tree: Explorer) -> Iterator[None] | None:
        return self._methods.race(tree) if self._methods else None

    def prepare_proposal(self, context: Context) -> None:
        if self._methods:
            self._methods.follow(context.explorer, context.tree)

    def heuristics(self, context: Context) -> list[Heuristic]:
        if not self._methods or not self._plant.coupling:
            return []
        from fzn_solver.lotsizing.heuristics.catalogue import HEURISTICS
        from fzn_solver.lotsizing.heuristics.site import Site

        site = Site(self._plant, self._plant.coupling, self._methods.decompositions[context.explorer.engine], context)
        return [kind(site) for kind in HEURISTICS]

    def neighbourhoods(self, context: Context) -> list[Neighbourhood]:
        from fzn_solver.lotsizing.heuristics.catalogue import NEIGHBOURHOODS
        from fzn_solver.lotsizing.heuristics.grid import Grid

        if not any(item.setup for item in self._plant.items):
            return []
        grid = Grid(self._plant, context)
        return [kind(grid) for kind in NEIGHBOURHOODS]
