"""What a heuristic works on."""

from fzn_solver.cp.search.interfaces import Context
from fzn_solver.lotsizing.branch_and_price.decomposition import Decomposition
from fzn_solver.lotsizing.detection.plant import Coupling


class Site:
    def __init__(self, coupling: Coupling, decomposition: Decomposition, context: Context) -> None:
        self.coupling, self.slots = coupling, coupling.slots
        # That of the explorer's engine.
        self.decomposition = decomposition
        self.explorer, self.tree, self.random = context
