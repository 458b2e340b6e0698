"""Every heuristic and every neighbourhood. A new one is a file and a line here."""

from collections.abc import Callable

from fzn_solver.cp.search.interfaces import Context, Heuristic, Neighbourhood
from fzn_solver.lotsizing.detection.plant import Coupling, Plant
from fzn_solver.lotsizing.heuristics.dive import Dive
from fzn_solver.lotsizing.heuristics.fix_and_optimize import Horizon, Square, Window
from fzn_solver.lotsizing.heuristics.grid import Grid
from fzn_solver.lotsizing.heuristics.lots import SlopeScaling
from fzn_solver.lotsizing.heuristics.rins import Rins
from fzn_solver.lotsizing.heuristics.rounding import Rounding

HEURISTICS: list[Callable[[Plant, Coupling, Context], Heuristic]] = [
    SlopeScaling,
    Rounding,
    Dive,
]

NEIGHBOURHOODS: list[Callable[[Grid], Neighbourhood]] = [
    Window,
    Square,
    Horizon,
    Rins,
]
