"""Every heuristic and every neighbourhood. A new one is a file and a line here."""

from collections.abc import Callable

from fzn_solver.cp.search.interfaces import Heuristic, Neighbourhood
from fzn_solver.lotsizing.heuristics.depots import Depots
from fzn_solver.lotsizing.heuristics.dive import Dive
from fzn_solver.lotsizing.heuristics.fix_and_optimize import Horizon, Square, SquareAndLots, Window
from fzn_solver.lotsizing.heuristics.grid import Grid
from fzn_solver.lotsizing.heuristics.repair import Repair
from fzn_solver.lotsizing.heuristics.resumption import Resumption
from fzn_solver.lotsizing.heuristics.rins import Rins
from fzn_solver.lotsizing.heuristics.rounding import Rounding
from fzn_solver.lotsizing.heuristics.sequencing import Sequencing
from fzn_solver.lotsizing.heuristics.site import Site

HEURISTICS: list[Callable[[Site], Heuristic]] = [
    Resumption,
    Sequencing,
    Repair,
    Rounding,
    Dive,
    Depots,
]

NEIGHBOURHOODS: list[Callable[[Grid], Neighbourhood]] = [
    Window,
    Square,
    Horizon,
    SquareAndLots,
    Rins,
]
