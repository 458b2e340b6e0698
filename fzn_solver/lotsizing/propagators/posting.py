"""Chooses each item's filters (the paper's Algorithm 1). A model imports only those that it uses."""

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.item.chain import Workspace
from fzn_solver.lotsizing.propagators.balance import post_balance


def post_items(engine: Engine, plant: Plant, space: Workspace) -> None:
    mode = plant.options.lot_filter
    for echelon in plant.echelons.values():
        post_balance(engine, echelon.item)
    for item in plant.items:
        post_balance(engine, item)
        if mode != "auto" or len(item.totals) > 1:
            from fzn_solver.lotsizing.propagators.flow_filter import post_flow

            post_flow(engine, item, bounds_total=mode != "auto")
        if mode == "wisp":
            from fzn_solver.lotsizing.propagators.wisp_filter import post_wisp

            post_wisp(engine, item, space, plant.options.lot_window)
        elif mode != "flow":
            from fzn_solver.lotsizing.propagators.dp_filter import post_filter

            post_filter(engine, item, space, plant, is_thorough=mode == "dp")
