"""Plugs a plant into the search. Each part is imported when a model first needs it."""

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.interfaces import Context, Heuristic, Neighbourhood
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.lotsizing.detection.plant import Plant


class LotSizingExtension:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def decisions(self) -> list[list[int]]:
        items = self._plant.items
        setups = [variable for item in items for variable in item.setup]
        amounts = [variable for item in items for variable in item.production + item.demand]
        return [setups, amounts] if items else []

    def post(self, engine: Engine) -> Relaxation | None:
        plant = self._plant
        if not plant.items:
            return None
        from fzn_solver.lotsizing.item.allocation import new_workspace
        from fzn_solver.lotsizing.propagators.posting import post_items

        space = new_workspace(engine.arena, sum(len(item.production) + 1 for item in plant.items))
        post_items(engine, plant, space)
        if not plant.coupling:
            return None
        from fzn_solver.lotsizing.branch_and_price.posting import post_pricing

        return post_pricing(engine, plant.problem, plant.coupling.items, plant.coupling, space)

    def heuristics(self, context: Context) -> list[Heuristic]:
        from fzn_solver.lotsizing.heuristics.catalogue import HEURISTICS

        plant = self._plant
        return [kind(plant, plant.coupling, context) for kind in HEURISTICS] if plant.coupling else []

    def neighbourhoods(self, context: Context) -> list[Neighbourhood]:
        from fzn_solver.lotsizing.heuristics.catalogue import NEIGHBOURHOODS
        from fzn_solver.lotsizing.heuristics.grid import Grid

        if not any(item.setup for item in self._plant.items):
            return []
        grid = Grid(self._plant, context)
        return [kind(grid) for kind in NEIGHBOURHOODS]
