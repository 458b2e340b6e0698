"""Reads the FlatZinc of MiniZinc's linear library as a Milp, with the items that models/rows/lot_sizing.mzn marks."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.errors import BenchmarkError
from benchmarks.milp import CONSTANT, Lots, Milp, Row, Sum
from fzn_solver.common.intset import INFINITY
from fzn_solver.flatzinc.model import Constraint, FloatVariable, Term, Variable
from fzn_solver.flatzinc.parser import parse_file

_MARKS = ("benchmark_item", "benchmark_starts")
_PAIRS = ("int_eq", "int_le", "bool_eq", "bool2int", "float_eq", "float_le", "int2float")
_SUMS = ("int_lin_eq", "int_lin_le", "float_lin_eq", "float_lin_le")


def read_milp(path: Path) -> Milp:
    model = parse_file(str(path))
    if model.objective is None:
        raise BenchmarkError("the model has no objective")
    milp = Milp(has_floats=model.has_floats)
    for variable in model.variables:
        ranges: Any = variable.ranges if isinstance(variable, FloatVariable) else variable.domain
        if len(ranges) != 1:
            raise BenchmarkError(f"the domain of {variable.name} is not an interval")
        milp.add_column(ranges[0][0], ranges[0][1], is_integer=not isinstance(variable, FloatVariable))
    for constraint in model.constraints:
        if constraint.name not in _MARKS:
            _add_row(milp, constraint)
    _add_items(milp, model.constraints)
    totals = _Totals(milp)
    totals.set_costs(_linear_sum([-1 if model.goal == "maximize" else 1], [model.objective]))
    totals.expand_demands()
    return milp


def _add_row(milp: Milp, constraint: Constraint) -> None:
    name, arguments = constraint
    if name in _PAIRS:
        arguments = [[1, -1], arguments, 0]
    elif name not in _SUMS:
        raise BenchmarkError(f"{name} is not a linear constraint")
    terms = _linear_sum(arguments[0], arguments[1])
    limit = arguments[2] - terms.pop(CONSTANT, 0)
    milp.add_row(terms, None if name.endswith("_le") else limit, limit)


def _linear_sum(factors: Iterable[int], terms: Iterable[Term]) -> Sum:
    total: Sum = {}
    for factor, term in zip(factors, terms, strict=True):
        column, amount = (term.index, factor) if isinstance(term, Variable) else (CONSTANT, factor * term)
        total[column] = total.get(column, 0) + amount
    return total


def _add_items(milp: Milp, constraints: Sequence[Constraint]) -> None:
    def columns(terms: Iterable[Term]) -> list[int]:
        return [each.index if isinstance(each, Variable) else milp.add_column(each, each, 0, True) for each in terms]

    starts = {tuple(arguments[0]): arguments[1] for name, arguments in constraints if name == "benchmark_starts"}
    for lots, stocks, backlog, setup, demand, opening in (each[1] for each in constraints if each[0] == _MARKS[0]):
        demands, start = [_linear_sum([1], [term]) for term in demand], columns(starts.get(tuple(setup), ()))
        milp.items.append(
            Lots(columns(lots), columns(stocks), columns(setup), demands, opening, columns(backlog), start)
        )


class _Totals:
    """Replaces a column that only names a sum by that sum, as the author of a MILP would.

    As rows, large costs are badly scaled, and no longer add up once a plan is rounded.
    """

    def __init__(self, milp: Milp) -> None:
        self._milp = milp
        self._rows_of: list[list[int]] = [[] for _ in milp.columns]
        for at, row in enumerate(milp.rows):
            for column in row.columns:
                self._rows_of[column].append(at)
        self._kept = {
            column
            for item in milp.items
            for column in (*item.production, *item.inventory, *item.backlog, *item.setup, *item.start)
        }
        self._demands = {column for item in milp.items for demand in item.demand for column in demand}

    def set_costs(self, costs: Sum) -> None:
        milp, pending = self._milp, list(costs)
        while pending:
            total = pending.pop()
            if total not in self._demands and (terms := self._take_definition(total)):
                cost = costs.pop(total)
                for column, factor in terms.items():
                    costs[column] = costs.get(column, 0) + cost * factor
                pending += terms
        milp.add_column(1, 1, costs.pop(CONSTANT, 0), is_integer=True)
        for column, cost in costs.items():
            milp.columns[column] = milp.columns[column]._replace(cost=cost)

    def expand_demands(self) -> None:
        """A component's demand then shows its parents' lots."""

        @cache
        def expanded(column: int) -> Sum:
            return (None if self._milp.columns[column].cost else self._take_definition(column)) or {column: 1}

        for item in self._milp.items:
            item.demand[:] = [each if CONSTANT in each else expanded(*each) for each in item.demand]

    def _take_definition(self, total: int) -> Sum | None:
        """If the column's only row says what it is, that row keeps only its bounds, and the column is fixed at 0."""
        milp = self._milp
        if total == CONSTANT or total in self._kept or len(self._rows_of[total]) != 1:
            return None
        row = milp.rows[at := self._rows_of[total][0]]
        terms = dict(zip(row.columns, row.coefficients, strict=True))
        sign = terms.pop(total)
        # An integer that equals a sum of floats also says that the sum is whole.
        if (
            abs(sign) != 1
            or row.high is None
            or row.low != row.high
            or (milp.has_floats and milp.columns[total].is_integer)
        ):
            return None
        offset, terms = sign * row.high, {column: -sign * factor for column, factor in terms.items()}
        milp.rows[at] = _bounding_row(milp, total, offset, terms)
        self._rows_of[total] = []
        for column in () if milp.rows[at].columns else terms:
            self._rows_of[column].remove(at)
        milp.columns[total] = milp.columns[total]._replace(low=0, high=0)
        return terms | {CONSTANT: offset}


def _bounding_row(milp: Milp, total: int, offset: int, terms: dict[int, int]) -> Row:
    """What the total's own bounds say of its sum. The row is empty if the columns' bounds imply that."""
    ends = [sorted((factor * milp.columns[at].low, factor * milp.columns[at].high)) for at, factor in terms.items()]
    least, most = (offset + sum(end[side] for end in ends) for side in (0, 1))
    bounds = milp.columns[total]
    low = bounds.low - offset if bounds.low > max(least, -INFINITY) else None
    high = bounds.high - offset if bounds.high < min(most, INFINITY) else None
    return Row([], [], 0, 0) if low is None and high is None else Row(list(terms), list(terms.values()), low, high)
