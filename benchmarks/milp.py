"""A mixed-integer linear program as plain lists, for any solver to read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Column(NamedTuple):
    low: int
    high: int
    cost: int
    is_integer: bool


class Row(NamedTuple):
    """low <= the sum of coefficient * column <= high, where None is no bound."""

    columns: list[int]
    coefficients: list[int]
    low: int | None
    high: int | None


# Coefficients by column. The one under CONSTANT multiplies 1.
Sum = dict[int, int]
CONSTANT = -1


class Lots(NamedTuple):
    """An item's columns in each period. The Milp's rows hold its balances, and allow a lot only with a setup."""

    production: list[int]
    inventory: list[int]
    setup: list[int]
    demand: list[Sum]
    opening: int = 0
    # Empty where demand cannot be late.
    backlog: Sequence[int] = ()
    # Columns that are 1 whenever a setup follows an idle period, if the model has such.
    start: Sequence[int] = ()


# Called during a run with a better plan, or with None, and the bound at that moment.
Watcher = Callable[[Sequence[float] | None, float], None]


class Answer(NamedTuple):
    """What a solver says of a Milp, unchecked."""

    is_proved: bool
    # One for each column, or None if no plan was found.
    values: list[float] | None
    bound: float


@dataclass
class Milp:
    """Minimises the columns' cost. Data are integers and columns are bounded, unless it has floats."""

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    items: list[Lots] = field(default_factory=list)
    # Without floats, the problem is in whole numbers, and a column is continuous only where that keeps the optimum.
    has_floats: bool = False

    def add_column(self, low: int, high: int, cost: int = 0, is_integer: bool = False) -> int:
        self.columns.append(Column(low, high, cost, is_integer))
        return len(self.columns) - 1

    def add_binary(self, cost: int = 0) -> int:
        return self.add_column(0, 1, cost, is_integer=True)

    def add_row(self, terms: Mapping[int, int], low: int | None = None, high: int | None = None) -> None:
        """`terms` maps a column to its coefficient."""
        columns = [column for column, coefficient in terms.items() if coefficient]
        self.rows.append(Row(columns, [terms[column] for column in columns], low, high))

    def add_equation(self, terms: Mapping[int, int], total: int) -> None:
        self.add_row(terms, total, total)

    def rounded_cost(self, values: Sequence[float]) -> int | None:
        """In exact arithmetic. None if the rounded plan is infeasible."""
        plan = [round(value) for value in values]
        if not all(column.low <= value <= column.high for column, value in zip(self.columns, plan, strict=True)):
            return None
        for row in self.rows:
            total = sum(factor * plan[column] for column, factor in zip(row.columns, row.coefficients, strict=True))
            if (row.low is not None and total < row.low) or (row.high is not None and total > row.high):
                return None
        return sum(column.cost * value for column, value in zip(self.columns, plan, strict=True))

    def relaxed(self) -> "Milp":
        return Milp([column._replace(is_integer=False) for column in self.columns], list(self.rows))
