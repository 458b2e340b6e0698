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


# Called during a run with a better plan, or with None, and the bound at that moment.
Watcher = Callable[[Sequence[float] | None, float], None]


class Answer(NamedTuple):
    """What a solver says of a Milp, unchecked."""

    is_proved: bool
    # One for each column, or None if no plan was found.
    values: list[float] | None
    bound: float
    nodes: int
    # The solver's own clock.
    seconds: float


@dataclass
class Milp:
    """Minimises the columns' cost. Data are integers and columns are bounded, as solvers without floats need."""

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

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

    def relaxed(self) -> "Milp":
        return Milp([column._replace(is_integer=False) for column in self.columns], list(self.rows))
