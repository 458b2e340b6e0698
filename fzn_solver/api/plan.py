"""The result of `solve`."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

import numpy as np

Status = Literal["optimal", "feasible", "infeasible", "unknown", "error"]


def _nothing() -> np.ndarray:
    return np.zeros(0, dtype=np.int64)


@dataclass(eq=False, repr=False)
class Plan:
    """A production plan. Its arrays are indexed by period, or by item and period where there are several items.

    The amounts are integers, or floats where `solve` was given `continuous=True`.

    Attributes:
        status: "optimal"; "feasible" if the search stopped before a proof; "infeasible"; "unknown" if it stopped
            with no plan; or "error" for a scenario of `solve_many` that failed. Without a plan, the arrays but
            `demand` are empty and `cost` is None.
        message: Why there is no plan or no proof, where that is known.
        items: The items' names. Empty for a single item.
        costs: The parts of `cost`: "production", "holding", "setup" and "backlog".
        bound: No plan is cheaper than this.
    """

    status: Status
    message: str = ""
    items: list[Hashable] = field(default_factory=list)
    periods: list[Hashable] = field(default_factory=list)
    demand: np.ndarray = field(default_factory=_nothing)
    setup: np.ndarray = field(default_factory=_nothing)
    production: np.ndarray = field(default_factory=_nothing)
    inventory: np.ndarray = field(default_factory=_nothing)
    backlog: np.ndarray = field(default_factory=_nothing)
    cost: float | None = None
    costs: dict[str, float] = field(default_factory=dict)
    bound: float | None = None

    def __repr__(self) -> str:
        return f"Plan(status={self.status!r}, cost={self.cost}, bound={self.bound})"

    def __str__(self) -> str:
        if self.cost is None:
            return f"{self.status}: {self.message or 'no plan'}"
        records = list(self._records())
        names = [name for name in records[0] if name != "backlog" or self.backlog.any()]
        cells = [_column([record[name] for record in records], is_label=name in ("item", "period")) for name in names]
        rows = [names, *zip(*cells, strict=True)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
        parts = " + ".join(f"{name} {cost:.15g}" for name, cost in self.costs.items() if cost)
        bound = (
            f" (no plan costs less than {self.bound:.15g})"
            if self.status != "optimal" and self.bound is not None
            else ""
        )
        return "\n".join([*lines, f"{self.status}: cost {self.cost:.15g}{' = ' if parts else ''}{parts}{bound}"])

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each period, or for each item and period."""
        self._require_plan()
        import pandas

        frame = pandas.DataFrame(list(self._records()))
        return frame.set_index(["item", "period"] if self.items else "period")

    def plot(self) -> Any:
        """A matplotlib figure with a panel for each item: lots as bars, demand as dashes, and the stock as a line."""
        self._require_plan()
        pyplot, ticker = _matplotlib("pyplot"), _matplotlib("ticker")
        count, places = max(1, len(self.items)), np.arange(len(self.periods))
        size = (8, 1.2 + 2.1 * count)
        figure, panels = pyplot.subplots(count, figsize=size, sharex=True, squeeze=False, layout="constrained")
        rows = map(np.atleast_2d, (self.production, self.demand, self.inventory - self.backlog))
        for panel, item, lots, demand, stock in zip(panels[:, 0], self.items or [""], *rows, strict=True):
            panel.bar(places, lots, color="#8db6dd", label="production")
            panel.hlines(demand, places - 0.4, places + 0.4, color="#222222", label="demand")
            label = "stock less backlog" if self.backlog.any() else "stock"
            panel.plot(
                places, stock, color="#d1600f", marker="o" if len(places) <= 60 else "", markersize=4, label=label
            )
            panel.axhline(0, color="#999999", linewidth=0.6)
            panel.set_title(str(item), loc="left", fontsize="medium")
            panel.set_ylabel("units")
            panel.spines[["top", "right"]].set_visible(False)
        step = -(-len(places) * (2 + max(len(_cell(period)) for period in self.periods)) // 90)
        panel.xaxis.set_major_locator(ticker.FixedLocator(places[::step]))
        panel.set_xticklabels([_cell(period) for period in self.periods[::step]])
        figure.suptitle(f"{self.status.capitalize()} plan, cost {self.cost:,.15g}")
        figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
        return figure

    def _require_plan(self) -> None:
        if self.cost is None:
            raise ValueError(f"there is no plan ({self})")

    def _records(self) -> Iterator[dict[str, Any]]:
        names = ("demand", "setup", "production", "inventory", "backlog")
        columns = {name: np.atleast_2d(getattr(self, name)).tolist() for name in names}
        for row, item in enumerate(self.items or [None]):
            for place, period in enumerate(self.periods):
                keys = {"item": item, "period": period} if self.items else {"period": period}
                yield keys | {name: column[row][place] for name, column in columns.items()}


def _column(values: list[Any], *, is_label: bool) -> list[str]:
    """Continuous amounts line up, with the decimals that they need to show six digits of the largest."""
    if is_label or not isinstance(values[0], float):
        return list(map(_cell, values))
    most = max(2, 5 - math.floor(math.log10(max(map(abs, values)) or 1)))
    decimals = max(len(f"{value:.{most}f}".rstrip("0").partition(".")[2]) for value in values)
    return [f"{value:z.{decimals}f}" for value in values]


def _cell(value: Any) -> str:
    return ("yes" if value else "-") if isinstance(value, bool) else str(value).removesuffix(" 00:00:00")


def _matplotlib(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError:
        raise ImportError("this needs matplotlib: pip install matplotlib, or pylotsize's [plot] extra") from None
