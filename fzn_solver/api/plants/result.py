"""The result of `solve_plant`."""

from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from fzn_solver.api.plan import Status
from fzn_solver.api.plants.writing.contents import Contents, LoadRow, LotRow, StockRow
from fzn_solver.api.plants.writing.files import save
from fzn_solver.api.plants.writing.summary import as_text


@dataclass(eq=False, repr=False)
class PlantPlan:
    """A plan for a whole plant.

    Attributes:
        status: "optimal" if the cost is within the gap of the bound; "feasible" if the search stopped before that;
            "infeasible"; or "unknown" if it stopped with no plan. Without a plan the tables are empty.
        message: Why there is no plan, or no proof.
        costs: The parts of `cost`: "production", "setup", "holding", "backlog", "unmet" and "overtime".
        bound: No plan is cheaper than this.
    """

    status: Status
    message: str = ""
    cost: float | None = None
    bound: float | None = None
    costs: dict[str, float] = field(default_factory=dict)
    _lots: list[LotRow] = field(default_factory=list)
    _stock: list[StockRow] = field(default_factory=list)
    _load: list[LoadRow] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"PlantPlan(status={self.status!r}, cost={self.cost}, bound={self.bound})"

    def __str__(self) -> str:
        return as_text(self._contents())

    @property
    def lots(self) -> Any:
        """A DataFrame with a row for each setup."""
        return _frame(self._lots, LotRow)

    @property
    def stock(self) -> Any:
        """A DataFrame with a row for each item and period."""
        return _frame(self._stock, StockRow)

    @property
    def load(self) -> Any:
        """A DataFrame with a row for each machine and period."""
        return _frame(self._load, LoadRow)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a .json, .csv, .xlsx or .html file. If that fails, it raises PlantError and an earlier file stays."""
        save(self._contents(), path)

    def _contents(self) -> Contents:
        return Contents(
            self.status, self.cost, self.bound, self.costs, self.message, self._lots, self._stock, self._load
        )


def _frame(rows: list[Any], kind: Any) -> Any:
    import pandas

    return pandas.DataFrame(rows, columns=kind._fields)
