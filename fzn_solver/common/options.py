"""What a run can be told, besides its model."""

from typing import NamedTuple

LOT_FILTERS = ("auto", "dp", "wisp", "flow")


class Options(NamedTuple):
    all_solutions: bool = False
    intermediate: bool = False
    solution_limit: int | None = None  # 0 for all
    free_search: bool = False
    workers: int = 1
    seed: int = 0
    statistics: bool = False
    time_limit: int | None = None  # milliseconds
    # The search ends once the best value is this close to the bound, as a share of that value or as an amount.
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    verbose: bool = False
    lot_filter: str = "auto"
    lot_window: int = 16
    # Private, for the paper's study: keep spacing rules out of the DP, and find no items in plain rows.
    separate_spacing: bool = False
    no_recognition: bool = False
    # A file with a solution that no step may cut off (docs/testing.md).
    debug_solution: str | None = None
