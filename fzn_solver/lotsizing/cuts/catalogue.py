"""Every family of cuts on items. A new one is a file and a line here."""

from collections.abc import Callable

from fzn_solver.branch_and_cut.posting import Cuts
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.lotsizing.cuts.batches import batch_cuts
from fzn_solver.lotsizing.cuts.items import Lines
from fzn_solver.lotsizing.cuts.path import path_cuts

CUTS: list[Callable[[Engine, Lines], Cuts]] = [
    path_cuts,
    batch_cuts,
]
