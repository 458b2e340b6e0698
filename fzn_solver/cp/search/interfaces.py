"""What an extension can plug into the search, in Python. Kernels have two more: `Relaxation` and `Brancher`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.search.assumptions import Solution
from fzn_solver.cp.search.explorer import Explorer
from fzn_solver.cp.search.relaxation import Relaxation
from fzn_solver.cp.search.state import Assumption, Brancher
from fzn_solver.jit.language import Table

if TYPE_CHECKING:
    from random import Random
else:
    # The module is slow to import, and so is a quoted annotation in a NamedTuple.
    Random = object


class Proposal(NamedTuple):
    """A small search. The engine runs it under all constraints, so a heuristic need not know them all."""

    assumptions: Table[Assumption]
    failures: int
    brancher: Brancher | None = None
    # What it may cost beyond the usual for so many failures.
    work: int = 0


class Result(NamedTuple):
    has_finished: bool
    has_improved: bool
    failures: int


class Context(NamedTuple):
    # Runs the proposals. Its root is propagated.
    explorer: Explorer
    # The search that proves. Its relaxation and its bound are for reading.
    tree: Explorer
    random: Random
    # By variable.
    warm_start: Mapping[int, int]


class Heuristic(ABC):
    # Its own work so far, in the engine's units. That of its proposals is counted for it.
    work = 0

    @abstractmethod
    def is_ready(self, best: Solution) -> bool:
        """Whether it has anything to try now."""

    def is_urgent(self, best: Solution) -> bool:
        """Whether it expects a gain that its record cannot show, and so goes before all else."""
        return False

    @abstractmethod
    def propose(self, best: Solution) -> Proposal | None:
        """None if a slice of its own work has led to nothing yet."""

    def conclude(self, result: Result) -> None:  # noqa: B027
        """Hear how the last proposal has fared."""


class Neighbourhood(Protocol):
    # All that it may keep at their values in the best solution.
    variables: list[int]
    # No size is larger.
    largest: int

    def choose(self, best: Solution, size: int) -> Sequence[int]:
        """The places in `variables` that are free. About `size` decisions are among them."""


class Extension(Protocol):
    def decisions(self, is_enumerating: bool) -> list[list[int]]:
        """The variables that settle a solution, group after group. Empty if it knows none."""

    def post(self, engine: Engine) -> Relaxation | None:
        """Add its propagators to an engine that has not started."""

    def root_steps(self, tree: Explorer) -> Iterator[None] | None:
        """As `Explorer.root_steps`."""

    def heuristics(self, context: Context) -> list[Heuristic]: ...

    def prepare_proposal(self, context: Context) -> None:
        """Called before each heuristic, to pass on what the tree has learnt."""

    def neighbourhoods(self, context: Context) -> list[Neighbourhood]: ...
